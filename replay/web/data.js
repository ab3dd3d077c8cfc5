// What Python gave the page, and the trace that is playing.

import { byId } from "./dom.js";

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const text = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  return new Response(text).json();
}

/** Each page has its own of the two parts. @type {Py.ReplayData & Py.LiveData} */
export const data = await unpack(byId("data").textContent);

/**
 * A record that the trace holds as an array, with the names that Python gives its fields.
 * @type {<Kind extends keyof Py.Rows>(kind: Kind, row: { rowOf: Kind }) => Py.Rows[Kind]}
 */
export function named(kind, row) {
  return /** @type {any} */ (
    Object.fromEntries(data.columns[kind].map((name, n) => [name, row[n]]))
  );
}

/** The live page plays one trace after another, and starts with none. @type {Py.Trace} */
export let trace = null;
/** @type {Py.Comparison} */
export let comparison = null;

/** @param {Py.Recording} recording */
export function setRecording(recording) {
  trace = recording?.trace ?? null;
  comparison = recording?.comparison ?? null;
}

/** Does a selector see only the non-dominated paths? */
export const prunes = (selector) => trace.choice.prune || comparison.pruning.includes(selector);
export const floodPrunes = () => prunes(trace.choice.selector);

/** Did the first search have this phase? */
export const hadPhase = (phase) => trace.episodes[0].scenes.some((scene) => scene.phase === phase);
