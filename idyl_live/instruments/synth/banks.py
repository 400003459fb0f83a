"""Folders of samples. Each subfolder is a name with several sounds, and each loose file a name with one."""

import os
import re
from functools import lru_cache

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.world import World
from idyl_live.syntax.source import composed

ENDINGS = ".wav", ".flac", ".mp3", ".ogg"


def _natural(name: str) -> list[tuple[int, str]]:
    """`bd2` comes before `bd10`."""
    parts = re.split(r"([0-9]{1,18})", os.path.splitext(name)[0].casefold())
    return [(int(part), "") if at % 2 else (0, part) for at, part in enumerate(parts)]


@lru_cache(1_024)
def _read(folder: str, version: int) -> tuple[dict[str, str], list[str]]:
    with os.scandir(folder) as entries:
        shown = sorted(
            (each for each in entries if each.name[0] != "."), key=lambda each: (_natural(each.name), each.name)
        )
    files = [each for each in shown if each.name.lower().endswith(ENDINGS) and each.is_file()]
    names = {composed(os.path.splitext(each.name)[0]): each.path for each in reversed(files)}
    return names | {composed(each.name): each.path for each in shown if each.is_dir()}, [each.path for each in files]


def _listing(folder: str) -> tuple[dict[str, str], list[str]]:
    """Its names with their paths, and its sound files. It is read again when it changes."""
    try:
        return _read(folder, os.stat(folder).st_mtime_ns)
    except (OSError, ValueError):
        return {}, []


def names_in(folder: str) -> list[str]:
    return sorted(_listing(folder)[0])


class Bank(Handle):
    """It holds for as long as its line does."""

    def __init__(self, world: World, folder: str) -> None:
        self.folder = folder
        self._all: list[Bank] = world.modules.shared.setdefault("banks", [])
        self._all.append(self)

    def close(self) -> None:
        if not self.closed:
            self._all.remove(self)
        self.closed = True


def bank_names(world: World) -> list[str]:
    return [name for bank in world.modules.shared.get("banks", ()) for name in names_in(bank.folder)]


def find_sample(world: World, word: str) -> str | None:
    """The file of a word such as `bd:3`. The bank that was opened last wins."""
    name, _, number = word.partition(":")
    for bank in reversed(world.modules.shared.get("banks", ())):
        if path := _listing(bank.folder)[0].get(name):
            files = _listing(path)[1] if os.path.isdir(path) else [path]
            if files:
                return files[(int(number) if re.fullmatch("-?[0-9]{1,18}", number) else 0) % len(files)]
    return None
