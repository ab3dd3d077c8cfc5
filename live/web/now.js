// The last chapter of whatever is playing: the network as it stands.

import { counted } from "../../replay/web/dom.js";
import { colour, inked, MARKS, stretch } from "../../replay/web/marks.js";
import { fitsIn, fontOf, overlaps } from "../../replay/web/names.js";
import {
  data,
  endsOf,
  levels,
  links,
  members,
  network,
  pathOf,
  routerNumber,
  routers,
} from "../../replay/web/network.js";
import { lineWidth, strokeArcs } from "../../replay/web/paint.js";
import { managersOf, still } from "../../replay/web/story.js";
import { efmPanel } from "./efm.js";
import { pickedEnds } from "./form.js";
import { panelNow, rateText } from "./present.js";

const LOADS = [
  ["load-1", "under half reserved", 0],
  ["load-2", "half or more", 0.5],
  ["load-3", "90% or more", 0.9],
];
const LEAST_RATE = 0.0005; // Mbit/s
const MOST_RATES = 12;

for (const [name] of LOADS) MARKS[name] = stretch(name, [], 1.5);
MARKS.other = stretch("path", [], 0.3);
MARKS.rate = (context, x, y, size) => {
  context.beginPath();
  context.roundRect(x - 1.7 * size, y - size, 3.4 * size, 2 * size, size);
  inked(context, colour.wave);
};

/** The position in `LOADS` of a link's fuller direction, or -1 if nothing is reserved. */
const loadOf = ({ reserved, bandwidth }) =>
  reserved > 0
    ? LOADS.findLastIndex(([, , least]) => reserved / (bandwidth ?? Infinity) >= least)
    : -1;

/** The reservations, every connection's path, and the `spares` of the one that is selected. */
function paintLoads(view, state, spares) {
  const width = Math.max(4 + 6 * lineWidth(view), 0.75 * view.rem);
  LOADS.forEach(([name], n) => {
    const arcs = state.links.flatMap((use, link) => (loadOf(use) === n ? [2 * link] : []));
    strokeArcs(view, arcs, colour[name], width);
  });
  const paths = state.connections.flatMap(({ route }) => pathOf(route)?.arcs ?? []);
  strokeArcs(view, paths, colour.path, width * 0.15);
  strokeArcs(view, spares, colour.path, width * 0.25, true);
}

/** The measured rates of the busiest links, where they have room. */
function paintRates(view, state) {
  const { context } = view;
  const taken = view.names
    .filter(({ style }) => ["end", "cast"].includes(style))
    .map(({ box }) => box);
  const busy = [...state.links.entries()].filter(([, { used }]) => used >= LEAST_RATE);
  context.font = fontOf(0.8 * view.rem, true);
  for (const [link, { used }] of busy.sort((a, b) => b[1].used - a[1].used).slice(0, MOST_RATES)) {
    const [text, [x, y] = []] = [rateText(used), view.along([2 * link], 0.5) ?? []];
    const [w, h] = [context.measureText(text).width / 2 + 5, 0.55 * view.rem];
    if (!fitsIn(view, [x, y, w, h]) || taken.some((box) => overlaps(box, [x, y, w, h]))) continue;
    taken.push([x, y, w, h]);
    context.beginPath();
    context.roundRect(x - w, y - h, 2 * w, 2 * h, h);
    inked(context, colour.wave, colour.card, 2);
    context.fillStyle = colour.card;
    context.fillText(text, x, y + 1);
  }
}

/** The latest waves of a search that is still running. Only their links are known. */
function paintUnderWay(view) {
  now.underWay.forEach((arc, n) => {
    const point = view.along([arc], (n + 0.5) / now.underWay.length);
    if (point) MARKS.wave(view.context, point[0], point[1], 0.25 * view.rem);
  });
}

function hint(state) {
  const [source, target] = pickedEnds();
  if (source === undefined && !state.connections.length)
    return "Click a router to start a connection there.";
  if (source !== undefined && target === undefined)
    return "Click a second router to connect to it, or a link to fail it.";
  if (source !== undefined) return "Set bounds if you like, and press Connect.";
  return "Click a link or a router to fail or restore it, or two routers to connect them.";
}

function headingNow() {
  const domains = levels > 1 ? ` in ${counted(members[1].length, "domain")}` : "";
  const size = `${counted(routers.length, "router")}${domains}, ${counted(links.length, "link")}`;
  const where = data.choices.lab ? `lab ${data.choices.lab}, on real switches` : "in simulation";
  return [network.name || "macroroute", `${size} · ${where}`];
}

export const now = {
  ...still("now", 0),
  seconds: 1,
  steps: [0],
  number: Infinity,
  began: 0,
  heading: headingNow(),
  underWay: [], // arcs
  domainPanel: efmPanel,
};

/** `selected` is the connection whose path is drawn, and `news` what happened last. */
export function describeNow(state, selected, news) {
  const connection = state.connections.find(({ id }) => id === selected);
  const standing = [connection?.backup ?? [], connection?.bypasses ?? []].flat();
  const spares = [...new Set(standing.flatMap((path) => path.links))].map((link) => 2 * link);
  Object.assign(now, {
    episode: { down: state.down },
    managers: managersOf(state.managers),
    ends: pickedEnds(),
    cast: state.down.slice(0, 3).flatMap(endsOf),
    path: pathOf(connection?.route, connection?.labels),
    rules: state.tables.map(({ router }) => ({ router: routerNumber(router) })),
    caption: ["Now.", [news, hint(state)].filter(Boolean).join(" ")],
    legend: [
      ...LOADS,
      spares.length > 0 && ["planned", connection.backup ? "backup" : "bypass"],
      state.connections.length > 1 && ["other", "other connection"],
      now.underWay.length > 0 && ["wave", "one of the latest waves"],
      data.choices.lab && ["rate", "measured traffic"],
    ],
    underlay: (view) => paintLoads(view, state, spares),
    overlay(view) {
      paintRates(view, state);
      paintUnderWay(view);
    },
    panel: (chosen) => panelNow(state, chosen, connection),
  });
}
