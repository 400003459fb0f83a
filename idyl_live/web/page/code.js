// The playing program: fitted to the screen, lit as it sounds, and marked where it was edited or went wrong.

import { colourOf } from "./colours.js";
import { byId, clamp, setAttributes, setChildren } from "./dom.js";
import { LINE, PARAGRAPH_GAP, fit } from "./fitting.js";
import { Lights } from "./lights.js";
import { Listing } from "./listing.js";
import { noteFor } from "./problems.js";

const FLASH = [{ background: "#fff", color: "#000" }, { background: "#ffffff38", color: "#fff", offset: 0.2 }, {}];
const FLASH_MS = 1800;
// More tokens would be slow to animate. More lines are a new piece, whose comments need not all be shown.
const MOST_FLASHED = 400;
const MOST_LINES_KEPT = 12;
// A long program stays where it was edited or scrolled. It moves on when nothing in view has sounded for a while.
const STAYS_MS = 10000;
const QUIET_MS = 4000;

export class Code {
  #scroller = byId("scroller");
  #listing = new Listing(byId("listing"));
  #lights = new Lights();
  #written = "";
  #layout = null;
  #wantsComments = null;
  #isStale = false;
  #target = null;
  #movesAt = 0;
  #looksAt = 0;
  #problems = new Set();

  constructor() {
    new ResizeObserver(() => this.#arrange()).observe(this.#scroller);
    for (const type of ["wheel", "pointerdown", "keydown"]) {
      this.#scroller.addEventListener(type, () => (this.#movesAt = performance.now() + STAYS_MS), { passive: true });
    }
  }

  follow({ files, changes }) {
    // A page that has just connected is also told of the last edit, which is no news.
    const before = this.#written;
    this.#written = JSON.stringify(files);
    this.#listing.follow(files);
    const changed = !before || before === this.#written ? [] : changes.flatMap((place) => this.#listing.at(place));
    const lines = new Set(changed.map((span) => this.#listing.lineOf(span)));
    if (lines.size <= MOST_LINES_KEPT) for (const line of lines) line.keepInView();
    for (const span of changed.slice(0, MOST_FLASHED)) span.animate(FLASH, { duration: FLASH_MS, id: "edit" });
    this.#target = changed[0] ?? this.#target;
    this.#isStale = true;
    this.colourNames();
  }

  colourNames() {
    for (const span of this.#listing.spans) {
      if (span.classList.contains("process")) span.style.setProperty("--voice", colourOf(span.textContent));
    }
  }

  mark(problems) {
    for (const line of this.#listing.lines) line.notes = [];
    for (const span of this.#listing.spans) span.classList.remove("faulty");
    const [before, unplaced] = [this.#problems, []];
    this.#problems = new Set();
    for (const problem of problems) {
      const [note, spans] = [noteFor(problem), problem.place ? this.#listing.at(problem.place) : []];
      const line = this.#listing.lineOf(spans[0]);
      for (const span of spans) span.classList.add("faulty");
      line?.keepInView();
      if (line) line.notes.push(note);
      else unplaced.push(note.root);
      if (line && !before.has(note.root.textContent)) this.#target = note.root;
      this.#problems.add(note.root.textContent);
    }
    setChildren(byId("unplaced"), unplaced);
    this.#isStale = true;
  }

  hear(time, { process, steps, calls, ms }) {
    for (const [places, className] of [[steps, "lit"], [calls, "called"]]) {
      const spans = places.flatMap((place) => this.#listing.at(place));
      this.#lights.add(spans, className, process, time, ms);
      for (const span of spans.filter((each) => !each.isConnected)) {
        this.#listing.lineOf(span).isWanted = this.#isStale = true;
      }
    }
  }

  hush(processes) {
    this.#lights.hush(processes);
  }

  toggleComments() {
    this.#wantsComments = !this.#layout?.hasComments;
    this.#isStale = true;
  }

  show(now) {
    if (this.#isStale) this.#arrange();
    const lit = this.#lights.show(now);
    if (this.#layout?.scrolls && lit.length && now > this.#looksAt) this.#followTheMusic(lit, now);
  }

  #arrange() {
    const { clientWidth: width, clientHeight: height } = this.#scroller;
    const { root } = this.#listing;
    const paragraphs = this.#listing.arrange();
    this.#isStale = false;
    if (!width || !height) return;
    const { paddingLeft, paddingTop } = getComputedStyle(this.#scroller);
    const room = [width - 2 * parseFloat(paddingLeft), height - 2 * parseFloat(paddingTop)];
    const layout = (this.#layout = fit(paragraphs, ...room, this.#wantsComments, this.#layout));
    root.style.columnCount = layout.columns > 1 ? layout.columns : "";
    root.style.fontSize = `${layout.size}px`;
    root.style.lineHeight = "";
    root.classList.toggle("bare", !layout.hasComments);
    this.#scroller.classList.toggle("scrolls", layout.scrolls);
    setAttributes(byId("comments"), { "aria-pressed": layout.hasComments });
    if (!layout.scrolls) this.#fill(layout.size, room[1]);
    if (this.#target?.isConnected) this.#scrollTo(this.#target, STAYS_MS);
    this.#target = null;
  }

  // The counts are not exact for every font, nor for where a line is broken. Spare height goes between the lines.
  #fill(size, height) {
    const { root } = this.#listing;
    const overflows = () => root.offsetHeight > height + PARAGRAPH_GAP * size;
    root.classList.remove("flowing");
    root.classList.toggle("flowing", [...root.children].some((each) => each.offsetHeight > height + size));
    for (let tries = 0; tries < 8 && overflows(); tries++) root.style.fontSize = `${(size *= 0.96)}px`;
    root.style.lineHeight = LINE * clamp((0.95 * height) / root.offsetHeight, 1, 1.2);
  }

  #followTheMusic(lit, now) {
    this.#looksAt = now + 250;
    const view = this.#scroller.getBoundingClientRect();
    const isInView = (span) => {
      const { top, bottom } = span.getBoundingClientRect();
      return top >= view.top && bottom <= view.bottom;
    };
    if (lit.some(isInView)) this.#movesAt = Math.max(this.#movesAt, now + QUIET_MS);
    else if (now > this.#movesAt) this.#scrollTo(lit[0], QUIET_MS);
  }

  #scrollTo(target, staysMs) {
    const away = target.getBoundingClientRect().top - this.#scroller.getBoundingClientRect().top;
    const { clientHeight: height } = this.#scroller;
    if (away < height * 0.1 || away > height * 0.8) this.#scroller.scrollBy(0, away - height * 0.4);
    this.#movesAt = performance.now() + staysMs;
  }
}
