// The meaning of a term, shown beside it.
(() => {
  const note = AD.element("div", { className: "meaning-note", popover: "auto", role: "status" });
  document.body.append(note);

  AD.on("click", ".term", (term) => {
    note.textContent = term.dataset.meaning;
    note.showPopover();
    const box = term.getBoundingClientRect();
    const below = box.bottom + note.offsetHeight + 12 < innerHeight;
    note.style.left = `${Math.max(8, Math.min(box.left, innerWidth - note.offsetWidth - 8))}px`;
    note.style.top = `${below ? box.bottom + 6 : box.top - note.offsetHeight - 6}px`;
  });
  addEventListener("scroll", () => note.matches(":popover-open") && note.hidePopover(), true);
})();
