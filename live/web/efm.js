// The panel for a domain of which no search has left an EFM: the server has its agents build one.

import { counted, figure, html, listed, note, paragraph, table } from "../../replay/web/dom.js";
import { domainName, pathOf, spelled } from "../../replay/web/network.js";
import { method, wantedPath } from "./form.js";
import { request } from "./server.js";

const MOST_ROWS = 300;

function offers(paths, metrics, selector) {
  if (!paths.length)
    return [paragraph("No two of its border routers are joined within the bounds.")];
  const rows = paths
    .slice(0, MOST_ROWS)
    .map((path) => [spelled(path.stops), ...metrics.map((name) => figure(path.metrics[name]))]);
  const shown = rows.length < paths.length ? ` The first ${rows.length} are listed.` : "";
  return [
    note(
      `Between its border routers, ${selector} keeps ${counted(paths.length, "path")}`,
      ` by ${listed(metrics)}.${shown}`,
      " For others, change the form above and click the domain again.",
    ),
    table("offers", ["path", ...metrics], rows),
  ];
}

/** `show` is called with the arcs to pick out on the map. */
export function efmPanel(level, domain, show) {
  const [{ minimize, bounds }, chosen] = [wantedPath(), method.read()];
  const metrics = [...new Set([minimize, ...Object.keys(bounds)])];
  const body = html("div", {}, paragraph("Its agents are building the EFM…"));
  request({ do: "efm", level, domain, minimize, bounds, method: chosen }).then(
    (outcome) => {
      const paths = outcome.paths.map((path) => pathOf(path));
      body.replaceChildren(...offers(paths, metrics, chosen.selector));
      show([...new Set(paths.flatMap(({ arcs }) => arcs))]);
    },
    (error) => body.replaceChildren(html("p", { class: "flaw" }, error.message)),
  );
  return [`Domain ${domainName(level, domain)}: EFM`, [body]];
}
