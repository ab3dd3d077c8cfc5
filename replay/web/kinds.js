// The kinds of wave. One that is not listed here is described by its class's docstring.

import { capitalised } from "./dom.js";
import { trace } from "./network.js";

/** For each: its mark, its name, its words in the legend, and what it is for. */
const KINDS = {
  climb: [
    "control",
    "Climbing wave",
    "call to take part",
    "It seeks a managing node that sees both ends.",
  ],
  summon: [
    "control",
    "Summons",
    "call to take part",
    "It calls a domain or a router in to the search.",
  ],
  present: [
    "report",
    "Reply",
    "router's reply",
    "A router tells its managing node of its outer links.",
  ],
  launch: ["control", "Launch", "start or end of a flood", "It starts the flood at a border node."],
  explore: ["wave", "Wave", "wave", "It floods a domain, router by router."],
  cross: ["wave", "Upper-level wave", "wave", "It floods domain by domain."],
  report: ["report", "Report", "path being reported", "It takes paths to the managing node."],
  refund: [
    "credit",
    "Returned credit",
    "word that a wave ended",
    "Once all credit is back, the flood is known to be over.",
  ],
  ready: [
    "control",
    "EFM ready",
    "start or end of a flood",
    "A domain tells its parent that its EFM stands.",
  ],
  verdict: [
    "control",
    "Verdict",
    "answer for the source",
    "It takes the arrivals back to the source.",
  ],
  reserve: [
    "agent",
    "Set-up agent",
    "set-up agent",
    "It takes a share of the path down the hierarchy.",
  ],
  bind: [
    "bind",
    "Label binding",
    "label for the router upstream",
    "It tells the router upstream which label to put on.",
  ],
  confirm: [
    "control",
    "Confirmation",
    "confirmation",
    "It tells the level above how its part went.",
  ],
  path: ["agent", "PATH", "PATH", "It goes hop by hop to the target."],
  resv: ["bind", "RESV", "RESV, with a label", "It comes back hop by hop, with labels."],
  release: ["agent", "Release agent", "release agent", "It frees the path's labels and bandwidth."],
  released: [
    "control",
    "Confirmation",
    "confirmation",
    "It tells the level above that its part is free.",
  ],
  probe: [
    "wave",
    "Probe",
    "wave",
    "It floods the routers near the source, in case the target is among them.",
  ],
  echo: [
    "report",
    "Echo",
    "echo to the source",
    "It brings back a probe's path, or word that it ended.",
  ],
  scout: [
    "wave",
    "Scout",
    "scout",
    "It floods a domain for the least that each metric can be, and carries no path.",
  ],
  bestcase: [
    "report",
    "Best case",
    "best case being reported",
    "It tells the managing node the least that scouts came with.",
  ],
  offer: [
    "report",
    "Offer",
    "a domain's best cases",
    "It takes a domain's best case for each pair of borders up a level.",
  ],
  briefing: [
    "control",
    "Briefing",
    "briefing",
    "It tells a domain the least that a route needs before and after each border.",
  ],
  fetch: ["control", "Fetch", "request for stored paths", "It goes down to the domain of one end."],
  fetched: [
    "report",
    "Stored paths",
    "stored paths",
    "It brings the paths around one end to the top.",
  ],
  changed: [
    "control",
    "News",
    "news of a change",
    "It tells a managing node that what it has stored may no longer hold.",
  ],
  carrier: ["wave", "Your wave", "your wave", "It runs your code at each router that it reaches."],
  homeward: ["report", "Report", "report going home", "It takes home what a wave reported."],
  detour: ["agent", "Bypass agent", "set-up agent", "It installs a way round one link."],
  arm: ["control", "Backup ready", "confirmation", "It tells the far end which path to switch to."],
  admit: [
    "control",
    "Admission",
    "confirmation",
    "It tells the ingress to send traffic down the path.",
  ],
  notice: [
    "notice",
    "Notice",
    "notice of the failure",
    "It tells the ingress that its path is broken.",
  ],
};

export function kindOf({ kind }) {
  if (Object.hasOwn(KINDS, kind)) {
    const [mark, name, legend, purpose] = KINDS[kind];
    return { mark, name, legend, purpose };
  }
  const { floods, summary } = trace.kinds[kind] ?? {};
  const name = capitalised(kind);
  return {
    mark: floods ? "wave" : "control",
    name,
    legend: kind,
    purpose: summary ? `${summary}.` : "",
  };
}

export const floods = (kind) => kindOf({ kind }).mark === "wave";
