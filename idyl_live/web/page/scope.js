// The synth's waveform, as it is heard.

import { byId, clamp } from "./dom.js";
import { Surface } from "./surface.js";

const WINDOW_MS = 45;
const SEARCH_MS = 25;
const KEPT_MS = 500;
// None comes while the synth is silent.
const SILENT_AFTER_MS = 150;
// Quiet sound is drawn larger, up to a point.
const LEAST_PEAK = 24;

export class Scope {
  #surface = new Surface(byId("scope"));
  #samples = new Int8Array();
  #end = -Infinity;
  #perMs = 8;
  #peak = LEAST_PEAK;

  hear(time, { rate, samples }) {
    const fresh = Int8Array.from(atob(samples), (each) => each.charCodeAt(0));
    this.#perMs = rate / 1000;
    const kept = time < this.#end + SILENT_AFTER_MS ? this.#samples.slice(-KEPT_MS * this.#perMs) : [];
    this.#samples = Int8Array.from([...kept, ...fresh]);
    this.#end = time + fresh.length / this.#perMs;
    byId("sound").classList.add("has-scope");
  }

  show(now) {
    if (!this.#surface.clear()) return;
    const { pen, width, height } = this.#surface;
    const wave = now < this.#end + SILENT_AFTER_MS ? this.#window(now) : [0, 0];
    this.#peak = wave.reduce((most, each) => Math.max(most, Math.abs(each)), Math.max(this.#peak * 0.985, LEAST_PEAK));
    pen.beginPath();
    wave.forEach((sample, index) => {
      pen.lineTo((index * width) / (wave.length - 1), height * (0.5 - (0.44 * sample) / this.#peak));
    });
    // One plain line: a wide glow costs whole frames where there is no graphics card.
    Object.assign(pen, { strokeStyle: "#dfe6ff", lineJoin: "bevel", lineWidth: 1.8 });
    pen.stroke();
  }

  // It begins where the wave climbs out of its lowest point, so that a held note stands still.
  #window(now) {
    const samples = this.#samples;
    const [length, search] = [WINDOW_MS, SEARCH_MS].map((ms) => Math.round(ms * this.#perMs));
    const present = Math.round(samples.length - (this.#end - now) * this.#perMs) - length;
    const first = Math.max(clamp(present, 0, samples.length - length - search), 0);
    const near = samples.subarray(first, first + search);
    const lowest = near.indexOf(Math.min(...near));
    const start = first + Math.max(near.findIndex((each, index) => index > lowest && each >= 0), lowest, 0);
    return samples.subarray(start, start + length);
  }
}
