// The key under the map, for the marks of one chapter.

import { byId, html } from "./dom.js";
import { kindOf, MARKS } from "./marks.js";
import { levels } from "./network.js";

const SEARCH = {
  wave: "wave",
  death: "dies",
  report: "report",
  credit: "credit",
  control: "control",
};
const SIGNALLING = { agent: "agent", bind: "label", control: "confirmation" };
const SIDE = 64; // pixels, scaled down by the style sheet

function entriesFor({ kind, waves, changes }) {
  const present = new Set(waves.map((wave) => kindOf(wave)[0]));
  if (waves.some(({ deaths }) => deaths.length)) present.add("death");
  const named =
    {
      participants: { control: "climb or summons", report: "reply" },
      packet: {},
    }[kind] ?? (present.has("wave") || !changes.length ? SEARCH : SIGNALLING);
  const entries = Object.entries(named).filter(([mark]) => present.has(mark));
  if (changes.length && !present.has("wave")) entries.push(["labelled", "rule installed"]);
  for (let level = 1; kind === "packet" && level <= Math.min(levels, 3); level++) {
    entries.push([`level-${level}`, `level-${level}${level === 3 && levels > 3 ? "+" : ""} label`]);
  }
  return [["router", "router"], ["border", "border"], ["manager", "managing node"], ...entries];
}

export function showLegend(chapter) {
  const items = entriesFor(chapter).map(([mark, name]) => {
    const canvas = html("canvas", { width: SIDE, height: SIDE });
    const context = canvas.getContext("2d");
    context.scale(SIDE / 20, SIDE / 20);
    MARKS[mark](context, 10, 10, mark === "manager" ? 7 : 5);
    return html("li", {}, canvas, name);
  });
  byId("legend").replaceChildren(...items);
}
