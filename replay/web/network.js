// The network, and the trace that is playing on it.
// Link i has the arcs 2i, from its source, and 2i + 1, back.

import { byId, figure } from "./dom.js";

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const text = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  return new Response(text).json();
}

export const data = await unpack(byId("data").textContent);
export const { map } = data;
export const network = data.network ?? data.recording.trace.network;
export const { routers, links } = network;
export const levels = map.member.length - 1;

const routerNumbers = new Map(routers.map((router, number) => [router.id, number]));
export const routerNumber = (id) => routerNumbers.get(id);

/** The live page plays one trace after another, and starts with none. */
export let trace = null;
export let comparison = null;

export function setRecording(recording) {
  trace = recording?.trace ?? null;
  comparison = recording?.comparison ?? null;
}

/** Does a selector see only the non-dominated paths? */
export const prunes = (selector) => trace.choice.prune || comparison.pruning.includes(selector);
export const floodPrunes = () => prunes(trace.choice.selector);

export const tailOf = (arc) => links[arc >> 1][arc & 1 ? "target" : "source"];
export const headOf = (arc) => tailOf(arc ^ 1);
export const levelOf = (arc) => map.levels[arc >> 1];

export const nameOf = (router) => map.routers[router];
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
export const endsOf = (link) => [links[link].source, links[link].target];
export const linkName = (link) => endsOf(link).map(nameOf).join(" – ");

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
