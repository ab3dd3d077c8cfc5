// The trace as chapters on one timeline. Seconds are the page's; milliseconds are the agents'.
//
// On the agents' clock the phases overlap, since a near domain floods while a far one is still
// being summoned. Here each gets a chapter to itself, so the clock can step back between two.

import { clamp, lastUpTo } from "./dom.js";
import { levels, pathOf, trace } from "./network.js";

const LEAD_IN = 0.4;
const HOLD = 1.2;
const SHORTEST_FLIGHT = 0.2;
const MOST_STEPS = 40;
export const AFTERGLOW = 0.7;

const SECONDS = {
  flood: 16,
  cross: 12,
  best: 5,
  "set-up": 10,
  standby: 10,
  failure: 5,
  search: 12,
  recovery: 9,
};
const USUAL_SECONDS = 8;

function waveOf(fields) {
  const [serial, kind, start, end, way, sent, arrived, paths, carried, ...rest] = fields;
  const [clones, deaths, label, refusal] = rest;
  const journey = { serial, kind, start, end, way, sent, arrived };
  return { ...journey, paths, carried, clones, deaths, label, refusal };
}

function changeOf([at, install, fields]) {
  const [router, , arrives, label, depth, pop, push, leaves] = fields;
  return { at, install, router, arrives, label, depth, pop, push, leaves };
}

/** Pairs of [ms, second]. Idle gaps are squeezed, and busy stretches get more than their share. */
function pacing(waves, changes, seconds) {
  const departures = new Map(changes.map((change) => [change.at, 0]));
  for (const { sent, arrived } of waves) {
    departures.set(sent, (departures.get(sent) ?? 0) + 1);
    departures.set(arrived ?? sent, (departures.get(arrived ?? sent) ?? 0) - 1);
  }
  const times = [...departures.keys()].sort((a, b) => a - b);
  let [flying, busy] = [0, 0];
  const gaps = times.slice(1).map((time, n) => {
    flying += departures.get(times[n]);
    if (flying > 0) busy += time - times[n];
    return { ms: time - times[n], idle: flying <= 0 };
  });
  const shares = gaps.map(({ ms, idle }) => {
    const real = busy ? ms / busy : 1;
    return (idle ? Math.min(real, 0.02) : real) + 0.4 / gaps.length;
  });
  const scale = (seconds - LEAD_IN - HOLD) / shares.reduce((sum, share) => sum + share, 0);
  let second = LEAD_IN;
  return times.map((time, n) => {
    if (n) second += shares[n - 1] * scale;
    return [time, second];
  });
}

function interpolate(pairs, value, from, to) {
  const n = lastUpTo(pairs, value, (pair) => pair[from]);
  if (n < 0 || n === pairs.length - 1) return pairs[Math.max(n, 0)][to];
  const [a, b] = [pairs[n], pairs[n + 1]];
  return a[to] + ((b[to] - a[to]) * (value - a[from])) / (b[from] - a[from]);
}

/** Stepping stops between events, where waves are apart from their routers and easy to click. */
function stepsBetween(pace, seconds) {
  const steps = [0];
  for (let n = 1; n < pace.length; n++) {
    const middle = (pace[n - 1][1] + pace[n][1]) / 2;
    if (middle - steps.at(-1) >= seconds / MOST_STEPS) steps.push(middle);
  }
  return [...steps, seconds - 0.01];
}

function recorded(kind, scenes, level = 0) {
  const waves = scenes.flatMap((scene) => scene.flights.map(waveOf));
  const changes = scenes.flatMap((scene) => scene.rules.map(changeOf)).sort((a, b) => a.at - b.at);
  const seconds = SECONDS[kind] ?? USUAL_SECONDS;
  const pace = pacing(waves, changes, seconds);
  for (const wave of waves) {
    wave.from = interpolate(pace, wave.sent, 0, 1);
    const lands = wave.arrived === null ? wave.from + 1 : interpolate(pace, wave.arrived, 0, 1);
    wave.until = Math.max(lands, wave.from + (wave.way.length ? SHORTEST_FLIGHT : 0));
  }
  return { kind, level, scenes, waves, changes, seconds, pace, steps: stepsBetween(pace, seconds) };
}

