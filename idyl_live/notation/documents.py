"""The text of a file in another notation."""

from collections.abc import Callable
from typing import NamedTuple

from idyl_live.syntax.source import Source


class DocumentSource(Source):
    """Read in its own notation, and not as a program."""

    is_legacy = False


class Document(NamedTuple):
    name: str  # as messages give it
    path: str  # absolute
    text: str  # of a MIDI file, its bytes as Latin-1
    is_legacy: bool = False  # from a recording of version 1 or 2, and to be read as it was then

    def source(self) -> Source:
        source = DocumentSource(self.name, self.text)
        source.is_legacy = self.is_legacy
        return source


# Gives another file by its absolute path, or None if there is none. Raises IdylError if it cannot be read.
Fetch = Callable[[str], Document | None]
