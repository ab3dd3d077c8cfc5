// What is happening, in words.

import { counted, millis, whole } from "./dom.js";
import { arrivals, participants } from "./efms.js";
import {
  floodPrunes,
  levels,
  linkName,
  map,
  nameOf,
  quantity,
  source,
  target,
  totalsText,
  trace,
} from "./network.js";
import { packetAt, phaseOf, titleOf, totalsAt, wasDown } from "./story.js";

const PHASES = ["participants", "paths", "set-up"];
const FLOODING = ["explore", "cross"];

export function requestText() {
  const { minimize, bounds, algorithm, selector } = trace.route;
  const limits = Object.entries(bounds).map(
    ([metric, bound]) => `${metric} ≤ ${quantity(metric, bound)}`,
  );
  const size = trace.choice && selector !== "pareto" ? `, T = ${trace.choice.T}` : "";
  const method = selector ? `selector ${selector}${size}` : `algorithm ${algorithm}`;
  return [[`least ${minimize}`, ...limits].join(", "), method, trace.network.name]
    .filter(Boolean)
    .join(" · ");
}

/** What a router does to a stack: it takes `pop` labels off, and puts `push` on, top first. */
export function operation(pop, push) {
  const swaps = pop > 0 && push.length > 0;
  const pushed = swaps ? push.slice(0, -1) : push;
  const parts = [
    ...Array(pop - swaps).fill("pop"),
    swaps && `swap to ${push.at(-1)}`,
    ...pushed.map((label) => `push ${label}`).reverse(),
  ];
  return parts.filter(Boolean).join(", ") || "forward";
}

/** The same, read from the stacks. The top label always comes off, since the rule matched it. */
function operationBetween({ in: before, out: after }) {
  let shared = 0;
  while (shared < before.length - 1 && before.at(-1 - shared) === after.at(-1 - shared)) shared++;
  return operation(before.length - shared, after.slice(0, after.length - shared));
}

function packetCaption(moment) {
  const { stops, arcs, labels } = moment.chapter.path;
  const { hop } = packetAt(moment);
  const [before, after] = [arcs[hop - 1], arcs[hop]].map((arc) => map.levels[arc >> 1]);
  const at = `At ${nameOf(stops[hop])}: ${labels[hop] ? operationBetween(labels[hop]) : "forward"}.`;
  if (hop === 0)
    return `${at} The ingress labels the packet. Later routers read only its top label.`;
  if (hop === arcs.length) return `${at} The packet is plain IP again, and goes to its host.`;
  if (after < before) return `${at} It enters a domain, whose own label goes on top of the stack.`;
  if (after > before) return `${at} It leaves the domain, so the domain's own label comes off.`;
  if (after > 1) return `${at} It enters and leaves this domain by one router.`;
  return `${at} Inside a domain only the top label is read and changed.`;
}

function failureCaption({ number, episode, oldPath }) {
  const before = trace.episodes[number - 1].down;
  const listed = (some) =>
    some.length > 3 ? `${some.length} links` : `Link ${some.map(linkName).join(" and ")}`;
  const failed = episode.down.filter((link) => !wasDown(number, link));
  const restored = before.filter((link) => !episode.down.includes(link));
  const broken = oldPath?.arcs.some((arc) => episode.down.includes(arc >> 1));
  const effect = broken ? "The path is broken, and its packets are lost." : "No traffic used it.";
  if (failed.length) return `${listed(failed)} went down. ${effect}`;
  return restored.length ? `${listed(restored)} came back.` : "The links changed.";
}

const RECOVERIES = {
  backup: "The backup's labels already stand, so only the ingress has to switch",
  alternative: "Agents set up a path that an earlier search had kept, with no new flood",
  search: "Agents set up the path that the new search found",
};

function recoveryCaption({ by, ms, reason }) {
  if (!by) return `The connection has no path and gives up its labels: ${reason}.`;
  return `${RECOVERIES[by]}: traffic flows again after ${millis(ms)}. Then the old labels are released.`;
}

function setUpCaption({ scenes }) {
  const { id, setup_ms: ms, setup_messages: messages } = trace.route;
  const how = scenes.some((scene) => scene.sent.resv)
    ? "PATH goes to the target, and RESV comes back hop by hop with the labels."
    : "Agents fan out down the hierarchy to all the path's routers at once. Each picks a label " +
      "and tells the router upstream. The ingress opens last.";
  const cost = `${millis(ms ?? 0)} and ${counted(messages ?? 0, "message")}`;
  return `${how} ${id ? `Both directions take ${cost}` : `It takes ${cost}`}.`;
}

