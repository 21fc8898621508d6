/* global address, charts, createGate, longJob */
/* exported page, triggers */

/** The inputs that set off the present clientside callback. */
function triggers() {
  return dash_clientside.callback_context.triggered.map(({ prop_id, value }) => {
    const name = prop_id.slice(0, prop_id.lastIndexOf("."));
    return { name, value, id: name.startsWith("{") ? JSON.parse(name) : name };
  });
}

/**
 * The browser's half of components/page/callbacks.py. It passes on what the user did, and puts the
 * server's reply on the page. What an event means is decided in components/page/events.py.
 */
const page = (() => {
  const JOB_PATIENCE_MS = 500; // an older long job gives way to a newer edit
  const TEXT_PAUSE_MS = 300; // in a drag; each update costs Dash more than drawing a chart does
  const OPEN_CALL_MS = 600;

  /** @type {Config} */
  let config;
  /** The server's record of this visit, kept here because the server keeps nothing. */
  let visit = {};
  /** A digest of each part of the page, so that the server can leave out what has not changed. */
  const shown = /** @type {Record<string, string>} */ ({});
  /** Values that a reply has set, which Dash reports as if the user had. */
  const echoes = new Map();
  /** Not yet applied, by component and props. @type {Map<string, Reply["updates"][0]>} */
  const updates = new Map();
  let updatedAt = 0;
  let updateTimer = 0;
  let askedByDrag = false;
  let gestures = 0;
  let askedGesture = 0;
  /** @type {(nothing?: void) => void} */
  let closeCall = () => {};

  /** @type {(id: ComponentId) => any} */
  const propsOf = (id) => dash_component_api.getLayout(id)?.props;

  const gate = createGate({
    send(serial, events) {
      askedGesture = events.at(-1)?.gesture ?? 0;
      askedByDrag = events.every((event) => event.dragged);
      const ask = { visit, shown: { ...shown }, events, serial };
      dash_clientside.set_props("mailbox", { ask });
    },
    isReachable: () =>
      fetch(`${config.root}healthz`, { cache: "no-store", signal: AbortSignal.timeout(10000) })
        .then((response) => response.ok)
        .catch(() => false),
    onContact: (lost) => dash_clientside.set_props("contact", { hidden: !lost }),
  });

  /** @param {ComponentId} id @param {unknown} value @param {boolean} dragged */
  function note(id, value, dragged) {
    gate.add({ id, value, dragged, gesture: dragged ? gestures : ++gestures });
  }

  function openAddress() {
    gate.add({ id: "address", value: address.read(), dragged: false, gesture: 0 });
    gate.flush();
  }

  /** @param {string} text */
  async function copy(text) {
    try {
      await navigator.clipboard.writeText(text);
      dash_clientside.set_props("toast", { children: "Copied to the clipboard.", hidden: false });
      setTimeout(() => dash_clientside.set_props("toast", { hidden: true }), 3000);
    } catch {
      // Browsers allow the clipboard on HTTPS and localhost only, not on a classroom's own address.
      dash_clientside.set_props("copy-text", { value: text });
      dash_clientside.set_props("copy-box", { opened: true });
    }
  }

  function applyUpdates() {
    clearTimeout(updateTimer);
    updatedAt = performance.now();
    const due = [...updates.values()];
    updates.clear();
    for (const [id, props] of due) {
      if (!propsOf(id) || ("value" in props && gate.hasNewer(id))) continue;
      if ("value" in props) echoes.set(dash_component_api.stringifyId(id), props.value);
      dash_clientside.set_props(id, props);
    }
    charts.markLegends();
  }

  /** Charts that are already there are painted first, ahead of the text. @param {Reply} reply */
  function show(reply) {
    for (const [id, props] of reply.updates) {
      const key = JSON.stringify([id, Object.keys(props)]);
      updates.delete(key); // the newer goes last
      updates.set(key, [id, props]);
    }
    const pause = askedByDrag ? updatedAt + TEXT_PAUSE_MS - performance.now() : 0;
    clearTimeout(updateTimer);
    if (reply.mounted || !reply.charts || document.hidden) applyUpdates();
    else if (pause > 0) updateTimer = setTimeout(applyUpdates, pause);
    else requestAnimationFrame(() => setTimeout(applyUpdates));
    if (reply.charts) charts.show(reply.charts, reply.mounted);
    if (reply.copy) copy(reply.copy);
    if (reply.focus)
      requestAnimationFrame(() => document.getElementById(`${reply.focus}`)?.focus());
    if (reply.go) location.assign(reply.go);
  }

  /** @param {string} key */
  function startLongJob(key) {
    const ask = { visit, shown, table: propsOf("table").data, kept: propsOf("kept").data };
    gate.hold(JOB_PATIENCE_MS);
    longJob.start(key, `${config.root}_live`, ask, (reply) => {
      // The reply that is on its way was worked out for the page as it stands, so that must stay.
      if (gate.isAsking()) return;
      if (!reply) note("again", null, false);
      Object.assign(shown, reply?.shown);
      gate.release();
      if (reply) show(reply);
    });
  }

  /** @param {Reply} reply */
  function receive(reply) {
    if (!gate.accept(reply.serial)) return;
    visit = reply.visit;
    Object.assign(shown, reply.shown);
    address.follow(reply.visit.link, reply.suffix, askedGesture);
    if (!reply.job) longJob.cancel();
    else if (reply.job !== longJob.key()) startLongJob(reply.job);
    gate.flush();
    // In a drag, the next request leaves before this reply is drawn.
    if (gate.isIdle()) show(reply);
    else setTimeout(show, 0, reply);
  }

  /** @param {string} form */
  function entriesOf(form) {
    const entries = dash_clientside.callback_context.states_list[0];
    const own = entries.filter(({ id }) => id.form === form);
    return Object.fromEntries(own.map(({ id, value }) => [id.entry, value ?? ""]));
  }

  function onInput() {
    for (const { name, id, value } of triggers()) {
      const isEcho = echoes.has(name) && echoes.get(name) === value;
      echoes.delete(name);
      if (isEcho || value === null || value === undefined) continue;
      note(id, id.form ? entriesOf(id.form) : value, Boolean(id.slider));
    }
    gate.flush();
    // Each call stays open until the next. Dash then treats a drag as one spell of loading, instead
    // of telling the whole page twice a move that it has begun or ended.
    closeCall();
    return new Promise((close) => setTimeout((closeCall = close), OPEN_CALL_MS));
  }

  /** @param {Config} given */
  function start(given) {
    config = given;
    visit = { model_id: config.model };
    charts.configure(config);
    openAddress();
    return "";
  }

  for (const type of ["pointerdown", "keydown"]) {
    const isRepeat = (/** @type {Event} */ event) => event instanceof KeyboardEvent && event.repeat;
    addEventListener(type, (event) => isRepeat(event) || gestures++, true);
  }
  address.watch(() => config && openAddress());
  window.dash_clientside = { ...window.dash_clientside, page: { start, onInput } };

  return {
    receive,
    isIdle: () => Boolean(config) && gate.isIdle() && !longJob.key() && !updates.size,

    /** For what a chart reports. @type {typeof note} */
    report(id, value, dragged) {
      note(id, value, dragged);
      gate.flush();
    },
  };
})();
