// The request, as the form above the map holds it.

import { byId, capitalised, html } from "../../replay/web/dom.js";
import { data, map, nameOf, routerNumber } from "../../replay/web/network.js";

const MOST_SUGGESTED = 5000;
const { metrics, selectors, most_t: mostT } = data.choices;

export const optionsOf = (names) => names.map((name) => html("option", { value: name }, name));

/** Controls for a selector and its T, and a function that reads them. */
export function methodControls(id, { selector, T }) {
  const menu = html("select", { id: `${id}-selector` }, optionsOf(selectors));
  const size = html("input", {
    id: `${id}-T`,
    type: "number",
    min: 1,
    max: mostT,
    value: T,
    required: "",
  });
  const update = () => {
    size.disabled = menu.value === "pareto"; // it keeps every path that no other beats
  };
  menu.value = selector;
  menu.addEventListener("change", update);
  update();
  return {
    nodes: [
      html("label", { title: "Which paths a domain offers to the level above" }, "Selector", menu),
      html(
        "label",
        { title: "How many paths it keeps for each pair of border routers" },
        "T",
        size,
      ),
    ],
    read: () => ({ selector: menu.value, T: Number(size.value) }),
  };
}

export const method = methodControls("ask", { selector: "pareto", T: 3 });
const boundInputs = metrics.map((_, n) =>
  html("input", { id: `bound-${n}`, type: "number", min: 0, step: "any", placeholder: "any" }),
);

export function fillForm() {
  byId("routers").append(...optionsOf(map.routers.slice(0, MOST_SUGGESTED)));
  byId("minimize").append(...optionsOf(metrics));
  byId("minimize").value = "cost";
  byId("method").append(...method.nodes);
  const title = (metric) => `${capitalised(metric)}${metric === "delay" ? ", ms" : ""} ≤`;
  byId("bounds").append(
    ...metrics.map((metric, n) => html("label", {}, title(metric), boundInputs[n])),
  );
}

const routerCalled = (name) =>
  map.routers.includes(name) ? map.routers.indexOf(name) : routerNumber(name);

/** The routers that the form names. Either may be undefined. */
export const pickedEnds = () => ["source", "target"].map((id) => routerCalled(byId(id).value));

/** Clicks pick a source, then a target, and then start again. */
export function pickEnd(router) {
  const [source, target] = [byId("source"), byId("target")];
  if (source.value && !target.value) {
    if (router !== pickedEnds()[0]) target.value = nameOf(router);
  } else [source.value, target.value] = [nameOf(router), ""];
}

export function wantedPath() {
  const bounded = metrics.map((metric, n) => [metric, boundInputs[n].valueAsNumber]);
  return {
    source: byId("source").value,
    target: byId("target").value,
    minimize: byId("minimize").value,
    bounds: Object.fromEntries(bounded.filter(([, bound]) => !Number.isNaN(bound))),
    bandwidth: Number(byId("bandwidth").value),
  };
}
