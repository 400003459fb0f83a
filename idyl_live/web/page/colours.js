// Each process has one colour, in the code, the roll and the desk, and the same on every page.

const COLOURS = ["#ffb454", "#4fe0c8", "#b69cff", "#ff7ab8", "#6cb8ff", "#c3e85a", "#ff8a6b", "#f2e38c"];

let order = new Map();

// Says whether any colour has changed.
export function assignColours(names) {
  const isSame = names.length === order.size && names.every((name, index) => order.get(name) === index);
  order = new Map(names.map((name, index) => [name, index]));
  return !isSame;
}

export const colourOf = (name) => COLOURS[(order.get(name) ?? COLOURS.length - 1) % COLOURS.length];
