// How one chapter's waves and rules are spread over its seconds.
// Seconds are the page's; milliseconds are the agents'.

import { lastUpTo } from "./dom.js";

const LEAD_IN = 0.4;
const HOLD = 1.2;
const SHORTEST_FLIGHT = 0.2;
const MOST_STEPS = 40;

function waveOf(fields) {
  const [serial, kind, start, end, way, sent, arrived, paths, carried, ...rest] = fields;
  const [clones, deaths, label, refusal, own = {}] = rest;
  const journey = { serial, kind, start, end, way, sent, arrived };
  return { ...journey, paths, carried, clones, deaths, label, refusal, own };
}

function changeOf([at, install, fields]) {
  const [router, , arrives, label, depth, pop, push, leaves, , bypass, bypassed] = fields;
  return { at, install, router, arrives, label, depth, pop, push, leaves, bypass, bypassed };
}

/** Pairs of [ms, second]. Idle gaps are squeezed, and busy stretches get more than their share. */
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
  const scale = (seconds - LEAD_IN - HOLD) / shares.reduce((sum, share) => sum + share, 0);
  let second = LEAD_IN;
  return times.map((time, n) => {
    if (n) second += shares[n - 1] * scale;
    return [time, second];
  });
}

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

export function paced(scenes, seconds) {
  const waves = scenes.flatMap((scene) => scene.flights.map(waveOf));
  const changes = scenes.flatMap((scene) => scene.rules.map(changeOf)).sort((a, b) => a.at - b.at);
  const pace = pacing(waves, changes, seconds);
  for (const wave of waves) {
    wave.from = interpolate(pace, wave.sent, 0, 1);
    const lands = wave.arrived === null ? wave.from + 1 : interpolate(pace, wave.arrived, 0, 1);
    wave.until = Math.max(lands, wave.from + (wave.way.length ? SHORTEST_FLIGHT : 0));
  }
  return { scenes, waves, changes, seconds, pace, steps: stepsBetween(pace, seconds) };
}
