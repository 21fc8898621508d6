// Moves what a chart shows without a full Plotly redraw, which costs more than the solve and the
// round trip together. It applies while the axes and the styles stay the same; charts.js then has
// Plotly catch up before anybody can hover.
AD.quickDraw = (() => {
  const FAR_OUTSIDE = 2e4; // pixels; zoomed in that far, a line needs Plotly's clipping

  // Everything that only Plotly can change.
  function frameOf({ data, layout }) {
    const traces = data.map((trace) =>
      trace.type === "scatter" ? { ...trace, x: 0, y: 0, name: 0, legendgroup: 0 } : trace,
    );
    const shapes = layout.shapes.map((shape) => ({ ...shape, x0: 0, x1: 0 }));
    const annotations = layout.annotations.map((note) => ({ ...note, x: 0 }));
    return JSON.stringify([{ ...layout, shapes, annotations }, traces]);
  }

  // From values to pixels within a panel, for an axis named like "x2". Null unless it is fixed.
  function scaleOf(name, layout) {
    const { margin, width, height } = layout;
    const axis = layout[name.replace(/^./, "$&axis")];
    if (!axis?.range) return null;
    const upright = name[0] === "y";
    const [from, to] = upright ? axis.range.toReversed() : axis.range;
    const length =
      (upright ? height - margin.t - margin.b : width - margin.l - margin.r) *
      (axis.domain[1] - axis.domain[0]);
    const place = axis.type === "log" ? Math.log10 : Number;
    return Object.assign(
      (value) => Math.round(((place(value) - from) / (to - from)) * length * 50) / 50,
      { pixels: length },
    );
  }

  // Each of these returns a list of [element, attribute, value], or null if Plotly is needed.
  function traceMoves(plot, trace, layout) {
    const [x, y] =
      trace.type === "scatter" ? [scaleOf(trace.xaxis, layout), scaleOf(trace.yaxis, layout)] : [];
    if (!x || !y) return null;
    const points = trace.x.map((value, at) =>
      value === null || trace.y[at] === null ? null : [x(value), y(trace.y[at])],
    );
    const part = { markers: ".point", lines: ".js-line", none: ".js-fill" }[trace.mode];
    const elements = [...plot.querySelectorAll(`.trace${trace.uid} ${part}`)];
    if (trace.mode === "markers") {
      const inside = (point) =>
        point && point[0] >= 0 && point[0] <= x.pixels && point[1] >= 0 && point[1] <= y.pixels;
      if (elements.length !== points.length || !points.every(inside)) return null;
      return elements.flatMap((element, at) => [
        [element, "transform", `translate(${points[at]})`],
        [element, "display", "inline"],
      ]);
    }
    if (points.some((point) => point && !(Math.abs(point[0]) + Math.abs(point[1]) < FAR_OUTSIDE)))
      return null;
    const outline = points
      .map((point, at) => (point ? (points[at - 1] ? "L" : "M") + point : ""))
      .join("");
    if (outline && !elements.length) return null;
    return elements.map((element, at) => [element, "d", at ? "" : outline]);
  }

  // Vertical marks and their labels slide sideways from where Plotly last drew them.
  function markMoves(plot, layout, list, selector, key) {
    return layout[list].map((mark, index) => {
      const before = plot.layout[list][index][key];
      const element = plot.querySelector(`${selector}[data-index="${index}"]`);
      if (mark[key] === before) return element ? [[element, "transform", ""]] : [];
      const x = scaleOf(mark.xref, layout);
      if (!element || !x || layout[mark.xref.replace("x", "xaxis")].type === "log") return null;
      if (x(mark[key]) < 0 || x(mark[key]) > x.pixels) return null;
      return [[element, "transform", `translate(${x(mark[key]) - x(before)})`]];
    });
  }

  return {
    frameOf,

    // Returns false, having changed nothing, where a full redraw is needed.
    move(plot, { data, layout }) {
      const moves = [
        ...data.filter((trace) => trace.visible).map((trace) => traceMoves(plot, trace, layout)),
        ...markMoves(plot, layout, "shapes", ".shapelayer .shape-group", "x0"),
        ...markMoves(plot, layout, "annotations", ".annotation", "x"),
      ];
      if (moves.includes(null)) return false;
      for (const [element, attribute, value] of moves.flat())
        element.setAttribute(attribute, value);
      data.forEach((trace, index) => Object.assign(plot.data[index], trace));
      plot.emit("plotly_afterplot");
      return true;
    },
  };
})();