function bestCaption({ chapter }) {
  const { algorithm, minimize } = trace.route;
  const totals = totalsText(chapter.path.metrics);
  if (!arrivals) return `${algorithm} found this path without a flood: ${totals}.`;
  if (arrivals === 1) return `One path reached the target: ${totals}.`;
  return `Of ${whole(arrivals)} paths that reached the target, the one of least ${minimize} wins: ${totals}. The source keeps runners-up, in case the set-up is refused or a link fails.`;
}

function participantsCaption() {
  if (levels === 1) return "The network is one domain. Its managing node calls every router in.";
  const where =
    trace.choice?.selector === "pareto" ? "root" : "lowest managing node that sees both ends";
  const domains = `${whole(participants)} of ${counted(map.names[1].length, "domain")}`;
  return `A wave climbs from the source to the ${where}, then copies itself down to every domain and router beneath: ${domains} take part.`;
}

function floodCaption({ scenes }) {
  const { selector, T } = trace.choice;
  const deaths = floodPrunes ? "a loop, a bound or a better wave" : "a loop or a bound";
  const clones = `clone themselves along every link, until ${deaths} stops them.`;
  if (levels === 1 || scenes[0].folds.some((fold) => fold.top)) {
    return `Waves start at the source and ${clones} Each that reaches the target is reported.`;
  }
  const keeps = selector === "pareto" ? "the non-dominated paths" : `up to ${counted(T, "path")}`;
  return `Waves start at each border and ${clones} They report to the managing node, whose Extended Full-Mesh (EFM) keeps ${keeps} per border pair.`;
}

function asideCaption(moment, purpose) {
  const { waves } = totalsAt(moment, (scene) => scene.purpose === purpose);
  return waves ? ` Waves, counted apart: ${whole(waves)}.` : "";
}

function standbyCaption(moment) {
  const installs = moment.chapter.changes.length > 0;
  const what = installs ? "and install it as the backup" : "to have one in store";
  return `While traffic flows, agents look for a second path that shares no link with the first, ${what}.${asideCaption(moment, "standby")}`;
}

function outcomeCaption() {
  const { path, status, reason } = trace.route;
  return path.length ? "The source is the target." : `No path (${status}): ${reason}`;
}

const CAPTIONS = {
  participants: participantsCaption,
  flood: ({ chapter }) => floodCaption(chapter),
  cross: () =>
    "One level up, a whole domain is one node. A wave that crosses it adds the EFM's paths to those it carries, drops any that break a bound, and goes on to the next domains.",
  best: bestCaption,
  "way back": (moment) =>
    `Links run one way, so the way back needs a search of its own.${asideCaption(moment, "way back")}`,
  "set-up": ({ chapter }) =>
    chapter.path ? setUpCaption(chapter) : "The set-up was refused, so every part is released.",
  packet: packetCaption,
  standby: standbyCaption,
  failure: ({ chapter }) => failureCaption(chapter),
  search: ({ chapter }) =>
    chapter.oldPath
      ? "No stored path avoids the failure, so the agents search again on what is left."
      : "The connection is down, so the agents search again.",
  recovery: ({ chapter }) => recoveryCaption(chapter.episode.recovery),
  release: () => "Agents release the labels that are no longer needed.",
  outcome: outcomeCaption,
};

/** A heading and a sentence or two. */
export function captionAt(moment) {
  const { chapter, time } = moment;
  if (time === 0 && chapter.kind !== "outcome") {
    const wanted = `a path from ${nameOf(source)} to ${nameOf(target)}`;
    return [
      "Press Play",
      `to watch agents find and set up ${wanted}. Click a wave, a router or a domain to look inside it.`,
    ];
  }
  const phase = phaseOf(chapter);
  const heading = phase ? `Phase ${phase}, ${PHASES[phase - 1]}.` : `${titleOf(chapter)}.`;
  return [heading, CAPTIONS[chapter.kind](moment)];
}

/** Says so, if the chapter draws only some of its waves. */
export function samplingText({ scenes, waves }) {
  const sent = scenes.flatMap((scene) => Object.entries(scene.sent));
  const all = (entries) => entries.reduce((sum, [, count]) => sum + count, 0);
  if (all(sent) === waves.length) return "";
  const flooded = all(sent.filter(([kind]) => FLOODING.includes(kind)));
  const drawn = waves.filter(({ kind }) => FLOODING.includes(kind)).length;
  const share =
    drawn < flooded ? `${whole(drawn)} of ${whole(flooded)} waves` : "only some messages";
  return `Sampled: ${share} drawn, all counted`;
}
