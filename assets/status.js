// Messages: beside the field that they concern, or above the view.
AD.status = (() => {
  const WAITING = {
    lost: "Lost contact with the server. Your settings are kept, and the page will catch up as soon as it is back.",
    busy: "The server is busy with other long jobs. Waiting for a turn…",
  };
  const refusals = new Map(); // field -> { message, text }
  const banners = new Map(); // key -> element

  function banner(key, kind, ...content) {
    if (kind && banners.get(key)?.dataset.content === content.join("")) return;
    banners.get(key)?.remove();
    banners.delete(key);
    if (!kind) return;
    const role = kind === "error" ? "alert" : "status";
    const node = AD.element("p", { className: `message ${kind}`, role }, ...content);
    node.dataset.content = content.join("");
    banners.set(key, node);
    AD.byId("status").append(node);
  }

  const button = (text, onclick) =>
    AD.element("button", { type: "button", className: "quiet", onclick }, text);
  const dismissable = (key, kind, text) =>
    banner(
      key,
      kind,
      text,
      " ",
      button("Dismiss", () => banner(key)),
    );
  const stale = (on) => document.body.classList.toggle("stale", on);

  function homeOf(field) {
    const name = CSS.escape(field);
    const home = document.querySelector(`[data-control="${name}"], [data-errors="${name}"]`);
    const option = document.querySelector(`[data-field="${name}"]`)?.closest(".option");
    return option ?? home;
  }

  function showRefusals() {
    for (const [field, refusal] of refusals) {
      const home = homeOf(field);
      if (!home || refusal.home === home) continue;
      refusal.home = home;
      refusal.note =
        home.querySelector(".field-error") ??
        home.appendChild(AD.element("p", { className: "field-error", role: "alert" }));
      refusal.note.textContent = refusal.message;
      if (!home.matches("[data-errors]"))
        home.querySelector("input, textarea, select")?.setAttribute("aria-invalid", "true");
      home.closest("details")?.setAttribute("open", "");
      refusal.note.scrollIntoView({ block: "nearest" });
    }
  }

  function forgive(field) {
    const refusal = refusals.get(field);
    refusals.delete(field);
    if (refusal?.note) refusal.note.textContent = "";
    refusal?.home?.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    banner(`field ${field}`);
  }

  return {
    forgive,
    showRefusals,
    refusedText: (field) => refusals.get(field)?.text,

    refuse(field, message, text) {
      forgive(field);
      banner("progress");
      if (!homeOf(field)) return dismissable(`field ${field}`, "error", message);
      refusals.set(field, { message, text: text?.trim() });
      showRefusals();
    },

    leftOut(error, text) {
      refusals.set(error.field, { message: error.message, text });
      dismissable(
        `field ${error.field}`,
        "error",
        `The link's ${error.field.slice(0, 40)} was left out. ${error.message}`,
      );
    },

    reset() {
      [...refusals.keys()].forEach(forgive);
      [...banners.keys()].forEach((key) => banner(key));
    },

    progress(done) {
      if (!banners.has("progress")) {
        const cancel = button("Cancel", () => {
          AD.gate.cancel();
          AD.data.forgetFit();
          banner("progress");
          banner(
            "result",
            "warning",
            "Cancelled; the view is not up to date. ",
            button("Compute again", () => AD.gate.request()),
          );
        });
        banner(
          "progress",
          "working",
          "Computing… ",
          AD.element("progress", { ariaLabel: "Progress" }),
          cancel,
        );
        banner("contact");
        banner("result");
        stale(true);
      }
      if (typeof done === "number") banners.get("progress").querySelector("progress").value = done;
    },

    waiting(reason) {
      banner("progress");
      banner("contact", "warning", WAITING[reason]);
      stale(true);
    },

    paused(on) {
      banner(
        "paused",
        on && "paused",
        "Updates are paused. Change what you like, then switch the pause off to reveal the result.",
      );
    },

    finished(error) {
      banner("progress");
      banner("contact");
      const earlier =
        error && document.querySelector("#charts figure")
          ? " The faded plot is the last one that worked."
          : "";
      banner("result", error && "error", `${error?.message}${earlier}`);
      stale(Boolean(error));
      showRefusals();
    },

    notice(text, kind = "done") {
      dismissable("notice", kind, text);
      if (kind === "done") setTimeout(() => banner("notice"), 4000);
    },
  };
})();
