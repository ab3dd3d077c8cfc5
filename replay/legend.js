// The key under the map: a row for the network, and a row for the marks of one chapter.

import { byId, html } from "./dom.js";
import { kindOf, MARKS } from "./marks.js";
import { levels } from "./network.js";
import { pathAt } from "./story.js";

const SUMMONING = { control: "climb or summons", report: "reply" };
const SEARCH = {
  wave: "wave",
  death: "dies",
  report: "report",
  credit: "returned credit",
  control: "other message",
};
const LABELLING = { agent: "agent", bind: "label binding" };
const SIGNALLING = { ...LABELLING, control: "confirmation" };
const SIDE = 64; // pixels, scaled down by the style sheet

function networkEntries(chapter) {
  const hasPath = pathAt({ chapter }) || chapter.oldPath;
  return [
    ["router", "router"],
    ["border", "border"],
    ["manager", "managing node"],
    hasPath ? ["labelled", "has a rule"] : ["ready", "its EFM stands"],
    hasPath && ["path", "path"],
    hasPath && ["planned", "not in use yet"],
    chapter.episode.down.length > 0 && ["death", "link down"],
  ].filter(Boolean);
}

function trafficEntries({ kind, waves }) {
  if (kind === "packet") {
    const name = (level) => `level-${level}${level === 3 && levels > 3 ? "+" : ""} label`;
    return [1, 2, 3].slice(0, levels).map((level) => [`level-${level}`, name(level)]);
  }
  const present = new Set(waves.map((wave) => kindOf(wave)[0]));
  if (waves.some(({ deaths }) => deaths.length)) present.add("death");
  const signals = ["set-up", "recovery", "release"].includes(kind);
  const names =
    kind === "participants" ? SUMMONING : signals ? SIGNALLING : { ...SEARCH, ...LABELLING };
  return Object.entries(names).filter(([mark]) => present.has(mark));
}

function itemFor([mark, name]) {
  const canvas = html("canvas", { width: SIDE, height: SIDE });
  const context = canvas.getContext("2d");
  context.scale(SIDE / 20, SIDE / 20);
  MARKS[mark](context, 10, 10, mark === "manager" ? 7 : 5);
  return html("li", {}, canvas, name);
}

export function showLegend(chapter) {
  const rows = [trafficEntries(chapter), networkEntries(chapter)];
  byId("legend").replaceChildren(...rows.map((entries) => html("ul", {}, entries.map(itemFor))));
}
