// A failure and its repair, in words.

import { listed, millis } from "./dom.js";
import { linkName, nameOf } from "./network.js";
import { eventsOf, linkChanges } from "./story.js";

const linksText = (some) =>
  some.length > 3 ? `${some.length} links` : `Link ${listed(some.map(linkName))}`;

function routersText(events) {
  const names = [...new Set(events.map(({ router }) => nameOf(router)))];
  return names.length > 4 ? `${names.length} routers` : listed(names);
}

function failureCaption({ chapter }) {
  const { episode, oldPath } = chapter;
  const { failed, restored } = linkChanges(chapter);
  const broken = oldPath?.arcs.some((arc) => failed.includes(arc >> 1));
  const effect = broken ? "The path is broken, and its packets are lost." : "No traffic used it.";
  const silent = eventsOf(episode, "failed").some(({ detail }) => detail === "silent");
  if (failed.length) return `${linksText(failed)} went ${silent ? "silent" : "down"}. ${effect}`;
  if (restored.length) return `${linksText(restored)} came back.`;
  const changed = eventsOf(episode, "set").map(({ link }) => link);
  return changed.length ? `${linksText(changed)} changed.` : "The connection looks for a new path.";
}

function detectionCaption({ chapter: { episode, began } }) {
  const [lost, back] = ["detected", "revived"].map((kind) => eventsOf(episode, kind));
  if (!lost.length) return `The link is seen to work again at ${routersText(back)}.`;
  const [{ at, detail }] = lost;
  const sign =
    detail === "hellos"
      ? `The hellos, small frames by which neighbours show they are there, have stopped. After ${millis(at - began)} that is noticed`
      : "The link's signal, its carrier, is gone. That is noticed";
  const turned = eventsOf(episode, "repaired");
  const bypass = turned.length
    ? ` Traffic is turned onto a bypass at ${routersText(turned)}.`
    : " No other router knows yet.";
  return `${sign} at ${routersText(lost)}.${bypass}`;
}

function noticeCaption({ chapter: { episode, began } }) {
  const told = eventsOf(episode, "notified");
  if (!told.length)
    return "The router before the failed link changes its own rule, to use the bypass.";
  const when = ` The news has reached ${routersText(told)} after ${millis(told.at(-1).at - began)}.`;
  return `Each router that noticed sends an agent to an ingress, the end at which packets enter the path.${when}`;
}

const RECOVERIES = {
  backup: "The backup's labels already stand, so only the ingress has to switch",
  alternative: "Agents set up a path that an earlier search had kept, with no new flood",
  search: "Agents set up the path that the new search found",
};

function recoveryCaption({ chapter: { episode } }) {
  const { by, ms, reason } = episode.recovery;
  if (!by) return `The connection has no path and gives up its labels: ${reason}.`;
  if (by === "bypass") return `Traffic stays on the bypass, since there is no new path: ${reason}.`;
  const outcome = eventsOf(episode, "repaired").length
    ? "traffic leaves the bypass"
    : "traffic flows again";
  return `${RECOVERIES[by] ?? "The connection moves"}: ${outcome} after ${millis(ms)}. Then the old labels are released.`;
}

export const REPAIR_CAPTIONS = {
  failure: failureCaption,
  detection: detectionCaption,
  notice: noticeCaption,
  news: () =>
    "Managing nodes keep paths in store for later searches. The routers whose link changed tell them that those may no longer hold.",
  search: ({ chapter }) =>
    chapter.oldPath
      ? "No stored path will do, so the agents search again on what is left."
      : "The connection is down, so the agents search again.",
  recovery: recoveryCaption,
  release: () => "Agents release the labels that are no longer needed.",
};
