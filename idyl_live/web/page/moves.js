// Sends each move of a fader at once. Only when they come too fast for the run do they wait, the latest of each.

const PER_MS = 0.5;
const AT_ONCE = 20;

export class Moves {
  #waiting = new Map();
  #room = AT_ONCE;
  #countedAt = 0;
  #timer = 0;

  constructor(send) {
    this.send = send;
  }

  add(name, value) {
    this.#waiting.set(name, value);
    this.#flush();
  }

  #flush() {
    const now = performance.now();
    this.#room = Math.min(this.#room + (now - this.#countedAt) * PER_MS, AT_ONCE);
    this.#countedAt = now;
    for (const [name, value] of this.#waiting) {
      if (this.#room < 1) break;
      this.#room--;
      this.#waiting.delete(name);
      this.send("move", name, value);
    }
    clearTimeout(this.#timer);
    if (this.#waiting.size) this.#timer = setTimeout(() => this.#flush(), 4);
  }
}
