"""Between an editor's lines and columns, and offsets in the text as `Source` normalises it."""

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate
from unicodedata import combining

from lsprotocol import types

from idyl_live.syntax.source import composed

_LINE_END = re.compile(r"\r\n|\r|\n")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self._codec, self._unit = _CODECS[encoding]
        self._lines = _LINE_END.split(text)
        self._starts = [0, *accumulate(len(composed(line)) + 1 for line in self._lines)]
        self._columns: dict[int, list[int]] = {}

    def offset(self, position: types.Position) -> int:
        """A place past the end of its line, or of the text, is that end."""
        if position.line >= len(self._lines):
            return self._starts[-1] - 1
        start, past = self._starts[position.line : position.line + 2]
        is_plain = self._lines[position.line].isascii()
        column = position.character if is_plain else bisect_left(self._columns_of(position.line), position.character)
        return min(start + column, past - 1)

    def line_and_column(self, offset: int) -> tuple[int, int]:
        offset = min(offset, self._starts[-1] - 1)
        line = bisect_right(self._starts, offset) - 1
        column = offset - self._starts[line]
        if self._lines[line].isascii():
            return line, column
        columns = self._columns_of(line)
        return line, columns[min(column, len(columns) - 1)]

    def position(self, offset: int) -> types.Position:
        return types.Position(*self.line_and_column(offset))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def _columns_of(self, line: int) -> list[int]:
        """The editor's column for each normalised character, and for the end."""
        if line not in self._columns:
            columns, column = [], 0
            for cluster in _clusters(self._lines[line]):
                columns += [column] * len(composed(cluster))
                column += len(cluster.encode(self._codec, "surrogatepass")) // self._unit
            self._columns[line] = [*columns, column]
        return self._columns[line]


def _clusters(line: str) -> list[str]:
    """Parts that are each normalised alone as they are together: as a rule, a letter with its accents."""
    if composed(line) == line:
        return list(line)
    starts = [at for at in range(len(line)) if not (at and _joins(line[max(0, at - 2) : at], line[at]))]
    return [line[start:end] for start, end in zip(starts, [*starts[1:], len(line)], strict=True)]


def _joins(before: str, character: str) -> bool:
    return bool(combining(character)) or composed(before + character) != composed(before) + composed(character)
