// The inspector's panel for a domain: its EFM, and what other selectors would have kept.

import { counted, html, note, paragraph, svg, whole } from "./dom.js";
import { efmAt } from "./efms.js";
import {
  comparison,
  domainName,
  floodPrunes,
  levels,
  nameOf,
  prunes,
  spelled,
  stopsOf,
  trace,
  weightsText,
} from "./network.js";
import { ARRIVAL, scatter } from "./scatter.js";

const RULES = new Map([
  ["pareto", "every path that no other beats in all metrics"],
  ["tn", "the smallest sums of scaled metrics"],
  ["tr", "the paths nearest the best corner"],
  ["ts", "what is left after dropping the worst by each metric in turn"],
  ["qr", "evenly spaced paths, in depth-first order"],
  ["random", "paths drawn by lot"],
  ["fcfs", "the first to arrive"],
  ["lookahead", "the paths that best fit what the rest of the route leaves of the bounds"],
  ["spread", "the path that uses least of the bounds, then the best stand-ins for the rest"],
]);

/** The viewer's choices last from one domain to the next. */
let wanted = {};

function startWanting(choice) {
  const axes = [0, choice.metrics.length > 1 ? 1 : ARRIVAL];
  wanted = { choice, selector: choice.selector, T: choice.T, axes, near: false };
}

/** What the wanted selector keeps. For the one that the search used, that is on record. */
function trialOf(fold, outcomes) {
  const { selector, T } = wanted;
  const { choice } = trace;
  const all = fold.candidates.map((_, n) => n);
  if (!outcomes) {
    const used = fold.top ? null : choice.selector;
    return { selector: used, pool: all, kept: fold.kept, own: true };
  }
  const pool = prunes(selector) && selector !== "pareto" ? outcomes.front : all;
  const own = selector === choice.selector && (T === choice.T || selector === "pareto");
  if (own) return { selector, pool, kept: fold.kept, own };
  const kept =
    selector === "pareto" ? outcomes.front : outcomes.kept[selector][comparison.sizes.indexOf(T)];
  return { selector, pool, kept: kept ?? pool, own };
}

function keyTo(name, radius, text) {
  const mark = svg(
    "svg",
    { viewBox: "-10 -10 20 20", fill: "none" },
    svg("circle", { class: name, r: radius }),
  );
  return html("span", {}, mark, text);
}

function verdictOf(fold, { selector, kept, own }) {
  if (fold.top)
    return "No selector cuts these: the best wins, and the rest that are kept are alternatives.";
  const rule = selector.startsWith("ts:") ? `the least ${selector.slice(3)}` : RULES.get(selector);
  const shared = kept.filter((n) => fold.kept.includes(n)).length;
  const verb = own
    ? `kept ${kept.length}`
    : `would keep ${kept.length}, ${shared} of them the same`;
  return `${selector} ${verb}${rule ? `: ${rule}` : ""}.`;
}

function caveatsOf(fold, trial) {
  const { metrics } = trace.choice;
  const sampled = fold.found > fold.candidates.length;
  const briefed = trace.episodes[0].scenes.some(({ phase }) => phase === "scouting");
  return [
    briefed &&
      !fold.top &&
      "The domain also dropped paths that its briefing ruled out. Compare does not.",
    floodPrunes() &&
      "This flood killed dominated waves on the way. Search with the selector tn to see every path.",
    sampled && `Sampled: ${whole(fold.candidates.length)} of ${whole(fold.found)} are drawn.`,
    sampled && !fold.top && "Other selectors choose among those alone.",
    metrics.length > 2 &&
      ["tn", "tr"].includes(trial.selector) &&
      `The cut runs through ${metrics.length} metrics, so it is not drawn.`,
  ].filter(Boolean);
}

function menu(id, options, value, change) {
  const select = html(
    "select",
    { id, change: () => change(select.value) },
    options.map(([v, text]) => html("option", { value: v }, text)),
  );
  select.value = value;
  return select;
}

const choices = (...children) => html("div", { class: "choices" }, ...children);
const labelFor = (id, text) => html("label", { for: id }, text);

