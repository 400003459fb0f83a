"""What was entered, kept from run to run."""

import codecs
from contextlib import suppress
from pathlib import Path

from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from idyl_live.session.atomic_files import replacing
from idyl_live.syntax.files import is_special
from idyl_live.syntax.source import encoding_of


class _ForgivingHistory(FileHistory):
    """A full disk must not end the prompt."""

    def store_string(self, string: str) -> None:
        with suppress(OSError):
            super().store_string(string)


def history_in(folder: Path) -> History:
    path = folder / "history"
    if is_special(str(path)):
        return InMemoryHistory()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.open("a+").close()
        data = path.read_bytes()
        if (plain := _as_written_here(data)) != data:
            with replacing(str(path.resolve())) as draft:
                Path(draft).write_bytes(plain)
    except OSError:
        return InMemoryHistory()
    return _ForgivingHistory(path)


def _as_written_here(data: bytes) -> bytes:
    """After an editor has saved it: new entries are appended as UTF-8 with plain line ends, so all must be so."""
    # Zeros that a power cut left may look like UTF-16, but not from the very start.
    if (encoding := encoding_of(data[:8])) != "utf-8":
        with suppress(UnicodeDecodeError):
            data = data.decode(encoding).encode()
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n" if b"\n" in data else b"\r", b"\n")
    return b"".join(_as_utf8(line) + b"\n" for line in data.removesuffix(b"\n").split(b"\n")) if data else b""


def _as_utf8(line: bytes) -> bytes:
    """Line by line, so that one torn character does not garble the accents of all the others."""
    try:
        return line.decode().encode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace").encode()
