// One border pair's candidates as a scatter plot.

import { trace } from "./data.js";
import { svg } from "./dom.js";
import { extent } from "./lists.js";
import { inOwnUnit, quantity, rounded, weightsText } from "./text.js";

const PLOT = { width: 376, height: 290, left: 52, right: 368, top: 18, bottom: 252 };

/** With one metric, the second axis is how long each path's wave took. */
export const ARRIVAL = -1;

/** @param {Py.Vector} candidate */
const coordinate = ([, weights, age], axis) => (axis === ARRIVAL ? age / 1e6 : weights[axis]);

function roundTicks(low, high, finest) {
  const rough = Math.max((high - low) / 6, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

/** The axis leaves out a bound far beyond the points, which would push them into a corner. */
function axisFor(candidates, axis, [from, to]) {
  const values = candidates.map((candidate) => coordinate(candidate, axis));
  const [least, most] = extent(values);
  const limit = trace.choice.limits[axis] ?? null;
  const span = most - least > most * 1e-9 ? most - least : most * 0.5 || 1;
  const near = limit !== null && limit <= most + 0.75 * span;
  const margin = span * (least === most ? 0.5 : 0.08);
  const [low, high] = [least - margin, (near ? Math.max(limit, most) : most) + margin];
  const metric = trace.choice.metrics[axis];
  const bound = limit === null ? null : `${metric} ≤ ${quantity(metric, inOwnUnit(metric, limit))}`;
  return {
    name:
      axis === ARRIVAL ? "wave's travel time (ms)" : metric + (metric === "delay" ? " (ms)" : ""),
    ticks: roundTicks(Math.max(low, 0), high, values.every(Number.isInteger) ? 1 : 0),
    holds: (value) => low <= value && value <= high,
    tick: (value) =>
      rounded(Number(inOwnUnit(metric, value).toPrecision(metric === "loss" ? 2 : 6))),
    at: (value) => from + ((to - from) * (value - low)) / (high - low),
    limit: near ? limit : null,
    bound,
  };
}

const svgLine = (name, x1, y1, x2, y2) => svg("line", { class: name, x1, y1, x2, y2 });
const svgText = (text, x, y, anchor, more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, text);

function axesOf(x, y) {
  const { left, right, top, bottom, height } = PLOT;
  const middle = (top + bottom) / 2;
  const across = x.limit === null ? right : x.at(x.limit);
  const up = y.limit === null ? top : y.at(y.limit);
  const red = { class: "bound" };
  return [
    x.ticks.flatMap((v) => [
      svgLine("grid", x.at(v), top, x.at(v), bottom),
      svgText(x.tick(v), x.at(v), bottom + 14, "middle"),
    ]),
    y.ticks.flatMap((v) => [
      svgLine("grid", left, y.at(v), right, y.at(v)),
      svgText(y.tick(v), left - 4, y.at(v) + 4, "end"),
    ]),
    svgText(x.name, (left + right) / 2, height - 5, "middle"),
    svgText(y.name, 11, middle, "middle", { transform: `rotate(-90 11 ${middle})` }),
    x.limit !== null && svgLine("bound", across, top, across, bottom),
    y.limit !== null && svgLine("bound", left, up, right, up),
    x.bound &&
      svgText(x.bound + (x.limit === null ? " →" : ""), across - 4, bottom - 4, "end", red),
    y.bound && svgText(y.bound + (y.limit === null ? " ↑" : ""), left + 4, up - 4, "start", red),
  ].flat();
}

/**
 * Where a selector cuts, as points in 0..1 over the EFM interval: through the worst path kept.
 * A line or an arc in more than two metrics has no true picture in a plane, so it gets none.
 */
function cutThrough(selector, kept, axes) {
  const { metrics } = trace.choice;
  const worst = (score) => extent(kept.map(score))[1];
  const lone = metrics.length === 1 && ["tn", "tr", "ts"].includes(selector);
  const single = lone ? 0 : axes.findIndex((axis) => selector === `ts:${metrics[axis]}`);
  if (single >= 0) {
    const level = worst((point) => point[single]);
    return [0, 1].map((other) => (single ? [other, level] : [level, other]));
  }
  if (metrics.length !== 2 || axes[0] === axes[1]) return [];
  if (selector === "pareto") {
    const front = kept.toSorted((a, b) => a[0] - b[0]);
    const stairs = front.flatMap(([u, v], n) => [
      [u, front[n - 1]?.[1] ?? 1],
      [u, v],
    ]);
    return [...stairs, [1, front.at(-1)[1]]];
  }
  if (selector === "ts") {
    const [u, v] = [0, 1].map((k) => worst((point) => point[k]));
    return [
      [u, 0],
      [u, v],
      [0, v],
    ];
  }
  if (selector === "tn") {
    const sum = worst(([u, v]) => u + v);
    return [Math.max(0, sum - 1), Math.min(1, sum)].map((u) => [u, sum - u]);
  }
  if (selector !== "tr") return [];
  const radius = worst(([u, v]) => Math.hypot(u, v));
  const first = Math.acos(Math.min(1, 1 / radius));
  return Array.from({ length: 33 }, (_, n) => {
    const angle = first + ((Math.PI / 2 - 2 * first) * n) / 32;
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
}

/** The candidates up to twice as far from the best corner as the chosen ones reach. */
function cornerOf(candidates, chosen, axes) {
  const ends = axes.map((axis) => {
    const [least, most] = extent(candidates.map((candidate) => coordinate(candidate, axis)));
    const reach = extent(chosen.map((n) => coordinate(candidates[n], axis)))[1] - least;
    return least + Math.max(2 * reach, (most - least) / 4);
  });
  const corner = candidates.filter((c) => axes.every((axis, k) => coordinate(c, axis) <= ends[k]));
  return corner.length ? corner : candidates;
}

/**
 * With `near`, only the corner around the kept paths is shown.
 * `pick` is called with the candidate that is clicked.
 * @param {Py.Fold} fold @param {{ axes: number[], near: boolean }} settings
 * @param {Selected} selected
 */
export function scatter({ candidates, kept }, { axes, near }, selected, pick) {
  const framed = near ? cornerOf(candidates, [...kept, ...selected.kept], axes) : candidates;
  const x = axisFor(framed, axes[0], [PLOT.left, PLOT.right]);
  const y = axisFor(framed, axes[1], [PLOT.bottom, PLOT.top]);
  const values = (n) => axes.map((axis) => coordinate(candidates[n], axis));
  const centre = (n) => ({ cx: x.at(values(n)[0]), cy: y.at(values(n)[1]) });
  const interval = [0, 1].map((k) => extent(selected.pool.map((n) => values(n)[k])));
  const scaled = (n) =>
    values(n).map((value, k) => (value - interval[k][0]) / (interval[k][1] - interval[k][0] || 1));
  const unscaled = (share, k) => interval[k][0] + share * (interval[k][1] - interval[k][0]);
  const pixel = ([u, v]) => `${x.at(unscaled(u, 0))},${y.at(unscaled(v, 1))}`;
  const pixels = (points) => points.map(pixel).join(" ");
  const cuts = selected.kept.length > 0 && selected.kept.length < selected.pool.length;
  const cut = cuts ? cutThrough(selected.selector, selected.kept.map(scaled), axes) : [];
  const dot = (n, name, r) =>
    svg(
      "circle",
      { class: name, r, ...centre(n), click: () => pick(candidates[n]) },
      svg("title", {}, weightsText(candidates[n][1])),
    );
  const small = framed.length > 150 ? 2.4 : 4;
  const shows = (n) => x.holds(values(n)[0]) && y.holds(values(n)[1]);
  const [width, height] = [PLOT.right - PLOT.left, PLOT.bottom - PLOT.top];
  const viewBox = `0 0 ${PLOT.width} ${PLOT.height}`;
  const clipped = { "clip-path": "url(#plot)" };
  return svg(
    "svg",
    { class: "scatter", viewBox, role: "img", "aria-label": "Candidate paths" },
    svg("clipPath", { id: "plot" }, svg("rect", { x: PLOT.left, y: PLOT.top, width, height })),
    svg("polygon", {
      ...clipped,
      class: "interval",
      points: pixels([
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ]),
    }),
    axesOf(x, y),
    candidates.map((_, n) => !kept.includes(n) && shows(n) && dot(n, "candidate", small)),
    cut.length > 0 &&
      svg("polyline", { ...clipped, class: selected.own ? "cut own" : "cut", points: pixels(cut) }),
    kept.map((n) => dot(n, "candidate kept", 5.5)),
    selected.own
      ? []
      : selected.kept.map((n) => svg("circle", { class: "would", r: 8, ...centre(n) })),
  );
}
