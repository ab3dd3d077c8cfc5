// How things stand at one point of the timeline: the totals, the rules, the path and the packet.

import { clamp, lastUpTo } from "./dom.js";
import { endsOf, headOf, trace } from "./network.js";
import { interpolate } from "./pacing.js";
import { chapters, eventsOf, linkChanges, opening } from "./story.js";

/** The routers that a chapter's captions and tables speak of, which the map must therefore name. */
export function castOf(chapter) {
  const { number, episode, oldPath, cast } = chapter;
  const stops = (pathAt({ chapter }) ?? oldPath)?.stops ?? [];
  if (cast || !number) return [...(cast ?? []), ...stops];
  const changed = Object.values(linkChanges(chapter)).flat().slice(0, 3);
  const acting = (episode.events ?? []).flatMap(({ router }) => router ?? []).slice(0, 8);
  return [...changed.flatMap(endsOf), ...acting, ...stops];
}

export function chapterAt(time) {
  const n = lastUpTo(chapters, time, ({ start }) => start);
  return chapters[Math.max(n, opening.index)];
}

/** Everything that follows from a point on the timeline. */
export function momentAt(time) {
  const chapter = chapterAt(time);
  const second = time - chapter.start;
  const ms = interpolate(chapter.pace, second, 1, 0);
  const reached = second < chapter.pace[0][1] ? -Infinity : ms;
  return { time, chapter, second, ms, reached };
}

/** Has something that a chapter holds, timed `at` ms, happened by this moment? */
export const hasHappened = (moment, chapter, at) =>
  chapter.index < moment.chapter.index || (chapter === moment.chapter && at <= moment.reached);

/** The running totals of the scenes that `wanted` picks from this episode. */
export function totalsAt(moment, wanted) {
  const totals = {};
  for (const chapter of chapters.slice(0, moment.chapter.index + 1)) {
    if (chapter.episode !== moment.chapter.episode) continue;
    const ms = chapter === moment.chapter ? moment.reached : Infinity;
    for (const { counts } of chapter.scenes.filter(wanted)) {
      const reached = counts[lastUpTo(counts, ms, ([at]) => at)]?.[1] ?? {};
      for (const [name, count] of Object.entries(reached))
        totals[name] = (totals[name] ?? 0) + count;
    }
  }
  return totals;
}

/** The label rules that stand at this moment. A new ingress rule takes the old one's place. */
export function rulesAt(moment) {
  if (moment.chapter.rules) return moment.chapter.rules;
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

/** Of the standing `rules`, is one the rule for this hop of the chapter's path? */
export function standsAt({ chapter }, rules, hop) {
  if (!["best", "way back", "set-up", "recovery"].includes(chapter.kind)) return true;
  if (!chapter.path || chapter.episode.recovery?.by === "bypass") return true;
  const { stops, labels } = chapter.path;
  const top = labels[hop]?.in[0] ?? null;
  return rules.some(
    ({ router, label, at }) =>
      router === stops[hop] && label === top && (hop > 0 || at >= chapter.began),
  );
}

/** The packet waits at router `hop` while its labels change, then goes `along` the next link. */
export function packetAt({ chapter, second }) {
  if (chapter.kind !== "packet") return null;
  const last = chapter.path.arcs.length;
  const hop = Math.min(Math.floor(second / chapter.beat), last);
  return {
    hop,
    along: hop === last ? 0 : clamp((second / chapter.beat - hop - 0.45) / 0.55, 0, 1),
  };
}

/** The path, from the moment that the search has found it. */
export function pathAt({ chapter }) {
  const found = ["best", "way back", "set-up", "recovery", "packet", "standby", "release", "now"];
  return found.includes(chapter.kind) ? chapter.path : null;
}

/** What a user's wave has reported so far. */
export function findingsAt({ chapter, second, reached }) {
  if (chapter.kind !== "launch" || !trace.launch) return [];
  const over = second >= (chapter.pace.at(-1)?.[1] ?? 0);
  return trace.launch.findings.filter(({ ms }) => over || chapter.began + ms <= reached);
}

/** The arcs of the bypasses onto which routers have turned, by the standing `rules`. */
export function detoursAt({ chapter }, rules) {
  const turned = chapter.kind === "failure" ? [] : eventsOf(chapter.episode, "repaired");
  const arcs = [];
  for (const { router, leaves, bypass } of rules.filter((rule) => rule.bypass)) {
    if (!turned.some((event) => event.router === router && event.link === leaves >> 1)) continue;
    const onward = (arc, [top]) =>
      rules.find((rule) => rule.standby && rule.router === headOf(arc) && rule.label === top);
    let step = { push: bypass[1], leaves: bypass[2] };
    for (
      ;
      step && step.leaves !== null && !arcs.includes(step.leaves);
      step = onward(step.leaves, step.push)
    ) {
      arcs.push(step.leaves);
    }
  }
  return arcs;
}
