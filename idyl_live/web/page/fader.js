// One slider. A finger moves it from where it is, so that landing on it changes nothing; a click puts it there.

import { clamp, element, setAttributes, setText } from "./dom.js";

// After a move, the run's word about the value is older than ours for about this long.
const ECHO_MS = 400;
const KEYS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10 };
const ENDS = { Home: 0, End: 1 };

const tidy = (number) => Number(number.toPrecision(7));

export class Fader {
  #slider = null;
  #value = 0;
  #grip = null;
  #settling = 0;
  #shown = element("span", "value");
  #track = element("div", "track", element("div", "fill"));

  constructor(name, move) {
    this.move = move;
    const label = element("div", "label", element("span", "name", name), this.#shown);
    const track = this.#track;
    this.root = element("div", "fader", label, track);
    setAttributes(label, { "aria-hidden": true });
    setAttributes(track, { role: "slider", tabindex: 0, "aria-label": name });
    track.addEventListener("pointerdown", (event) => this.#grab(event));
    // Where there are raw updates, they come without waiting for the next frame.
    for (const type of ["pointerrawupdate", "pointermove"]) track.addEventListener(type, (event) => this.#drag(event));
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"]) {
      track.addEventListener(type, (event) => this.#letGo(event));
    }
    track.addEventListener("keydown", (event) => this.#press(event));
    new ResizeObserver(() => {
      setAttributes(track, { "aria-orientation": this.#isUpright() ? "vertical" : "horizontal" });
    }).observe(track);
  }

  follow(slider) {
    this.#slider = slider;
    if (!this.#grip && !this.#settling) this.#value = slider.value;
    this.#show();
  }

  get #position() {
    const { low, high } = this.#slider;
    return high === low ? 0 : clamp((this.#value - low) / (high - low), 0, 1);
  }

  // Enough to divide the range into about a thousand.
  get #decimals() {
    const { low, high } = this.#slider;
    return clamp(-Math.floor(Math.log10(Math.abs(high - low) / 1000 || 1)), 0, 12);
  }

  #isUpright() {
    return getComputedStyle(this.#track).getPropertyValue("--upright").trim() === "1";
  }

  #grab(event) {
    if (this.#grip || event.button !== 0) return;
    const box = this.#track.getBoundingClientRect();
    const along = this.#isUpright()
      ? (at) => (box.bottom - at.clientY) / box.height
      : (at) => (at.clientX - box.left) / box.width;
    const isClick = event.pointerType === "mouse" && Math.abs(along(event) - this.#position) > 0.04;
    const offset = isClick ? 0 : this.#position - along(event);
    this.#grip = { id: event.pointerId, along, last: along(event), offset };
    this.#track.setPointerCapture(event.pointerId);
    this.root.classList.add("held");
    if (isClick) this.#moveTo(along(event));
  }

  #drag(event) {
    const grip = this.#grip;
    if (grip?.id !== event.pointerId || grip.along(event) === grip.last) return;
    grip.last = grip.along(event);
    this.#moveTo(grip.last + grip.offset);
  }

  #letGo(event) {
    if (this.#grip?.id !== event.pointerId) return;
    this.#grip = null;
    this.root.classList.remove("held");
    this.#settle();
  }

  #press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey || !(event.key in KEYS || event.key in ENDS)) return;
    event.preventDefault();
    const { low, high, step } = this.#slider;
    const notch = step / Math.abs(high - low) || (event.shiftKey ? 0.001 : 0.01);
    this.#moveTo(ENDS[event.key] ?? this.#position + KEYS[event.key] * notch);
    this.#settle();
  }

  #settle() {
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      this.#settling = 0;
      this.follow(this.#slider);
    }, ECHO_MS);
  }

  #moveTo(position) {
    const value = this.#valueAt(clamp(position, 0, 1));
    if (value === this.#value || !Number.isFinite(value)) return;
    this.#value = value;
    this.move(value);
    this.#show();
  }

  // Steps count from the smaller end, as they do in the run.
  #valueAt(position) {
    const { low, high, step } = this.#slider;
    const [least, most] = [Math.min(low, high), Math.max(low, high)];
    const exact = low * (1 - position) + high * position;
    if (!step) return position % 1 ? clamp(Number(exact.toFixed(this.#decimals)), least, most) : exact;
    const steps = Math.min(Math.round((exact - least) / step), Math.floor((most - least) / step + 1e-9));
    return tidy(Number((least + steps * step).toFixed(12)));
  }

  #show() {
    const { low, high, step, unit } = this.#slider;
    const text = (step ? tidy(this.#value) : Number(this.#value.toFixed(this.#decimals))) + unit;
    setText(this.#shown, text);
    this.root.style.setProperty("--position", this.#position);
    setAttributes(this.#track, {
      "aria-valuemin": Math.min(low, high),
      "aria-valuemax": Math.max(low, high),
      "aria-valuenow": this.#value,
      "aria-valuetext": text,
    });
  }
}
