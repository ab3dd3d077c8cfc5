// How one chapter's waves and rules are spread over its seconds.
// Seconds are the page's; milliseconds are the agents'.

import { named } from "./data.js";
import { lastUpTo, total } from "./lists.js";

const LEAD_IN = 0.4;
const HOLD = 1.2;
const SHORTEST_FLIGHT = 0.2;
const MOST_STEPS = 40;

/** @type {(change: Py.Scene["rules"][0]) => Rule} */
function changeOf([at, install, row]) {
  const rule = named("rule", row);
  return { ...rule, bypass: rule.bypass && named("bypass", rule.bypass), at, install };
}

/**
 * Pairs of [ms, second]. Idle gaps are squeezed, and busy stretches get more than their share.
 * @param {Py.Rows["flight"][]} waves @param {{ at: number }[]} changes
 */
function pacing(waves, changes, seconds) {
  const departures = new Map(changes.map((change) => [change.at, 0]));
  for (const { sent, arrived } of waves) {
    departures.set(sent, (departures.get(sent) ?? 0) + 1);
    departures.set(arrived ?? sent, (departures.get(arrived ?? sent) ?? 0) - 1);
  }
  const times = [...departures.keys()].sort((a, b) => a - b);
  let [flying, busy] = [0, 0];
  const gaps = times.slice(1).map((time, n) => {
    flying += departures.get(times[n]);
    if (flying > 0) busy += time - times[n];
    return { ms: time - times[n], idle: flying <= 0 };
  });
  const shares = gaps.map(({ ms, idle }) => {
    const real = busy ? ms / busy : 1;
    return (idle ? Math.min(real, 0.02) : real) + 0.4 / gaps.length;
  });
  const scale = (seconds - LEAD_IN - HOLD) / total(shares);
  let second = LEAD_IN;
  return times.map((time, n) => {
    if (n) second += shares[n - 1] * scale;
    return [time, second];
  });
}

/** The value in column `to` that goes with a value in column `from`. */
export function interpolate(pairs, value, from, to) {
  const n = lastUpTo(pairs, value, (pair) => pair[from]);
  if (n < 0 || n === pairs.length - 1) return pairs[Math.max(n, 0)][to];
  const [a, b] = [pairs[n], pairs[n + 1]];
  return a[to] + ((b[to] - a[to]) * (value - a[from])) / (b[from] - a[from]);
}

/** Stepping stops between events, where waves are apart from their routers and easy to click. */
function stepsBetween(pace, seconds) {
  const steps = [0];
  for (let n = 1; n < pace.length; n++) {
    const middle = (pace[n - 1][1] + pace[n][1]) / 2;
    if (middle - steps.at(-1) >= seconds / MOST_STEPS) steps.push(middle);
  }
  return [...steps, seconds - 0.01];
}

/** @param {Py.Scene[]} scenes */
export function paced(scenes, seconds) {
  const flights = scenes.flatMap((scene) => scene.flights.map((row) => named("flight", row)));
  const changes = scenes.flatMap((scene) => scene.rules.map(changeOf)).sort((a, b) => a.at - b.at);
  const pace = pacing(flights, [...changes, ...scenes.flatMap((scene) => scene.changes)], seconds);
  const waves = flights.map((wave) => {
    const from = interpolate(pace, wave.sent, 0, 1);
    const lands = wave.arrived === null ? from + 1 : interpolate(pace, wave.arrived, 0, 1);
    return {
      ...wave,
      from,
      until: Math.max(lands, from + (wave.way.length ? SHORTEST_FLIGHT : 0)),
    };
  });
  return { scenes, waves, changes, seconds, pace, steps: stepsBetween(pace, seconds) };
}
