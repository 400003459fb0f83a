// The faders, the processes, the scenes, the tempo and panic.

import { Named, byId, element, onPress, setText } from "./dom.js";
import { Fader } from "./fader.js";
import { Moves } from "./moves.js";
import { Player, isPlaying } from "./player.js";
import { Tempo } from "./tempo.js";

const ECHO_MS = 400;

export class Desk {
  #asked = { soloed: new Set(), at: -Infinity };

  constructor(send) {
    const moves = new Moves(send);
    this.send = send;
    this.tempo = new Tempo(send);
    this.faders = new Named(byId("faders"), (name) => new Fader(name, (value) => moves.add(name, value)));
    this.players = new Named(byId("players"), (name) => new Player(name, send, () => this.#toggleSolo(name)));
    this.scenes = new Named(byId("scenes"), (name) => {
      const root = element("button", "", name);
      onPress(root, () => send("back", name));
      return { root };
    });
    onPress(byId("panic"), () => send("panic"));
    onPress(byId("unmute"), () => send("unmute"));
    // A finger that rests on a fader must not open a menu.
    byId("desk").addEventListener("contextmenu", (event) => event.preventDefault());
  }

  follow({ bpm, sliders, players, morePlayers, scenes, pending }) {
    this.tempo.follow(bpm);
    this.faders.keep(sliders.map((each) => each.name));
    for (const slider of sliders) this.faders.get(slider.name).follow(slider);
    this.players.keep(players.map((each) => each.name));
    for (const { name, state } of players) this.players.get(name).follow(state);
    this.scenes.keep(scenes);
    if (pending && performance.now() < this.#asked.at + ECHO_MS) this.#asked.at = performance.now();
    byId("more-players").hidden = !morePlayers;
    setText(byId("more-players"), `and ${morePlayers} more`);
    const playing = players.filter((each) => isPlaying(each.state));
    byId("unmute").classList.toggle("needed", playing.length > 0 && playing.every((each) => each.state === "muted"));
  }

  hear(time, sound) {
    this.players.get(sound.process)?.hear(time);
  }

  // The run takes the whole set. A second finger may land before it has told of the first, or while that waits
  // for the bar.
  #toggleSolo(name) {
    const now = performance.now();
    const wasAsked = (each) => this.#asked.soloed.has(each.name);
    const isSoloed = now < this.#asked.at + ECHO_MS ? wasAsked : (each) => each.state === "solo";
    const soloed = new Set([...this.players.values()].filter(isSoloed).map((each) => each.name));
    if (!soloed.delete(name)) soloed.add(name);
    this.#asked = { soloed, at: now };
    this.send("solo", ...soloed);
  }
}
