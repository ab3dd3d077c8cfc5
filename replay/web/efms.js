// The EFMs in the trace, by domain, and how far each domain has got at a moment.

import { chapters } from "./chapters.js";
import { trace } from "./data.js";
import { extent } from "./lists.js";
import { hasHappened } from "./moment.js";
import { map } from "./network.js";

const domainKey = (level, domain) => `${level} ${domain}`;

/** By domain: one entry for each search that it took part in. @type {Map<string, Efm[]>} */
const efms = new Map();
/** By lowest domain: when the first search reached it. */
const calledIn = new Map();

/** Call this when the chapters have changed. */
export function indexEfms() {
  efms.clear();
  calledIn.clear();
  for (const chapter of chapters) {
    for (const { level, folds } of chapter.scenes) {
      const pairs = Map.groupBy(folds, (fold) => domainKey(level, map.member[level][fold.origin]));
      for (const [key, own] of pairs) {
        const at = extent(own.map((fold) => fold.at))[1];
        efms.set(key, [...(efms.get(key) ?? []), { chapter, folds: own, at }]);
      }
    }
    for (const { kind, end, arrived } of chapter.kind === "participants" ? chapter.waves : []) {
      const domain = map.member[1][end];
      if (kind === "invite" && arrived !== null && !calledIn.has(domain)) {
        calledIn.set(domain, { chapter, at: arrived });
      }
    }
  }
}

/** The latest EFM that a domain has built, up to this episode. @param {Moment} moment */
export const efmAt = (moment, level, domain) =>
  efms
    .get(domainKey(level, domain))
    ?.findLast((efm) => efm.chapter.number <= moment.chapter.number);

/** "asleep" until the search calls a domain in, and "ready" with its EFM. @param {Moment} moment */
export function stateAt(moment, level, domain) {
  if (moment.chapter.kind === "now") return "awake";
  const efm = efmAt(moment, level, domain);
  if (efm && hasHappened(moment, efm.chapter, efm.at)) return "ready";
  if (level > 1 || !calledIn.size || moment.time === 0) return "awake";
  const call = calledIn.get(domain);
  return call && hasHappened(moment, call.chapter, call.at) ? "awake" : "asleep";
}

/** How many paths reached the target in the first search. */
export const arrivals = () =>
  trace.episodes[0].scenes.flatMap((scene) => scene.folds).findLast((fold) => fold.top)?.found;

export const participants = () => calledIn.size;
