"""The program as the page shows it: lines of coloured tokens.

A place in it is a range of token numbers, counted through all its files. So the page needs no offsets, which
JavaScript would count in other units.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import PurePath

from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String

from idyl_live.limits import MAX_PAGE_CODE
from idyl_live.live.feed.messages import Program
from idyl_live.syntax.lexer import IdylLexer

Token = tuple[str, str]  # a class of the style sheet, and the text
Place = tuple[int, int]  # its first token, and the one after its last

_STYLES = {
    Comment: "comment",
    Keyword: "keyword",
    Keyword.Constant: "rest",
    Name.Function: "function",
    Name.Label: "process",
    Number: "number",
    Operator: "sign",
    Punctuation: "sign",
    String: "string",
    String.Backtick: "backtick",
    String.Symbol: "word",
}
_LINES = re.compile(r"\n|[^\n]+")


class ShownFile:
    def __init__(self, name: str, text: str, first: int, room: int) -> None:
        self.name, self.text, self.is_cut = name, text, len(text) > room
        self.lines: list[list[Token]] = [[]]
        self._first = first
        self._starts: list[int] = []
        self._ends: list[int] = []
        for start, style, part in _tokens(text[:room]):
            if part == "\n":
                self.lines.append([])
            else:
                self.lines[-1].append((style, part))
                self._starts.append(start)
                self._ends.append(start + len(part))
        self.last = first + len(self._starts)

    def place(self, start: int, end: int) -> Place | None:
        first, last = bisect_right(self._ends, start), bisect_left(self._starts, end)
        return (self._first + first, self._first + last) if first < last else None

    def place_near(self, offset: int) -> Place | None:
        """The token there or, at the end of a line, the one before."""
        count = bisect_right(self._starts, offset)
        if not self._starts or (self.is_cut and offset > self._ends[-1]):
            return None
        return self._first + max(count - 1, 0), self._first + max(count, 1)


def shown_files(program: Program) -> dict[str, ShownFile]:
    """By path, with the program before its libraries."""
    files = {program.path: ShownFile(PurePath(program.name).name, program.text, 0, MAX_PAGE_CODE)}
    first, room = files[program.path].last, MAX_PAGE_CODE - len(program.text)
    for path, text in program.libraries.items():
        if path not in files and len(text) <= room:
            files[path] = ShownFile(PurePath(path).name, text, first, room)
            first, room = files[path].last, room - len(text)
    return files


def _tokens(text: str) -> Iterator[tuple[int, str, str]]:
    previous = ""
    for start, kind, whole in IdylLexer().get_tokens_unprocessed(text):
        style = "process" if previous == "process" and kind is Name else _STYLES.get(kind, "")
        previous = previous if whole.isspace() else whole
        for part in _LINES.finditer(whole):
            yield start + part.start(), style, part[0]
