// The program as elements. A line that an edit leaves alone keeps its element, and so its lights.

import { element, setChildren } from "./dom.js";
import { SMALL } from "./fitting.js";

// A long line is not broken inside brackets that hold as little as this.
const SHORT_GROUP = /\[[^[\]]{1,26}\]|\([^()]{1,18}\)|<[^<>]{1,18}>/g;

class Line {
  constructor(tokens) {
    const text = tokens.map(([, part]) => part).join("");
    this.spans = tokens.map(([style, part]) => element("span", style, part));
    this.root = element("div", "line", ...this.spans);
    this.isBlank = !text.trim();
    this.isSmall = tokens.every(([style, part]) => style === "comment" || !part.trim());
    this.isOptional = this.isSmall;
    this.indent = text.length - text.trimStart().length;
    // A comment beside code is small too.
    this.length = tokens.reduce((sum, [style, part]) => {
      return sum + part.length * (style === "comment" && !this.isSmall ? SMALL : 1);
    }, 0);
    this.isWanted = false; // a library shows only the paragraphs that have sounded, or have been edited
    this.notes = [];
    this.root.classList.toggle("small", this.isSmall);
    this.root.classList.toggle("optional", this.isSmall);
    this.root.style.setProperty("--indent", this.indent);
    this.#keepGroupsWhole(text);
  }

  #keepGroupsWhole(text) {
    const groups = text.matchAll(SHORT_GROUP);
    let [at, group] = [0, groups.next().value];
    for (const span of this.spans) {
      while (group && at >= group.index + group[0].length) group = groups.next().value;
      if (at > group?.index && !span.textContent.trim()) span.classList.add("tight");
      at += span.textContent.length;
    }
  }

  // A comment that was written during the performance is meant for the audience.
  keepInView() {
    this.isWanted = true;
    this.isOptional = false;
    this.root.classList.remove("optional");
  }
}

function smallLine(className, text) {
  return { root: element("div", `line small ${className}`, text), length: text.length, indent: 0, isSmall: true };
}

export class Listing {
  spans = [];
  #files = [];
  #lineOf = new Map();
  #known = new Map();
  #blocks = new Map(); // the element of each paragraph, by its first line

  constructor(root) {
    this.root = root;
  }

  follow(files) {
    const before = this.#known;
    this.#known = new Map();
    this.#files = files.map(({ name, lines, isCut }, index) => {
      const made = lines.map((tokens) => {
        const key = JSON.stringify([index, tokens]);
        const line = before.get(key)?.shift() ?? new Line(tokens);
        if (!this.#known.get(key)?.push(line)) this.#known.set(key, [line]);
        return line;
      });
      return { name, lines: made, isCut, isLibrary: index > 0 };
    });
    this.#lineOf = new Map(this.lines.flatMap((line) => line.spans.map((span) => [span, line])));
    this.spans = [...this.#lineOf.keys()];
  }

  get lines() {
    return this.#files.flatMap((file) => file.lines);
  }

  at([first, end]) {
    return this.spans.slice(first, end);
  }

  lineOf(span) {
    return this.#lineOf.get(span);
  }

  // Puts what is to be shown on the page, and gives its paragraphs.
  arrange() {
    const paragraphs = this.#files.flatMap((file) => this.#paragraphsOf(file));
    const before = this.#blocks;
    this.#blocks = new Map(paragraphs.map(([first]) => [first, before.get(first) ?? element("div", "paragraph")]));
    for (const lines of paragraphs) {
      const block = this.#blocks.get(lines[0]);
      block.classList.toggle("optional", lines.every((each) => each.isOptional));
      setChildren(block, lines.map((each) => each.root));
    }
    setChildren(this.root, [...this.#blocks.values()]);
    return paragraphs;
  }

  #paragraphsOf({ name, lines, isCut, isLibrary }) {
    const all = [[]];
    for (const line of lines) {
      if (line.isBlank && !line.notes.length) all.push([]);
      else all.at(-1).push(line, ...line.notes);
    }
    const shown = all.filter((each) => each.some((line) => !isLibrary || line.isWanted));
    if (isLibrary) shown[0]?.unshift(smallLine("heading", name));
    if (isCut) shown.push([smallLine("heading", "The rest of the program is too long to show.")]);
    return shown;
  }
}
