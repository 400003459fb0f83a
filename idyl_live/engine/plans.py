"""Which statements an instant must run, worked out once for each set of timers that are due together."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from idyl_live.compiler.fusion import Step, rolled
from idyl_live.engine.statement import Statement
from idyl_live.runtime.live_slot import LiveSlot
from idyl_live.runtime.timers import Owner, Timer
from idyl_live.runtime.variables import Variable

# Steps in all remembered plans of a process, as a multiple of its statements. Many unrelated
# clocks meet in ever new sets, which must not fill the memory.
_REMEMBERED = 64

# Writing a loop takes about a millisecond, which a few statements would never earn back.
_FEWEST_ROUNDS = 16
_LONGEST_ROUND = 8


class Plan(NamedTuple):
    steps: tuple[Callable[[int], None], ...]
    slots: tuple[LiveSlot, ...]
    statements: list[Statement]


class Planner:
    def __init__(self, statements: list[Statement]) -> None:
        self.statements = statements
        self._plans: dict[object, Plan] = {}
        self._size = 0
        self._readers: dict[Variable, list[int]] = defaultdict(list)
        for position, statement in enumerate(statements):
            statement.position = position
            for variable in statement.watches:
                self._readers[variable].append(position)

    def plan(self, due: list[Timer]) -> Plan:
        key = due[0].wakes if len(due) == 1 else frozenset([timer.wakes for timer in due])
        plan = self._plans.get(key)
        if plan is None:
            if self._size > _REMEMBERED * (len(self.statements) + _REMEMBERED):
                self._plans, self._size = {}, 0
            plan = self._plans[key] = self._make({owner for timer in due for owner in timer.wakes})
            self._size += 1 + len(plan.statements) + len(plan.slots)
        return plan

    def _make(self, woken: Iterable[Owner]) -> Plan:
        # Whether each is sure to run; one that is not must first look at what it watches.
        sure = {each.position: True for each in woken if isinstance(each, Statement)}
        waiting = list(sure)
        heapify(waiting)
        steps, statements = [], []
        while waiting:
            position = heappop(waiting)
            statement = self.statements[position]
            statements.append(statement)
            steps.append(Step(statement.compiled.code, sure[position]))
            is_surely_fresh = sure[position] and not statement.compiled.code.can_be_quiet
            for reader in self._readers.get(statement.target, ()):
                if reader > position:
                    if reader not in sure:
                        heappush(waiting, reader)
                    sure[reader] = sure.get(reader, False) or is_surely_fresh
        slots = sorted((each for each in woken if isinstance(each, LiveSlot)), key=_serial)
        return Plan(tuple(_rolled_up(steps, statements)), tuple(slots), statements)


def _rolled_up(steps: list[Step], statements: list[Statement]) -> Iterator[Callable[[int], None]]:
    """What to call in turn: a loop wherever the same few shapes come round again and again."""
    start = 0
    while start < len(steps):
        length, rounds = _repetition(steps, start)
        if rounds < _FEWEST_ROUNDS:
            yield statements[start].run if steps[start].is_sure else statements[start].run_if_fresh
            start += 1
            continue
        end = start + length * rounds
        columns = [[each.link for each in statements[at:end:length]] for at in range(start, start + length)]
        yield rolled(tuple(steps[start : start + length]), [sum(links, ()) for links in zip(*columns, strict=True)])
        start = end


def _repetition(steps: list[Step], start: int) -> tuple[int, int]:
    """The shortest round that repeats often enough from here, and how often."""
    for length in range(1, min(_LONGEST_ROUND, (len(steps) - start) // _FEWEST_ROUNDS) + 1):
        end = start + length
        while end < len(steps) and steps[end] == steps[end - length]:
            end += 1
        if (end - start) // length >= _FEWEST_ROUNDS:
            return length, (end - start) // length
    return 1, 1


def _serial(slot: LiveSlot) -> int:
    return slot.serial
