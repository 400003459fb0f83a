"""`:vars`: what a process holds."""

from collections.abc import Iterator
from itertools import islice

from idyl_live.engine.engine import Engine
from idyl_live.engine.process import Process, State
from idyl_live.runtime.bodies import Timed
from idyl_live.runtime.cursor import Cursor
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.places import Frame, Place
from idyl_live.runtime.text import brief, show_as_written
from idyl_live.syntax.pieces import Placed

_MOST_LINES = 200
_WIDEST = 56


def describe_variables(engine: Engine, name: str) -> str:
    """With no name, the program's own constants."""
    if not name:
        lines = [f"{name} = {brief(value, _WIDEST)}" for name, value in engine.constants.own_values()]
        return "\n".join(lines[:_MOST_LINES]) or "there are no constants; :vars NAME shows a process"
    process = engine.processes.get(name)
    if not process or process.state is State.STOPPED:
        return f"{name} is not running, and holds nothing"
    lines = list(islice(_process_lines(process), _MOST_LINES + 1))
    return "\n".join(
        [f"{name}: {engine.roster.describe(process)}", *lines[:_MOST_LINES], *["  ..."] * len(lines[_MOST_LINES:])]
    )


def _process_lines(process: Process) -> Iterator[str]:
    bound = {statement.compiled.target for statement in process.statements}
    for statement in process.statements:
        state = list(islice(_frame_lines(statement.frame, "    "), _MOST_LINES))
        if statement.compiled.target:
            yield f"  {statement.compiled.target} = {brief(statement.target.value, _WIDEST)}"
        elif state:
            yield f"  {_first_line(statement.compiled.placed)}"
        yield from state
    for name, variable in process.variables.items():
        if name not in bound:
            yield f"  {name} = {brief(variable.value, _WIDEST)}"


def _first_line(placed: Placed) -> str:
    line, _, rest = placed.piece.text.partition("\n")
    return line[:_WIDEST] + " ..." * bool(rest or line[_WIDEST:])


def _frame_lines(frame: Frame, indent: str) -> Iterator[str]:
    for _, place in sorted(frame.items()):
        if state := _state(place):
            yield indent + state
        for inner in [place.frame] if isinstance(place, Instance) else place.frames():
            yield from _frame_lines(inner, indent + "  " * bool(state))


def _state(place: Place) -> str:
    if isinstance(place, Instance):
        behaviour = place.behaviour
        slots = {name: at for at, name in enumerate(behaviour.variables)}
        slots |= {f"::{name}": at for name, at in behaviour.signals.items()}
        facts = [f"{name} = {brief(place.vars[at], 24)}" for name, at in slots.items() if name and name[0] not in "(="]
        pace = "ended" if place.frozen else f"every {show_as_written(place.dt)}" if place.timer.period else "waiting"
        return ", ".join([f"{behaviour.name}: {pace}", *facts])
    if isinstance(place, Cursor):
        return f"cursor: next is {place.next_place}"
    return f"{len(place.waiting)} waiting to run" if isinstance(place, Timed) and place.waiting else ""
