// Talking to the server that sent this page.

import { byId, counted } from "../../replay/web/dom.js";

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

/** The network's state, or null if it is still that of `version`. */
export const stateAfter = async (version) => (await reply("state", `&after=${version}`)).json();

let lastRequest = Promise.resolve();

/** The outcome of an action. The server takes one at a time, so each waits for the one before. */
export function request(action) {
  const headers = { "Content-Type": "application/json" };
  const send = async () => {
    const response = await reply("do", "", {
      method: "POST",
      headers,
      body: JSON.stringify(action),
    });
    const outcome = await response.json();
    if (outcome.error) throw new Error(outcome.error);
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
    const { waves, arcs } = await (await reply("progress")).json();
    const seconds = Math.floor((performance.now() - began) / 1000);
    const parts = [waves && counted(waves, "wave"), seconds && `${seconds} s`];
    if (!isOver()) show(parts.filter(Boolean).join(", "), arcs);
  }
}

/** Have the server do something. Returns its outcome, or null once the error is on show. */
export async function perform(action, showProgress) {
  if (document.body.ariaBusy === "true") return null;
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
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    announce(error.message, "error");
  }
}
