// The timeline and its buttons.

import { byId, clamp, html, setText } from "./dom.js";
import { chapters, duration, titleOf } from "./story.js";

const NUDGE = 0.001; // into a chapter, and off the opening screen
const LONGEST_FRAME = 0.25; // seconds; a hidden tab must not skip ahead

const stepTimes = chapters.flatMap(({ start, steps }) => steps.map((step) => start + step + NUDGE));
const chapterTimes = chapters.map(({ start }) => start + NUDGE);

export class Player {
  /** `changed` asks for a new frame. */
  constructor(changed) {
    this.changed = changed;
    this.time = 0;
    this.playing = false;
    this.buttons = chapters.map((chapter, n) => {
      const title = titleOf(chapter);
      const button = html(
        "button",
        { type: "button", title, click: () => this.seek(chapterTimes[n]) },
        title,
      );
      button.style.flex = `${chapter.seconds} 1 0`;
      return button;
    });
    byId("chapters").append(...this.buttons);
    byId("scrub").max = duration;
    byId("scrub").addEventListener("input", ({ target }) => this.seek(Number(target.value)));
    byId("play").addEventListener("click", () => this.toggle());
    byId("back").addEventListener("click", () => this.step(-1));
    byId("forward").addEventListener("click", () => this.step(1));
  }

  seek(time) {
    this.time = clamp(time, 0, duration);
    this.changed();
  }

  toggle() {
    this.playing = !this.playing;
    this.lastFrame = null;
    this.seek(this.playing && this.time >= duration - NUDGE ? 0 : this.time);
  }

  pause() {
    this.playing = false;
    this.changed();
  }

  step(direction) {
    this.pause();
    this.jump(stepTimes, direction, NUDGE / 2);
  }

  /** Going back from just inside a chapter reaches the one before, as on a music player. */
  skip(direction) {
    this.jump(chapterTimes, direction, direction < 0 ? 0.5 : NUDGE / 2);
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

  show({ chapter }) {
    byId("scrub").value = this.time;
    setText("play", this.playing ? "Pause" : "Play");
    this.buttons.forEach((button, n) => {
      button.setAttribute("aria-current", n === chapter.index);
    });
  }
}
