/* exported fitFigure */

/** Completes the server's figure with what only the browser knows: size, theme and zoom. */
const fitFigure = (() => {
  const NARROWEST_PANEL = 270;
  const NARROWEST_LABELLED = 400; // charts.css hides an overview's legend from this width on
  const LOWEST_PANEL = 190;
  const HEADROOM = 0.6;
  const LETTER_WIDTH = 0.47; // of the font's size, on average
  const INDENT = "\u00a0".repeat(3);

  /** A copy in which the theme's names stand for its colours. @type {(part: any, theme: Theme) => any} */
  function painted(part, theme) {
    if (Array.isArray(part)) return part.map((each) => painted(each, theme));
    if (!part || typeof part !== "object") return part;
    const entries = Object.entries(part).map(([key, value]) => {
      if (key.endsWith("color")) return [key, theme[value] ?? value];
      return [key, ["x", "y", "z"].includes(key) ? value : painted(value, theme)];
    });
    return Object.fromEntries(entries);
  }

  /**
   * Round limits for an axis. They are kept through most moves of a slider, which is easier to
   * follow and lets quick_draw.js do the drawing. They shrink once the lines fill less than `least`.
   * @type {(axis: any, traces: Trace[], letter: "x" | "y", least: number, earlier?: number[]) => number[] | undefined}
   */
  function roundRange(axis, traces, letter, least, earlier) {
    if (axis.type !== "linear" || traces.some((trace) => trace.type !== "scatter")) return;
    let low = axis.rangemode === "tozero" ? 0 : Infinity;
    let high = -Infinity;
    for (const value of traces.flatMap((trace) => trace[letter])) {
      low = Math.min(low, value ?? low);
      high = Math.max(high, value ?? high);
    }
    if (axis.rangemode === "tozero" && low > -0.05 * high) low = 0; // only an arrowhead dips below
    if (!(high - low > 1e-5 * Math.abs(high))) return;
    if (earlier) {
      const fits = earlier[0] <= low && high <= earlier[1];
      if (fits && high - low > least * (earlier[1] - earlier[0])) return earlier;
      // What has just outgrown its axis is likely to grow further.
      if (high > earlier[1]) high += HEADROOM * (high - low);
    }
    const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = decade * ([1, 2, 5].find((factor) => factor * decade >= (high - low) / 8) ?? 10);
    const steps = [Math.floor(low / step + 0.01) - 0.08, Math.ceil(high / step - 0.01) + 0.08];
    return steps.map((count) => count * step);
  }

  /**
   * Each line's name beside its right end, pushed apart where ends are close.
   * @type {(traces: Trace[], x: any, y: any, gap: number) => any[]}
   */
  function lineLabels(traces, x, y, gap) {
    const named = traces.filter((trace) => trace.meta?.label.length);
    const rows = named.flatMap((trace) => trace.meta.label);
    if (!y.range || y.type === "log" || rows.length * gap > 1) return [];
    const labels = named.map((trace) => {
      const end = trace.y[trace.x.findLastIndex((at) => (at ?? 0) <= x.range[1] * 1.000001)] ?? 0;
      return {
        text: `<span style="color:${trace.line.color}">●</span> ${trace.meta.label.join(`<br>${INDENT}`)}`,
        align: "left",
        y: (end - y.range[0]) / (y.range[1] - y.range[0]),
        x: 1,
        xref: `${trace.xaxis} domain`,
        yref: `${trace.yaxis} domain`,
        xanchor: "left",
        yanchor: "middle",
        showarrow: false,
      };
    });
    const rising = labels.toSorted((one, other) => one.y - other.y);
    /** @type {(label: { text: string }) => number} */
    const half = (label) => (gap * label.text.split("<br>").length) / 2;
    let floor = -gap / 2;
    for (const label of rising) {
      label.y = Math.max(label.y, floor + half(label));
      floor = label.y + half(label);
    }
    let ceiling = 1 + gap / 2;
    for (const label of rising.toReversed()) {
      label.y = Math.min(label.y, ceiling - half(label));
      ceiling = label.y - half(label);
    }
    return labels;
  }

  /** An upright title that is longer than its panel takes two rows. @type {(title: any, room: number) => void} */
  function breakTitle(title, room) {
    if (!title.font || title.text.length * LETTER_WIDTH * title.font.size <= room) return;
    const at = title.text.indexOf(" ", title.text.length * 0.45);
    if (at > 0) title.text = `${title.text.slice(0, at)}<br>${title.text.slice(at + 1)}`;
  }

  /** @type {(chart: Chart, margin: any, width: number, room: number) => any} */
  function panelGrid(chart, margin, width, room) {
    const fitting = Math.floor(width / (NARROWEST_PANEL * chart.scale));
    const columns = Math.max(1, Math.min(chart.columns, chart.panels, fitting));
    const rows = Math.ceil(chart.panels / columns);
    const least = rows > 1 ? rows * LOWEST_PANEL * chart.scale : 0;
    const height = Math.max(room, least);
    const labelled = chart.label_room > 0 && width / columns >= NARROWEST_LABELLED;
    if (labelled) margin.r = chart.label_room;
    const across = (margin.l + margin.r) / (width - margin.l - margin.r);
    const down = (margin.t + margin.b) / (height - margin.t - margin.b);
    const wide = (1 + across) / columns;
    const tall = (1 + down) / rows;
    const domains = Array.from({ length: chart.panels }, (_, panel) => {
      const left = (panel % columns) * wide;
      const top = 1 - Math.floor(panel / columns) * tall;
      return {
        x: [left, Math.min(1, left + wide - across)],
        y: [Math.max(0, top - tall + down), top],
      };
    });
    const labelGap = (15 * chart.scale) / (height / rows - margin.t - margin.b);
    return { domains, height, least, labelGap: labelled ? labelGap : Infinity };
  }

  /** @type {(card: Card, width: number, room: number, theme: Theme, moving?: boolean) => Figure & { least: number }} */
  return (card, width, room, theme, moving = false) => {
    const { chart } = card;
    const fill = moving ? 0.1 : 0.5;
    /** @type {Figure} */
    const { data, layout } = painted(chart.figure, theme);
    if (card.dot) data.push({ ...painted(chart.dot, theme), x: [card.dot[0]], y: [card.dot[1]] });
    data.forEach((trace, at) => {
      Object.assign(trace, { uid: `n${at}`, visible: !card.hidden.has(trace.legendgroup) });
    });
    const { domains, height, least, labelGap } = panelGrid(chart, layout.margin, width, room);
    Object.assign(layout, { width, height });
    // On a touch screen a drag must scroll the page, not zoom the plot.
    if (matchMedia("(pointer: coarse)").matches && !layout.scene) layout.dragmode = false;

    for (const [panel, domain] of domains.entries()) {
      const number = panel ? panel + 1 : "";
      if (layout.scene) {
        const uirevision = `${chart.revision} ${card.unzooms}`;
        Object.assign(layout[`scene${number}`], { domain, uirevision });
        continue;
      }
      const traces = data.filter((trace) => trace.visible && trace.xaxis === `x${number}`);
      const [x, y] = /** @type {const} */ (["x", "y"]).map((letter) => {
        const name = `${letter}axis${number}`;
        const axis = layout[name];
        card.rounded[name] =
          axis.range ?? roundRange(axis, traces, letter, fill, card.rounded[name]);
        const range = card.zoom[name] ?? card.locked?.[name] ?? card.rounded[name];
        return Object.assign(axis, { domain: domain[letter], range, autorange: !range });
      });
      breakTitle(
        y.title,
        (height - layout.margin.t - layout.margin.b) * (domain.y[1] - domain.y[0]) +
          layout.margin.t * 2,
      );
      if (labelGap < 1) layout.annotations.push(...lineLabels(traces, x, y, labelGap));
    }
    return { data, layout, least };
  };
})();
