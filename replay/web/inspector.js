// The panel beside the map. It shows what the viewer chose, or else an overview of the moment.

import { byId, html, morph, on, optionsOf, setText } from "./dom.js";
import { domainPanel } from "./domain.js";
import { forwardArc, levels, members, routers } from "./network.js";
import { linkPanel, overviewPanel, routerPanel, wavePanel } from "./panels.js";
import { domainTitle, nameOf } from "./text.js";

const MOST_LISTED = 5000;
const SEARCHING = ["participants", "scouts", "scouting", "flood", "cross", "search"];

export class Inspector {
  /** `changed` asks for a new frame. */
  constructor(changed) {
    this.changed = changed;
    /** @type {Chosen} */
    this.chosen = null;
    this.fillMenu();
    on("close", "click", () => this.choose(null));
  }

  fillMenu() {
    /** @type {[string, Chosen][]} */
    const entries = [["Whole network", { level: levels, domain: 0 }]];
    const numbers = (list) => [...list.keys()].slice(0, MOST_LISTED);
    for (let level = levels - 1; level > 0; level--) {
      for (const domain of numbers(members[level]))
        entries.push([domainTitle(level, domain), { level, domain }]);
    }
    for (const router of numbers(routers)) entries.push([`Router ${nameOf(router)}`, { router }]);
    const select = byId("inspect");
    select.append(...optionsOf(["Inspect…", ...entries.map(([text]) => text)]));
    select.addEventListener("change", () => {
      this.choose(entries[select.selectedIndex - 1]?.[1] ?? null);
      select.selectedIndex = 0;
      select.blur(); // the arrow keys go back to the player
    });
  }

  /** @param {Chosen} chosen */
  choose(chosen) {
    this.chosen = chosen && { ...chosen, arcs: chosen.wave?.paths.flatMap(([arcs]) => arcs) };
    if (chosen?.link !== undefined) this.chosen.arcs = [forwardArc(chosen.link)];
    this.episodeShown = null;
    byId("panel").scrollTop = 0;
    this.changed();
  }

  /** @param {Moment} moment */
  show(moment) {
    const { chosen } = this;
    if (this.chapter !== moment.chapter && !chosen) byId("panel").scrollTop = 0;
    this.chapter = moment.chapter;
    byId("close").hidden = !chosen;
    // Once there is a path, its label table needs the room.
    const searching = SEARCHING.includes(moment.chapter.kind);
    byId("upper-card").hidden = levels === 1 || !searching || chosen?.level !== undefined;
    if (chosen?.level === undefined) return this.fill(this.plainPanel(moment));
    // A domain's panel has controls in use, so it is left alone until a new search replaces it.
    if (this.episodeShown === moment.chapter.number) return;
    this.episodeShown = moment.chapter.number;
    const pickOut = (arcs) => {
      chosen.arcs = arcs;
      this.changed();
    };
    this.fill(domainPanel(moment, chosen.level, chosen.domain, pickOut), true);
  }

  /** Any panel but a domain's, made again for every frame. @param {Moment} moment */
  plainPanel(moment) {
    const { chosen } = this;
    if (chosen?.wave) return wavePanel(chosen.wave);
    if (moment.chapter.panel) return moment.chapter.panel(chosen);
    if (!chosen) return overviewPanel(moment);
    return chosen.link === undefined ? routerPanel(moment, chosen.router) : linkPanel(chosen.link);
  }

  /** `anew` replaces every node. A panel with listeners needs it, as `morph` keeps old nodes. */
  fill(content, anew = false) {
    const [title, body] = content;
    const [old, panel] = [byId("panel"), html("div", { id: "panel" }, body)];
    setText("panel-title", title);
    if (anew) old.replaceChildren();
    if (old.isEqualNode(panel)) return;
    morph(old, panel);
    const row = /** @type {HTMLElement} */ (old.querySelector(".current"));
    if (row) old.scrollTop = row.offsetTop + row.closest("table").offsetTop - old.clientHeight / 2;
  }
}
