// The socket to the run. It connects again by itself, and works out how the run's clock stands to this device's.

const PING_EVERY = 1000;
const FIRST_PINGS = 6;
const PINGS_KEPT = 12;
const MOST_UNANSWERED = 4;
const WAITS = [250, 500, 1000, 2000];
const TOO_MANY_PAGES = 1013;

export class Connection {
  #socket = null;
  #failures = 0;
  #unanswered = 0;
  #pings = [];
  #offset = null;

  // `onLoss` is given the reason in words.
  constructor(onMessage, onLoss) {
    this.onMessage = onMessage;
    this.onLoss = onLoss;
    this.#open();
    setInterval(() => this.#check(), PING_EVERY);
  }

  send(...message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  // A time of the run, in seconds, as a time of `performance.now`.
  localTime(at) {
    return this.#offset === null ? performance.now() : at * 1000 + this.#offset;
  }

  #open() {
    const socket = new WebSocket(new URL("socket", import.meta.url).href.replace("http", "ws"));
    this.#socket = socket;
    this.#unanswered = 0;
    this.#pings = [];
    this.#offset = null;
    socket.onopen = () => this.#ping();
    socket.onmessage = (event) => this.#hear(JSON.parse(event.data));
    socket.onclose = (event) => this.#lose(event.code);
  }

  #hear(message) {
    this.#failures = this.#unanswered = 0;
    if (message.kind === "pong") this.#setClock(message);
    else this.onMessage(message);
  }

  #ping() {
    this.send("ping", performance.now());
  }

  // The quickest round trip is the one that says most exactly when the run read its clock.
  #setClock({ sent, at }) {
    const trip = performance.now() - sent;
    this.#pings = [...this.#pings.slice(1 - PINGS_KEPT), { trip, offset: sent + trip / 2 - at * 1000 }];
    this.#offset = this.#pings.reduce((best, each) => (each.trip < best.trip ? each : best)).offset;
    if (this.#pings.length < FIRST_PINGS) this.#ping();
  }

  // When a wireless network goes, the socket may look open for minutes.
  #check() {
    if (!this.#socket) return;
    if (++this.#unanswered > MOST_UNANSWERED) this.#lose();
    else this.#ping();
  }

  #lose(code) {
    this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
    setTimeout(() => this.#open(), WAITS[Math.min(this.#failures++, WAITS.length - 1)]);
    if (code === TOO_MANY_PAGES) this.onLoss("Too many pages are open. Close one, and this one connects.");
    else if (this.#failures === 1) this.onLoss("Not connected. Trying again…");
    else this.#explain();
  }

  // A socket does not say why it was refused, but a file does.
  async #explain() {
    const response = await fetch(new URL("icon.svg", import.meta.url)).catch(() => null);
    if (response?.status === 403) this.onLoss("Not connected. A new run is playing: open the address that it printed.");
  }
}
