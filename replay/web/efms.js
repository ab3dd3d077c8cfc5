// The EFMs in the trace, by domain, and how far each domain has got at a moment.

import { extent } from "./dom.js";
import { hasHappened } from "./moment.js";
import { map, trace } from "./network.js";
import { chapters } from "./story.js";

const domainKey = (level, domain) => `${level} ${domain}`;

/** By domain: one entry for each search that it took part in. */
const efms = new Map();
/** By lowest domain: when the first search reached it. */
const summoned = new Map();

/** Call this when the chapters have changed. */
export function indexEfms() {
  efms.clear();
  summoned.clear();
  for (const chapter of chapters) {
    for (const { level, folds } of chapter.scenes) {
      const pairs = Map.groupBy(folds, (fold) => domainKey(level, map.member[level][fold.origin]));
      for (const [key, own] of pairs) {
        const at = extent(own.map((fold) => fold.at))[1];
        efms.set(key, [...(efms.get(key) ?? []), { chapter, level, folds: own, at }]);
      }
    }
    for (const { kind, end, arrived } of chapter.kind === "participants" ? chapter.waves : []) {
      const domain = map.member[1][end];
      if (kind === "summon" && arrived !== null && !summoned.has(domain)) {
        summoned.set(domain, { chapter, at: arrived });
      }
    }
  }
}

/** A domain's EFM from the latest search up to this moment's episode, if it built one. */
export const efmAt = (moment, level, domain) =>
  efms
    .get(domainKey(level, domain))
    ?.findLast((efm) => efm.chapter.number <= moment.chapter.number);

export function stateAt(moment, level, domain) {
  if (moment.chapter.kind === "now") return "awake";
  const efm = efmAt(moment, level, domain);
  if (efm && hasHappened(moment, efm.chapter, efm.at)) return "ready";
  if (level > 1 || !summoned.size || moment.time === 0) return "awake";
  const summons = summoned.get(domain);
  return summons && hasHappened(moment, summons.chapter, summons.at) ? "awake" : "asleep";
}

/** How many paths reached the target in the first search. */
export const arrivals = () =>
  trace.episodes[0].scenes.flatMap((scene) => scene.folds).findLast((fold) => fold.top)?.found;

export const participants = () => summoned.size;
