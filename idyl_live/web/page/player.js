// One process on the desk: its name, its light and its buttons.

import { colourOf } from "./colours.js";
import { element, onPress, setAttributes } from "./dom.js";

const PULSE = [{ opacity: 1 }, {}];

export const isPlaying = (state) => state !== "stopped" && state !== "paused";

export class Player {
  state = "";
  #light = element("i", "light");
  #pulsedAt = 0;

  constructor(name, send, toggleSolo) {
    this.name = name;
    this.run = element("button", "run");
    this.mute = element("button", "mute", "M");
    this.solo = element("button", "solo", "S");
    const label = element("span", "name", name);
    this.root = element("div", "player", this.#light, label, this.run, this.mute, this.solo);
    setAttributes(this.root, { role: "group", "aria-label": name });
    setAttributes(this.mute, { "aria-label": `Mute ${name}`, title: "Mute" });
    setAttributes(this.solo, { "aria-label": `Solo ${name}`, title: "Solo" });
    onPress(this.run, () => send(isPlaying(this.state) ? "stop" : "start", name));
    onPress(this.mute, () => send(this.state === "muted" ? "unmute" : "mute", name));
    onPress(this.solo, () => toggleSolo(name));
  }

  follow(state) {
    this.state = state;
    const verb = isPlaying(state) ? "Stop" : "Start";
    this.root.style.setProperty("--voice", colourOf(this.name));
    setAttributes(this.root, { "data-state": state });
    setAttributes(this.run, { "aria-label": `${verb} ${this.name}`, title: verb });
    setAttributes(this.mute, { "aria-pressed": state === "muted" });
    setAttributes(this.solo, { "aria-pressed": state === "solo" });
  }

  hear(time) {
    if (time < this.#pulsedAt + 90) return;
    this.#pulsedAt = time;
    this.#light.animate(PULSE, { delay: Math.max(time - performance.now(), 0), duration: 200, easing: "ease-in" });
  }
}
