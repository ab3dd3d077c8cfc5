// Talking to the server that sent this page.

import { byId, html } from "../../replay/web/dom.js";
import { counted } from "../../replay/web/text.js";

const PROGRESS_MS = 150;

export const address = (path, query = "") => `/${path}${location.search}${query}`;

export function announce(text, tone = "plain") {
  Object.assign(byId("message"), { textContent: text ?? "", hidden: !text, className: tone });
}

const GONE = "The server does not answer. If it was started again, open its new address.";

async function reply(path, query, options) {
  const response = await fetch(address(path, query), options).catch(() => {
    throw new Error(GONE);
  });
  if (!response.ok) throw new Error(response.status === 403 ? GONE : await response.text());
  return response;
}

/** The network's state, or null if `version` is the latest. @returns {Promise<Py.State>} */
export const stateAfter = async (version) => (await reply("state", `&after=${version}`)).json();

let lastRequest = Promise.resolve(null);

/**
 * The server takes one action at a time, so each waits for the one before.
 * @type {(action: Py.Action) => Promise<Py.Outcome>}
 */
export function request(action) {
  const [headers, body] = [{ "Content-Type": "application/json" }, JSON.stringify(action)];
  const send = async () => {
    const outcome = await (await reply("do", "", { method: "POST", headers, body })).json();
    if (outcome.error && !outcome.recording) throw new Error(outcome.error);
    return outcome;
  };
  lastRequest = lastRequest.then(send, send);
  return lastRequest;
}

/** Hand `show` the progress in words, and the arcs of the latest waves, until `isOver`. */
async function follow(show, isOver) {
  const began = performance.now();
  while (!isOver()) {
    await new Promise((later) => setTimeout(later, PROGRESS_MS));
    /** @type {Py.Progress} */
    const { waves, arcs } = await (await reply("progress")).json();
    const seconds = Math.floor((performance.now() - began) / 1000);
    const parts = [waves && counted(waves, "wave"), seconds && `${seconds} s`];
    if (!isOver()) show(parts.filter(Boolean).join(", "), arcs);
  }
}

export const isBusy = () => document.body.ariaBusy === "true";

/** Returns the outcome, or shows the error and returns null. @param {Py.Action} action */
export async function perform(action, showProgress) {
  if (isBusy()) return null;
  document.body.ariaBusy = "true";
  let over = false;
  showProgress("", []);
  follow(showProgress, () => over).catch(() => {}); // the action's own error says why
  try {
    const outcome = await request(action);
    announce(null);
    return outcome;
  } catch (error) {
    announce(error.message, "error");
    return null;
  } finally {
    over = true;
    document.body.ariaBusy = "false";
  }
}

export async function download(path, name) {
  try {
    const href = URL.createObjectURL(await (await reply(path)).blob());
    html("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    announce(error.message, "error");
  }
}
