"""Edits and commands that wait for a beat."""

from collections import deque
from collections.abc import Callable, Hashable
from itertools import islice
from math import inf
from typing import NamedTuple

from idyl_live.runtime.clock import Clock
from idyl_live.runtime.timers import MICROSECOND, multiples_until
from idyl_live.runtime.values import Time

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
        self.is_held: Callable[[], bool] = lambda: False  # the quantised ones wait for an edit that is under way

    def __len__(self) -> int:
        return len(self.quantised) + len(self.on_the_bar)

    def first(self) -> Change:
        return min([*islice(self.quantised, 1), *self.on_the_bar.values()], key=_time)

    def next_time(self) -> float:
        return min((each.time for each in self._free()), default=inf) if self.quantised or self.on_the_bar else inf

    def _free(self) -> list[Change]:
        return [*islice(self.quantised, 0 if self.is_held() else 1), *self.on_the_bar.values()]

    def pop(self) -> Change:
        first = min(self._free(), key=_time)
        if self.quantised and first is self.quantised[0]:
            return self.quantised.popleft()
        return self.on_the_bar.pop(next(key for key, each in self.on_the_bar.items() if each is first))

    def overdue_edit(self, time: float) -> Change | None:
        first = self.quantised[0] if self.quantised and not self.is_held() else None
        return self.quantised.popleft() if first and first.label == EDIT and first.time < time + MICROSECOND else None

    def postpone(self, time: float, quantum: Time | None) -> None:
        """Those that were held past their beat wait for the next."""
        for position, change in enumerate(list(self.quantised)):
            if quantum and change.time < time + MICROSECOND:
                count = multiples_until(quantum.clock, 0.0, quantum.amount, time, inclusive=False)
                self.quantised[position] = change._replace(clock=quantum.clock, beat=count * quantum.amount)

    def cancel_commands(self) -> None:
        """An edit that waits must still come."""
        self.quantised = deque(each for each in self.quantised if each.label == EDIT)
        self.on_the_bar.clear()


def _time(change: Change) -> float:
    return change.time
