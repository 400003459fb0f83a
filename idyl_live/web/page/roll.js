// The notes of each process, moving to the left from the moment at which they are heard.

import { BEATS_A_BAR } from "./beat.js";
import { colourOf } from "./colours.js";
import { Named, byId, clamp } from "./dom.js";
import { Lane } from "./lane.js";
import { Surface } from "./surface.js";

const MOST_LANES = 8;
// Where the present is, as a share of the width. To its right is what is left of the notes that are sounding.
const PRESENT = 0.88;

export class Roll {
  #surface = new Surface(byId("roll"));
  #lanes = new Named(byId("lanes"), (name) => new Lane(name));
  #heardAt = new Map();

  follow(players) {
    this.#heardAt = new Map(players.map(({ name }) => [name, this.#heardAt.get(name) ?? 0]));
    // With too many, a lane goes to one that is sounding from one that has been silent for some time.
    const recent = performance.now() - 8000;
    const rank = ({ name }) => 2 * (this.#heardAt.get(name) > recent) + this.#lanes.has(name);
    const chosen = new Set([...players].sort((a, b) => rank(b) - rank(a)).slice(0, MOST_LANES));
    const shown = players.filter((each) => chosen.has(each));
    this.#lanes.keep(shown.map((each) => each.name));
    byId("sound").style.setProperty("--lanes", shown.length);
    for (const { name, state } of shown) {
      const lane = this.#lanes.get(name);
      lane.colour = colourOf(name);
      lane.root.style.setProperty("--voice", lane.colour);
      lane.root.dataset.state = state;
    }
  }

  hear(time, sound) {
    this.#heardAt.set(sound.process, time);
    this.#lanes.get(sound.process)?.hear(time, sound);
  }

  hush(processes, now) {
    for (const name of processes) this.#lanes.get(name)?.hush(now);
  }

  show(now, beat) {
    if (!this.#surface.clear()) return;
    const { pen, width, height } = this.#surface;
    const span = clamp(width * 6.5, 3500, 9000);
    const [since, scale] = [now - span * PRESENT, width / span];
    const laneHeight = height / this.#lanes.size;
    const margin = Math.min(laneHeight * 0.14, 10);
    this.#drawGrid(beat, since, scale, laneHeight);
    [...this.#lanes.values()].forEach((lane, index) => {
      lane.draw(pen, { top: index * laneHeight + margin, height: laneHeight - 2 * margin, since, scale }, now);
    });
    pen.fillStyle = "#fff";
    pen.globalAlpha = 0.7;
    pen.fillRect(width * PRESENT - 1, 0, 1.5, height);
  }

  #drawGrid(beat, since, scale, laneHeight) {
    const { pen, width, height } = this.#surface;
    pen.fillStyle = "#fff";
    pen.globalAlpha = 0.05;
    for (let index = 1; index < this.#lanes.size; index++) pen.fillRect(0, Math.round(index * laneHeight), width, 1);
    const [first, last] = [Math.ceil(beat.at(since)), beat.at(since + width / scale)];
    if (last - first > width / 8) return;
    for (let count = first; count <= last; count++) {
      pen.globalAlpha = count % BEATS_A_BAR ? 0.04 : 0.14;
      pen.fillRect((beat.timeOf(count) - since) * scale, 0, 1, height);
    }
  }
}
