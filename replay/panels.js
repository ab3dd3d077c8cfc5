// The inspector's panels for the search, the path, a wave and a router.
// Each is a title and a list of elements.

import { operation } from "./captions.js";
import { counted, html, millis, note, paragraph, table, whole } from "./dom.js";
import { kindOf, levelClass } from "./marks.js";
import {
  borders,
  domainName,
  headOf,
  levelOf,
  levels,
  links,
  map,
  members,
  nameOf,
  routers,
  spelled,
  stopsOf,
  tailOf,
  totalsText,
  trace,
  weightsText,
} from "./network.js";
import { packetAt, pathAt, rulesAt, totalsAt } from "./story.js";

/** For each cause of death: a short name, and the end of a sentence. */
const CAUSES = new Map([
  ["loop", ["would loop", "it has been there already"]],
  ["bound", ["would break a bound", "it would break a bound"]],
  ["bandwidth", ["too little bandwidth", "the link has too little bandwidth"]],
  ["avoided", ["link to be avoided", "the link is to be avoided"]],
  ["dominated", ["dominated", "an earlier wave from its origin got here no worse in any metric"]],
  ["dead end", ["dead end", "it had no link left to take"]],
]);

const boundsText = () =>
  Object.keys(trace.route.bounds).length ? `Bounds: ${totalsText(trace.route.bounds)}.` : "";

function searchPanel(moment) {
  const totals = totalsAt(moment, (scene) => scene.purpose === "route");
  const deaths = [...CAUSES].filter(([cause]) => totals[cause]);
  const most = Math.max(...deaths.map(([cause]) => totals[cause]));
  const rows = deaths.map(([cause, [name]]) => {
    const meter = html("div", { class: "meter" });
    meter.style.width = `${(100 * totals[cause]) / most}%`;
    return [name, whole(totals[cause]), meter];
  });
  const domains = levels > 1 ? ` in ${counted(members[1].length, "domain")}` : "";
  const keys = [
    ["Space", "play or pause"],
    ["← →", "step"],
    ["Page Up, Page Down", "previous or next phase"],
    ["wheel, drag, double-click", "zoom and pan"],
  ];
  return [
    rows.length ? "Why waves stop" : "The network",
    rows.length
      ? [
          table("deaths", ["a wave, or its clone", "so far", ""], rows),
          note("Click a wave or a cross for its story, or a domain for its EFM."),
        ]
      : [
          paragraph(
            `${counted(routers.length, "router")}${domains}, and ${counted(links.length, "link")}.`,
          ),
          table("keys", [], keys),
        ],
  ];
}

function chips(stack, arc) {
  const chip = (label, n) =>
    html("span", { class: `label ${levelClass(levelOf(arc) + n)}` }, label);
  return stack.length ? stack.map(chip) : "IP";
}

function pathPanel(moment, { stops, arcs, labels, metrics }) {
  const rows = stops.map((router, hop) => [
    nameOf(router),
    chips(labels[hop]?.in ?? [], arcs[hop - 1]),
    chips(labels[hop]?.out ?? [], arcs[hop]),
  ]);
  const hops = table("hops", ["router", "stack in, top first", "stack out"], rows);
  hops.tBodies[0].rows[packetAt(moment)?.hop]?.classList.add("current");
  const lost = !trace.route.complete && note("Waves were lost, so a better path may exist.");
  const title = moment.chapter.episode.recovery ? "The new path" : "The path";
  return [title, [html("p", { id: "totals" }, totalsText(metrics)), lost, hops]];
}

export function overviewPanel(moment) {
  const path = pathAt(moment) ?? (moment.chapter.kind === "failure" && moment.chapter.oldPath);
  if (!path || moment.time === 0) return searchPanel(moment);
  const [title, body] = pathPanel(moment, path);
  return [moment.chapter.kind === "failure" ? "The path until now" : title, body];
}

function fateOf({ arrived, end, clones, deaths, refusal }) {
  if (arrived === null) return ["It never arrived."];
  const fates = deaths.map(([cause, arc]) => {
    if (cause === "arrived") return "It reached the target, and ends there.";
    const why = CAUSES.get(cause)[1];
    return arc === null
      ? `It died at ${nameOf(end)}: ${why}.`
      : `No clone to ${nameOf(headOf(arc))}: ${why}.`;
  });
  const cloned = clones > 0 && `At ${nameOf(end)} it went on as ${counted(clones, "clone")}.`;
  return [cloned, ...fates.reverse(), refusal && `The set-up was refused: ${refusal}.`].filter(
    Boolean,
  );
}

export function wavePanel(wave) {
  const [, name, purpose] = kindOf(wave);
  const took = wave.arrived === null ? "" : `, in ${millis(wave.arrived - wave.sent)}`;
  const paths = wave.paths.map(([arcs, weights]) =>
    html(
      "p",
      { class: "carried" },
      html("b", {}, weightsText(weights)),
      html("br"),
      spelled(stopsOf(arcs)),
    ),
  );
  const more = wave.carried - wave.paths.length;
  return [
    `${name} ${wave.serial}`,
    [
      note(`${purpose} From ${nameOf(wave.start)} to ${nameOf(wave.end)}${took}.`),
      paths,
      more > 0 && note(`It carries ${counted(more, "more path")}.`),
      wave.label !== null && paragraph(`Label ${wave.label}.`),
      fateOf(wave).map((fate) => html("p", { class: "fate" }, fate)),
      paths.length > 0 && note(boundsText()),
    ],
  ];
}

function rolesOf(router, managers) {
  const roles = [levels > 1 && `In domain ${domainName(1, map.member[1][router])}`];
  if (nameOf(router) !== routers[router].id) roles.push(`id ${routers[router].id}`);
  if (borders.has(router)) roles.push("border node");
  const manages = managers.get(router);
  if (manages) roles.push(`managing node${manages > 1 ? ` up to level ${manages}` : ""}`);
  return roles.filter(Boolean).join(" · ");
}

export function routerPanel(moment, router) {
  const rules = rulesAt(moment).filter((rule) => rule.router === router);
  const rows = rules.map(({ arrives, label, pop, push, leaves }) => [
    arrives === null ? "host" : nameOf(tailOf(arrives)),
    label === null ? "IP" : chips([label], arrives),
    operation(pop, push),
    leaves === null ? "host" : nameOf(headOf(leaves)),
  ]);
  return [
    `Router ${nameOf(router)}: label table`,
    [
      note(rolesOf(router, moment.chapter.managers)),
      rows.length
        ? table("rules", ["from", "top label", "action", "to"], rows)
        : paragraph("It has no rule for this connection at this moment."),
    ],
  ];
}
