// The tempo: typed in, or nudged by a beat a minute.

import { byId, clamp, onPress } from "./dom.js";

// The tempi that the run takes.
const [SLOWEST, FASTEST] = [0.001, 60000];
// Quick taps add up, though the run has yet to tell of the first.
const ECHO_MS = 400;

export class Tempo {
  #field = byId("bpm");
  #bpm = 120;
  #asked = { bpm: 0, at: -Infinity };
  #isTyping = false;

  constructor(send) {
    this.send = send;
    onPress(byId("slower"), () => this.#nudge(-1));
    onPress(byId("faster"), () => this.#nudge(1));
    this.#field.addEventListener("focus", () => this.#field.select());
    this.#field.addEventListener("input", () => (this.#isTyping = true));
    this.#field.addEventListener("blur", () => this.#finish());
    this.#field.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.#isTyping = false;
      if (event.key === "Enter" || event.key === "Escape") this.#finish();
      if (event.key === "ArrowUp" || event.key === "ArrowDown") this.#nudge(event.key === "ArrowUp" ? 1 : -1);
    });
  }

  follow(bpm) {
    this.#bpm = bpm;
    const text = String(Number(bpm.toPrecision(4)));
    if (!this.#isTyping && this.#field.value !== text) this.#field.value = text;
  }

  #finish() {
    const typed = Number(this.#field.value.replace(",", "."));
    if (this.#isTyping && typed > 0) this.#ask(typed);
    this.#isTyping = false;
    this.follow(this.#bpm);
  }

  #nudge(by) {
    const from = performance.now() < this.#asked.at + ECHO_MS ? this.#asked.bpm : this.#bpm;
    this.#ask(Math.max(Math.round(from) + by, 1));
  }

  #ask(bpm) {
    this.#asked = { bpm: clamp(bpm, SLOWEST, FASTEST), at: performance.now() };
    this.send("tempo", this.#asked.bpm);
  }
}
