"""Source text as people save it, and positions in it."""

import codecs
import unicodedata
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotText(ValueError):
    """The bytes are not text in any encoding that we read."""


class Decoded(NamedTuple):
    text: str
    guessed: bool  # not Unicode, so read as Windows-1252


def decode(data: bytes) -> Decoded:
    """The one place where bytes from a file become text."""
    try:
        decoded = Decoded(data.decode(_encoding(data)), guessed=False)
    except UnicodeDecodeError:
        decoded = Decoded(data.decode("cp1252", errors="replace"), guessed=True)
    if "\0" in decoded.text:
        raise NotText("it is a binary file, not text")
    text = decoded.text.replace("\r\n", "\n").replace("\r", "\n")
    return decoded._replace(text=text.removesuffix("\x1a"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero in every other byte of mostly Latin text.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if abs(even - odd) > len(data) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


class Source:
    """A named text. Line ends and accents are normalised, so equal-looking names are equal."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines)]

    def position(self, offset: int) -> tuple[int, int]:
        """Line and column, both from 1."""
        line = min(bisect_right(self._line_starts, offset), len(self.lines))
        return line, offset - self._line_starts[line - 1] + 1


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"
