// One request under two selectors: two replays side by side, each beneath its result.

import { byId, counted, html, millis } from "../../replay/web/dom.js";
import { totalsText } from "../../replay/web/network.js";
import { method, methodControls, wantedPath } from "./form.js";
import { address, perform } from "./server.js";

let sides = [];

function resultText({ path, metrics, waves, search_ms: ms, reason }) {
  const found = path.length ? totalsText(metrics) : `No path: ${reason}`;
  return [html("b", {}, found), ` · ${counted(waves, "wave")}${ms ? ` in ${millis(ms)}` : ""}`];
}

function playBoth() {
  for (const { frame } of sides) {
    const player = frame.contentWindow.replay?.player;
    player?.pause();
    player?.seek(0);
    player?.toggle();
  }
}

async function runBoth() {
  const methods = sides.map(({ controls }) => controls.read());
  const showProgress = (progress) => {
    for (const { result } of sides) result.textContent = `Searching… ${progress}`;
  };
  const outcome = await perform({ do: "compare", path: wantedPath(), methods }, showProgress);
  if (!outcome) return byId("pair-up").close();
  await Promise.all(
    sides.map(({ frame, result }, n) => {
      result.replaceChildren(...resultText(outcome.routes[n]));
      frame.src = `${address(`replay/${outcome.replays[n]}`)}#compact`;
      return new Promise((ready) => frame.addEventListener("ready", ready, { once: true }));
    }),
  );
  // A choice may have changed while the server was busy.
  const latest = sides.map(({ controls }) => controls.read());
  return JSON.stringify(latest) === JSON.stringify(methods) ? playBoth() : runBoth();
}

function openComparison() {
  if (!byId("ask").reportValidity()) return;
  const first = method.read();
  const second = { ...first, selector: first.selector === "pareto" ? "tr" : "pareto" };
  const change = () => document.body.ariaBusy === "true" || runBoth();
  sides = [first, second].map((chosen, n) => {
    const controls = methodControls(`side-${n}`, chosen);
    const [result, frame] = [
      html("p", { class: "result" }),
      html("iframe", { title: `Replay ${n + 1}` }),
    ];
    const node = html(
      "section",
      {},
      html("div", { class: "side", change }, controls.nodes, result),
      frame,
    );
    return { controls, result, frame, node };
  });
  const { source, target } = wantedPath();
  byId("pair-title").textContent = `${source} → ${target} under two selectors`;
  byId("sides").replaceChildren(...sides.map(({ node }) => node));
  byId("pair-up").showModal();
  runBoth();
}

export function offerComparison() {
  byId("compare").addEventListener("click", openComparison);
  byId("play-both").addEventListener("click", playBoth);
  byId("pair-close").addEventListener("click", () => byId("pair-up").close());
  byId("pair-up").addEventListener("close", () => byId("sides").replaceChildren());
}
