// An error or a warning, as a note that stands under its line.

import { element } from "./dom.js";

export function noteFor({ severity, message, hint, isRefusal, place, excerpt: [before, faulty, after] }) {
  const heading = isRefusal ? "not playing" : severity;
  const words = hint ? `${message}; ${hint}` : message;
  const root = element("div", `note ${severity}`, element("strong", "", heading), " ", words);
  // The line that was refused is not the one that is playing above it.
  const hasExcerpt = (isRefusal || !place) && Boolean(before + faulty + after);
  if (hasExcerpt) root.append(element("div", "excerpt", before, element("mark", "", faulty || " "), after));
  return { root, length: heading.length + words.length + (hasExcerpt ? 100 : 0), indent: 0, isSmall: true };
}
