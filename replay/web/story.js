// The trace as chapters on one timeline.
//
// On the agents' clock the phases overlap, since a near domain floods while a far one is still
// being summoned. Here each gets a chapter to itself, so the clock can step back between two.

import { capitalised, clamp } from "./dom.js";
import { levels, pathOf, routerNumber, trace } from "./network.js";
import { paced } from "./pacing.js";

export const AFTERGLOW = 0.7;

const SECONDS = {
  near: 7,
  scouts: 10,
  scouting: 6,
  news: 5,
  flood: 16,
  cross: 12,
  launch: 20,
  best: 5,
  "set-up": 10,
  standby: 10,
  failure: 4,
  detection: 5,
  notice: 6,
  search: 12,
  recovery: 9,
};
const USUAL_SECONDS = 8;
const SEARCH_PHASES = ["participants", "scouts", "scouting", "paths"];
const SIGNALLING_PHASES = ["set-up", "release"];

/** The chapters before `opening` are not played, but what happened in them still holds. */
export let chapters = [];
export let opening = null;
export let duration = 0;

const recorded = (kind, scenes, level = 0) => ({
  kind,
  level,
  ...paced(scenes, SECONDS[kind] ?? USUAL_SECONDS),
});

/** A chapter in which no wave moves. The clock stands at `ms`, or else where it was. */
export const still = (kind, ms) => ({
  ...recorded(kind, []),
  still: true,
  pace: ms === undefined ? [] : [[ms, 0]],
});

function packetChapter(path) {
  const beat = clamp(24 / path.stops.length, 0.7, 2);
  const steps = path.stops.map((_, hop) => (hop + 0.2) * beat);
  return { ...still("packet"), seconds: beat * path.stops.length, beat, steps };
}

export const eventsOf = ({ events = [] }, ...kinds) =>
  events.filter(({ kind }) => kinds.includes(kind));

const firstMs = ({ pace }) => pace[0]?.[0];

function chaptersOf(episode, number, path) {
  const part = (purpose, phases) =>
    episode.scenes.filter((s) => s.purpose === purpose && (!phases || phases.includes(s.phase)));
  const paths = part("route", ["paths"]).sort((a, b) => a.level - b.level);
  const [near, far] = [paths.filter(({ level }) => !level), paths.filter(({ level }) => level)];
  const stored = far.some(({ sent }) => sent.fetch) && !far.some(({ sent }) => sent.launch);
  const floods = stored
    ? [recorded("fetch", far)]
    : far.map((scene) => recorded(scene.level > 1 ? "cross" : "flood", [scene], scene.level));
  const [detected] = eventsOf(episode, "detected", "revived");
  const routed = path?.arcs.length > 0;
  const signalling = episode.recovery ? "recovery" : number ? "release" : "set-up";
  const search = number
    ? [
        still("failure"),
        detected && still("detection", detected.at),
        recorded("search", part("route", SEARCH_PHASES)),
      ]
    : [
        recorded("near", near),
        recorded("participants", part("route", ["participants"])),
        ...floods,
      ];
  const all = [
    ...search,
    !number && routed && still("best"),
    recorded("way back", part("way back")),
    recorded(signalling, part("route", SIGNALLING_PHASES)),
    routed && (!number || episode.recovery) && packetChapter(path),
    recorded("standby", part("standby")),
    !number && !routed && trace.route && still("outcome"),
  ].filter(
    (chapter) => chapter && (chapter.still || chapter.pace.length || chapter.kind === "recovery"),
  );
  // Any other phase has a chapter of its name, ahead of what began after it.
  for (const scene of part("route")) {
    if (all.some(({ scenes }) => scenes.includes(scene))) continue;
    const chapter = recorded(scene.phase, [scene]);
    const follows = (other) =>
      ["best", "outcome"].includes(other.kind) && !number
        ? true
        : !other.still && !(firstMs(other) < firstMs(chapter));
    const place = all.findIndex(follows);
    all.splice(place < 0 ? all.length : place, 0, chapter);
  }
  return all;
}

export const managersOf = (lists) =>
  new Map(lists.flatMap((list, n) => list.map((r) => [r, n + 1])));

function chaptersOfTrace() {
  const { route, launch, episodes } = trace;
  const ends = route ? [route.source, route.target].map(routerNumber) : [launch.router];
  let path = pathOf(route, route?.labels);
  return episodes.flatMap((episode, number) => {
    const { recovery } = episode;
    const oldPath = number ? path : null;
    if (recovery) path = pathOf(recovery.route, recovery.labels);
    const own = chaptersOf(episode, number, path);
    // A lab's recorder may have been waiting long before the request came.
    const began = number ? episode.at : (own.map(firstMs).find((ms) => ms !== undefined) ?? 0);
    const setting = { number, episode, began, ends, path, oldPath };
    setting.managers = managersOf(episode.managers);
    let clock = began;
    return own.map((chapter) => {
      if (!chapter.pace.length) chapter.pace = [[clock, 0]];
      clock = chapter.pace.at(-1)[0];
      return { ...chapter, ...setting };
    });
  });
}

/** Lay out the trace's chapters, to be played from episode `from`, and then the `ending`. */
export function tell(from, ending) {
  chapters = [...(trace ? chaptersOfTrace() : []), ...ending];
  opening = chapters.find(({ number }) => number >= from);
  duration = 0;
  chapters.forEach((chapter, index) => {
    const played = chapter.number >= from;
    Object.assign(chapter, { index, start: played ? duration : -1 });
    if (played) duration += chapter.seconds;
  });
}

/** The links that an episode took down, and those that it brought back. */
export function linkChanges({ number, episode }) {
  const [failed, restored] = ["failed", "restored"].map((kind) =>
    eventsOf(episode, kind).map(({ link }) => link),
  );
  if (episode.events?.length) return { failed, restored };
  const before = trace.episodes[number - 1].down;
  return {
    failed: episode.down.filter((link) => !before.includes(link)),
    restored: before.filter((link) => !episode.down.includes(link)),
  };
}

export function titleOf(chapter) {
  const { kind, level, episode } = chapter;
  if (kind === "flood") return levels > 1 ? "In domains" : "Flood";
  if (kind === "cross") return levels > 2 ? `Across level ${level}` : "Across domains";
  if (kind === "near") return "Nearby";
  if (kind === "scouting") return "Briefing";
  if (kind === "fetch") return "Stored paths";
  if (kind === "recovery" && !episode.recovery.by) return "Down";
  if (kind === "failure" && !linkChanges(chapter).failed.length) {
    return linkChanges(chapter).restored.length ? "Restored" : "Change";
  }
  return capitalised(kind);
}
