"""Source text as people save it, and positions in it."""

import codecs
import re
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
# Beside bytes that are not Unicode, these tell a binary file from an old text.
_NEVER_TYPED = re.compile(r"[\x01-\x08\x0e-\x19]")
# Ordering a pile of accents takes quadratic time, so it is done in parts.
_PILE = re.compile(r"([^\w\s\x00-\x7f]{64})")


class NotText(ValueError):
    """The bytes are not text in any encoding that we read."""


class Decoded(NamedTuple):
    text: str
    guessed: bool  # not Unicode, so read as Windows-1252


def decode(data: bytes) -> Decoded:
    """The one place where bytes from a file become text."""
    encoding = encoding_of(data)
    try:
        decoded = Decoded(data.decode(encoding), guessed=False)
    except UnicodeDecodeError:
        if encoding in ("utf-16", "utf-32"):
            raise NotText(f"it begins as {encoding.upper()} text, but is damaged or binary") from None
        decoded = Decoded(_guess(data.removeprefix(codecs.BOM_UTF8)), guessed=True)
    if "\0" in decoded.text or (decoded.guessed and _NEVER_TYPED.search(decoded.text)):
        raise NotText("it is a binary file, not text")
    text = decoded.text.replace("\r\n", "\n").replace("\r", "\n")
    return decoded._replace(text=text.removesuffix("\x1a"))


def _guess(data: bytes) -> str:
    """Windows-1252. But a stray byte in what is otherwise UTF-8 does not garble every other accent."""
    sound = data.decode(errors="ignore")
    accents, undecodable = len(sound) - len(sound.encode("ascii", errors="ignore")), len(data) - len(sound.encode())
    if accents <= undecodable:
        return data.decode("cp1252", errors="replace")
    old = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}
    return data.decode(errors="surrogateescape").translate(old)


def composed(text: str) -> str:
    """With each accent and its letter as one character, where Unicode has one."""
    return text if text.isascii() else "".join(unicodedata.normalize("NFC", part) for part in _PILE.split(text))


def encoding_of(data: bytes) -> str:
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
        self.text = composed(text.replace("\r\n", "\n").replace("\r", "\n"))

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
