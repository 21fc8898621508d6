/* global outlineThrough */
/* exported quickDraw */

/**
 * While a control moves, this shifts what Plotly has drawn, because a full redraw costs more than
 * the solve and the round trip together. It touches only the drawing, and declines whenever the
 * axes differ, a style is new or Plotly's elements are not as expected. charts.js then redraws.
 */
const quickDraw = (() => {
  const FAR_OUTSIDE = 2e4; // pixels; zoomed in that far, a line needs Plotly's clipping
  /** @type {Record<string, string>} */
  const PARTS = {
    markers: ".point",
    lines: ".js-line",
    none: ".js-fill",
    shapes: ".shapelayer .shape-group",
    annotations: ".annotation",
  };
  /** What may differ from the drawing. A label keeps its row until Plotly catches up. */
  const FREE = {
    layout: ["shapes", "annotations"],
    traces: ["x", "y", "text", "name", "legendgroup", "meta", "uid"],
    marks: ["x", "y", "x0", "x1", "yshift"],
  };

  /** @typedef {[element: Element, attribute: string, value: string]} Move */

  /** What only Plotly can change about a part. @param {object} part @param {string[]} free */
  const lookOf = (part, free) =>
    JSON.stringify({ ...part, ...Object.fromEntries(free.map((key) => [key, undefined])) });

  /**
   * The drawn traces with the points of the new ones. Branches and equilibria come and go in a
   * drag, so a trace may be left empty, or stand for several that look alike.
   * @type {(drawn: Trace[], wanted: Trace[]) => Trace[] | null}
   */
  function refilled(drawn, wanted) {
    const traces = drawn.map((trace) => /** @type {Trace} */ ({ ...trace, x: [], y: [] }));
    const looks = drawn.map((trace) => lookOf(trace, FREE.traces));
    for (const each of wanted) {
      const look = lookOf(each, FREE.traces);
      const alike = traces.filter((_, at) => looks[at] === look);
      const trace = alike.find(({ x }) => !x.length) ?? alike.at(-1);
      if (!trace) return null;
      trace.x = trace.x.concat(null, each.x);
      trace.y = trace.y.concat(null, each.y);
    }
    return traces;
  }

  /**
   * From values to pixels within a panel. Null unless the axis has a fixed range.
   * @param {string} reference Such as "x2" or "y domain". @param {Layout} layout
   */
  function scaleOf(reference, layout) {
    const [name, domain] = reference.split(" ");
    const { margin, width, height } = layout;
    const axis = layout[name.replace(/^./, "$&axis")];
    const range = domain ? [0, 1] : axis?.range;
    if (!range) return null;
    const upright = name.startsWith("y");
    const [from, to] = upright ? range.toReversed() : range;
    const whole = upright ? height - margin.t - margin.b : width - margin.l - margin.r;
    const length = whole * (axis.domain[1] - axis.domain[0]);
    const log = !domain && axis.type === "log";
    const place = (/** @type {number} */ value) =>
      Math.round((((log ? Math.log10(value) : value) - from) / (to - from)) * length * 50) / 50;
    return { place, length, log };
  }

  /** @type {(plot: Element, trace: Trace, layout: Layout) => Move[] | null} */
  function traceMoves(plot, trace, layout) {
    if (trace.type !== "scatter") return null;
    const x = scaleOf(trace.xaxis, layout);
    const y = scaleOf(trace.yaxis, layout);
    if (!x || !y) return null;
    const points = trace.x.map((across, at) => {
      const up = trace.y[at];
      return across === null || up === null ? null : [x.place(across), y.place(up)];
    });
    const elements = [...plot.querySelectorAll(`.trace${trace.uid} ${PARTS[trace.mode]}`)];
    if (trace.mode === "markers") {
      const places = points.filter((at) => at !== null);
      const inside = places.every(
        (at) => Math.min(...at) >= 0 && at[0] <= x.length && at[1] <= y.length,
      );
      if (elements.length < places.length || !inside) return null;
      return elements.flatMap((element, at) => [
        [element, "transform", `translate(${places[at] ?? "0,0"})`],
        [element, "display", places[at] ? "inline" : "none"],
      ]);
    }
    if (points.some((at) => at && !(Math.abs(at[0]) + Math.abs(at[1]) < FAR_OUTSIDE))) return null;
    const outline = outlineThrough(points);
    if (outline && !elements.length) return null;
    return elements.map((element, at) => [element, "d", at ? "" : outline]);
  }

  /**
   * A vertical mark or a label slides from where Plotly drew it.
   * @type {(drawn: Mark, mark: Mark, layout: Layout) => string | null}
   */
  function slide(drawn, mark, layout) {
    const [from, to] = [drawn, mark].map((each) => ({ x: each.x ?? each.x0, y: each.y ?? 0 }));
    if (from.x === to.x && from.y === to.y) return "";
    const x = scaleOf(mark.xref, layout);
    const y = scaleOf(mark.yref, layout);
    if (!x || !y || x.log || x.place(to.x) < 0 || x.place(to.x) > x.length + 1) return null;
    return `translate(${x.place(to.x) - x.place(from.x)},${y.place(to.y) - y.place(from.y)})`;
  }

  /** @type {(plot: Element, list: "shapes" | "annotations", drawn: Layout, layout: Layout) => Move[] | null} */
  function markMoves(plot, list, drawn, layout) {
    const unplaced = new Set(layout[list]);
    /** @type {Move[]} */
    const moves = [];
    for (const [at, old] of drawn[list].entries()) {
      const look = lookOf(old, FREE.marks);
      const mark = [...unplaced].find((each) => lookOf(each, FREE.marks) === look);
      const element = plot.querySelector(`${PARTS[list]}[data-index="${at}"]`);
      const shift = mark ? slide(old, mark, layout) : "";
      if (shift === null || (shift && !element)) return null;
      if (mark) unplaced.delete(mark);
      if (element)
        moves.push([element, "transform", shift], [element, "display", mark ? "inline" : "none"]);
    }
    return unplaced.size ? null : moves;
  }

  /**
   * Returns false, having changed nothing, where a full redraw is needed.
   * @param {Element} plot @param {Figure} drawn What Plotly last drew there. @param {Figure} figure
   */
  return (plot, drawn, { data, layout }) => {
    if (lookOf(drawn.layout, FREE.layout) !== lookOf(layout, FREE.layout)) return false;
    const isShown = (/** @type {Trace} */ trace) => trace.visible;
    const traces = refilled(drawn.data.filter(isShown), data.filter(isShown));
    if (!traces) return false;
    const moves = [
      ...traces.map((trace) => traceMoves(plot, trace, layout)),
      markMoves(plot, "shapes", drawn.layout, layout),
      markMoves(plot, "annotations", drawn.layout, layout),
    ];
    if (moves.includes(null)) return false;
    for (const [element, name, value] of moves.flatMap((each) => each ?? []))
      if (element.getAttribute(name) !== value) element.setAttribute(name, value);
    return true;
  };
})();
