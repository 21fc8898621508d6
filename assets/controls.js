// The sliders and their number boxes, which Dash renders. Their moves are read from the page:
// a callback for each would cost more than the solve that it asks for.
AD.controls = (() => {
  const setProps = (id, props) => dash_clientside.set_props(id, props);
  const find = (field) => document.querySelector(`[data-control="${CSS.escape(field)}"]`);
  const thumbOf = (control) => control.querySelector("[role=slider]");
  const placed = new WeakMap(); // each slider's position, as last set or reported
  let latest = null;
  let building = null;

  // Long decimals such as 1/70 are shortened for the box; the link keeps them whole.
  const shown = (value) =>
    value === null ? "" : String(Number(value.toPrecision(String(value).length > 13 ? 6 : 12)));

  function write(control, text) {
    const box = control.querySelector(".mantine-TextInput-input");
    if (box.value !== text) {
      // React notices a new value only through the element's own setter and an event.
      Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, text);
      box.dispatchEvent(new Event("input", { bubbles: true }));
      delete control.dataset.typing;
    }
    thumbOf(control)?.setAttribute("aria-valuetext", text);
  }

  function place(control, value) {
    const thumb = thumbOf(control);
    if (!thumb) return;
    const [low, high, now] = ["min", "max", "now"].map((end) =>
      Number(thumb.getAttribute(`aria-value${end}`)),
    );
    if (valueAt(control, now) === value) return;
    const position = Math.min(
      high,
      Math.max(low, control.dataset.log === "1" ? Math.log10(value) : value),
    );
    if (Math.abs(position - now) < 1e-12 * (high - low)) return;
    placed.set(control, position);
    setProps({ slider: control.dataset.control }, { value: position });
  }

  const valueAt = (control, position) =>
    control.dataset.log === "1" ? Number((10 ** position).toPrecision(3)) : position;

  function rebuild(frame) {
    if (building?.structure === frame.structure && performance.now() - building.since < 3000)
      return;
    const defaults =
      building?.defaults ??
      [...document.querySelectorAll("[data-control]")].map((c) => ({ ...c.dataset }));
    building = { structure: frame.structure, since: performance.now(), defaults };
    const own = new URLSearchParams(
      [...latest.fields].filter(([name]) => name === "variant" || name === "model"),
    );
    setProps("structure", {
      data: { model: AD.config.model, link: String(own), attempt: building.since },
    });
  }

  // A value that was edited in the model's text replaces whatever its slider had been set to.
  function dropOverriddenValues(defaults) {
    const edited = defaults.filter(
      (old) =>
        AD.link.get("model") &&
        AD.link.get(old.control) &&
        find(old.control)?.dataset.default !== old.default,
    );
    for (const old of edited) AD.link.set(old.control);
    if (edited.length) AD.page.update();
  }

  function sync() {
    const { frame, fields } = latest;
    if (document.querySelector("[data-structure]")?.dataset.structure !== frame.structure) {
      rebuild(frame);
      clearTimeout(sync.timer);
      sync.timer = setTimeout(sync, 30);
      return;
    }
    if (building) {
      dropOverriddenValues(building.defaults);
      building = null;
      AD.byId("solver").innerHTML = frame.html.solver;
    }
    for (const control of document.querySelectorAll("[data-control]")) {
      const field = control.dataset.control;
      const value = frame.values[field];
      control.classList.toggle("chosen", frame.sliders.includes(field));
      if (frame.mode && frame.sliders.includes(field))
        control.closest("details")?.setAttribute("open", "");
      if (fields.get(field) !== AD.link.get(field)) continue; // moved again since
      control.classList.toggle(
        "moved",
        shown(value) !== shown(control.dataset.default ? Number(control.dataset.default) : null),
      );
      if (value !== null) place(control, value);
      const refused = AD.status.refusedText(field);
      if (!control.dataset.typing) write(control, refused ?? shown(value));
    }
    AD.byId("controls").classList.add("ready");
    AD.status.showRefusals();
  }

  function commit(box) {
    const control = box.closest("[data-control]");
    if (!control.dataset.typing) return;
    delete control.dataset.typing;
    // An emptied box is a mistake to point out, unless the field may be left to the solver.
    AD.page.edit(control.dataset.control, box.value.trim() || (control.dataset.default && " "));
    AD.page.update();
  }

  AD.on(
    "input",
    "[data-control] input",
    (box) => (box.closest("[data-control]").dataset.typing = "1"),
  );
  AD.on("focusout", "[data-control] input", commit);
  AD.on("keydown", "[data-control] input", (box, event) => event.key === "Enter" && commit(box));
  AD.on("click", "[data-control] .reset", (button) => {
    const control = button.closest("[data-control]");
    AD.page.edit(control.dataset.control);
    AD.page.update();
    write(control, shown(control.dataset.default ? Number(control.dataset.default) : null));
    if (control.dataset.default) place(control, Number(control.dataset.default));
  });

  function slid(thumb) {
    const control = thumb.closest("[data-control]");
    const position = Number(thumb.getAttribute("aria-valuenow"));
    // The positions that this script sets are seen too.
    if (!control || !latest || building || position === placed.get(control)) return;
    placed.set(control, position);
    const text = String(valueAt(control, position));
    AD.page.edit(control.dataset.control, text);
    AD.page.update();
    write(control, text);
  }

  const watching = { subtree: true, attributeFilter: ["aria-valuenow"] };
  new MutationObserver((moves) => moves.forEach((move) => slid(move.target))).observe(
    document.body,
    watching,
  );
  // A slider that was refused in mid-drag can be put back only once it is let go.
  AD.on("pointerup", ".side", () => latest && setTimeout(sync, 100));

  return {
    show(frame, fields) {
      latest = { frame, fields };
      sync();
    },
  };
})();
