// Chooses the size of the code, its columns, and whether there is room for comments. It goes by counts of
// characters, since trying each layout in the browser would hold up the lights.

// In ems, as in code.css.
const CHARACTER = 0.602;
export const LINE = 1.38;
export const SMALL = 0.74;
export const PARAGRAPH_GAP = 0.7;
const COLUMN_GAP = 2;
const HANG = 2;

const MOST_COLUMNS = 3;
// What a layout loses for a second or third column, and for a line that is broken.
const COLUMN_COST = 0.92;
const BREAK_COST = 0.978;
// The layout that the audience is reading stays, unless another is this much better.
const LOYALTY = 1.12;
// Comments are shown if they leave the code this much of its size, or a size that the back row can read.
const WITH_COMMENTS = 0.86;

// A paragraph is a list of lines, each with its `length`, its `indent`, `isSmall` and `isOptional`.
function measure(paragraphs, width, hasComments) {
  let breaks = 0;
  const heights = paragraphs.map((lines) => {
    let height = 0;
    for (const { length, indent, isSmall, isOptional } of lines) {
      if (isOptional && !hasComments) continue;
      const scale = isSmall ? SMALL : 1;
      const room = Math.floor(width / CHARACTER / scale);
      const more = Math.max(Math.ceil((length - room) / Math.max(room - indent - HANG - 4, 1)), 0);
      height += (1 + more) * LINE * scale;
      if (!isSmall) breaks += more;
    }
    return height && height + PARAGRAPH_GAP;
  });
  return { heights, breaks };
}

// A paragraph stays in one column, unless it is taller than that.
function columnsNeeded(heights, room) {
  let [count, used] = [1, 0];
  for (const height of heights) {
    if (used && used + height > room && height <= room) [count, used] = [count + 1, 0];
    for (used += height; used > room; used -= room) count++;
  }
  return count;
}

function best(paragraphs, box, hasComments, present) {
  let found = null;
  for (let columns = 1; columns <= MOST_COLUMNS; columns++) {
    for (let size = box.largest; size >= box.smallest; size -= Math.ceil(size / 16) / 2) {
      const width = (box.width / size - COLUMN_GAP * (columns - 1)) / columns;
      const { heights, breaks } = measure(paragraphs, width, hasComments);
      if (columnsNeeded(heights, box.height / size + PARAGRAPH_GAP) > columns) continue;
      const isPresent = present?.columns === columns && present.size === size;
      const score = size * COLUMN_COST ** (columns - 1) * BREAK_COST ** breaks * (isPresent ? LOYALTY : 1);
      if (score > (found?.score ?? box.smallest * 0.7)) found = { size, columns, hasComments, score, scrolls: false };
    }
  }
  return found;
}

// One column, as large as lets most lines stay whole.
function scrolling(paragraphs, box, hasComments) {
  const lengths = paragraphs.flat().flatMap((each) => (each.isSmall ? [] : [each.length]));
  const usual = lengths.sort((a, b) => a - b)[Math.floor(lengths.length * 0.9)] ?? 1;
  const size = Math.max(Math.min(Math.floor(box.width / CHARACTER / (usual + 1)), box.readable), box.smallest);
  return { size, columns: 1, hasComments, scrolls: true };
}

// `wantsComments` is null unless the performer has chosen.
export function fit(paragraphs, width, height, wantsComments, present) {
  const screen = Math.max(innerWidth, innerHeight);
  const [smallest, readable, largest] = [Math.max(screen / 125, 11), Math.max(screen / 72, 16), screen / 34];
  const box = { width, height, smallest, readable: Math.round(readable), largest: Math.round(largest) };
  const [full, bare] = [true, false].map((each) => wantsComments !== !each && best(paragraphs, box, each, present));
  const share = present?.hasComments ? WITH_COMMENTS - 0.04 : WITH_COMMENTS;
  if (full && (!bare || full.size >= Math.min(bare.size * share, readable))) return full;
  return bare || scrolling(paragraphs, box, wantsComments ?? true);
}
