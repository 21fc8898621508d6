// Completes a figure from the server: panel positions for the width at hand, and the theme.
AD.figure = (() => {
  const THEMES = {
    light: {
      ink: "#1b2430",
      muted: "#5b6675",
      faint: "#a9b2be",
      grid: "#e8ebef",
      paper: "#ffffff",
    },
    dark: { ink: "#e9edf2", muted: "#a3aebc", faint: "#626e7d", grid: "#2b333e", paper: "#1a2029" },
  };
  const NARROWEST_PANEL = 270;
  let family = null;

  function styledTrace(trace, index, theme, zoom, hidden) {
    const painted = (part) => part && { ...part, color: theme[part.color] ?? part.color };
    const styled = { ...trace, uid: `n${index}`, visible: !hidden.has(trace.legendgroup) };
    if (trace.line) styled.line = { ...painted(trace.line), width: trace.line.width * zoom };
    if (trace.marker)
      styled.marker = {
        ...painted(trace.marker),
        ...(trace.marker.line && { line: painted(trace.marker.line) }),
      };
    if (trace.fillcolor) styled.fillcolor = theme[trace.fillcolor] ?? trace.fillcolor;
    return styled;
  }

  // Round limits for an axis. They are kept through most moves of a slider, which is
  // easier to follow and lets quick_draw.js do the drawing.
  function roundRange(axis, traces, letter, earlier) {
    if (
      axis.range ||
      axis.type !== "linear" ||
      !traces.length ||
      traces.some((trace) => trace.type !== "scatter")
    )
      return null;
    let [low, high] = [axis.rangemode === "tozero" ? 0 : Infinity, -Infinity];
    for (const value of traces.flatMap((trace) => trace[letter])) {
      if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    if (!(high - low > 1e-5 * Math.abs(high))) return null;
    if (
      earlier &&
      earlier[0] <= low &&
      high <= earlier[1] &&
      high - low > 0.5 * (earlier[1] - earlier[0])
    )
      return earlier;
    // What has just outgrown its axis is likely to grow further.
    if (earlier && high > earlier[1]) high += 0.2 * (high - low);
    const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= (high - low) / 8);
    return [
      (Math.floor(low / step + 0.01) - 0.08) * step,
      (Math.ceil(high / step - 0.01) + 0.08) * step,
    ];
  }

  function styledAxis(axis, theme, zoom, locked) {
    const range = locked ?? axis.range;
    return {
      gridcolor: theme.grid,
      linecolor: theme.faint,
      showline: true,
      zeroline: false,
      exponentformat: "e",
      minexponent: 6,
      separatethousands: true,
      hoverformat: ".5~g",
      ...axis,
      title: { ...axis.title, standoff: 7 * zoom, font: { size: 12 * zoom, color: theme.muted } },
      ...(axis.type === "log" && { minexponent: 5, minorloglabels: "complete" }),
      // Plotly writes into the range that it is given.
      ...(range ? { range: [...range], autorange: false } : { autorange: true }),
    };
  }

  function fitted({ chart, hidden, locked, rounded, views, room }, width, forExport = false) {
    const dark = document.documentElement.dataset.mantineColorScheme === "dark";
    const theme = THEMES[dark && !forExport ? "dark" : "light"];
    const zoom = document.body.dataset.mode === "present" && !forExport ? 1.45 : 1;
    family ??= getComputedStyle(document.body).fontFamily;
    const source = chart.figure.layout;
    const columns = Math.max(
      1,
      Math.min(chart.columns, chart.panels, Math.floor(width / (NARROWEST_PANEL * zoom))),
    );
    const rows = Math.ceil(chart.panels / columns);
    const margin = {
      l: 74 * zoom,
      r: 22 * zoom,
      t: (chart.titled ? 26 : 10) * zoom,
      b: 42 * zoom,
      autoexpand: forExport,
    };
    const wish =
      chart.size === "strip"
        ? 200
        : chart.size === "full" && width > 600
          ? Math.min(room, 760)
          : 270 * zoom;
    const height = Math.round(Math.max(wish, rows * 190 * zoom));

    const layout = {
      width,
      height,
      margin,
      barmode: source.barmode,
      showlegend: forExport,
      paper_bgcolor: theme.paper,
      plot_bgcolor: theme.paper,
      font: { family, size: 12 * zoom, color: theme.ink },
      hoverlabel: { namelength: -1 },
      // On a touch screen a drag must scroll the page, not zoom the plot.
      dragmode:
        matchMedia("(pointer: coarse)").matches && !source.scene
          ? false
          : source.scene
            ? "turntable"
            : "zoom",
      annotations: source.annotations.map((note) => ({ ...note, bgcolor: theme.paper })),
      shapes: source.shapes.map((shape) => ({
        ...shape,
        line: { ...shape.line, color: theme.muted },
      })),
    };
    const data = chart.figure.data.map((trace, index) =>
      styledTrace(trace, index, theme, zoom, hidden),
    );
    const across = (margin.l + margin.r) / (width - margin.l - margin.r);
    const down = (margin.t + margin.b) / (height - margin.t - margin.b);
    const [wide, tall] = [(1 + across) / columns, (1 + down) / rows];
    for (let panel = 0; panel < chart.panels; panel++) {
      const number = panel ? panel + 1 : "";
      const left = (panel % columns) * wide;
      const top = 1 - Math.floor(panel / columns) * tall;
      const domain = {
        x: [left, Math.min(1, left + wide - across)],
        y: [Math.max(0, top - tall + down), top],
      };
      if (source[`scene${number}`]) {
        const axes = Object.entries(source[`scene${number}`]).map(([name, axis]) => [
          name,
          styledAxis(axis, theme, zoom),
        ]);
        layout[`scene${number}`] = {
          ...Object.fromEntries(axes),
          domain,
          uirevision: `${chart.revision} ${views}`,
          aspectmode: "cube",
          camera: { eye: { x: 1.45, y: 1.45, z: 0.7 }, center: { z: -0.15 } },
        };
        continue;
      }
      for (const letter of "xy") {
        const name = `${letter}axis${number}`;
        const drawn = data.filter(
          (trace) => trace.visible && trace[`${letter}axis`] === `${letter}${number}`,
        );
        rounded[name] = roundRange(source[name], drawn, letter, rounded[name]);
        layout[name] = {
          ...styledAxis(source[name], theme, zoom, locked?.[name] ?? rounded[name]),
          domain: domain[letter],
        };
      }
    }
    if (source.scene) Object.assign(margin, { t: 0, b: 0 });
    return { data, layout };
  }

  return { fitted };
})();
