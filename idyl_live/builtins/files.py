"""Reading and writing text files."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, TextIO

from idyl_live.extension.handles import hold
from idyl_live.extension.module import Module
from idyl_live.limits import MAX_DATA_BYTES
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.places import Holder
from idyl_live.runtime.quotas import BYTES_PER_MESSAGE
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string, show, show_time
from idyl_live.runtime.values import Value, type_name
from idyl_live.syntax.files import guess_note, is_special, on_disk, read_text, without_waiting
from idyl_live.syntax.source import composed

module = Module("files")

_MODES = {"r": "r", "read": "r", "w": "w", "write": "w", "a": "a", "append": "a"}
_LINE = re.compile(r"(?!\Z)(.*)\n?")


class File(Handle):
    def __init__(self, site: Site, path: str, mode: str) -> None:
        self.path = path
        self.opened_at = site.world.time
        self.unread: Iterator[re.Match[str]] | None = None
        self.stream: TextIO | None = None
        self._mode: Literal["w", "a"] = "w" if mode == "w" else "a"
        if mode == "r":
            text, guessed = read_text(on_disk(path), MAX_DATA_BYTES, may_be_pipe=True)
            self.unread = _LINE.finditer(text)
            if guessed:
                site.warn(guess_note(f"'{path}'"))
        elif not site.world.host.is_skipping(site.time):
            self.opened()

    def opened(self) -> TextIO:
        """On the way to `--from` nothing is written, so such a file is opened for its first line after that."""
        if not self.stream:
            found = on_disk(self.path)
            self.stream = open(found, self._mode, encoding="utf-8", buffering=1, opener=without_waiting)  # noqa: SIM115
            if sys.platform != "win32" and is_special(found):
                os.set_blocking(self.stream.fileno(), True)  # or a slow reader would miss lines
        return self.stream

    def __str__(self) -> str:
        return f"<file {self.path}>"

    def close(self) -> None:
        self.closed = True
        if self.stream:
            if sys.platform != "win32" and is_special(self.stream.name):
                os.set_blocking(self.stream.fileno(), False)  # its reader may be stuck
            with suppress(OSError):  # `write` has already warned of a full disk
                self.stream.close()


@module.native("open", holds=True)
def open_file(site: Site, holder: Holder, path: Value, mode: Value = "w") -> Value:
    """Opens a text file.

    The mode is `r`, `w`, `a`, `read`, `write` or `append`. It gives nil, with a warning, if the file cannot be
    opened.

    Example: diary = open("notes.txt", "a")
    """
    name, letter = as_string(path), _MODES.get(as_string(mode))

    def opener() -> Handle | None:
        if letter is None:
            site.warn(f"there is no mode {as_string(mode)!r}", "the modes are " + ", ".join(_MODES))
            return None
        try:
            return File(site, name, letter)
        except (OSError, ValueError) as problem:
            site.warn(f"cannot open '{name}': {getattr(problem, 'strerror', None) or problem}")
            return None

    return hold(site, holder, (name, letter), opener)


def _file(site: Site, h: Value) -> File | None:
    if isinstance(h, File) and not h.closed:
        return h
    if h is not None:
        site.warn("this file is closed" if isinstance(h, File) else f"{type_name(h)} is not a file")
    return None


@module.native("write", effect=True)
def write(site: Site, h: Value, *values: Value) -> None:
    """Adds a line to a file: the milliseconds since opening, then the values.

    Example: diary = open("notes.txt", "a")
             write(diary, "tempo", bpm())
    """
    file = _file(site, h)
    if file and file.unread is not None:
        site.warn(f"'{file.path}' is open for reading")
    elif file:
        line = " ".join([show_time(site.world.time - file.opened_at), *map(show, values)]) + "\n"
        site.world.timeline.quotas.messages.spend(site, 1 + len(line) // BYTES_PER_MESSAGE)
        try:
            if not site.world.host.is_skipping(site.time):
                file.opened().write(line)
        except (OSError, ValueError) as problem:
            site.warn(f"cannot write to '{file.path}': {getattr(problem, 'strerror', problem)}")


@module.native("read", effect=True)
def read(site: Site, h: Value) -> Value:
    """The next line of a file, or nil after the last.

    Example: lines = open("notes.txt", "r")
             read(lines)
    """
    file = _file(site, h)
    if file and file.unread is None:
        site.warn(f"'{file.path}' is open for writing")
    line = next(file.unread, None) if file and file.unread else None
    return composed(line[1]) if line else None


@module.native("close", effect=True)
def close(site: Site, h: Value) -> None:
    """Closes a file, as stopping its process does.

    Example: diary = open("notes.txt", "a")
             close(diary)
    """
    if isinstance(h, File):
        h.close()
    else:
        _file(site, h)
