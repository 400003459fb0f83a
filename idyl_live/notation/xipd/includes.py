"""Finds and parses the files that a patch includes."""

import os
from functools import cache
from pathlib import Path

from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.xipd.parser import parse
from idyl_live.notation.xipd.steps import Include, Step
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.paths import folder_of, within

STANDARD = "std.xipd"


class File:
    def __init__(self, document: Document) -> None:
        self.path = document.path
        self.source = document.source()
        self.steps: list[Step] = parse(self.source)


@cache
def bundled() -> File:
    path = Path(__file__).parents[2] / "library" / STANDARD
    return File(Document(STANDARD, "", path.read_text(encoding="utf-8")))


class Includes:
    """Each file is fetched and parsed once, however often it is included."""

    def __init__(self, main: Document, fetch: Fetch) -> None:
        self.main = File(main)
        self._fetch = fetch
        self._files: dict[str, File | None] = {main.path: self.main}
        self._folders = {self.main.source: folder_of(main.path)}
        self._found: dict[Include, File] = {}

    def find(self, include: Include) -> File:
        if include not in self._found:
            self._found[include] = self._search(include)
        return self._found[include]

    def _search(self, include: Include) -> File:
        path = within(self._folders[include.span.source], include.path)
        if path not in self._files:
            try:
                document = self._fetch(path)
            except IdylError as refusal:
                placed = (each._replace(span=each.span or include.span) for each in refusal.diagnostics)
                raise IdylError(*placed) from None
            self._files[path] = File(document) if document else None
        if file := self._files[path]:
            self._folders[file.source] = folder_of(path)
            return file
        if os.path.normpath(include.path) == STANDARD:
            return bundled()
        hint = f"did you mean '{STANDARD}'?" if include.path == "std" else did_you_mean(include.path, [STANDARD])
        raise IdylError(error(f"there is no file '{include.path}' to include", include.span, hint))
