// One frame of a map, from the bottom up.

import { clamp } from "./dom.js";
import { stateAt } from "./efms.js";
import { colour, disc, inked, MARKS, polygon } from "./marks.js";
import { detoursAt, findingsAt, pathAt, rulesAt, standsAt } from "./moment.js";
import { fontOf, paintNames, shortened } from "./names.js";
import { borders, domainName, links, map, network } from "./network.js";
import { eventsOf } from "./story.js";
import { paintPacket, paintWaves } from "./traffic.js";

export const lineWidth = (view) => clamp(view.radius * 0.22, 0.8, view.rem / (view.level ? 14 : 9));

export function strokeArcs(view, arcs, stroke, width, dashed = false) {
  const { context } = view;
  context.beginPath();
  for (const curve of arcs.map((arc) => view.curve(arc)).filter(Boolean)) {
    context.moveTo(...curve[0]);
    context.bezierCurveTo(...curve[1], ...curve[2], ...curve[3]);
  }
  context.setLineDash(dashed ? [1.2 * width, 2 * width] : []);
  inked(context, null, stroke, width);
  context.setLineDash([]);
}

const fillFor = (state) =>
  ({ asleep: colour.card, awake: colour.domain, ready: colour.ready })[state];
const isChosen = (chosen, level, domain) => chosen?.level === level && chosen.domain === domain;

function paintDomains(view, moment, chosen) {
  const { context } = view;
  for (const { level, domain, shape } of view.domains) {
    const state = stateAt(moment, level, domain);
    const picked = isChosen(chosen, level, domain);
    context.fillStyle = level > 1 ? colour.card : fillFor(state);
    context.fill(shape);
    context.strokeStyle = picked ? colour.ink : state === "ready" ? colour.wave : colour.link;
    context.lineWidth = picked ? 2.5 : 1;
    context.setLineDash(level > 1 && !picked ? [5, 4] : []);
    context.stroke(shape);
  }
  context.setLineDash([]);
}

function paintLinks(view, down) {
  const width = lineWidth(view);
  const up = links.flatMap((_, link) => (down.includes(link) ? [] : [2 * link]));
  strokeArcs(
    view,
    up.filter((arc) => map.levels[arc >> 1] === 1),
    colour.link,
    width,
  );
  strokeArcs(
    view,
    up.filter((arc) => map.levels[arc >> 1] > 1),
    colour.trunk,
    width * 1.3,
  );
  for (const arc of network.directed && view.unit > view.rem ? up : []) {
    const [x, y, heading] = view.along([arc], 0.62) ?? [];
    if (x === undefined) continue;
    polygon(view.context, x, y, 2 + 2 * width, 3, heading);
    inked(view.context, colour.trunk);
  }
}

export const showsOldPath = (chapter) =>
  chapter.oldPath && (!pathAt({ chapter }) || ["way back", "recovery"].includes(chapter.kind));

/** Has traffic left the old path? Over a bypass it stays there until the new one stands. */
function isFormer(moment, rules) {
  const { kind, episode } = moment.chapter;
  if (!episode.recovery || episode.recovery.by === "bypass" || kind === "failure") return false;
  const broken = eventsOf(episode, "failed").length > 0 && !eventsOf(episode, "repaired").length;
  return broken || (kind === "recovery" && standsAt(moment, rules, 0));
}

/** The routers that have noticed a change of their links. */
export const watchersIn = ({ kind, episode }) =>
  ["detection", "notice"].includes(kind) ? eventsOf(episode, "detected", "revived") : [];

