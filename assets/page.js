// A model's page: edits go into the link, and the server's replies onto the page.
AD.page = (() => {
  let accepted = null; // the last link that the server found valid
  let paused = false;
  let balanced = [];
  let rebalance = false;
  const filled = new WeakMap();

  // Replace a panel only when it changes, and keep the keyboard where it was.
  function fill(id, html) {
    const panel = AD.byId(id);
    if (!panel || filled.get(panel) === html) return;
    const stops = () => [...panel.querySelectorAll("a, button, input, select, summary, textarea")];
    const place = stops().indexOf(document.activeElement);
    const focused = place < 0 ? null : document.activeElement;
    const typing =
      focused?.matches("input:not([type]), textarea") &&
      focused.value !== focused.defaultValue &&
      !focused.dataset.sent;
    const opened = id === "presenting" && panel.querySelector("details")?.open;
    filled.set(panel, html);
    AD.page.filling = true; // a box that is removed in mid-edit reports a change
    panel.innerHTML = html;
    AD.page.filling = false;
    if (opened) panel.querySelector("details")?.setAttribute("open", "");
    const successor = focused && (focused.id ? AD.byId(focused.id) : stops()[place]);
    if (!successor) return;
    successor.focus({ preventScroll: true });
    if (typing && id !== "editor") successor.value = focused.value;
    else if (successor.matches("input:not([type])")) successor.select();
  }

  const fillAll = (panels) => Object.entries(panels).forEach(([id, html]) => fill(id, html));

  function showFrame(reply, sent) {
    const { frame } = reply;
    if (!frame) return;
    const page = document.body;
    const switched = page.dataset.view !== frame.view;
    if (switched) {
      fillAll({ lead: "", body: "", notes: "" });
      AD.charts.show([]);
      page.dataset.view = frame.view;
      AD.byId("view").setAttribute("aria-labelledby", `tab-${frame.view}`);
    }
    if (page.dataset.mode !== frame.mode) page.dataset.mode = frame.mode;
    balanced = frame.balanced;
    const hadChanges = filled.get(AD.byId("changes"));
    fillAll(frame.html);
    // On a phone the tabs are one row that scrolls.
    if (switched)
      AD.byId("tabs").firstChild.scrollLeft =
        AD.byId(`tab-${frame.view}`).offsetLeft - innerWidth / 3;
    if (frame.html.changes && !hadChanges) AD.byId("interventions").open = true;
    AD.byId("pause").checked = paused;
    if (reply.answer) fill("answer", reply.answer);
    AD.controls.show(frame, sent.fields);
    if (frame.mode === "present") AD.share.refreshQr();
  }

  const same = (a, b) => a.length === b.length && a.every((value, index) => value === b[index]);

  // Take a refused value back out of the link, so that everything else goes on working.
  // Returns false where there is nothing to take back.
  function takeBack(error, sent) {
    const { fields, before } = sent;
    const names = new Set(before ? [...fields.keys(), ...before.keys()] : []);
    const edited = [...names].filter(
      (name) => name !== "view" && !same(fields.getAll(name), before.getAll(name)),
    );
    const reshaped =
      edited.some((name) => name === "model" || name === "variant") &&
      !edited.includes(error.field);
    const untouchedSince = (name) => same(AD.link.all(name), fields.getAll(name));
    if (edited.length && !reshaped) {
      const culprits = edited.includes(error.field) ? [error.field] : edited;
      for (const name of culprits.filter(untouchedSince)) AD.link.set(name, ...before.getAll(name));
      const typed = culprits.includes(error.field)
        ? error.field
        : (culprits.find((name) => fields.has(name)) ?? culprits[0]);
      AD.status.refuse(typed, error.message, fields.get(typed));
      return true;
    }
    // A link from elsewhere: leave out what is wrong with it. Model text is too precious for that.
    if (
      !fields.has(error.field) ||
      error.field === "model" ||
      (before && !reshaped && !sent.switched)
    )
      return false;
    const kept = error.item
      ? fields.getAll(error.field).filter((value) => value !== error.item)
      : [];
    AD.link.set(error.field, ...(kept.length < fields.getAll(error.field).length ? kept : []));
    // Values of a parameter that was edited away are no mistake of the user's.
    if (!reshaped || /^(change|compare\.pin)$/.test(error.field))
      AD.status.leftOut(error, fields.get(error.field));
    return true;
  }

  function update() {
    AD.data.forgetFit();
    if (paused) AD.status.paused(true);
    else AD.gate.request();
  }

  return {
    update,
    filling: false,

    edit(name, ...values) {
      if (balanced.includes(name)) rebalance = true;
      AD.link.set(name, ...values);
      AD.status.forgive(name);
    },

    // Another scenario altogether. The page's mode stays, and Back returns to this one.
    load(query) {
      const kept = ["page.mode", "page.sliders"].map((name) => [name, AD.link.all(name)]);
      history.pushState(null, "", AD.link.address());
      AD.link.replace(query);
      for (const [name, values] of kept) AD.link.set(name, ...values);
      accepted = null;
      AD.status.reset();
      this.pause(false);
    },

    pause(on) {
      paused = on;
      AD.status.paused(on);
      if (!on) update();
    },

    outgoing() {
      const fields = AD.link.copy();
      const body = AD.data.requestBody();
      body.set("tables", AD.charts.openTables().join(" "));
      if (rebalance) body.set("balance", "1");
      const switched = accepted?.get("view") !== fields.get("view");
      return { fields, before: accepted, body, switched };
    },

    working(message, sent) {
      if (message.pending) showFrame(message, sent);
      AD.status.progress(message.progress);
    },

    // Updates the link at once, and returns the slower work of drawing.
    settle(reply, sent) {
      const { error } = reply;
      if (error?.kind === "input" && takeBack(error, sent)) {
        AD.gate.request();
        return () => {};
      }
      if (reply.frame) {
        for (const [name, value] of Object.entries(reply.adjusted)) {
          if (sent.fields.get(name) === AD.link.get(name)) AD.link.set(name, value);
          sent.fields.set(name, value);
        }
        if (AD.link.text(sent.fields) === AD.link.text()) rebalance = false;
        accepted = sent.fields;
        AD.link.writeAddress(AD.link.text(accepted));
      }
      return () => {
        showFrame(reply, sent);
        if (reply.editor && !accepted) {
          document.body.dataset.view = "model";
          fill("editor", reply.editor);
          return AD.status.refuse("model", error.message);
        }
        if (reply.content) {
          fillAll(reply.content.html);
          AD.charts.show(reply.content.charts).then(() => AD.player.load(reply.content.frames));
          AD.data.shown();
        }
        AD.status.finished(error);
      };
    },
  };
})();

window.dash_clientside = {
  ...window.dash_clientside,
  page: {
    start(config) {
      const { no_update } = dash_clientside;
      if (AD.config) return no_update;
      AD.config = config;
      AD.link.replace(AD.link.inAddress());
      AD.charts.prepare();
      // Dash may call this just before the page's elements are in the document.
      const begin = () => (AD.byId("view") ? AD.gate.request() : requestAnimationFrame(begin));
      begin();
      addEventListener("popstate", () => location.hash === "#main" || location.reload());
      return no_update;
    },
  },
};
