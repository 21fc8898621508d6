// The Play view: the flow diagram and a dot on the chart follow the frames.
AD.player = (() => {
  const DURATION_MS = 12000;
  let frames = null;
  let timer = null;

  function show(index) {
    AD.byId("frame").value = index;
    AD.byId("frame").ariaValueText = AD.byId("frame-caption").textContent = frames.captions[index];
    document.querySelectorAll("#lead .box").forEach((box, at) => {
      box.querySelector(".level").style.transform = `scaleY(${frames.fills[index][at]})`;
      box.querySelector(".amount").textContent = ` ${frames.amounts[index][at]}`;
    });
    document.querySelectorAll("#lead .arrow polyline").forEach((line, at) => {
      line.style.strokeWidth = 0.5 + 7 * frames.flows[index][at];
    });
    const { plot, chart } = AD.charts.first();
    const cursor = chart.figure.data.length - 1;
    Object.assign(chart.figure.data[cursor], { x: [frames.x[index]], y: [frames.y[index]] });
    Plotly.restyle(plot, { x: [[frames.x[index]]], y: [[frames.y[index]]] }, cursor);
  }

  function stop() {
    clearInterval(timer);
    timer = null;
    if (AD.byId("play")) AD.byId("play").textContent = "Play";
  }

  AD.on("click", "[data-action=play]", (button) => {
    if (timer || !frames) return stop();
    const last = frames.x.length - 1;
    if (Number(AD.byId("frame").value) === last) show(0);
    button.textContent = "Pause";
    timer = setInterval(() => {
      const next = Number(AD.byId("frame")?.value) + 1;
      if (next <= last && AD.charts.first()) show(next);
      else stop();
    }, DURATION_MS / last);
  });
  AD.on("input", "#frame", (slider) => frames && show(Number(slider.value)));

  return {
    load(given) {
      frames = given;
      if (frames && AD.byId("frame") && AD.charts.first()) show(Number(AD.byId("frame").value));
      else stop();
    },
  };
})();
