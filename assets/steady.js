// In a drag, the text around the charts may grow but does not shrink until the end. Each change of
// its height would move the charts and make Plotly redraw all of them.
(() => {
  const texts = () =>
    /** @type {HTMLElement[]} */ ([
      ...document.querySelectorAll("#answer, #notes, .chart-caption"),
    ]);

  const holding = new ResizeObserver(() => {
    for (const text of texts()) text.style.minHeight = `${text.getBoundingClientRect().height}px`;
  });

  addEventListener("pointerdown", () => texts().forEach((text) => holding.observe(text)), true);
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      holding.disconnect();
      for (const text of texts()) text.style.minHeight = "";
    });
  }
})();
