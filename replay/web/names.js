// Names on a map. Each takes the clearest free spot, and one with no free spot is left out,
// unless the chapter speaks of it.

import { clamp, extent } from "./lists.js";
import { badge, colour, line } from "./marks.js";
import { mentionedRouters } from "./moment.js";
import { domainName, nameOf } from "./text.js";
import { chordOf, pointOn } from "./view.js";

const LONGEST_NAME = 22;
const CELL = 6; // pixels, in the grid of where links run
const MOST_CELLS = 300; // of one link
const DISTANCES = [0, 1, 2, 3.2, 4.5]; // rem from its router, for a name that must be shown
const DIAGONAL = Math.SQRT1_2;
const DIRECTIONS = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [DIAGONAL, -DIAGONAL],
  [-DIAGONAL, -DIAGONAL],
  [DIAGONAL, DIAGONAL],
  [-DIAGONAL, DIAGONAL],
];

export const fontOf = (size, bold) => `${bold ? "bold " : ""}${size}px system-ui, sans-serif`;
export const shortened = (text, most) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

const overlaps = (a, b) =>
  Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];

const fitsIn = (view, box) =>
  [view.width, view.height].every((size, k) => box[k] > box[k + 2] && box[k] + box[k + 2] < size);

export const isFree = (view, box, taken) =>
  fitsIn(view, box) && !taken.some((other) => overlaps(box, other));

/** @type {(point: number[], gap: number, half: number[]) => number[][]} */
export const spotsAround = ([x, y], gap, [w, h]) =>
  DIRECTIONS.map(([dx, dy]) => [
    x + dx * gap + Math.sign(dx) * w,
    y + dy * gap + Math.sign(dy) * h,
    w,
    h,
  ]);

/** Spots around a domain. One inside a neighbour is left out: it would seem to name that one. */
function spotsOnRim(view, domain, [w, h]) {
  const { level, points, margin } = domain;
  const isClear = (point) => {
    const other = view.domainAt(point);
    return !other || other === domain || other.level > level;
  };
  return DIRECTIONS.map(([dx, dy]) => {
    const reaches = points.map(([x, y]) => x * dx + y * dy);
    const [x, y] = points[reaches.indexOf(extent(reaches)[1])];
    return [x + dx * (margin + w + 2), y + dy * (margin + h + 1), w, h];
  }).filter(([x, y]) =>
    DIRECTIONS.every(([dx, dy]) => isClear([x + dx * (w + CELL), y + dy * (h + CELL)])),
  );
}

/** A function that tells how much of a box has links running through it. */
function linkCover(view) {
  const cell = (point) => Math.floor(point[0] / CELL) * 4096 + Math.floor(point[1] / CELL);
  const crossed = new Set();
  for (const curve of view.curves.filter(Boolean)) {
    const steps = Math.min(chordOf(curve) / CELL, MOST_CELLS);
    for (let t = 0; t < 1; t += 1 / steps) crossed.add(cell(pointOn(curve, t)));
  }
  return ([x, y, w, h]) => {
    let cover = 0;
    for (let u = x - w; u <= x + w; u += CELL) {
      for (let v = y - h; v <= y + h; v += CELL) cover += Number(crossed.has(cell([u, v])));
    }
    return cover;
  };
}

/** @param {Chapter} chapter */
function placeNames(view, chapter) {
  const { context, radius, rem } = view;
  const visible = view.points.flatMap((point, n) => (fitsIn(view, [...point, 0, 0]) ? [n] : []));
  const boxOf = (node) => [...view.points[node], radius, radius];
  const mentioned = new Set(view.level ? [] : [...chapter.ends, ...mentionedRouters(chapter)]);
  mentioned.delete(undefined);
  // A mentioned router's name may cover other routers, but no name and no mentioned router.
  const [taken, reserved] = [visible.map(boxOf), [...mentioned].map(boxOf)];
  const [placed, coverOf] = [[], linkCover(view)];
  /** Returns whether it found a spot. With an `anchor`, a line leads from the name to there. */
  function place(name, style, size, spots, anchor) {
    const text = shortened(name, LONGEST_NAME);
    const font = fontOf(size * rem, style !== "router");
    context.font = font;
    const padding = style === "end" ? 0.35 * rem : 1;
    const half = [context.measureText(text).width / 2 + padding, size * rem * 0.5 + padding / 2];
    const [best] = spots(half)
      .filter((box) => isFree(view, box, reserved))
      .map((box) => ({ box, hidden: taken.filter((other) => overlaps(box, other)).length }))
      .sort((a, b) => a.hidden - b.hidden || coverOf(a.box) - coverOf(b.box));
    if (!best || (best.hidden && ["router", "domain"].includes(style))) return false;
    for (const boxes of [taken, reserved]) boxes.push(best.box);
    placed.push({ text, style, font, box: best.box, anchor });
    return true;
  }
  const rings = (router) => chapter.managers.get(router) ?? 0;
  const beside =
    (router, away = 0) =>
    (half) =>
      spotsAround(view.at(router), radius * 1.4 + 3 + 3 * rings(router) + away * rem, half);
  for (const router of [...mentioned].filter((node) => visible.includes(node))) {
    const end = ["from", "to"][chapter.ends.indexOf(router)];
    const [name, style] = end ? [`${end} ${nameOf(router)}`, "end"] : [nameOf(router), "mentioned"];
    DISTANCES.some((away) =>
      place(name, style, 0.85, beside(router, away), away && view.at(router)),
    );
  }
  const labelled = view.level === 0 && view.unit > 1.3 * rem ? visible : [];
  for (const router of labelled.filter((other) => !mentioned.has(other))) {
    place(nameOf(router), "router", 0.75, beside(router));
  }
  for (const domain of view.domains.length < 200 || view.unit > rem ? view.domains : []) {
    const name = domainName(domain.level, domain.domain);
    const roomy = view.level === 0 && name.length < 6 && (labelled.length || domain.level > 1);
    const spots = (half) => spotsOnRim(view, domain, half);
    place(roomy ? `domain ${name}` : name, "domain", roomy ? 0.85 : 0.8, spots);
  }
  return placed;
}

export function paintNames(view, chapter) {
  const { context } = view;
  view.names ??= view.goal ? [] : placeNames(view, chapter); // on a moving map they would jump
  for (const { box, anchor } of view.names.filter((name) => name.anchor)) {
    const nearest = anchor.map((at, k) => clamp(at, box[k] - box[k + 2], box[k] + box[k + 2]));
    line(context, anchor, nearest, colour.ink, 1);
  }
  for (const { text, style, font, box } of view.names) {
    context.font = font;
    if (style === "end") badge(context, text, box, colour.ink);
    else {
      context.strokeStyle = colour.card;
      context.lineWidth = style === "mentioned" ? 5 : 3;
      context.strokeText(text, box[0], box[1] + 1);
      context.fillStyle = style === "mentioned" ? colour.ink : colour.soft;
      context.fillText(text, box[0], box[1] + 1);
    }
  }
}
