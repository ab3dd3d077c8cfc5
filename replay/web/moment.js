// How things stand at one point of the timeline: the totals, the rules, the path and the packet.

import { chapters, eventsOf, linkChanges, opening } from "./chapters.js";
import { trace } from "./data.js";
import { clamp, lastUpTo } from "./lists.js";
import { endsOf, headOf, linkOf } from "./network.js";
import { interpolate } from "./pacing.js";

/** The chapters in which a path is known, but does not yet carry traffic. */
export const BEFORE_TRAFFIC = ["best", "way back", "set-up", "recovery"];

/** The routers that the captions and tables name, so the map must too. @param {Chapter} chapter */
export function mentionedRouters(chapter) {
  const { number, episode, oldPath, mentioned } = chapter;
  const stops = (shownPath(chapter) ?? oldPath)?.stops ?? [];
  if (mentioned || !number) return [...(mentioned ?? []), ...stops];
  const changed = Object.values(linkChanges(chapter)).flat().slice(0, 3);
  const acting = episode.events.flatMap(({ router }) => router ?? []).slice(0, 8);
  return [...changed.flatMap(endsOf), ...acting, ...stops];
}

export function chapterAt(time) {
  const n = lastUpTo(chapters, time, ({ start }) => start);
  return chapters[Math.max(n, opening.index)];
}

/** Everything that follows from a point on the timeline. @returns {Moment} */
export function momentAt(time) {
  const chapter = chapterAt(time);
  const second = time - chapter.start;
  const ms = interpolate(chapter.pace, second, 1, 0);
  const reached = second < chapter.pace[0][1] ? -Infinity : ms;
  return { time, chapter, second, ms, reached };
}

/** Is a chapter's event `at` some ms over? @param {Moment} moment @param {Chapter} chapter */
export const hasHappened = (moment, chapter, at) =>
  chapter.index < moment.chapter.index || (chapter === moment.chapter && at <= moment.reached);

/** This episode's running totals. @param {Moment} moment @param {Py.Scene["purpose"]} purpose */
export function totalsAt(moment, purpose = "route") {
  /** @type {Record<string, number>} */
  const totals = {};
  for (const chapter of chapters.slice(0, moment.chapter.index + 1)) {
    if (chapter.episode !== moment.chapter.episode) continue;
    const ms = chapter === moment.chapter ? moment.reached : Infinity;
    for (const { counts } of chapter.scenes.filter((scene) => scene.purpose === purpose)) {
      const reached = counts[lastUpTo(counts, ms, ([at]) => at)]?.[1] ?? {};
      for (const [name, count] of Object.entries(reached))
        totals[name] = (totals[name] ?? 0) + count;
    }
  }
  return totals;
}

/** The installed rules. A new ingress rule replaces the old. @type {(moment: Moment) => Rule[]} */
export function rulesAt(moment) {
  if (moment.chapter.rules) return moment.chapter.rules;
  /** @type {Map<string, Rule>} */
  const rules = new Map();
  for (const chapter of chapters.slice(0, moment.chapter.index + 1)) {
    if (chapter.kind === "recovery" && chapter.episode.recovery.by === "backup") {
      for (const rule of rules.values()) rule.standby = false;
    }
    for (const change of chapter.changes.filter(({ at }) => hasHappened(moment, chapter, at))) {
      const key = `${change.router} ${change.label}`;
      if (change.install)
        rules.set(key, { ...change, standby: chapter.kind === "standby" && !change.bypass });
      else rules.delete(key);
    }
  }
  return [...rules.values()];
}

/** Does this hop of the path have its rule yet? @param {Moment} moment @param {Rule[]} rules */
export function isInstalled({ chapter }, rules, hop) {
  if (!BEFORE_TRAFFIC.includes(chapter.kind)) return true;
  if (!chapter.path || chapter.episode.recovery?.by === "bypass") return true;
  const { stops, labels } = chapter.path;
  const top = labels[hop]?.in[0] ?? null;
  return rules.some(
    ({ router, label, at }) =>
      router === stops[hop] && label === top && (hop > 0 || at >= chapter.began),
  );
}

/** The packet waits at router `hop`, then goes `along` the next link. @param {Moment} moment */
export function packetAt({ chapter, second }) {
  if (chapter.kind !== "packet") return null;
  const last = chapter.path.arcs.length;
  const hops = second / chapter.secondsPerHop;
  const hop = Math.min(Math.floor(hops), last);
  return { hop, along: hop === last ? 0 : clamp((hops - hop - 0.45) / 0.55, 0, 1) };
}

/** The path, from the moment that the search has found it. @param {Chapter} chapter */
export function shownPath(chapter) {
  const found = [...BEFORE_TRAFFIC, "packet", "standby", "release", "now"];
  return found.includes(chapter.kind) ? chapter.path : null;
}

/** What a user's wave has reported so far. @param {Moment} moment */
export function findingsAt({ chapter, second, reached }) {
  if (chapter.kind !== "launch" || !trace.launch) return [];
  const isLast = chapter.number === trace.episodes.length - 1;
  const over = isLast && second >= (chapter.pace.at(-1)?.[1] ?? 0);
  const until = Math.max(reached, chapter.number ? chapter.began : -Infinity) - chapters[0].began;
  return trace.launch.findings.filter(({ ms }) => over || ms <= until);
}

/** The arcs of the bypasses that are in use. @param {Moment} moment @param {Rule[]} rules */
export function bypassArcsAt({ chapter }, rules) {
  const turned = chapter.kind === "failure" ? [] : eventsOf(chapter.episode, "repaired");
  const nextRule = (arc, labels) =>
    rules.find((rule) => rule.standby && rule.router === headOf(arc) && rule.label === labels[0]);
  const arcs = [];
  for (const { router, leaves, bypass } of rules.filter((rule) => rule.bypass)) {
    if (!turned.some((event) => event.router === router && event.link === linkOf(leaves))) continue;
    let step = bypass;
    while (step && step.leaves !== null && !arcs.includes(step.leaves)) {
      arcs.push(step.leaves);
      step = nextRule(step.leaves, step.push);
    }
  }
  return arcs;
}
