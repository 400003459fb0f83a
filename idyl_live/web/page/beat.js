// Where the beat is at any moment, between the messages that tell of it.

import { byId, setText } from "./dom.js";

export const BEATS_A_BAR = 4;

export class Beat {
  bpm = 120;
  #anchor = { time: 0, beat: 0 };
  #counted = null;
  #shown = null;

  at(time) {
    return this.#anchor.beat + ((time - this.#anchor.time) * this.bpm) / 60000;
  }

  timeOf(beat) {
    return this.#anchor.time + ((beat - this.#anchor.beat) * 60000) / this.bpm;
  }

  // A sound says exactly when its beat is heard.
  hear(time, beat) {
    this.#anchor = { time, beat };
  }

  // A snapshot comes a little after its beat, so it only corrects a count that has gone astray.
  follow({ bpm, beat }, now) {
    this.#anchor = { time: now, beat: this.at(now) };
    this.bpm = bpm;
    const ahead = this.#anchor.beat - beat;
    if (beat !== this.#counted && (ahead < -0.25 || ahead > 1)) this.#anchor.beat = beat;
    this.#counted = beat;
  }

  show(now) {
    const beat = Math.max(Math.floor(this.at(now)), 0);
    if (beat === this.#shown) return;
    this.#shown = beat;
    setText(byId("bar"), String(Math.floor(beat / BEATS_A_BAR) + 1));
    [...byId("beats").children].forEach((dot, index) => dot.classList.toggle("on", index === beat % BEATS_A_BAR));
  }
}
