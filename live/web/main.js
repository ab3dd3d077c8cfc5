// The live page: the replay's stage, on which each action's trace plays and ends in the present.

import { byId, morph } from "../../replay/web/dom.js";
import { chapterAt } from "../../replay/web/moment.js";
import { data, network } from "../../replay/web/network.js";
import { inspector, load, player, redraw, start } from "../../replay/web/stage.js";
import { duration } from "../../replay/web/story.js";
import { offerComparison } from "./compare.js";
import { fillForm, method, pickEnd, wantedPath } from "./form.js";
import { offerLaunch } from "./launcher.js";
import { describeNow, now } from "./now.js";
import { connectionList } from "./present.js";
import { announce, download, perform, stateAfter } from "./server.js";

const POLL_MS = 250;
const WAITING = {
  connect: "The agents are searching…",
  fail: "The routers are noticing, and repairing…",
  ping: "Pinging…",
};

let { state } = data;
let selected = null; // a connection's number
let news = "";
let lastReplay = null;

function showNow() {
  if (!state.connections.some(({ id }) => id === selected))
    selected = state.connections.at(-1)?.id ?? null;
  describeNow(state, selected, news);
  byId("connections-card").hidden = !state.connections.length;
  morph(byId("connections"), connectionList(state, selected));
  if (chapterAt(player.time) === now) redraw();
}

function adopt(fresh) {
  if (!fresh || fresh.version <= state.version) return;
  const gist = ({ down, connections }) => JSON.stringify([down, connections.map(({ id }) => id)]);
  if (gist(fresh) !== gist(state)) news = ""; // another client has overtaken it
  state = fresh;
  showNow();
}

function showWaves(arcs) {
  now.underWay = arcs;
  showNow();
}

function skipToNow() {
  player.pause();
  player.seek(duration);
}

async function act(action) {
  if (action.do === "select") {
    selected = action.connection;
    inspector.choose(null);
    skipToNow();
    return showNow();
  }
  const showProgress = (progress, arcs) => {
    announce(`${WAITING[action.do] ?? "Working…"} ${progress}`);
    if (arcs.length && chapterAt(player.time) !== now) skipToNow();
    showWaves(arcs);
  };
  const outcome = await perform(
    { ...action, ...(["fail", "restore"].includes(action.do) && { selected }) },
    showProgress,
  );
  showWaves([]);
  if (!outcome) return;
  adopt(outcome.state);
  [news, selected] = [outcome.news, outcome.connection ?? selected];
  if (action.do === "connect" && outcome.connection)
    byId("source").value = byId("target").value = "";
  showNow();
  if (!outcome.recording) return skipToNow();
  lastReplay = outcome.replays[0];
  load(outcome.recording, outcome.episode, [now]);
  document.body.classList.add("told");
  document.activeElement.blur(); // the keys go to the player
  document.querySelector(".stage").scrollIntoView(); // on a phone
  player.toggle();
}

function connect(event) {
  event.preventDefault();
  const { value } = byId("service");
  act({
    do: "connect",
    path: wantedPath(),
    method: method.read(),
    ...(value && { [value]: true }),
  });
}

function save({ target }) {
  if (target.value === "scenario") download("scenario", "scenario.zip");
  else if (lastReplay !== null) download(`replay/${lastReplay}`, "replay.html");
  else announce("Nothing has played yet. Connect two routers first.");
  target.value = "";
  target.blur();
}

function clicked(thing) {
  announce(null);
  if (thing?.router === undefined || chapterAt(player.time) !== now) return;
  pickEnd(thing.router);
  showNow();
}

async function poll(failed) {
  try {
    adopt(await stateAfter(state.version));
    if (failed) announce(null);
    setTimeout(poll, POLL_MS, false);
  } catch (error) {
    announce(error.message, "error");
    setTimeout(poll, 8 * POLL_MS, true);
  }
}

document.title = `${network.name || "A network"}, live · macroroute`;
fillForm();
describeNow(state, selected, news);
load(null, 0, [now]);
showNow();
start(clicked);
offerComparison();
offerLaunch(act);
byId("speed").value = "2";
byId("ask").addEventListener("submit", connect);
byId("ask").addEventListener("input", showNow);
byId("save").addEventListener("change", save);
byId("message").addEventListener("click", () => announce(null));
document.querySelector("aside").addEventListener("click", ({ target }) => {
  const action = target.closest("[data-action]")?.dataset.action;
  if (action) act(JSON.parse(action));
});
poll(false);
