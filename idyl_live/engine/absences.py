"""How the performer had left a process when a swap took it away, so that a scene or an undo brings it back so."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from idyl_live.engine.process import State

_MOST_REMEMBERED = 4096


class Absence(NamedTuple):
    plays: bool | None  # None if it had ended by itself
    is_muted: bool


class Absences:
    def __init__(self) -> None:
        self._absent: dict[str, Absence] = {}
        self._halted: set[str] = set()  # by a command

    def note_command(self, key: str, verb: str) -> None:
        if verb in ("stop", "pause"):
            self._halted.add(key)
        else:
            self._halted.discard(key)

    def was_halted(self, key: str) -> bool:
        return key in self._halted

    def note(self, key: str, state: State, *, is_muted: bool, would_start: bool) -> None:
        """Only what differs from a process that is new is kept."""
        plays = True if state is State.RUNNING else False if key in self._halted else None
        if is_muted or plays not in (None, would_start):
            self._absent[key] = Absence(plays, is_muted)
        self._halted.discard(key)
        if len(self._absent) > _MOST_REMEMBERED:
            del self._absent[next(iter(self._absent))]

    def end(self, keys: Iterable[str]) -> dict[str, Absence]:
        ended = {key: self._absent.pop(key) for key in keys if key in self._absent}
        self._halted |= {key for key, absence in ended.items() if absence.plays is False}
        return ended


def starts_on_return(absences: Mapping[str, Absence], usually: Callable[[str], bool], key: str) -> bool:
    plays = absences[key].plays if key in absences else None
    return usually(key) if plays is None else plays
