// The timeline and its buttons.

import { byId, clamp, html, lastUpTo, setText } from "./dom.js";
import { chapterAt, chapters, duration, phaseOf, titleOf } from "./story.js";

const NUDGE = 0.001; // into a chapter, and off the opening screen
const LONGEST_FRAME = 0.25; // seconds; a hidden tab must not skip ahead

const stepTimes = chapters.flatMap(({ start, steps }) => steps.map((step) => start + step + NUDGE));
const chapterTimes = chapters.map(({ start }) => start + NUDGE);

// A chapter's stretch of the slider is as wide as its title needs, however long it plays.
const widths = chapters.map((chapter) => titleOf(chapter).length + (phaseOf(chapter) ? 5 : 2));
const offsets = widths.map((_, n) => widths.slice(0, n).reduce((sum, width) => sum + width, 0));

function timeAt(position) {
  const n = lastUpTo(offsets, position);
  return chapters[n].start + (chapters[n].seconds * (position - offsets[n])) / widths[n];
}

function positionAt(time) {
  const { index, start, seconds } = chapterAt(time);
  return offsets[index] + (widths[index] * (time - start)) / seconds;
}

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
        phaseOf(chapter) && html("i", {}, phaseOf(chapter)),
        title,
      );
      button.style.flex = `${widths[n]} 1 0`;
      return button;
    });
    byId("chapters").append(...this.buttons);
    byId("scrub").max = positionAt(duration);
    byId("scrub").addEventListener("input", ({ target }) =>
      this.seek(timeAt(Number(target.value))),
    );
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
    byId("scrub").value = positionAt(this.time);
    setText("play", this.playing ? "Pause" : "Play");
    this.buttons.forEach((button, n) => {
      button.setAttribute("aria-current", n === chapter.index);
    });
  }
}
