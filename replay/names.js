// Names on a map. Each takes the first free spot, and one with no free spot is left out.

import { extent } from "./dom.js";
import { colour, inked } from "./marks.js";
import { domainName, nameOf, source, target } from "./network.js";

const LONGEST_NAME = 22;
const AROUND = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
];

export const fontOf = (size, bold) => `${bold ? "bold " : ""}${size}px system-ui, sans-serif`;
export const shortened = (text, most) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

/** Boxes are [centre x, centre y, half width, half height]. */
export const overlaps = (a, b) =>
  Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];

export const fitsIn = (view, [x, y, w, h]) =>
  x > w && y > h && x + w < view.width && y + h < view.height;

export const spotsAround = ([x, y], gap, [w, h]) =>
  AROUND.map(([dx, dy]) => {
    const reach = dx && dy ? gap * 0.7 : gap;
    return [x + dx * (reach + w), y + dy * (reach + h), w, h];
  });

/** On the rim of a domain: above it, below it, then at its sides. */
function spotsOnRim({ points, margin }, [w, h]) {
  return [
    [1, 0, 0, -1],
    [1, 1, 0, 1],
    [0, 0, -1, 0],
    [0, 1, 1, 0],
  ].map(([axis, end, dx, dy]) => {
    const furthest = extent(points.map((point) => point[axis]))[end];
    const [x, y] = points.find((point) => point[axis] === furthest);
    return [x + dx * (margin + w), y + dy * (margin + h * 0.8), w, h];
  });
}

function placeNames(view) {
  const { context, radius, rem } = view;
  const visible = view.points.flatMap((point, n) => (fitsIn(view, [...point, 0, 0]) ? [n] : []));
  const taken = visible.map((n) => [...view.points[n], radius, radius]);
  const placed = [];
  function place(name, style, size, spots) {
    const text = shortened(name, LONGEST_NAME);
    const font = fontOf(size * rem, style !== "router");
    context.font = font;
    const padding = style === "end" ? 0.35 * rem : 2;
    const half = [context.measureText(text).width / 2 + padding, size * rem * 0.5 + padding / 2];
    const inside = spots(half).filter((spot) => fitsIn(view, spot));
    const crowding = (spot) => taken.filter((other) => overlaps(spot, other)).length;
    inside.sort((a, b) => crowding(a) - crowding(b));
    if (!inside.length || (style !== "end" && crowding(inside[0]))) return;
    taken.push(inside[0]);
    placed.push({ text, style, font, box: inside[0] });
  }
  const beside = (router) => (half) => spotsAround(view.at(router), radius * 1.6 + 2, half);
  if (view.level === 0) {
    place(`from ${nameOf(source)}`, "end", 0.85, beside(source));
    place(`to ${nameOf(target)}`, "end", 0.85, beside(target));
  }
  for (const domain of view.domains.length < 200 || view.unit > rem ? view.domains : []) {
    const name = domainName(domain.level, domain.domain);
    const roomy = view.level === 0 && view.unit > 2 * rem && name.length < 6;
    place(roomy ? `domain ${name}` : name, "domain", 0.85, (half) => spotsOnRim(domain, half));
  }
  for (const router of view.level === 0 && view.unit > 1.7 * rem ? visible : []) {
    if (router !== source && router !== target)
      place(nameOf(router), "router", 0.75, beside(router));
  }
  return placed;
}

export function paintNames(view) {
  const { context } = view;
  view.captions ??= placeNames(view);
  for (const { text, style, font, box } of view.captions) {
    const [x, y, w, h] = box;
    context.font = font;
    if (style === "end") {
      context.beginPath();
      context.roundRect(x - w, y - h, 2 * w, 2 * h, h);
      inked(context, colour.ink, colour.card, 2);
    } else {
      context.strokeStyle = colour.card;
      context.lineWidth = 3;
      context.strokeText(text, x, y + 1);
    }
    context.fillStyle = { end: colour.card, domain: colour.soft, router: colour.ink }[style];
    context.fillText(text, x, y + 1);
  }
}
