// Moves a chart's lines without a full Plotly redraw, which costs more than the solve and the
// round trip together. It applies while only the lines' points change; charts.js then has Plotly
// catch up before anybody can hover.
AD.quickLines = (() => {
  const isPlainLine = (trace) => trace.type === "scatter" && trace.mode === "lines" && !trace.y.includes(null);

  // Everything that only Plotly can change.
  const frameOf = ({ data, layout }) => JSON.stringify([layout, data.map((trace) => (isPlainLine(trace) ? { ...trace, x: 0, y: 0 } : trace))]);

  function toPixels(axis, length) {
    const [low, high] = axis.range;
    const scale = (length * (axis.domain[1] - axis.domain[0])) / (high - low);
    return { scale, low, high };
  }

  function outline(trace, { margin, width, height, ...axes }) {
    const [across, up] = [trace.xaxis, trace.yaxis].map((name) => axes[name.replace(/^./, "$&axis")]);
    if ([across, up].some((axis) => axis.autorange || axis.type !== "linear")) return null;
    const x = toPixels(across, width - margin.l - margin.r);
    const y = toPixels(up, height - margin.t - margin.b);
    const points = trace.x.map((value, at) => [(value - x.low) * x.scale, (y.high - trace.y[at]) * y.scale]);
    // Zoomed far in, a line needs Plotly's clipping.
    if (points.some(([left, top]) => Math.abs(left) + Math.abs(top) > 2e4)) return null;
    return `M${points.map(([left, top]) => `${Math.round(left * 50) / 50},${Math.round(top * 50) / 50}`).join("L")}`;
  }

  return {
    frameOf,

    // Returns false, having changed nothing, where a full redraw is needed.
    move(plot, { data, layout }) {
      const lines = data.filter((trace) => trace.visible && isPlainLine(trace));
      const moves = lines.map((trace) => [plot.querySelectorAll(`.trace${trace.uid} .js-line`), outline(trace, layout)]);
      if (!moves.length || moves.some(([paths, shape]) => paths.length !== 1 || !shape)) return false;
      for (const [[path], shape] of moves) path.setAttribute("d", shape);
      data.forEach((trace, index) => Object.assign(plot.data[index], { x: trace.x, y: trace.y }));
      plot.emit("plotly_afterplot");
      return true;
    },
  };
})();
