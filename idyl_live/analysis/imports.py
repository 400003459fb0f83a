"""Finding the text of files and libraries."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from idyl_live.analysis.modules import own_folder
from idyl_live.limits import MAX_SOURCE_BYTES
from idyl_live.syntax.files import on_disk, read_source, reason
from idyl_live.syntax.paths import folder_of, system_of, within
from idyl_live.syntax.source import NotText, Source

_BUNDLED = Path(__file__).parent.parent / "library"


class File(NamedTuple):
    path: str  # with links resolved, so that one file has one name
    text: str
    guessed: bool = False  # not Unicode, so read as Windows-1252


class Unreadable(Exception):
    """The file is there, but its text cannot be had. The message says why."""


def read_file(path: str) -> File | None:
    """None if there is no such file."""
    path = on_disk(path)
    try:
        decoded = read_source(path, MAX_SOURCE_BYTES)
        return File(os.path.realpath(path), *decoded)
    except NotText as problem:
        raise Unreadable(str(problem)) from None
    except (OSError, ValueError) as problem:
        if not os.path.isfile(path):
            return None
        raise Unreadable(reason(problem)) from None


class Folders(NamedTuple):
    """Where libraries are looked for, after the importing file's own folder."""

    working: str
    modules: str

    @staticmethod
    def here() -> "Folders":
        return Folders(os.getcwd(), own_folder())

    def candidates(self, request: str, beside: str) -> Iterator[str]:
        for folder in dict.fromkeys((beside, *self)):
            for name in (request, request + ".idyl"):
                yield within(folder, name)

    def in_lib_folders(self, request: str, beside: str) -> Iterator[str]:
        """From the importing file's own folder upwards."""
        while True:
            yield from (within(beside, "lib", name) for name in (request, request + ".idyl"))
            if beside == (beside := folder_of(beside)):
                return

    def expanded(self, path: str) -> str:
        """With the home folder of the run, which may have been another's, for a `~`."""
        if path == "~" or path.startswith(("~/", "~" + system_of(self.working).sep)):
            return folder_of(folder_of(self.modules)) + path[1:]
        return path if "\0" in path else os.path.expanduser(path)

    def shown(self, path: str) -> str:
        """The path as messages give it."""
        return path.removeprefix(system_of(self.working).join(self.working, ""))


@cache
def bundled_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _BUNDLED.glob("*.idyl")))


@cache
def bundled_source(name: str) -> Source:
    return Source(f"{name}.idyl", (_BUNDLED / f"{name}.idyl").read_text(encoding="utf-8"))