function packetChapter(path) {
  const beat = clamp(24 / path.stops.length, 0.7, 2);
  const steps = path.stops.map((_, hop) => (hop + 0.2) * beat);
  return { ...recorded("packet", []), seconds: beat * path.stops.length, beat, steps };
}

function chaptersOf(episode, number, path) {
  const part = (purpose, ...phases) =>
    episode.scenes.filter(
      (scene) => scene.purpose === purpose && (!phases.length || phases.includes(scene.phase)),
    );
  const floods = part("route", "paths")
    .sort((a, b) => a.level - b.level)
    .map((scene) => recorded(scene.level > 1 ? "cross" : "flood", [scene], scene.level));
  const search = number
    ? [recorded("failure", []), recorded("search", part("route", "participants", "paths"))]
    : [recorded("participants", part("route", "participants")), ...floods];
  if (!number && path?.arcs.length) search.push(recorded("best", []));
  const signalling = episode.recovery ? "recovery" : number ? "release" : "set-up";
  const all = [
    ...search,
    recorded("way back", part("way back")),
    recorded(signalling, part("route", "set-up", "release")),
    ...(path?.arcs.length && (!number || episode.recovery) ? [packetChapter(path)] : []),
    recorded("standby", part("standby")),
  ].filter(({ kind, pace }) => pace.length || ["best", "failure", "packet"].includes(kind));
  if (!number && !path?.arcs.length) all.push(recorded("outcome", []));
  return all;
}

function tell() {
  const told = [];
  let [path, start] = [pathOf(trace.route, trace.route.labels), 0];
  trace.episodes.forEach((episode, number) => {
    const { recovery } = episode;
    const oldPath = number ? path : null;
    if (recovery) path = pathOf(recovery.route, recovery.labels);
    const managers = new Map(episode.managers.flatMap((list, n) => list.map((r) => [r, n + 1])));
    const own = chaptersOf(episode, number, path);
    // A lab's recorder may have been waiting long before the request came.
    const began = number ? episode.at : (own.find(({ pace }) => pace.length)?.pace[0][0] ?? 0);
    const setting = { number, episode, began, path, oldPath, managers };
    let clock = began;
    for (const chapter of own) {
      if (!chapter.pace.length) chapter.pace = [[clock, 0]];
      told.push({ ...chapter, ...setting, index: told.length, start });
      start += chapter.seconds;
      clock = chapter.pace.at(-1)[0];
    }
  });
  return told;
}

export const chapters = tell();
export const duration = chapters.at(-1).start + chapters.at(-1).seconds;

/** The protocol's phase that a chapter belongs to, if it is one of the three. */
export const phaseOf = ({ kind }) =>
  ({ participants: 1, flood: 2, cross: 2, best: 2, "set-up": 3 })[kind];

export function titleOf({ kind, level, number, episode }) {
  if (kind === "flood") return levels > 1 ? "In domains" : "Flood";
  if (kind === "cross") return levels > 2 ? `Across level ${level}` : "Across domains";
  if (kind === "recovery" && !episode.recovery.by) return "Down";
  if (kind === "failure" && episode.down.every((link) => wasDown(number, link))) return "Repair";
  return kind[0].toUpperCase() + kind.slice(1);
}

export const wasDown = (number, link) => trace.episodes[number - 1].down.includes(link);

export function chapterAt(time) {
  const n = lastUpTo(chapters, time, ({ start }) => start);
  return chapters[Math.max(n, 0)];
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
  const rules = new Map();
  for (const chapter of chapters.slice(0, moment.chapter.index + 1)) {
    if (chapter.kind === "recovery" && chapter.episode.recovery.by === "backup") {
      for (const rule of rules.values()) rule.standby = false;
    }
    for (const change of chapter.changes.filter(({ at }) => hasHappened(moment, chapter, at))) {
      const key = `${change.router} ${change.label}`;
      if (change.install) rules.set(key, { ...change, standby: chapter.kind === "standby" });
      else rules.delete(key);
    }
  }
  return [...rules.values()];
}

/** Of the standing `rules`, is one the rule for this hop of the chapter's path? */
export function standsAt({ chapter }, rules, hop) {
  if (!["best", "way back", "set-up", "recovery"].includes(chapter.kind)) return true;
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
  const searching = ["participants", "flood", "cross", "failure", "search"];
  return searching.includes(chapter.kind) ? null : chapter.path;
}
