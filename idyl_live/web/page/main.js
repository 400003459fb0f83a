// Hands each message of the run to the parts of the page, and draws them once a frame.

import { Beat } from "./beat.js";
import { Code } from "./code.js";
import { assignColours } from "./colours.js";
import { Connection } from "./connection.js";
import { Desk } from "./desk.js";
import { byId, setText } from "./dom.js";
import { Roll } from "./roll.js";
import { Scope } from "./scope.js";
import { setUpViews } from "./views.js";

// What is drawn now reaches the screen between one and two frames later.
const AHEAD_MS = 24;
const REFUSAL_MS = 5000;

const connection = new Connection((message) => HANDLERS[message.kind](message), showConnection);
const [beat, code, roll, scope] = [new Beat(), new Code(), new Roll(), new Scope()];
const desk = new Desk((...message) => connection.send(...message));
let isConnected = false;
let refusalTimer = 0;

const HANDLERS = {
  program(program) {
    const { name } = program.files[0];
    setText(byId("file"), name);
    document.title = name ? `${name} · Idƴl Live` : "Idƴl Live";
    code.follow(program);
  },

  problems: ({ problems }) => code.mark(problems),

  snapshot(snapshot) {
    const now = performance.now();
    const silent = snapshot.players.filter(({ state }) => state !== "running" && state !== "solo");
    const names = new Set(silent.map((each) => each.name));
    if (assignColours(snapshot.players.map((each) => each.name))) code.colourNames();
    beat.follow(snapshot, now);
    desk.follow(snapshot);
    roll.follow(snapshot.players);
    roll.hush(names, now);
    code.hush(names);
    setText(byId("pending"), snapshot.pending);
    showConnection("");
  },

  sounding({ at, beat: count, sounds }) {
    const time = connection.localTime(at);
    beat.hear(time, count);
    if (document.hidden) return;
    for (const sound of sounds) for (const part of [code, roll, desk]) part.hear(time, sound);
  },

  waveform: (waveform) => scope.hear(connection.localTime(waveform.at), waveform),

  refused({ text }) {
    setText(byId("refusal"), text);
    clearTimeout(refusalTimer);
    refusalTimer = setTimeout(() => setText(byId("refusal"), ""), REFUSAL_MS);
  },

  away: () => showConnection("Not connected. Waiting for the run…"),
};

// With no trouble to tell of, it is connected.
function showConnection(trouble) {
  isConnected = !trouble;
  setText(byId("connection"), trouble);
  document.body.classList.toggle("connected", isConnected);
}

function draw() {
  requestAnimationFrame(draw);
  const now = performance.now() + AHEAD_MS;
  code.show(now);
  if (!isConnected) return;
  beat.show(now);
  roll.show(now, beat);
  scope.show(now);
}

setUpViews(() => code.toggleComments());
draw();
