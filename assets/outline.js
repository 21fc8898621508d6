/* exported outlineThrough */

/** An SVG path through points in pixels, with a gap at each null, as short as the eye allows. */
const outlineThrough = (() => {
  const UNSEEN = 0.15; // pixels

  /** From the stretch between two others. @type {(point: number[], from: number[], to: number[]) => number} */
  function squaredDistance(point, from, to) {
    const across = to[0] - from[0];
    const up = to[1] - from[1];
    const x = point[0] - from[0];
    const y = point[1] - from[1];
    const share = Math.min(1, Math.max(0, (x * across + y * up) / (across ** 2 + up ** 2) || 0));
    return (x - share * across) ** 2 + (y - share * up) ** 2;
  }

  /**
   * The steps from `first` to `last`, by Douglas and Peucker's method.
   * @type {(points: any[], first: number, last: number) => string}
   */
  function steps(points, first, last) {
    let furthest = 0;
    let most = UNSEEN ** 2;
    for (let at = first + 1; at < last; at++) {
      const distance = squaredDistance(points[at], points[first], points[last]);
      if (distance <= most) continue;
      most = distance;
      furthest = at;
    }
    if (furthest) return steps(points, first, furthest) + steps(points, furthest, last);
    return `L${points[last][0]},${points[last][1]}`;
  }

  return (/** @type {(number[] | null)[]} */ points) => {
    let outline = "";
    for (let first = 0; first < points.length;) {
      const gap = points.indexOf(null, first);
      const last = (gap < 0 ? points.length : gap) - 1;
      if (last > first) outline += `M${points[first]}${steps(points, first, last)}`;
      first = last + 2;
    }
    return outline;
  };
})();
