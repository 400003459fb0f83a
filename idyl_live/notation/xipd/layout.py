"""Places the boxes in rows, so that every cord runs downwards unless it closes a loop."""

from collections import defaultdict
from statistics import fmean

from idyl_live.notation.xipd.boxes import WIDTH_SUFFIX, Box, Patch

FONT_SIZE = 12
# Pixels, as Pd draws that font.
_CHARACTER, _LINE, _PADDING = 7, 16, 8
_MARGIN, _GAP, _ROW_GAP = 20, 16, 24
_WRAPS_AT = 60  # characters
# A longer row goes on below.
_ROW_WIDTH = 4_000

# For a slider or the like: the arguments whose product is its width, those for its height, and room for the defaults.
_CONTROLS: dict[str, tuple[tuple[int, ...], tuple[int, ...], tuple[int, int]]] = {
    name: shape
    for names, shape in {
        "bng tgl toggle": ((0,), (0,), (24, 24)),
        "hsl hslider": ((0,), (1,), (180, 24)),
        "vsl vslider vu": ((0,), (1,), (60, 200)),
        "hradio hdl rdb radiobut radiobutton": ((0, 3), (0,), (180, 24)),
        "vradio vdl": ((0,), (0, 3), (24, 180)),
        "cnv my_canvas": ((1,), (2,), (140, 90)),
        "nbx my_numbox": ((0, 1), (1,), (80, 24)),
    }.items()
    for name in names.split()
}


def arrange(patch: Patch) -> list[tuple[int, int]]:
    """The top left corner of each box."""
    sizes = [size_of(box) for box in patch.boxes]
    fed: list[list[tuple[int, int]]] = [[] for _ in sizes]
    for outlet, inlet in patch.cords:
        fed[outlet.box].append(inlet)
    lefts: dict[int, int] = {}
    lines: list[list[int]] = []
    # From the bottom up, each box as nearly as may be over the inlets that it feeds.
    for row in _rows(fed):
        wishes = {}
        for box in row:
            below = [lefts[sink] + min(inlet, 8) * _GAP for sink, inlet in fed[box] if sink in lefts]
            wishes[box] = (not below, round(fmean(below)) if below else _MARGIN)
        free = _MARGIN
        lines.append([])
        for box in sorted(row, key=wishes.__getitem__):
            width = sizes[box][0]
            if lines[-1] and free + width > _ROW_WIDTH:
                free = _MARGIN
                lines.append([])
            lefts[box] = max(free, min(wishes[box][1], _ROW_WIDTH // 2 - width))
            free = lefts[box] + width + _GAP
            lines[-1].append(box)
    tops: dict[int, int] = {}
    top = _MARGIN
    for line in reversed(lines):
        tops |= dict.fromkeys(line, top)
        top += max(sizes[box][1] for box in line) + _ROW_GAP
    return [(lefts[box], tops[box]) for box in range(len(sizes))]


def _rows(fed: list[list[tuple[int, int]]]) -> list[list[int]]:
    """Lowest first."""
    heights = _heights(fed)
    rows = defaultdict(list)
    for box in range(len(fed)):
        rows[heights[box]].append(box)
    return [rows[height] for height in sorted(rows)]


def _heights(fed: list[list[tuple[int, int]]]) -> dict[int, int]:
    """A box lies just above the highest that it feeds, not counting a cord back into a loop."""
    heights: dict[int, int] = {}
    seen: set[int] = set()
    has_input = {sink for inlets in fed for sink, _ in inlets}
    for start in sorted(range(len(fed)), key=has_input.__contains__):
        path = [] if start in seen else [(start, iter(fed[start]))]
        seen.add(start)
        while path:
            box, inlets = path[-1]
            sink = next((sink for sink, _ in inlets if sink not in seen), None)
            if sink is None:
                heights[box] = 1 + max((heights.get(sink, -1) for sink, _ in fed[box]), default=-1)
                path.pop()
            else:
                seen.add(sink)
                path.append((sink, iter(fed[sink])))
    # But one that feeds nothing below it hangs just under what feeds it.
    ends: dict[int, int] = {}
    for box, sinks in enumerate(fed):
        for sink, _ in sinks:
            if heights[sink] == 0 < heights[box]:
                ends[sink] = min(ends.get(sink, len(fed)), heights[box] - 1)
    heights |= ends
    heights[0] = max(heights.values())  # the loadbang
    return heights


def size_of(box: Box) -> tuple[int, int]:
    """Never too little: room for the text both on one line and wrapped, whatever its script."""
    length = len(box.text.encode(errors="replace"))
    fixed = WIDTH_SUFFIX.search(box.text)
    columns = int(fixed[1]) or _WRAPS_AT if fixed else _WRAPS_AT
    # Wrapping at spaces may leave a line half empty.
    lines = 1 if length <= columns else 2 * length // columns + 1
    width, height = max(length, 3, columns if fixed else 0) * _CHARACTER + _PADDING, lines * _LINE + _PADDING
    name, *arguments = box.text.split(maxsplit=5) or [""]
    if box.kind == "obj" and name in _CONTROLS:
        across, down, (usual_width, usual_height) = _CONTROLS[name]
        width = max(width, usual_width, _product(arguments, across) + 3 * _GAP)
        height = max(height, usual_height, _product(arguments, down) + _PADDING)
    return width, height


def _product(arguments: list[str], places: tuple[int, ...]) -> int:
    product = 1
    for at in places:
        whole = arguments[at].partition(".")[0] if at < len(arguments) else ""
        product *= int(whole) if whole.isdecimal() and len(whole) < 5 else 0
    return product
