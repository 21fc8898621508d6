/* global fitFigure, page, quickDraw, triggers */
/* exported charts */

/** Gives each dcc.Graph its figure, and answers the pointer and the chart's menu. */
const charts = (() => {
  const CATCH_UP_MS = 900;

  /** @type {Map<string, Card>} */
  const cards = new Map();
  /** @type {Config} */
  let config;

  /** @type {(card: Card) => any} */
  const plotOf = (card) => card.box?.querySelector(".js-plotly-plot");
  /** @type {(card: Card, tool: string, name?: string) => ComponentId} */
  const toolId = (card, tool, name = "") => ({ chart: card.chart.id, tool, name });

  /** @param {Card} card @param {boolean} quickly Allowed while a control or the pointer moves. */
  function draw(card, quickly = false) {
    clearTimeout(card.behind);
    card.behind = 0;
    if (!card.box || !card.width) return;
    const dark = document.documentElement.dataset.mantineColorScheme === "dark";
    const theme = config.themes[dark ? "dark" : "light"];
    const { least, ...figure } = fitFigure(card, card.width, card.height, theme, quickly);
    const plot = plotOf(card);
    const isDrawn = card.drawn && plot?.data === card.drawn.data;
    if (quickly) card.behind = setTimeout(() => draw(card), CATCH_UP_MS);
    if (quickly && card.drawn && isDrawn && quickDraw(plot, card.drawn, figure)) return;
    card.box.style.minHeight = least ? `${least}px` : "";
    card.drawn = figure;
    dash_clientside.set_props({ graph: card.chart.id }, { figure });
  }

  const resizing = new ResizeObserver((changes) => {
    for (const { target, contentRect } of changes) {
      const card = [...cards.values()].find((each) => each.box === target);
      if (!card) continue;
      card.width = Math.floor(contentRect.width);
      card.height = Math.floor(contentRect.height);
      requestAnimationFrame(() => cards.get(card.chart.id) === card && draw(card));
    }
  });

  /** Dragging along the plot sets a parameter. @param {Card} card @param {PointerEvent} event */
  function steer(card, event) {
    const area = card.box?.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!card.chart.click?.dragged || event.buttons !== 1 || !area || !card.drawn) return;
    const share = (event.clientX - area.left) / area.width;
    if (event.type === "pointerdown") card.steering = share >= 0 && share <= 1;
    if (!card.steering) return;
    card.box?.setPointerCapture(event.pointerId);
    const { range, type } = card.drawn.layout.xaxis;
    const place = range[0] + Math.min(1, Math.max(0, share)) * (range[1] - range[0]);
    const value = { meaning: card.chart.click, x: type === "log" ? 10 ** place : place };
    page.report({ graph: card.chart.id }, value, true);
  }

  /** @param {Card} card */
  function attach(card) {
    const box = (card.box = document.getElementById(`plot-${card.chart.id}`));
    if (!box) return;
    box.ariaLabel = card.chart.description;
    // Plotly must know the new values before it shows any under the pointer.
    box.onpointerenter = () => card.behind && draw(card);
    box.onpointerdown = box.onpointermove = (event) => steer(card, event);
    box.onlostpointercapture = () => (card.steering = false);
    resizing.unobserve(box);
    resizing.observe(box);
  }

  /** @param {Card} card */
  function unzoom(card) {
    Object.assign(card, { zoom: {}, rounded: {}, unzooms: card.unzooms + 1 });
  }

  /** @param {Card} card @param {Ranges | null} ranges */
  function lock(card, ranges) {
    card.locked = ranges;
    dash_clientside.set_props(toolId(card, "lock"), { rightSection: ranges ? "✓" : null });
  }

  /** @type {(card: Card) => Ranges} */
  function rangesOf(card) {
    const axes = Object.entries(plotOf(card).layout).filter(([name]) => /^[xy]axis/.test(name));
    return Object.fromEntries(axes.map(([name, axis]) => [name, [...axis.range]]));
  }

  /** @param {Card} card @param {string} name */
  function showInLegend(card, name) {
    const id = toolId(card, "hide", name);
    const pressed = String(!card.hidden.has(name));
    const now = dash_component_api.getLayout(id)?.props["aria-pressed"];
    if (now && now !== pressed) dash_clientside.set_props(id, { "aria-pressed": pressed });
  }

  /** An image gets Plotly's own legend, and light colours. @param {Card} card @param {string} format */
  function saveImage(card, format) {
    const chart = { ...card.chart, label_room: 0 };
    const still = { ...card, chart, locked: rangesOf(card), rounded: {} };
    const { data, layout } = fitFigure(still, 1000, 560, config.themes.light);
    Object.assign(layout, { showlegend: true, margin: { ...layout.margin, autoexpand: true } });
    if (layout.scene) layout.scene.camera = plotOf(card).layout.scene.camera;
    const listed = new Set([""]);
    for (const trace of data) trace.showlegend = listed.size < listed.add(trace.name).size;
    const size = { width: 1200, height: layout.height, scale: format === "png" ? 2 : 1 };
    const filename = `${config.model}-${chart.id}`;
    Plotly.downloadImage({ data, layout }, { format, filename, ...size });
  }

  /** @type {Record<string, (card: Card, name: string) => void>} */
  const TOOLS = {
    unzoom,
    image: saveImage,
    lock: (card) => lock(card, card.locked ? null : rangesOf(card)),
    hide(card, name) {
      if (!card.hidden.delete(name)) card.hidden.add(name);
      card.rounded = {};
      showInLegend(card, name);
    },
  };

  /** @param {string} id @param {number[] | null} place */
  function moveDot(id, place) {
    const card = cards.get(id);
    if (!card || card.dot === place) return;
    card.dot = place;
    draw(card, true);
  }

  /** Plotly's packed numbers as a list, with null for a gap. @param {string} packed */
  function listed(packed) {
    const text = atob(packed);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return [...new Float32Array(bytes.buffer)].map((value) => (isFinite(value) ? value : null));
  }

  /** The server sends once what a trace shares with the one before. @param {Trace[]} traces */
  function unpack(traces) {
    for (const [at, trace] of traces.entries())
      for (const [key, value] of Object.entries(trace))
        if (value?.dtype) trace[key] = listed(value.bdata);
        else if (value === "ditto" && ["x", "text"].includes(key)) trace[key] = traces[at - 1][key];
  }

  /** A clientside callback that is given the chart concerned, the input's value and its id. */
  const forChart = (/** @type {(card: Card, value: any, id: any) => void} */ handle) => () => {
    for (const { id, value } of triggers()) {
      const card = cards.get(id.graph ?? id.chart);
      if (card?.drawn) handle(card, value, id);
    }
  };

  const callbacks = {
    onTheme: () => void requestAnimationFrame(() => cards.forEach((card) => draw(card))),

    onTool: forChart((card, _, { tool, name }) => {
      TOOLS[tool](card, name);
      draw(card);
    }),

    // Plotly's own uirevision forgets a zoom whenever the figure brings a new range.
    onZoom: forChart((card, change, id) => {
      const keys = Object.keys(change ?? {}).filter((key) => /^[xy]axis/.test(key));
      if (!keys.length) return;
      const ranges = rangesOf(card);
      for (const [name] of keys.map((key) => key.split("."))) card.zoom[name] = ranges[name];
      if (keys.some((key) => key.endsWith("autorange"))) unzoom(card);
      dash_clientside.set_props(id, { relayoutData: null });
      draw(card);
    }),

    onClick: forChart((card, { points, xvals, yvals }, id) => {
      const meaning = card.chart.click;
      const line = card.chart.figure.data[points[0]?.curveNumber]?.meta?.sets;
      const value = { meaning, line, x: xvals?.[0], y: yvals?.[0] };
      if (line || (meaning && !meaning.dragged)) page.report(id, value, false);
    }),

    // The moment under the pointer is marked on every path that knows its times.
    onHover: forChart((source, hover) => {
      for (const [id, { chart }] of source.chart.timed ? cards : []) {
        if (!chart.path) continue;
        const at = chart.path.times.findIndex((time) => time >= hover?.xvals?.[0]);
        const { x, y } = chart.figure.data[chart.path.trace];
        moveDot(id, at < 0 ? null : [Number(x[at]), Number(y[at])]);
      }
    }),
  };
  window.dash_clientside = { ...window.dash_clientside, charts: callbacks };
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", callbacks.onTheme);

  return {
    moveDot,
    markLegends: () =>
      cards.forEach((card) => card.hidden.forEach((name) => showInLegend(card, name))),
    isDrawn: () => [...cards.values()].every((c) => !c.behind && plotOf(c)?.data === c.drawn?.data),

    /** @param {Config} given */
    configure(given) {
      config = given;
      // Dash's own address for Plotly has no version, so browsers would ask for it on every visit.
      Object.assign(window, { _dashPlotlyJSURL: config.root + config.plotly });
    },

    /** @param {Chart[]} changed @param {boolean} mounted Whether the graphs are new. */
    show(changed, mounted) {
      if (mounted) {
        cards.forEach((card) => clearTimeout(card.behind));
        cards.clear();
        resizing.disconnect();
      }
      for (const chart of changed) {
        unpack(chart.figure.data);
        const card = cards.get(chart.id);
        if (!card) {
          const empty = { hidden: new Set(), zoom: {}, rounded: {}, width: 0, height: 0 };
          const created = { chart, ...empty, behind: 0, unzooms: 0 };
          cards.set(chart.id, created);
          requestAnimationFrame(() => attach(created));
          continue;
        }
        if (card.chart.revision !== chart.revision) {
          unzoom(card);
          lock(card, null);
        }
        card.chart = chart;
        if (card.box) card.box.ariaLabel = chart.description;
        draw(card, true);
      }
    },
  };
})();
