// Lights tokens for as long as their notes are heard. Sounds arrive early, and wait here for their frame.

import { colourOf } from "./colours.js";

// Long enough to see a drum; and dark for long enough to see that a step is struck again.
const SHORTEST = 110;
const LONGEST_CALL = 160;
const GAP = 45;
const MOST_WAITING = 4000;

export class Lights {
  #waiting = [];
  #lit = new Map();

  add(spans, className, process, start, ms) {
    const length = Math.max(className === "called" ? Math.min(ms, LONGEST_CALL) : ms - GAP, SHORTEST);
    if (this.#waiting.length >= MOST_WAITING) return;
    this.#waiting.push({ spans, className, process, start, end: start + length });
  }

  // Gives the spans that it has lit.
  show(now) {
    const due = this.#waiting.filter((each) => each.start <= now && each.end > now);
    this.#waiting = this.#waiting.filter((each) => each.start > now);
    for (const { spans, className, process, end } of due) {
      for (const span of spans) {
        const present = this.#lit.get(span);
        span.style.setProperty("--voice", colourOf(process));
        span.classList.add(className);
        this.#lit.set(span, { process, end: Math.max(end, present?.end ?? 0) });
      }
    }
    this.#putOut((light) => light.end <= now);
    return due.flatMap((each) => each.spans);
  }

  // A process that is stopped or muted has its long notes cut short.
  hush(processes) {
    this.#putOut((light) => processes.has(light.process));
  }

  #putOut(isOver) {
    for (const [span, light] of this.#lit) {
      if (!isOver(light)) continue;
      span.classList.remove("lit", "called");
      this.#lit.delete(span);
    }
  }
}
