// The request, as the form above the map holds it.

import { data } from "../../replay/web/data.js";
import { byId, html, menu, optionsOf } from "../../replay/web/dom.js";
import { map, routerNumber } from "../../replay/web/network.js";
import { capitalised, nameOf } from "../../replay/web/text.js";

const MOST_SUGGESTED = 5000;
const { metrics, selectors, most_t: mostT, without_t: withoutT } = data.choices;

/** Controls for a selector and T, and their reader. @param {string} id @param {Py.Method} method */
export function methodControls(id, { selector, T }) {
  const limits = { min: 1, max: mostT, required: "" };
  const size = html("input", { id: `${id}-T`, type: "number", value: T, ...limits });
  const update = (name) => {
    size.disabled = withoutT.includes(name);
  };
  const select = menu(`${id}-selector`, selectors, selector, update);
  update(selector);
  const label = (text, control, title) => html("label", { title }, text, control);
  return {
    nodes: [
      label("Selector", select, "Which paths a domain offers to the level above"),
      label("T", size, "How many paths it keeps for each pair of border routers"),
    ],
    /** @returns {Py.Method} */
    read: () => ({ selector: select.value, T: Number(size.value) }),
  };
}

export const method = methodControls("ask", { selector: "pareto", T: 3 });
const boundInputs = metrics.map((_, n) =>
  html("input", { id: `bound-${n}`, type: "number", min: 0, step: "any", placeholder: "any" }),
);

// The form has controls of its own for these.
const SHOWN = ["bounds", "minimize", "bandwidth", "selector", "T"];
const others = data.choices.options
  .filter(({ name }) => !SHOWN.includes(name))
  .map((option) => {
    const kind = option.default === null ? { placeholder: option.example } : { type: "checkbox" };
    const input = html("input", { id: `option-${option.name}`, ...kind });
    input.checked = Boolean(option.default);
    return { option, input };
  });

/** The further options that are not left at their defaults. */
export const otherOptions = () =>
  Object.fromEntries(
    others
      .map(({ option, input }) => ({ option, value: valueIn(input) }))
      .filter(({ option, value }) => value !== (option.default ?? ""))
      .map(({ option, value }) => [option.name, value]),
  );

const valueIn = (input) => (input.type === "checkbox" ? input.checked : input.value.trim());

export function fillForm() {
  byId("options").append(
    ...others.map(({ option, input }) => html("label", { title: option.help }, option.name, input)),
  );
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
export const pickedEnds = () => [byId("source").value, byId("target").value].map(routerCalled);

/** Clicks pick a source, then a target, and then start again. */
export function pickEnd(router) {
  const [source, target] = [byId("source"), byId("target")];
  if (source.value && !target.value) {
    if (router !== pickedEnds()[0]) target.value = nameOf(router);
  } else [source.value, target.value] = [nameOf(router), ""];
}

/** @returns {Py.WantedPath} */
export function requestedPath() {
  const bounded = metrics.map((metric, n) => [metric, boundInputs[n].valueAsNumber]);
  return {
    source: byId("source").value,
    target: byId("target").value,
    minimize: byId("minimize").value,
    bounds: Object.fromEntries(bounded.filter(([, bound]) => !Number.isNaN(bound))),
    bandwidth: Number(byId("bandwidth").value),
  };
}