function paintPaths(view, moment, rules) {
  const { oldPath, episode } = moment.chapter;
  const width = Math.max(1.5 + 2.2 * lineWidth(view), view.rem / 4);
  const idle = rules
    .filter((rule) => rule.standby && rule.arrives !== null)
    .map((rule) => rule.arrives >> 1);
  const backup = [...new Set(idle)].map((link) => 2 * link);
  strokeArcs(view, backup, colour.path, width * 0.8, true);
  if (showsOldPath(moment.chapter)) {
    strokeArcs(view, oldPath.arcs, isFormer(moment, rules) ? colour.link : colour.path, width);
  }
  strokeArcs(view, detoursAt(moment, rules), colour.path, width);
  const path = pathAt(moment);
  if (path) {
    const planned = !standsAt(moment, rules, 0);
    strokeArcs(view, path.arcs, colour.path, planned ? width * 0.8 : width, planned);
  }
  for (const link of episode.down) {
    strokeArcs(view, [2 * link], colour.card, width + 1);
    strokeArcs(view, [2 * link], colour.death, width * 0.5, true);
  }
}

function paintRouters(view, { managers, ends }, rules, chosen) {
  const { context, radius } = view;
  for (const router of new Set(rules.map((rule) => rule.router))) {
    MARKS.labelled(context, ...view.at(router), radius * 1.1 + 1);
  }
  view.points.forEach(([x, y], router) => {
    const border = borders.has(router) || ends.includes(router);
    MARKS[border ? "border" : "router"](context, x, y, radius);
    for (let ring = 0; ring < Math.min(managers.get(router) ?? 0, 3); ring++) {
      MARKS.manager(context, x, y, radius * 1.35 + 1.5 + ring * (radius * 0.2 + 2));
    }
  });
  if (chosen?.router !== undefined) {
    disc(context, ...view.at(chosen.router), radius * 2 + 4, null, colour.ink, 2);
  }
}

function paintDomainNodes(view, moment, chosen) {
  const { context, radius } = view;
  const ends = moment.chapter.ends.map((router) => view.nodeOf[router]);
  const size = Math.min(radius * 1.1, 0.85 * view.rem);
  view.points.forEach(([x, y], domain) => {
    const [state, end] = [stateAt(moment, view.level, domain), ends.includes(domain)];
    const rim = state === "ready" ? colour.wave : colour.link;
    if (isChosen(chosen, view.level, domain)) disc(context, x, y, radius + 4, null, colour.ink, 2);
    disc(context, x, y, radius, end ? colour.ink : fillFor(state), rim, 3);
    if (size < 7) return;
    context.font = fontOf(size, true);
    context.fillStyle = end ? colour.card : colour.ink;
    const name = domainName(view.level, domain).split("/").at(-1);
    context.fillText(shortened(name, 4), x, y + 1, 1.8 * radius);
  });
}

/** `chosen` is what the inspector shows. Its `arcs`, if it has any, are picked out. */
export function paint(view, moment, chosen) {
  const { context } = view;
  if (!view.points) return;
  context.clearRect(0, 0, view.width, view.height);
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  const [rules, { down }] = [rulesAt(moment), moment.chapter.episode];
  paintDomains(view, moment, chosen);
  paintLinks(view, down);
  moment.chapter.underlay?.(view);
  paintPaths(view, moment, rules);
  strokeArcs(view, chosen?.arcs ?? [], colour.wave, 1.5 + 2 * lineWidth(view));
  if (!view.level) paintRouters(view, moment.chapter, rules, chosen);
  for (const point of down.map((link) => view.along([2 * link], 0.5)).filter(Boolean)) {
    MARKS.death(context, point[0], point[1], 0.45 * view.rem);
  }
  for (const { router } of view.level ? [] : watchersIn(moment.chapter)) {
    MARKS.alarm(
      context,
      ...view.at(router),
      view.radius + 0.35 * view.rem * (1.4 + Math.sin(5 * moment.second) / 2),
    );
  }
  for (const { router } of view.level ? [] : findingsAt(moment)) {
    MARKS.finding(context, ...view.at(router), view.radius * 1.2 + 3);
  }
  paintNames(view, moment.chapter);
  moment.chapter.overlay?.(view);
  paintWaves(view, moment, chosen?.wave);
  if (view.level) paintDomainNodes(view, moment, chosen); // waves pass behind their names
  paintPacket(view, moment);
}
