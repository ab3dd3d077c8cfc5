// The panel for a domain that has no EFM from a search. The server builds one.

import { html, note, paragraph, table } from "../../replay/web/dom.js";
import { distinct } from "../../replay/web/lists.js";
import { pathOf } from "../../replay/web/network.js";
import { counted, domainTitle, listed, pathText, rounded } from "../../replay/web/text.js";
import { method, requestedPath } from "./form.js";
import { request } from "./server.js";

const MOST_ROWS = 300;

/** @param {Path[]} paths */
function offers(paths, metrics, selector) {
  if (!paths.length)
    return [paragraph("No two of its border routers are joined within the bounds.")];
  const rows = paths
    .slice(0, MOST_ROWS)
    .map((path) => [pathText(path.stops), ...metrics.map((name) => rounded(path.metrics[name]))]);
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
  const [{ minimize, bounds }, chosen] = [requestedPath(), method.read()];
  const metrics = distinct([minimize, ...Object.keys(bounds)]);
  const body = html("div", {}, paragraph("Its agents are building the EFM…"));
  request({ do: "efm", level, domain, minimize, bounds, method: chosen }).then(
    (outcome) => {
      const paths = outcome.paths.map((path) => pathOf(path));
      body.replaceChildren(...offers(paths, metrics, chosen.selector));
      show(distinct(paths.flatMap(({ arcs }) => arcs)));
    },
    (error) => body.replaceChildren(html("p", { class: "warning" }, error.message)),
  );
  return [`${domainTitle(level, domain)}: EFM`, [body]];
}
