"""Reads what a file imports. Unsaved text wins over the disk, and what cannot be known without Python is left out."""

import os
import re
from collections.abc import Iterable, Mapping

from idyl_live.analysis.imports import File, read_file
from idyl_live.assist.files.outline import Outline
from idyl_live.assist.safe_imports import runs_python
from idyl_live.limits import MAX_EDITED
from idyl_live.syntax import nodes as n
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.source import Source

Stamp = tuple[int, int] | None


def stamp_of(path: str) -> Stamp:
    """It differs once the file has been written, made or removed."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def needs_python(item: Item) -> bool:
    return isinstance(item.node, n.Import) and item.node.is_module and runs_python(item.node.path.value)


class Reader:
    """For one look at one file."""

    def __init__(self, parser: Parser, unsaved: Mapping[str, str]) -> None:
        """`unsaved` has the texts of an editor, by their real paths."""
        self.files: dict[str, File] = {}  # by the path that was asked for
        self.stamps: dict[str, Stamp] = {}  # of every real path that was tried
        self.is_complete = True  # nothing was left out, so a name that is not found does not exist
        self._parser, self._unsaved = parser, unsaved

    def admitted(self, items: Iterable[Item]) -> list[Item]:
        every = list(items)
        kept = [item for item in every if not needs_python(item)]
        self.is_complete &= len(kept) == len(every)
        return kept

    def read(self, path: str) -> File | None:
        if path not in self.files and "\0" not in path:
            real = os.path.realpath(path)
            self.stamps[real] = stamp_of(real)
            if file := File(real, self._unsaved[real]) if real in self._unsaved else read_file(path):
                self.files[path] = file._replace(text=self._knowable(file))
        return self.files.get(path)

    def _knowable(self, file: File) -> str:
        if len(file.text) > MAX_EDITED and file.path.endswith(".idyl"):
            self.is_complete = False
            return ""
        if "module" not in file.text:
            return file.text
        source = Source(file.path, file.text)
        text = source.text
        for _, start, end in (item.span for item in Outline(self._parser, source).items if needs_python(item)):
            # Blanks keep all else in its place.
            text, self.is_complete = text[:start] + re.sub(r"[^\n]", " ", text[start:end]) + text[end:], False
        return file.text if text == source.text else text
