"""Expressions that `:watch` follows. Each is a muted process of one statement, among another's variables."""

import sys
from collections.abc import Iterator
from operator import is_not
from typing import NamedTuple

from idyl_live.compiler.program import CompiledProcess, CompiledProgram
from idyl_live.engine.overlays import Attribute
from idyl_live.engine.process import Process, State
from idyl_live.engine.statement import Statement
from idyl_live.runtime.timers import Timeline
from idyl_live.runtime.values import TRIGGER, Value
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import warning

# Their results change with no variable or clock of the expression's own.
_ALWAYS_MOVING = frozenset(("now", "scheduler_time", "bpm", "tempo", "beat"))


class ProbeSource(NamedTuple):
    text: str
    among: str  # the process whose variables it reads
    program: CompiledProgram | None  # whose last statement computes it
    problem: str = ""  # why there is none


class Probe(Process):
    def __init__(self, source: ProbeSource, among: Process | None, world: World) -> None:
        super().__init__(CompiledProcess("(watch)", None, []), world)
        self.order, self.is_muted = sys.maxsize, True
        self.source = source
        self.value: Value = None
        self.triggers = 0  # counted, since one lasts no longer than its instant
        self.problem = source.problem
        self._among = among
        self._linked: dict[str, Variable] | None = None
        self._is_always_moving = False
        self._seen: list[Value] = []

    def follow(self) -> None:
        """Called as each instant ends."""
        if self.late:
            return
        variables, now = self._among.variables if self._among else self._linked, self.world.now
        if self._linked is None or variables is not self._linked:
            self._link({} if variables is None else variables)
        elif self.state is State.RUNNING and self.statements[0].target.stamp != now:
            statement = self.statements[0]
            # What a handler assigns is not fresh, so it shows only as another value.
            seen, self._seen = self._seen, [each.value for each in statement.variables]
            has_moved = self._is_always_moving or any(map(is_not, seen, self._seen))
            self.guarded(lambda: (statement.start if has_moved else statement.run_if_fresh)(now))
        if self.state is State.RUNNING and self.statements[0].target.stamp == now:
            self.value = self.statements[0].target.value
            self.triggers += self.value is TRIGGER
        elif self.state is not State.RUNNING:
            self.problem = self.problem or "it failed"

    def borrowed(self) -> Iterator[Attribute]:
        return ((variable, "value") for statement in self.statements for variable in statement.variables)

    def note_lateness(self, ms: float) -> None:
        """No one hears it."""

    def _interrupted(self) -> None:
        self.world.host.report(self.world.time, warning(f"{self.source.text} takes too long to be watched"))
        self._leaving = State.STOPPED

    def _link(self, variables: dict[str, Variable]) -> None:
        """The process has begun, ended or changed."""
        self.stop()
        self._linked = variables
        if not self.source.program:
            return
        compiled = self.source.program.processes[0].statements[-1]
        if absent := [name for name in compiled.variables if name not in variables and name != compiled.target]:
            has_none = f"{self.source.among} is not running"
            self.problem = f"'{absent[0]}' lasts only while its handler runs" if variables else has_none
            return
        self.problem, self.state, self.timeline = "", State.RUNNING, Timeline(self.world, "watch")
        self.timeline.process, self.timeline.may_open = self, False
        self._is_always_moving = not _ALWAYS_MOVING.isdisjoint(compiled.placed.piece.shape.called)
        statement = Statement(compiled, self.world)
        statement.connect(dict(variables))
        self.arrange([statement])
        self._seen = [each.value for each in statement.variables]
        self.guarded(lambda: statement.start(self.world.now))
