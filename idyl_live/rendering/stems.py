"""`--stems`: each process's part of a take, and the name of its file."""

import os
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count

from idyl_live.rendering.take import Take

# Windows takes a file of such a name for a device, whatever its extension.
_DEVICES = {"con", "prn", "aux", "nul", *(f"{port}{number}" for port in ("com", "lpt") for number in range(10))}
# Two of these and an ending fit in the 255 bytes that a file's name may have.
_LONGEST_PART = 120


class Stems:
    def __init__(self, folder: str, mixes: list[str], source: str | None) -> None:
        """With no folder, they are named after the first mix, or else after the source."""
        self._mixes = mixes
        self._ending = ".flac" if mixes and mixes[0].lower().endswith(".flac") else ".wav"
        self.is_own_folder = bool(folder)
        if folder:
            self.folder, self._prefix = folder, ""
        else:
            fallback = os.path.basename(source) if source and os.path.isfile(source) else "stems"
            self.folder, name = os.path.split(mixes[0] if mixes else fallback)
            self._prefix = _shortened(os.path.splitext(name)[0]) + "-"

    def obstacle(self) -> str:
        """Why the folder can be neither used nor made, if so."""
        nearest = os.path.abspath(self.folder)
        while not os.path.lexists(nearest):
            nearest, name = os.path.split(nearest)
            if len(os.fsencode(name)) > 255:
                return "its name is too long"
        if not os.path.isdir(nearest):
            return "it is no folder" if os.path.lexists(self.folder) else f"'{os.path.relpath(nearest)}' is no folder"
        return "" if os.access(nearest, os.W_OK | os.X_OK) else "permission denied"

    def files(self, take: Take) -> Iterator[tuple[str, Take]]:
        taken = set(map(_identity, self._mixes))
        # The prompt comes first, so that a process of that name gives way.
        for process in sorted(_sounding(take), key=bool):
            name = os.path.join(self.folder, self._prefix + _file_name(process))
            paths = chain([name + self._ending], (f"{name}-{number}{self._ending}" for number in count(2)))
            path = next(each for each in paths if _identity(each) not in taken)
            taken.add(_identity(path))
            yield path, replace(take, solo=process)


def _sounding(take: Take) -> dict[str, None]:
    """The processes, in the order of their first sounds."""
    played = (each for each in take.events if each.sounds)
    return dict.fromkeys(each.process for each in played if not take.is_cut or each.time < take.end)


def _file_name(process: str) -> str:
    name = _shortened(process.replace("#", "unnamed-")) or "prompt"
    return f"{name}_" if name.lower() in _DEVICES else name


def _shortened(name: str) -> str:
    while len(os.fsencode(name := name[:_LONGEST_PART])) > _LONGEST_PART:
        name = name[:-1]
    return name


def _identity(path: str) -> str:
    """The same for two paths that some file system would take for one."""
    return unicodedata.normalize("NFKC", os.path.realpath(path)).upper().casefold()
