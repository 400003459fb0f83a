"""Edits and commands that wait for a beat."""

from collections import deque
from collections.abc import Callable, Hashable
from itertools import islice
from math import inf
from typing import NamedTuple

from idyl_live.runtime.clock import Clock

EDIT = "edit"  # the label of a change that swaps code


class Change(NamedTuple):
    clock: Clock
    beat: float
    apply: Callable[[], object]
    label: str

    @property
    def time(self) -> float:
        return self.clock.time_of(self.beat)


class Changes:
    def __init__(self) -> None:
        self.quantised: deque[Change] = deque()  # these keep their order, since each may build on the last
        self.on_the_bar: dict[Hashable, Change] = {}  # a start or a resume, by its process

    def __len__(self) -> int:
        return len(self.quantised) + len(self.on_the_bar)

    def first(self) -> Change:
        return min([*islice(self.quantised, 1), *self.on_the_bar.values()], key=_time)

    def next_time(self) -> float:
        return self.first().time if self.quantised or self.on_the_bar else inf

    def pop(self) -> Change:
        first = self.first()
        if self.quantised and first is self.quantised[0]:
            return self.quantised.popleft()
        return self.on_the_bar.pop(next(key for key, each in self.on_the_bar.items() if each is first))

    def cancel_commands(self) -> None:
        """An edit that waits must still come."""
        self.quantised = deque(each for each in self.quantised if each.label == EDIT)
        self.on_the_bar.clear()


def _time(change: Change) -> float:
    return change.time
