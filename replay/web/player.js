// The timeline and its buttons.

import { chapters, duration, opening, titleOf } from "./chapters.js";
import { button, byId, html, on, setText } from "./dom.js";
import { clamp, lastUpTo, total } from "./lists.js";
import { chapterAt } from "./moment.js";

const INSET = 0.001; // seconds into a chapter, since time 0 shows the opening screen
const LONGEST_FRAME = 0.25; // seconds; a hidden tab must not skip ahead

/** Styles for the chapters' buttons, the roomiest first, and how wide each makes a button. */
const FITS = {
  roomy: (title) => title.length + 4,
  snug: (title) => title.length + 1,
  tight: () => 1,
};

export class Player {
  /** `changed` asks for a new frame. */
  constructor(changed) {
    this.changed = changed;
    on("scrub", "input", () => this.seek(this.timeAt(byId("scrub").valueAsNumber)));
    on("play", "click", () => this.toggle());
    on("back", "click", () => this.step(-1));
    on("forward", "click", () => this.step(1));
  }

  /** Stand at the start of the chapters as they are now. */
  load() {
    this.time = 0;
    this.playing = false;
    this.played = chapters.slice(opening.index);
    this.stepTimes = this.played.flatMap(({ start, steps }) =>
      steps.map((step) => start + step + INSET),
    );
    this.chapterTimes = this.played.map(({ start }) => start + INSET);
    this.buttons = this.played.map((chapter, n) => {
      const [title, click] = [titleOf(chapter), () => this.seek(this.chapterTimes[n])];
      return button({ title, click }, html("b", {}, n + 1), html("span", {}, title));
    });
    byId("chapters").replaceChildren(...this.buttons);
    this.fit();
  }

  /** A chapter's stretch of the slider is as wide as its title needs, however long it plays.
   * Where the titles have no room, the numbers stand alone. */
  fit() {
    for (const [fit, widthOf] of Object.entries(FITS)) {
      byId("chapters").className = fit;
      this.widths = this.buttons.map(({ title }) => widthOf(title));
      for (const [n, { style }] of this.buttons.entries()) style.flex = `${this.widths[n]} 1 0`;
      if (this.buttons.every((button) => button.scrollWidth <= button.clientWidth)) break;
    }
    this.offsets = this.widths.map((_, n) => total(this.widths.slice(0, n)));
    byId("scrub").max = String(this.positionAt(duration));
  }

  timeAt(position) {
    const n = lastUpTo(this.offsets, position);
    const { start, seconds } = this.played[n];
    return start + (seconds * (position - this.offsets[n])) / this.widths[n];
  }

  positionAt(time) {
    const { index, start, seconds } = chapterAt(time);
    const n = index - opening.index;
    return this.offsets[n] + (this.widths[n] * (time - start)) / seconds;
  }

  seek(time) {
    this.time = clamp(time, 0, duration);
    this.changed();
  }

  toggle() {
    this.playing = !this.playing;
    this.lastFrame = null;
    this.seek(this.playing && this.time >= duration - INSET ? 0 : this.time);
  }

  pause() {
    this.playing = false;
    this.changed();
  }

  step(direction) {
    this.pause();
    this.jump(this.stepTimes, direction, INSET / 2);
  }

  /** Going back from just inside a chapter reaches the one before, as on a music player. */
  skip(direction) {
    this.jump(this.chapterTimes, direction, direction < 0 ? 0.5 : INSET / 2);
  }

  jump(times, direction, slack) {
    const next = times.find((time) => time > this.time + slack) ?? duration;
    const previous = times.findLast((time) => time < this.time - slack) ?? 0;
    this.seek(direction > 0 ? next : previous);
  }

  changeSpeed(direction) {
    const speed = byId("speed");
    speed.selectedIndex = clamp(speed.selectedIndex + direction, 0, speed.length - 1);
  }

  /** Move on to the frame at `now`, in milliseconds. */
  advance(now) {
    if (!this.playing) return;
    const elapsed = Math.min((now - (this.lastFrame ?? now)) / 1000, LONGEST_FRAME);
    this.lastFrame = now;
    this.seek(this.time + elapsed * Number(byId("speed").value));
    if (this.time === duration) this.playing = false;
  }

  /** @param {Moment} moment */
  show({ chapter }) {
    byId("scrub").value = String(this.positionAt(this.time));
    setText("play", this.playing ? "Pause" : "Play");
    this.buttons.forEach((button, n) => {
      button.setAttribute("aria-current", this.played[n] === chapter);
    });
  }
}
