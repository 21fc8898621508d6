// Draws the server's charts with Plotly, adding what only the browser knows: size and theme.
AD.charts = (() => {
  const shown = new Map(); // chart id -> { chart, node, plot, hidden, locked, table }
  let plotlyReady = null;
  let turn = 0;

  function loadPlotly() {
    plotlyReady ??= new Promise((resolve, reject) => {
      const src = AD.config.root + AD.config.plotly;
      document.head.append(AD.element("script", { src, onload: resolve, onerror: reject }));
    });
    return plotlyReady;
  }

  const CONFIG = {
    displayModeBar: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: false,
  };
  const CATCH_UP_MS = 1200;

  function draw(entry, fully = false) {
    clearTimeout(entry.behind);
    entry.behind = null;
    const figure = AD.figure.fitted(
      { ...entry, locked: { ...entry.locked, ...entry.zoom } },
      entry.width,
    );
    const frame = AD.quickDraw.frameOf(figure);
    if (!fully && frame === entry.frame && AD.quickDraw.move(entry.plot, figure)) {
      entry.behind = setTimeout(() => draw(entry, true), CATCH_UP_MS);
      return Promise.resolve();
    }
    const first = !entry.frame;
    entry.frame = frame;
    entry.plot.style.height = `${figure.layout.height}px`;
    const drawn = Plotly.react(entry.plot, figure.data, figure.layout, CONFIG);
    if (first) keepZoom(entry);
    return drawn;
  }

  function unzoom(entry) {
    Object.assign(entry, { zoom: {}, rounded: {} });
    entry.views += 1;
    draw(entry);
  }

  // Plotly's own uirevision forgets a zoom whenever the figure brings a new range.
  function keepZoom(entry) {
    entry.plot.on("plotly_relayout", (change) => {
      for (const name of Object.keys(change).map((key) => key.match(/^[xy]axis\d*/)?.[0])) {
        if (name) entry.zoom[name] = [...entry.plot.layout[name].range];
      }
      entry.frame = "zoomed";
    });
    entry.plot.on("plotly_doubleclick", () => unzoom(entry));
    entry.plot.addEventListener("pointerover", () => entry.behind && draw(entry, true));
  }

  function currentRanges(plot) {
    const axes = Object.keys(plot.layout).filter((name) => /^[xy]axis/.test(name));
    return Object.fromEntries(axes.map((name) => [name, [...plot.layout[name].range]]));
  }

  function tools(entry) {
    const tool = (text, label, onclick, pressable) => {
      const button = AD.element(
        "button",
        { type: "button", className: "quiet", title: label, onclick: () => onclick(button) },
        text,
      );
      if (pressable) button.ariaPressed = "false";
      return button;
    };
    const toggled = (button) =>
      (button.ariaPressed = String(button.ariaPressed !== "true")) === "true";
    entry.lock = tool(
      "Lock axes",
      "Keep the axes as they are while values change",
      (button) => {
        entry.locked = toggled(button) ? currentRanges(entry.plot) : null;
        draw(entry);
      },
      true,
    );
    const table = tool(
      "Table",
      "Show the numbers in this chart",
      (button) => {
        entry.tableOpen = toggled(button);
        entry.table.hidden = !entry.tableOpen;
        if (entry.tableOpen) AD.gate.request();
      },
      true,
    );
    const whole = tool("Unzoom", "Show the whole plot again", () => unzoom(entry));
    const images = ["png", "svg"].map((format) =>
      tool(format.toUpperCase(), `Download this figure as ${format.toUpperCase()}`, () =>
        AD.share.image(entry, format),
      ),
    );
    const csv = tool("CSV", "Download this chart's numbers", () => AD.share.csv(entry.chart.id));
    return AD.element("div", { className: "tools" }, whole, entry.lock, table, csv, ...images);
  }

  // The values under the pointer, on a plot that takes clicks. A drag is a zoom, not a click.
  function listenForClicks(entry) {
    let pressed = null;
    entry.plot.addEventListener(
      "pointerdown",
      (event) => (pressed = event.button ? null : event),
      true,
    );
    entry.released = (event) => {
      const from = pressed;
      pressed = null;
      const area = from?.target.closest(".nsewdrag");
      if (
        !entry.chart.click ||
        !area ||
        Math.hypot(event.clientX - from.clientX, event.clientY - from.clientY) > 4
      )
        return;
      const box = area.getBoundingClientRect();
      const shares = [
        (from.clientX - box.left) / box.width,
        (box.bottom - from.clientY) / box.height,
      ];
      const values = area.dataset.subplot.match(/[xy]\d*/g).map((name, index) => {
        const { range, type } = entry.plot.layout[name.replace(/^./, "$&axis")];
        const place = range[0] + shares[index] * (range[1] - range[0]);
        return String(Number((type === "log" ? 10 ** place : place).toPrecision(4)));
      });
      AD.inputs.plotClicked(entry.chart.click, values);
    };
  }
  addEventListener("pointerup", (event) => shown.forEach((entry) => entry.released(event)));

  const resizing = new ResizeObserver(() => redraw());

  function create(chart) {
    const entry = { chart, hidden: new Set(), locked: null, views: 0, tableOpen: false };
    entry.plot = AD.element("div", { className: "plot", role: "img" });
    entry.legend = AD.element("div", {
      className: "legend-row",
      role: "group",
      ariaLabel: "Show or hide a series",
    });
    entry.summary = AD.element("p", { className: "summary" });
    entry.table = AD.element("div", { className: "chart-table", hidden: true });
    const head = AD.element(
      "div",
      { className: "chart-head" },
      AD.element("h2", {}, chart.title),
      entry.legend,
      tools(entry),
    );
    entry.node = AD.element(
      "figure",
      {},
      head,
      entry.plot,
      AD.element("figcaption", {}, entry.summary),
      entry.table,
    );
    entry.node.dataset.chart = chart.id;
    listenForClicks(entry);
    return entry;
  }

  function showLegend(entry) {
    const key = JSON.stringify(entry.chart.legend);
    if (entry.legendKey === key) return;
    entry.legendKey = key;
    const items = entry.chart.legend.map((item) => {
      const swatch = AD.element("i", {
        className: `swatch ${item.kind} ${item.dash} ${item.symbol}`,
      });
      swatch.style.color = item.color.startsWith("#") ? item.color : `var(--${item.color})`;
      const button = AD.element(
        "button",
        { type: "button", ariaPressed: String(!entry.hidden.has(item.group)) },
        swatch,
        AD.element("span", { innerHTML: item.html }),
      );
      button.onclick = () => {
        if (!entry.hidden.delete(item.group)) entry.hidden.add(item.group);
        button.ariaPressed = String(!entry.hidden.has(item.group));
        entry.rounded = {};
        draw(entry);
      };
      return button;
    });
    entry.legend.replaceChildren(...items);
  }

  function measure(entry) {
    const before = `${entry.width} ${entry.room}`;
    entry.width = entry.node.clientWidth;
    // What is left of the window under the legend, so that the plot and the controls show together.
    entry.room = Math.round(innerHeight - (entry.plot.getBoundingClientRect().top + scrollY) - 52);
    return before !== `${entry.width} ${entry.room}`;
  }

  function redraw(always) {
    if (window.Plotly)
      shown.forEach((entry) => (measure(entry) || always === true) && entry.width && draw(entry));
  }
  addEventListener("resize", redraw);
  new MutationObserver(() => redraw(true)).observe(document.documentElement, {
    attributeFilter: ["data-mantine-color-scheme"],
  });

  return {
    prepare() {
      loadPlotly().catch(() => (plotlyReady = null));
    },

    openTables: () =>
      [...shown.values()].filter((entry) => entry.tableOpen).map((entry) => entry.chart.id),
    first: () => shown.values().next().value,

    async show(charts) {
      const mine = ++turn;
      if (charts.length && !window.Plotly) {
        try {
          await loadPlotly();
        } catch {
          plotlyReady = null;
          AD.status.waiting("lost");
          return void setTimeout(() => AD.gate.request(), 1000);
        }
        if (mine !== turn) return;
      }
      const holder = AD.byId("charts");
      const sameSet =
        charts.map((chart) => chart.id + chart.size).join() ===
        [...shown.values()].map((e) => e.chart.id + e.chart.size).join();
      if (!sameSet) {
        for (const entry of shown.values()) {
          clearTimeout(entry.behind);
          Plotly.purge(entry.plot);
        }
        shown.clear();
        for (const chart of charts) shown.set(chart.id, create(chart));
        holder.replaceChildren(...[...shown.values()].map((entry) => entry.node));
        resizing.observe(holder);
      }
      const reshaped = [];
      for (const chart of charts) {
        const entry = shown.get(chart.id);
        if (
          !sameSet ||
          entry.chart.revision !== chart.revision ||
          entry.mode !== document.body.dataset.mode
        ) {
          Object.assign(entry, {
            locked: null,
            zoom: {},
            rounded: {},
            mode: document.body.dataset.mode,
          });
          entry.lock.ariaPressed = "false";
          entry.node.className = `${chart.size} ${chart.click ? "clickable" : ""}`;
          reshaped.push(entry);
        }
        entry.chart = chart;
        showLegend(entry);
        entry.summary.innerHTML = chart.summary;
        entry.plot.ariaLabel = `${chart.title}. ${entry.summary.textContent}`;
        if (entry.tableOpen) entry.table.innerHTML = chart.table;
      }
      reshaped.forEach(measure);
      await Promise.all([...shown.values()].map((entry) => draw(entry)));
    },
  };
})();
