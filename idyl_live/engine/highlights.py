"""Which steps and slots were read for what a process sends out, so that an editor or a page can light them up."""

from collections.abc import Iterable
from itertools import islice

from idyl_live.engine.process import Process
from idyl_live.engine.statement import Statement
from idyl_live.runtime.patterns.core import STEPS
from idyl_live.runtime.values import Step
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World

# For one statement and instant. A loop over a long flow would light all of it, which tells nothing.
_MOST_READS = 24


class Highlights:
    """Each statement keeps what it last read. An event has that of its own, and of those that bind its variables."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._binders: dict[str, tuple[list[Statement], dict[Variable, list[Statement]]]] = {}  # by process

    def note_read(self, steps: Iterable[Step]) -> None:
        world = self._world
        statement = world.turn.statement
        if type(statement) is Statement and not (world.turn.rehearsing or world.turn.transforms):
            if not statement.reads or statement.reads[0] != world.now:
                statement.reads = world.now, []
            known = statement.reads[1]
            known += islice((each for each in steps if each[0] is not None), _MOST_READS - len(known))

    def steps(self) -> list[Step]:
        """Behind what is being sent out at this moment."""
        world = self._world
        statement, process = world.turn.statement, world.timeline.process
        found: list[Step] = list(world.turn.onset[0][STEPS]) if world.turn.onset else []
        if type(statement) is not Statement or not isinstance(process, Process):
            return found
        if statement.reads and statement.reads[0] == world.now:
            found += statement.reads[1]
        binders, sources = self._binders_in(process), [statement]
        for source in islice(sources, _MOST_READS):  # it grows
            for variable in source.variables:
                sources += [each for each in binders.get(variable, ()) if each not in sources]
        return found + [step for each in sources[1:] if each.reads for step in each.reads[1]]

    def _binders_in(self, process: Process) -> dict[Variable, list[Statement]]:
        known = self._binders.get(process.label)
        if not known or known[0] is not process.statements:
            known = self._binders[process.label] = process.statements, {}
            for statement in process.statements:
                for variable in (
                    statement.target,
                    *(statement.variables[at] for at in statement.compiled.code.assigns),
                ):
                    known[1].setdefault(variable, []).append(statement)
        return known[1]

    def forget(self) -> None:
        """After an edit, so that no process that has gone is kept."""
        self._binders.clear()
