// What moves: waves, and the packet with its label stack.

import { clamp } from "./dom.js";
import { kindOf } from "./kinds.js";
import { colour, disc, inked, levelClass, MARKS } from "./marks.js";
import { packetAt } from "./moment.js";
import { fitsIn, fontOf, overlaps, spotsAround } from "./names.js";
import { levelOf } from "./network.js";
import { AFTERGLOW } from "./story.js";

const LAYERS = ["credit", "report", "control", "bind", "agent", "wave", "death", "notice"];

const markSize = (view) =>
  clamp(view.radius * (view.level ? 0.33 : 0.8), 0.21 * view.rem, 0.45 * view.rem);

/** The same for a wave in every frame, and different for its neighbours. */
const scatterOf = (wave) => (wave.serial * 0.618034) % 1;

function deathMarks(view, wave, fade) {
  const marks = [];
  for (const [cause, arc] of wave.deaths) {
    if (arc === null && cause !== "arrived") {
      const [[x, y], angle] = [view.at(wave.end), 2 * Math.PI * scatterOf(wave)];
      const reach = view.radius * 1.3;
      marks.push([x + reach * Math.cos(angle), y + reach * Math.sin(angle)]);
    } else if (arc !== null && cause !== "loop") {
      marks.push(view.along([arc], 0.3)); // a clone that was never sent; most loops just point back
    }
  }
  return marks.filter(Boolean).map((point) => ({ wave, mark: "death", point, fade }));
}

/** Every wave to be seen at this moment, the topmost last. */
export function wavesAt(view, { chapter, second }) {
  const seen = [];
  for (const wave of chapter.waves) {
    if (second < wave.from || second > wave.until + AFTERGLOW) continue;
    if (second < wave.until) {
      const fraction = (second - wave.from) / (wave.until - wave.from);
      const point = view.along(wave.way, fraction, markSize(view) * scatterOf(wave) * 1.2);
      const fade = wave.arrived === null ? 1 - fraction : 1;
      if (point) seen.push({ wave, mark: kindOf(wave).mark, point, fade });
    } else if (view.level === 0 || wave.kind === "cross") {
      const fade = 1 - (second - wave.until) / AFTERGLOW;
      seen.push(...deathMarks(view, wave, Math.min(1, 2 * fade)));
      if (wave.clones > 1) seen.push({ wave, mark: "clones", point: view.at(wave.end), fade });
    }
  }
  return seen.sort((a, b) => LAYERS.indexOf(a.mark) - LAYERS.indexOf(b.mark));
}

export function paintWaves(view, moment, chosen) {
  const { context } = view;
  const size = markSize(view);
  for (const { wave, mark, point, fade } of wavesAt(view, moment)) {
    const [x, y, heading] = point;
    context.globalAlpha = mark === "clones" ? fade * 0.4 : fade;
    if (mark === "clones")
      disc(context, x, y, view.radius + size * 2 * (1 - fade), null, colour.wave, 1.5);
    else MARKS[mark](context, x, y, mark === "death" ? size * 0.8 : size, heading);
    if (wave === chosen && mark !== "clones") disc(context, x, y, size * 2, null, colour.ink, 2);
  }
  context.globalAlpha = 1;
}

/** Rows of [text, fill], top first, in a box. */
function paintStack(context, rows, [x, y, w, h]) {
  const height = (2 * h) / rows.length;
  rows.forEach(([text, fill], n) => {
    context.beginPath();
    context.roundRect(x - w, y - h + n * height, 2 * w, height, 3);
    inked(context, fill, colour.ink, 2);
    context.fillStyle = fill === colour.card ? colour.ink : "#17202b";
    context.fillText(text, x, y - h + (n + 0.54) * height);
  });
}

function stackOn(view, path, hop, size, payload) {
  const rows = (path.labels[hop]?.out ?? []).map((label, n) => [
    String(label),
    colour[levelClass(levelOf(path.arcs[hop]) + n)],
  ]);
  if (payload) rows.push(["IP", colour.card]);
  view.context.font = fontOf(size * view.rem, payload);
  const widest = Math.max(0, ...rows.map(([text]) => view.context.measureText(text).width));
  return {
    rows,
    half: [Math.max(widest, 1.7 * size * view.rem) / 2 + 3, rows.length * size * view.rem * 0.65],
  };
}

/** On each link so far that has room, the stack that the packet had there. */
function paintPassedStacks(view, path, hop) {
  const taken = [
    ...path.stops.map((router) => [...view.at(router), view.radius + 4, view.radius + 4]),
    ...view.names.filter(({ style }) => style !== "domain").map(({ box }) => box),
  ];
  for (let passed = 0; passed < hop; passed++) {
    const { rows, half } = stackOn(view, path, passed, 0.72, false);
    const middle = view.along([path.arcs[passed]], 0.5).slice(0, 2);
    const spot = [[...middle, ...half], ...spotsAround(middle, 3, half)].find(
      (box) => fitsIn(view, box) && !taken.some((other) => overlaps(box, other)),
    );
    if (!spot) continue;
    taken.push(spot);
    paintStack(view.context, rows, spot);
  }
}

export function paintPacket(view, moment) {
  const packet = packetAt(moment);
  if (!packet) return;
  const [{ context }, { path }, { hop, along }] = [view, moment.chapter, packet];
  const [x, y] = (along && view.along([path.arcs[hop]], along)) || view.at(path.stops[hop]);
  if (view.level === 0) {
    paintPassedStacks(view, path, hop);
    const { rows, half } = stackOn(view, path, hop, 1, true);
    const lift = half[1] + 1.6 * view.rem;
    const top = y - lift - half[1] > 0 ? y - lift : y + lift;
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(x, top);
    inked(context, null, colour.ink, 2);
    paintStack(context, rows, [x, top, ...half]);
  }
  MARKS.packet(context, x, y, 0.42 * view.rem);
}
