// Text only ever enters the page as a text node, so nothing in a program can become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// These two leave alone what has not changed, since a snapshot comes many times a second.

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function setAttributes(target, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (target.getAttribute(name) !== String(value)) target.setAttribute(name, value);
  }
}

// Moves as few as it can: an element that is moved loses the focus, and the finger that is on it.
export function setChildren(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

// One thing for each name, each with a `root` element. Those whose names stay are kept.
export class Named extends Map {
  constructor(parent, make) {
    super();
    this.parent = parent;
    this.make = make;
  }

  keep(names) {
    const things = names.map((name) => this.get(name) ?? this.make(name));
    this.clear();
    names.forEach((name, index) => this.set(name, things[index]));
    setChildren(this.parent, things.map((each) => each.root));
  }
}

// A browser makes no click while another finger is down, so a button acts as soon as a pointer lands on it.
// A click that follows no pointer comes from the keyboard or a screen reader.
export function onPress(button, act) {
  let touchedAt = -Infinity;
  button.addEventListener("pointerdown", (event) => event.button === 0 && act());
  button.addEventListener("pointerup", (event) => (touchedAt = event.timeStamp));
  button.addEventListener("keydown", () => (touchedAt = -Infinity));
  button.addEventListener("click", (event) => event.timeStamp - touchedAt > 500 && act());
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
