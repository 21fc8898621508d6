/* exported quickDraw */

/**
 * While a control moves, this shifts what Plotly has drawn, because a full redraw costs more than
 * the solve and the round trip together. It touches only the drawing, and declines whenever axes
 * or styles differ or Plotly's elements are not as expected. charts.js then redraws in full.
 */
const quickDraw = (() => {
  const FAR_OUTSIDE = 2e4; // pixels; zoomed in that far, a line needs Plotly's clipping
  /** @type {Record<string, string>} */
  const PARTS = { markers: ".point", lines: ".js-line", none: ".js-fill" };

  /** @typedef {[element: Element, attribute: string, value: string]} Move */

  /** Everything that only Plotly can change. @param {Figure} figure */
  function frameOf({ data, layout }) {
    const blank = { x: 0, y: 0, text: 0, name: 0, legendgroup: 0, meta: 0 };
    const traces = data.map((trace) => (trace.type === "scatter" ? { ...trace, ...blank } : trace));
    const shapes = layout.shapes.map((shape) => ({ ...shape, x0: 0, x1: 0 }));
    const annotations = layout.annotations.map((note) => ({ ...note, x: 0, y: 0 }));
    return JSON.stringify([{ ...layout, shapes, annotations }, traces]);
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
      const inside = points.every(
        (at) => at && Math.min(...at) >= 0 && at[0] <= x.length && at[1] <= y.length,
      );
      if (elements.length !== points.length || !inside) return null;
      return elements.flatMap((element, at) => [
        [element, "transform", `translate(${points[at]})`],
        [element, "display", "inline"],
      ]);
    }
    if (points.some((at) => at && !(Math.abs(at[0]) + Math.abs(at[1]) < FAR_OUTSIDE))) return null;
    const steps = points.map((point, at) => (point ? (points[at - 1] ? "L" : "M") + point : ""));
    const outline = steps.join("");
    if (outline && !elements.length) return null;
    return elements.map((element, at) => [element, "d", at ? "" : outline]);
  }

  /**
   * Vertical marks and labels slide from where Plotly drew them.
   * @type {(element: Element | null, drawn: Mark, mark: Mark, layout: Layout) => Move[] | null}
   */
  function markMoves(element, drawn, mark, layout) {
    const [from, to] = [drawn, mark].map((each) => ({ x: each.x ?? each.x0, y: each.y ?? 0 }));
    if (from.x === to.x && from.y === to.y) return element ? [[element, "transform", ""]] : [];
    const x = scaleOf(mark.xref, layout);
    const y = scaleOf(mark.yref, layout);
    if (!element || !x || !y || x.log || x.place(to.x) < 0 || x.place(to.x) > x.length + 1)
      return null;
    const shift = [x.place(to.x) - x.place(from.x), y.place(to.y) - y.place(from.y)];
    return [[element, "transform", `translate(${shift})`]];
  }

  /**
   * Returns false, having changed nothing, where a full redraw is needed.
   * @param {Element} plot @param {Figure} drawn What Plotly last drew there. @param {Figure} figure
   */
  return (plot, drawn, figure) => {
    if (frameOf(drawn) !== frameOf(figure)) return false;
    const { data, layout } = figure;
    /** @type {(list: "shapes" | "annotations", selector: string) => (Move[] | null)[]} */
    const marks = (list, selector) =>
      layout[list].map((mark, at) => {
        const element = plot.querySelector(`${selector}[data-index="${at}"]`);
        return markMoves(element, drawn.layout[list][at], mark, layout);
      });
    const moves = [
      ...data.filter((trace) => trace.visible).map((trace) => traceMoves(plot, trace, layout)),
      ...marks("shapes", ".shapelayer .shape-group"),
      ...marks("annotations", ".annotation"),
    ];
    if (moves.includes(null)) return false;
    for (const [element, name, value] of moves.flatMap((each) => each ?? []))
      element.setAttribute(name, value);
    return true;
  };
})();
