"""Reading a file that a user named, without waiting for it or filling the memory."""

import os
import stat
from typing import BinaryIO

from idyl_live.syntax.source import Decoded, NotText, composed, decode

MIDI_SUFFIXES = (".mid", ".midi", ".rmi", ".kar")


def on_disk(path: str) -> str:
    """The path with its accents in the form that the disk has. Files from a Mac often have theirs decomposed."""
    folder, missing = path, []
    while not (folder.isascii() or os.path.lexists(folder)):
        folder, name = os.path.split(folder.rstrip(os.sep))
        missing.append(name)
    for name in reversed(missing):
        try:
            names = os.listdir(folder or os.curdir)
        except (OSError, ValueError):
            return path
        twins = (each for each in names if composed(each) == composed(name))
        folder = os.path.join(folder, name if name in names else next(twins, name))
    return folder


def without_waiting(path: str, flags: int) -> int:
    """An opener for `open`, which otherwise waits for the other end of a pipe."""
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0), 0o666)


def read_stream(stream: BinaryIO, limit: int) -> Decoded:
    data = stream.read(limit + 1) or b""
    if len(data) > limit:
        raise NotText(f"it is larger than the limit of {limit:,} bytes")
    return decode(data)


def read_text(path: str, limit: int, *, may_be_pipe: bool = False) -> Decoded:
    """Raises OSError or NotText. A pipe must have been written to its end already."""
    is_pipe = stat.S_ISFIFO(os.stat(path).st_mode)
    if is_special(path) and not (is_pipe and may_be_pipe):
        raise NotText(f"it is a {'pipe' if is_pipe else 'device'}, not a file")
    with open(path, "rb", opener=without_waiting) as stream:
        decoded = read_stream(stream, limit)
        if is_pipe and (not decoded.text or stream.read(1) != b""):
            raise NotText("it is a pipe, and waiting for its end would stop the music")
    return decoded


def read_source(path: str, limit: int) -> Decoded:
    """The same; but a MIDI file comes as its bytes in Latin-1, to be watched and recorded as text is."""
    if path.lower().endswith(MIDI_SUFFIXES) and os.path.isfile(path) and os.path.getsize(path) <= limit:
        with open(path, "rb") as stream:
            return Decoded(stream.read(limit).decode("latin-1"), False)
    return read_text(path, limit)


def is_special(path: str) -> bool:
    """Whether it is a pipe or a device, which may never end."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path) or path == os.devnull)


def reason(problem: Exception) -> str:
    strerror: str | None = getattr(problem, "strerror", None)
    return strerror.lower() if strerror else str(problem)


def guess_note(name: str) -> str:
    return f"{name} is not UTF-8, so it was read as Windows-1252"
