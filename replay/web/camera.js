// On a crowded map, the view moves in on the set-up and follows the packet.

import { packetAt } from "./moment.js";
import { endsOf, forwardArc, linkOf, map, members } from "./network.js";
import { between } from "./view.js";

const CROWDED = 1.3; // rem between routers, on the whole map
const ROOMY = 2.6; // the same, where the camera stops moving in
const CLOSE_UPS = ["near", "best", "set-up", "failure", "detection", "notice", "recovery"];
const GLIDE_MS = 100;
const FRAME_MS = 16;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/**
 * What to look at: a name that changes when the camera should move, and a function for the framing.
 * `frame` gives the framing of some routers.
 * @type {(moment: Moment, frame: Function) => [string, Function]}
 */
function subjectAt(moment, frame) {
  const { index, kind, path, oldPath, episode, waves } = moment.chapter;
  const packet = packetAt(moment);
  if (packet) {
    const stops = path.stops.slice(packet.hop, packet.hop + 2);
    const [from, to = from] = stops.map((router) => map.member[1][router]);
    const share = from === to ? 0 : packet.along;
    return [
      `domain ${from} ${share}`,
      () => between(frame(members[1][from]), frame(members[1][to]), share),
    ];
  }
  if (moment.time === 0 || !CLOSE_UPS.includes(kind)) return ["all", () => frame([])];
  const arcs = [
    ...((kind !== "near" && path?.arcs) || []),
    ...(oldPath?.arcs ?? []),
    ...episode.down.map(forwardArc),
    ...waves.flatMap((wave) => wave.way),
  ];
  return [`chapter ${index}`, () => frame(arcs.map(linkOf).flatMap(endsOf))];
}

export class Camera {
  constructor(view) {
    this.view = view;
    this.subject = "all";
  }

  /** Move one frame on, at `now` in milliseconds. Returns whether there is further to go. */
  follow(moment, now) {
    const { view } = this;
    if (!view.points) return false;
    const unit = view.unit / view.zoom / view.rem;
    const [subject, framing] = subjectAt(moment, (routers) => view.framing(routers, ROOMY / unit));
    if (subject !== this.subject && unit < CROWDED) view.goal = framing();
    this.subject = subject;
    const elapsed = now - (this.lastFrame ?? now - FRAME_MS);
    if (view.goal) view.approach(reducedMotion.matches ? 1 : 1 - Math.exp(-elapsed / GLIDE_MS));
    this.lastFrame = view.goal ? now : null;
    return Boolean(view.goal);
  }
}