function selectorControls(redraw) {
  const { selectors, sizes } = comparison;
  const names = [...new Set([trace.choice.selector, ...selectors])];
  const shown = html("output");
  const slider = html("input", {
    id: "size",
    type: "range",
    min: 0,
    max: sizes.length - 1,
    input: () => update(),
  });
  const selector = menu(
    "selector",
    names.map((name) => [name, name]),
    wanted.selector,
    () => update(),
  );
  slider.value = sizes.indexOf(wanted.T);
  function update() {
    // A selector of the user's own, or one that needs a briefing, is not run again, so only its recorded choice can be shown.
    const foreign = !selectors.includes(selector.value);
    if (foreign) slider.value = sizes.indexOf(trace.choice.T);
    Object.assign(wanted, { selector: selector.value, T: sizes[slider.value] });
    slider.disabled = foreign || wanted.selector === "pareto";
    shown.textContent = wanted.selector === "pareto" ? "no T" : `T = ${wanted.T}`;
    redraw();
  }
  update();
  return choices(
    labelFor("selector", "Compare"),
    selector,
    html("label", { for: "size" }, shown),
    slider,
  );
}

function axisControls(redraw) {
  const options = trace.choice.metrics.map((metric, n) => [n, metric]);
  return choices(
    ["across", "up"].map((id, k) => [
      labelFor(id, id),
      menu(id, options, wanted.axes[k], (value) => {
        wanted.axes[k] = Number(value);
        redraw();
      }),
    ]),
  );
}

/** `show` is called with the arcs to pick out on the map. */
export function domainPanel(moment, level, domain, show) {
  const efm = efmAt(moment, level, domain);
  const place = level === levels ? "Whole network" : `Domain ${domainName(level, domain)}`;
  if (!efm && level < levels && moment.chapter.domainPanel) {
    return moment.chapter.domainPanel(level, domain, show);
  }
  if (!efm) {
    const why = trace?.choice
      ? "No wave reported a path here. The search may have ended nearby, or the domain took no part, had no two border nodes joined within the bounds, or used a stored EFM."
      : "No wave has searched, so there is no EFM: the domain's paths between its border routers.";
    return [place, [paragraph(why)]];
  }
  if (wanted.choice !== trace.choice) startWanting(trace.choice);
  const folds = [...efm.folds].sort((a, b) => b.found - a.found);
  const outcomesOf = ({ origin, end }) =>
    comparison.pairs[`${efm.chapter.number} ${level} ${origin} ${end}`];
  const [plot, remarks, picked] = [
    html("div", { class: "figure" }),
    html("div", { class: "figure" }),
    html("p", { id: "picked" }),
  ];
  let fold = folds[0];

  function pick([arcs, weights]) {
    picked.replaceChildren(html("b", {}, weightsText(weights)), ` ${spelled(stopsOf(arcs))}`);
    show(arcs);
  }
  function redraw() {
    const trial = trialOf(fold, outcomesOf(fold));
    const key = [
      keyTo("candidate", 4.5, "candidate"),
      keyTo("candidate kept", 6.5, "kept"),
      !trial.own && keyTo("would", 7, `${trial.selector} would keep`),
    ];
    plot.replaceChildren(scatter(fold, wanted, trial, pick), html("p", { class: "note key" }, key));
    const uncompared =
      !fold.top &&
      !outcomesOf(fold) &&
      "This trace has too many pairs to compare selectors on each.";
    remarks.replaceChildren(
      html("p", { id: "verdict" }, verdictOf(fold, trial)),
      note([...caveatsOf(fold, trial), uncompared || ""].join(" ")),
    );
    picked.replaceChildren();
    show(trial.kept.flatMap((n) => fold.candidates[n][0]));
  }
  const options = folds.map(({ origin, end, found }, n) => [
    n,
    `${nameOf(origin)} → ${nameOf(end)}: ${counted(found, "path")}`,
  ]);
  const pairs = menu("pair", options, 0, (value) => {
    fold = folds[value];
    redraw();
  });
  const near = html(
    "button",
    { id: "near", type: "button", title: "Zoom in on the kept paths", "aria-pressed": wanted.near },
    "zoom",
  );
  near.addEventListener("click", () => {
    wanted.near = !wanted.near;
    near.setAttribute("aria-pressed", wanted.near);
    redraw();
  });
  redraw();
  return [
    `${place}: ${fold.top ? "arrivals" : "EFM"}`,
    [
      choices(labelFor("pair", fold.top ? "Route" : "Pair"), pairs, near),
      plot,
      trace.choice.metrics.length > 2 && axisControls(redraw),
      !fold.top && selectorControls(redraw),
      remarks,
      picked,
    ],
  ];
}
