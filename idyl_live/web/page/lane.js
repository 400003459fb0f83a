// What one process has lately sent out: its strip of the roll, and the words beside it.

import { clamp, element, setText } from "./dom.js";

const NAMES = ["c", "c#", "d", "eb", "e", "f", "f#", "g", "ab", "a", "bb", "b"];
const MOST_KEPT = 1200;
const SHORTEST_MS = 90;
const LOWEST = /^(kick|bd)/;
const MOST_ROWS = 8;
const ROW_STAYS_MS = 20000;
const GLOW_MS = 260;
// Words that change faster than this cannot be read.
const READING_MS = 100;
const TEXT_STAYS_MS = 3000;

function noteName(pitch) {
  const key = Math.round(pitch);
  return NAMES[((key % 12) + 12) % 12] + (Math.floor(key / 12) - 1);
}

export class Lane {
  colour = "";
  #sounds = [];
  #latest = element("span", "latest");
  #saidAt = 0;
  #range = null;
  #rows = new Map();

  constructor(name) {
    this.root = element("li", "", element("span", "name", name), this.#latest);
  }

  hear(start, { kind, name, ms, pitch, level }) {
    this.#sounds.push({ kind, name, pitch, level, start, end: start + (kind === "note" ? ms || SHORTEST_MS : 0) });
    if (this.#sounds.length > MOST_KEPT) this.#sounds.shift();
  }

  hush(now) {
    for (const sound of this.#sounds) sound.end = Math.min(sound.end, Math.max(now, sound.start));
  }

  // `box` has the strip's `top` and `height`, the time at its left edge, and the pixels for each millisecond.
  draw(pen, box, now) {
    this.#sounds = this.#sounds.filter((each) => each.end > box.since - SHORTEST_MS);
    const heard = this.#sounds.filter((each) => each.start <= now);
    const [notes, others] = [true, false].map((is) => heard.filter((each) => (each.kind === "note") === is));
    const share = !others.length ? 1 : notes.length ? 0.7 : 0;
    pen.fillStyle = this.colour;
    if (notes.length) this.#drawNotes(pen, { ...box, height: box.height * share }, notes, now);
    this.#drawRows(pen, { ...box, top: box.top + box.height * share, height: box.height * (1 - share) }, others, now);
    if (now > this.#saidAt + READING_MS && heard.at(-1)?.start > this.#saidAt) this.#say(heard, now);
  }

  #drawNotes(pen, box, notes, now) {
    const pitches = notes.map((each) => each.pitch);
    const [low, high] = [Math.min(...pitches), Math.max(...pitches)];
    const spare = Math.max(7 - (high - low), 0) / 2;
    // The range glides, so the notes do not jump when a higher one comes or goes.
    const wanted = [low - spare, high + spare];
    this.#range = wanted.map((each, index) => each + ((this.#range?.[index] ?? each) - each) * 0.9);
    const [bottom, top] = this.#range;
    const thickness = clamp(box.height / 7, 2, 12);
    for (const note of notes) {
      const y = box.top + (box.height - thickness) * clamp((top - note.pitch) / (top - bottom), 0, 1);
      drawBar(pen, box, note, now, y, Math.max((note.end - note.start) * box.scale - 1.5, 3), thickness);
    }
  }

  // Each drum has a row, and keeps it between its hits. Messages and text share one.
  #drawRows(pen, box, sounds, now) {
    const rowOf = (sound) => (sound.kind === "hit" ? sound.name : "");
    for (const sound of sounds) this.#rows.set(rowOf(sound), sound.start);
    for (const [name, last] of this.#rows) if (last < box.since - ROW_STAYS_MS) this.#rows.delete(name);
    const names = [...this.#rows.keys()].sort((a, b) => LOWEST.test(b) - LOWEST.test(a));
    const rows = new Map(names.map((name, index) => [name, index % MOST_ROWS]));
    const each = box.height / Math.min(rows.size, MOST_ROWS);
    const thickness = clamp(each - 1.5, 2, 18);
    for (const sound of sounds) {
      const y = box.top + box.height - each * (rows.get(rowOf(sound)) + 0.5) - thickness / 2;
      drawBar(pen, box, sound, now, y, sound.kind === "hit" ? clamp(70 * box.scale, 3, 12) : 2, thickness);
    }
  }

  #say(heard, now) {
    const last = heard.at(-1);
    const text = heard.findLast((each) => each.kind === "text" && each.start > last.start - TEXT_STAYS_MS);
    const together = heard.filter((each) => each.start === last.start && each.kind === last.kind);
    const words = new Set(together.map((each) => (each.kind === "note" ? noteName(each.pitch) : each.name)));
    setText(this.#latest, text?.name ?? [...words].join(" "));
    this.#saidAt = now;
  }
}

function drawBar(pen, box, sound, now, y, width, height) {
  const glow = clamp(1 - (now - sound.end) / GLOW_MS, 0, 1);
  const rest = 0.3 + 0.5 * clamp(sound.level, 0, 1);
  pen.globalAlpha = rest + (1 - rest) * glow;
  pen.beginPath();
  pen.roundRect((sound.start - box.since) * box.scale, y, Math.min(width, 1e5), height, 2);
  pen.fill();
}
