"""Which statements an instant must run, worked out once for each set of timers that are due together."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from idyl_live.engine.statement import Statement
from idyl_live.runtime.live_slot import LiveSlot
from idyl_live.runtime.timers import Owner, Timer
from idyl_live.runtime.world import Variable

# Steps in all remembered plans of a process, as a multiple of its statements. Many unrelated
# clocks meet in ever new sets, which must not fill the memory.
_REMEMBERED = 64


class Plan(NamedTuple):
    steps: list[Callable[[int], None]]
    slots: list[LiveSlot]
    statements: list[Statement]


class Planner:
    def __init__(self, statements: list[Statement]) -> None:
        self._statements = statements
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
            if self._size > _REMEMBERED * (len(self._statements) + _REMEMBERED):
                self._plans, self._size = {}, 0
            plan = self._plans[key] = self._make({owner for timer in due for owner in timer.wakes})
            self._size += 1 + len(plan.statements) + len(plan.slots)
        return plan

    def _make(self, woken: Iterable[Owner]) -> Plan:
        plan = Plan([], sorted((each for each in woken if isinstance(each, LiveSlot)), key=_serial), [])
        # Whether each is sure to run; one that is not must first look at what it watches.
        sure = {each.position: True for each in woken if isinstance(each, Statement)}
        waiting = list(sure)
        heapify(waiting)
        while waiting:
            position = heappop(waiting)
            statement = self._statements[position]
            plan.statements.append(statement)
            plan.steps.append(statement.run if sure[position] else statement.run_if_fresh)
            is_surely_fresh = sure[position] and not statement.compiled.code.can_be_quiet
            for reader in self._readers.get(statement.target, ()):
                if reader > position:
                    if reader not in sure:
                        heappush(waiting, reader)
                    sure[reader] = sure.get(reader, False) or is_surely_fresh
        return plan


def _serial(slot: LiveSlot) -> int:
    return slot.serial
