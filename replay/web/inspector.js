// The panel beside the map. It shows what the viewer chose, or else an overview of the moment.

import { byId, html, morph, setText } from "./dom.js";
import { domainPanel } from "./domain.js";
import { domainName, levels, members, nameOf, routers } from "./network.js";
import { linkPanel, overviewPanel, routerPanel, wavePanel } from "./panels.js";

const MOST_LISTED = 5000;
const SEARCHING = ["participants", "scouts", "scouting", "flood", "cross", "search"];

export class Inspector {
  /** `changed` asks for a new frame. */
  constructor(changed) {
    this.changed = changed;
    this.chosen = null; // { wave }, { router }, { link } or { level, domain }, with the `arcs` to pick out
    this.fillMenu();
    byId("close").addEventListener("click", () => this.choose(null));
  }

  fillMenu() {
    const entries = [
      ["Inspect…", null],
      ["Whole network", { level: levels, domain: 0 }],
    ];
    for (let level = levels - 1; level > 0; level--) {
      members[level].slice(0, MOST_LISTED).forEach((_, domain) => {
        entries.push([`Domain ${domainName(level, domain)}`, { level, domain }]);
      });
    }
    routers.slice(0, MOST_LISTED).forEach((_, router) => {
      entries.push([`Router ${nameOf(router)}`, { router }]);
    });
    const select = byId("inspect");
    select.append(...entries.map(([text]) => html("option", {}, text)));
    select.addEventListener("change", () => {
      this.choose(entries[select.selectedIndex][1]);
      select.selectedIndex = 0;
      select.blur(); // the arrow keys go back to the player
    });
  }

  choose(chosen) {
    const arcs =
      chosen?.link === undefined ? chosen?.wave?.paths.flatMap(([own]) => own) : [2 * chosen.link];
    this.chosen = chosen && { ...chosen, arcs };
    this.built = null;
    byId("panel").scrollTop = 0;
    this.changed();
  }

  show(moment) {
    const { chosen } = this;
    if (this.chapter !== moment.chapter && !chosen) byId("panel").scrollTop = 0;
    this.chapter = moment.chapter;
    byId("close").hidden = !chosen;
    // Once there is a path, its label table needs the room.
    const searching = SEARCHING.includes(moment.chapter.kind);
    byId("upper-card").hidden = levels === 1 || !searching || chosen?.level !== undefined;
    if (chosen?.level === undefined) return this.fill(this.passivePanel(moment));
    // A domain's panel has controls in use, so it is left alone until a new search replaces it.
    if (this.built === moment.chapter.number) return;
    this.built = moment.chapter.number;
    const pickOut = (arcs) => {
      chosen.arcs = arcs;
      this.changed();
    };
    this.fill(domainPanel(moment, chosen.level, chosen.domain, pickOut), true);
  }

  passivePanel(moment) {
    const { chosen } = this;
    if (chosen?.wave) return wavePanel(chosen.wave);
    if (moment.chapter.panel) return moment.chapter.panel(chosen);
    if (!chosen) return overviewPanel(moment);
    return chosen.link === undefined ? routerPanel(moment, chosen.router) : linkPanel(chosen.link);
  }

  /** `anew` is for a panel with listeners, whose nodes cannot be exchanged for look-alikes. */
  fill([title, body], anew = false) {
    const [old, panel] = [byId("panel"), html("div", { id: "panel" }, body)];
    setText("panel-title", title);
    if (anew) old.replaceChildren();
    if (old.isEqualNode(panel)) return;
    morph(old, panel);
    const row = old.querySelector(".current");
    if (row) old.scrollTop = row.offsetTop + row.offsetParent.offsetTop - old.clientHeight / 2;
  }
}
