// What moves: waves, and the packet with its label stack.

import { kindOf } from "./kinds.js";
import { clamp } from "./lists.js";
import { colour, disc, levelClass, line, MARKS, roundBox } from "./marks.js";
import { packetAt } from "./moment.js";
import { fontOf, isFree, spotsAround } from "./names.js";
import { levelOf } from "./network.js";

const FADE_SECONDS = 0.7; // for which the end of a wave stays on the map
const LAYERS = ["credit", "report", "control", "bind", "agent", "wave", "death", "notice"];

const markSize = (view) =>
  clamp(view.radius * (view.level ? 0.33 : 0.8), 0.21 * view.rem, 0.45 * view.rem);

/** A number from 0 to 1 that keeps waves on one link apart. @param {Wave} wave */
const jitterOf = (wave) => (wave.serial * 0.618034) % 1;

/** @param {Wave} wave */
function deathMarks(view, wave, fade) {
  const marks = [];
  for (const [cause, arc] of wave.deaths) {
    if (arc === null && cause !== "arrived") {
      const [[x, y], angle] = [view.at(wave.end), 2 * Math.PI * jitterOf(wave)];
      const reach = view.radius * 1.3;
      marks.push([x + reach * Math.cos(angle), y + reach * Math.sin(angle)]);
    } else if (arc !== null && cause !== "loop") {
      // A clone that was never sent. Loops are left out, since most just point back.
      marks.push(view.along([arc], 0.3));
    }
  }
  return marks.filter(Boolean).map((point) => ({ wave, mark: "death", point, fade }));
}

/** Every wave to be seen at this moment, the topmost last. @param {Moment} moment */
export function wavesAt(view, moment) {
  const { chapter, second } = moment;
  const seen = [];
  for (const wave of chapter.waves) {
    if (second < wave.from || second > wave.until + FADE_SECONDS) continue;
    if (second < wave.until) {
      const fraction = (second - wave.from) / (wave.until - wave.from);
      const point = view.along(wave.way, fraction, markSize(view) * jitterOf(wave) * 1.2);
      const fade = wave.arrived === null ? 1 - fraction : 1;
      if (point) seen.push({ wave, mark: kindOf(wave.kind).mark, point, fade });
    } else if (view.level === 0 || wave.kind === "cross") {
      const fade = 1 - (second - wave.until) / FADE_SECONDS;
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
    context.globalAlpha = mark === "clones" ? fade * 0.4 : fade;
    if (mark === "clones")
      disc(context, point, view.radius + size * 2 * (1 - fade), null, colour.wave, 1.5);
    else MARKS[mark](context, point, mark === "death" ? size * 0.8 : size);
    if (wave === chosen && mark !== "clones") disc(context, point, size * 2, null, colour.ink, 2);
  }
  context.globalAlpha = 1;
}

/** Rows of [text, fill], top first. @type {(context, rows: string[][], box: number[]) => void} */
function paintStack(context, rows, [x, y, w, h]) {
  const height = (2 * h) / rows.length;
  rows.forEach(([text, fill], n) => {
    roundBox(context, [x, y - h + (n + 0.5) * height, w, height / 2], 3, fill, colour.ink, 2);
    context.fillStyle = fill === colour.card ? colour.ink : "#17202b";
    context.fillText(text, x, y - h + (n + 0.54) * height);
  });
}

/** @param {Path} path */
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

/** On each link so far that has room, the stack that the packet had there. @param {Path} path */
function paintPassedStacks(view, path, hop) {
  const taken = [
    ...path.stops.map((router) => [...view.at(router), view.radius + 4, view.radius + 4]),
    ...view.names.filter(({ style }) => style !== "domain").map(({ box }) => box),
  ];
  for (let passed = 0; passed < hop; passed++) {
    const { rows, half } = stackOn(view, path, passed, 0.72, false);
    const middle = view.along([path.arcs[passed]], 0.5).slice(0, 2);
    const spots = [[...middle, ...half], ...spotsAround(middle, 3, half)];
    const spot = spots.find((box) => isFree(view, box, taken));
    if (!spot) continue;
    taken.push(spot);
    paintStack(view.context, rows, spot);
  }
}

/** @param {Moment} moment */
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
    line(context, [x, y], [x, top], colour.ink, 2);
    paintStack(context, rows, [x, top, ...half]);
  }
  MARKS.packet(context, [x, y], 0.42 * view.rem);
}
