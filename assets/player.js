/* global charts */

// The clientside callbacks of components/forms/player.py. A round trip a frame would stutter.
window.dash_clientside = {
  ...window.dash_clientside,
  player: {
    /** @type {(clicks: number, ticks: number, at: number, last: number, stopped: boolean) => any[]} */
    advance(clicks, ticks, at, last, stopped) {
      const clicked = dash_clientside.callback_context.triggered_id === "play";
      const stop = clicked ? !stopped : at >= last;
      const next = clicked ? (stopped && at >= last ? 0 : at) : Math.min(last, at + 1);
      return [next, stop, stop ? "Play" : "Pause"];
    },

    /** @type {(at: number, frames: Frames) => any[]} */
    show(at, frames) {
      charts.moveDot(frames.chart, [frames.x[at], frames.y[at]]);
      const amounts = frames.amounts[at].values();
      const diagram = frames.diagram.replaceAll("<!--amount-->", () => ` ${amounts.next().value}`);
      const sizes = [
        ...frames.fills[at].map((fill, box) => [`--fill-${box}`, fill]),
        ...frames.flows[at].map((flow, arrow) => [`--flow-${arrow}`, flow]),
      ];
      const spoken = { thumb: { "aria-valuetext": frames.captions[at] } };
      return [diagram, Object.fromEntries(sizes), frames.captions[at], spoken];
    },
  },
};
