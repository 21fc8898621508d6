// Everything on the page, other than the sliders, that edits the link.
AD.inputs = (() => {
  // These fields mean different things in different views, so each view keeps its own.
  const PER_VIEW = ["vary", "values", "from", "to"];
  const remembered = new Map();
  const edit = (...change) => AD.page.edit(...change);
  const update = () => AD.page.update();
  const append = (name, value) => edit(name, ...AD.link.all(name), value);

  function clear(element) {
    for (const pattern of (element.dataset.clears ?? "").split(" ").filter(Boolean)) {
      const matches = (name) =>
        pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
      AD.link
        .names()
        .filter(matches)
        .forEach((name) => AD.link.set(name));
    }
  }

  // With the view named, the API takes the whole link, options and all.
  const nameTheView = () => AD.link.get("view") || AD.link.set("view", document.body.dataset.view);

  function showView(view) {
    remembered.set(
      AD.link.get("view") ?? document.body.dataset.view,
      PER_VIEW.map((name) => AD.link.all(name)),
    );
    PER_VIEW.forEach((name, index) => edit(name, ...(remembered.get(view)?.[index] ?? [])));
    edit("view", view);
    AD.page.pause(false);
  }

  AD.on("click", "button[data-view]", (button) => showView(button.dataset.view));
  AD.on("keydown", "[role=tab]", (tab, event) => {
    const tabs = [...document.querySelectorAll("[role=tab]")];
    const at = tabs.indexOf(tab);
    const next = tabs.at(
      { ArrowRight: (at + 1) % tabs.length, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key] ?? at,
    );
    if (next === tab) return;
    event.preventDefault();
    next.focus();
  });

  AD.on("input", "[data-field]", (input) => delete input.dataset.sent);
  AD.on("change", "[data-field]", (input) => {
    if (AD.page.filling) return;
    input.dataset.sent = "1";
    clear(input);
    if (input.closest("#view")) nameTheView();
    // A range begun from the values on show keeps its other end and its count.
    if (input.dataset.clears === "values") {
      for (const other of document.querySelectorAll("[data-clears=values]"))
        edit(other.dataset.field, other.value.trim());
    }
    edit(input.dataset.field, input.value.trim());
    update();
  });
  AD.on("change", "[data-list]", (box) => {
    const ticked = document.querySelectorAll(`[data-list="${box.dataset.list}"]:checked`);
    if (!ticked.length && box.dataset.list !== "free") return void (box.checked = true);
    clear(box);
    edit(box.dataset.list, [...ticked].map((each) => each.value).join(","));
    update();
  });
  AD.on("change", "[data-many]", (menu) => {
    edit(
      menu.dataset.many,
      ...[...document.querySelectorAll(`[data-many="${menu.dataset.many}"]`)].map(
        (each) => each.value,
      ),
    );
    update();
  });
  AD.on("change", "#pause", (box) => AD.page.pause(box.checked));
  AD.on("change", "#preset", (menu) =>
    AD.page.load(
      menu.value && `${menu.selectedOptions[0].dataset.query}&page.preset=${menu.value}`,
    ),
  );

  AD.on("click", "[data-set], [data-add], [data-remove]", ({ dataset }) => {
    if (dataset.add) append(dataset.add, dataset.value);
    if (dataset.remove) {
      const entries = AD.link.all(dataset.remove);
      edit(dataset.remove, ...entries.toSpliced(entries.indexOf(dataset.value), 1));
    }
    const fields = new URLSearchParams(dataset.set ?? "");
    for (const [name, value] of fields) edit(name, value);
    // A change of mode is no part of a reveal, so it is not held back by the pause.
    if ([...fields.keys()].some((name) => name.startsWith("page."))) AD.page.pause(false);
    else update();
  });
  AD.on("click", "a[data-load]", (anchor, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    AD.page.load(anchor.search.slice(1));
    scrollTo({ top: 0 });
  });
  AD.on("click", "[data-action=reset-all]", () =>
    AD.page.load(`view=${document.body.dataset.view}`),
  );
  AD.on("click", "[data-action=intervene]", () => {
    AD.byId("interventions").open = true;
    AD.byId("change-how")?.focus();
  });
  AD.on("click", "[data-action=clear-editor]", () => {
    AD.byId("model-text").select();
    document.execCommand("delete"); // unlike setting the value, this can be undone
  });
  AD.on(
    "keydown",
    "#model-text",
    (area, event) =>
      event.key === "Enter" && (event.ctrlKey || event.metaKey) && area.form.requestSubmit(),
  );

  const addStart = (kept, entries) =>
    edit("phase.start", ...kept, entries.map((entry) => entry.join(":")).join(","));

  const FORMS = {
    change({ how, amount, parameter, time, until }) {
      const size = amount.replace("%", "").trim();
      const value = { raise: `${size}%`, cut: `-${size}%`, set: size }[how];
      append("change", `${until.trim() ? `${time}..${until}` : time}:${parameter}:${value}`);
    },
    pin({ name }, form) {
      append(
        "compare.pin",
        [new URLSearchParams({ "pin.name": name }), form.dataset.fields].filter(String).join("&"),
      );
      form.reset();
    },
    start(values, form) {
      // A comma separates the compartments here, so a decimal one becomes a point where it is plain.
      const entries = Object.entries(values).map(([name, value]) => [
        name,
        value.replace(/^(0),|,(?!\d{3}$)/, "$1."),
      ]);
      addStart(form.dataset.kept.split(" "), entries);
    },
    model({ model }) {
      edit("model", model.trim() ? model : " ");
      nameTheView();
    },
    paste: ({ text }) => AD.data.use(new Blob([text]), "Pasted table"),
  };
  AD.on("submit", "[data-form]", (form, event) => {
    event.preventDefault();
    FORMS[form.dataset.form](Object.fromEntries(new FormData(form)), form);
    update();
  });

  return {
    plotClicked(meaning, values) {
      if (meaning.set) meaning.set.forEach((name, index) => edit(name, values[index]));
      else
        addStart(
          meaning.kept,
          meaning.start.map((name, index) => [name, Math.max(0, values[index])]),
        );
      update();
    },
  };
})();
