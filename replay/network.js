// The trace and its network. Link i has the arcs 2i, from its source, and 2i + 1, back.

import { byId, figure } from "./dom.js";

export const { trace, map, comparison } = JSON.parse(byId("data").textContent);
export const { routers, links } = trace.network;
export const levels = map.member.length - 1;

/** Does a selector see only the non-dominated paths? */
export const prunes = (selector) => trace.choice.prune || comparison.pruning.includes(selector);
export const floodPrunes = trace.choice !== null && prunes(trace.choice.selector);

const routerNumbers = new Map(routers.map((router, number) => [router.id, number]));
export const routerNumber = (id) => routerNumbers.get(id);
export const source = routerNumber(trace.route.source);
export const target = routerNumber(trace.route.target);

export const tailOf = (arc) => links[arc >> 1][arc & 1 ? "target" : "source"];
export const headOf = (arc) => tailOf(arc ^ 1);
export const levelOf = (arc) => map.levels[arc >> 1];

const labelOf = (router) => String(router.attrs.label ?? router.id);
const labelsDiffer = new Set(routers.map(labelOf)).size === routers.length;

/** Labels are friendlier than ids, but only of use where no two are the same. */
export const nameOf = (router) => (labelsDiffer ? labelOf(routers[router]) : routers[router].id);

export const domainName = (level, domain) => map.names[level][domain] || "(unnamed)";

export const borders = new Set(
  links.flatMap((link, number) => (map.levels[number] > 1 ? [link.source, link.target] : [])),
);

/** Each domain's routers, by level and number. */
export const members = map.member.map((domains) => {
  const lists = [];
  domains.forEach((domain, router) => {
    lists[domain] ??= [];
    lists[domain].push(router);
  });
  return lists;
});

/** A path as results give it, with its routers as numbers and its links as arcs. */
export function pathOf(path, labels = []) {
  if (!path?.path.length) return null;
  const stops = path.path.map(routerNumber);
  const arcs = path.links.map(
    (link, hop) => 2 * link + (links[link].source === stops[hop] ? 0 : 1),
  );
  return { stops, arcs, labels, metrics: path.metrics };
}

export const stopsOf = (arcs) => (arcs.length ? [tailOf(arcs[0]), ...arcs.map(headOf)] : []);
export const spelled = (stops) => stops.map(nameOf).join(" → ");
export const linkName = (link) => `${nameOf(links[link].source)} – ${nameOf(links[link].target)}`;

/** A weight in the file's own unit: losses travel as logarithms, so that they add up. */
export const natural = (metric, weight) => (metric === "loss" ? -Math.expm1(-weight) : weight);

export const quantity = (metric, value) => figure(value) + (metric === "delay" ? " ms" : "");

export const totalsText = (metrics) =>
  Object.entries(metrics)
    .map(([metric, value]) => `${metric} ${quantity(metric, value)}`)
    .join(", ");

export const weightsText = (weights) =>
  totalsText(
    Object.fromEntries(trace.choice.metrics.map((name, n) => [name, natural(name, weights[n])])),
  );
