"""A stack of texts that takes about as much room as the differences between them."""

import marshal
from array import array
from itertools import accumulate

from idyl_live.syntax.overlap import common_ends

# Text to write, or the start and end of a stretch to copy.
Step = str | tuple[int, int]

# A shorter stretch takes more room as a copy than written out.
_SHORTEST_COPY = 12


class TextStack:
    """Only the top text is whole. Each of the others is kept as a way to make it from the one above."""

    def __init__(self, line_end: str = "\n") -> None:
        self.top = ""
        self._line_end = line_end
        self._deltas = bytearray()
        self._starts = array("Q")

    def __len__(self) -> int:
        return len(self._starts)

    def push(self, text: str) -> None:
        self._starts.append(len(self._deltas))
        self._deltas += marshal.dumps(_delta(text, self.top, self._line_end))
        self.top = text

    def pop(self) -> str:
        text, start = self.top, self._starts.pop()
        steps: list[Step] = marshal.loads(self._deltas[start:])
        del self._deltas[start:]
        self.top = "".join(step if isinstance(step, str) else text[step[0] : step[1]] for step in steps)
        return text

    def clear(self) -> None:
        self.top, self._deltas, self._starts = "", bytearray(), array("Q")


def _delta(base: str, text: str, line_end: str) -> list[Step]:
    """The steps that make `text` from `base`, found in one pass, since a swap waits for them."""
    head, tail = common_ends(base, text)
    middle = _by_lines(base[head : len(base) - tail], text[head : len(text) - tail], line_end)
    steps: list[Step] = [(0, head)]
    for step in [*middle, (len(base) - tail - head, len(base) - head)]:
        if isinstance(step, str):
            steps.append(step)
        else:
            _add(steps, (head + step[0], head + step[1]))
    return _without_short_copies(steps, base)


def _by_lines(base: str, text: str, line_end: str) -> list[Step]:
    lines = _lines(base, line_end)
    starts = [0, *accumulate(map(len, lines))]
    numbers = dict(zip(reversed(lines), reversed(range(len(lines))), strict=True))
    steps: list[Step] = []
    copied = expected = 0
    for line in _lines(text, line_end):
        if expected < len(lines) and lines[expected] == line:
            expected += 1
            continue
        if copied < expected:
            _add(steps, (starts[copied], starts[expected]))
        first = max(expected - 1, 0)
        nearby = lines[first : expected + 2]
        number = first + nearby.index(line) if line in nearby else numbers.get(line, expected)
        if number < len(lines) and lines[number] == line:
            _add(steps, (starts[number], starts[number + 1]))
        else:
            _add_edited(steps, line, lines[number] if number < len(lines) else "", starts[min(number, len(lines))])
        copied = expected = number + 1
    if copied < expected:
        _add(steps, (starts[copied], starts[expected]))
    return steps


def _lines(text: str, line_end: str) -> list[str]:
    *whole, last = text.split(line_end)
    return [*(line + line_end for line in whole), last]


def _add_edited(steps: list[Step], line: str, like: str, start: int) -> None:
    head, tail = common_ends(like, line)
    _add(steps, (start, start + head))
    steps.append(line[head : len(line) - tail])
    _add(steps, (start + len(like) - tail, start + len(like)))


def _add(steps: list[Step], copy: tuple[int, int]) -> None:
    if steps and isinstance(last := steps[-1], tuple) and last[1] == copy[0]:
        steps[-1] = last[0], copy[1]
    else:
        steps.append(copy)


def _without_short_copies(steps: list[Step], base: str) -> list[Step]:
    tidy: list[Step] = []
    written: list[str] = []
    for step in steps:
        if isinstance(step, str):
            written.append(step)
        elif step[1] - step[0] < _SHORTEST_COPY:
            written.append(base[step[0] : step[1]])
        else:
            tidy += "".join(written), step
            written.clear()
    return [step for step in (*tidy, "".join(written)) if step]
