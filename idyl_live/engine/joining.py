"""The first pass of a process that an aligned edit adds: what counts beats waits for its tick, and the rest runs."""

from idyl_live.engine.statement import Statement
from idyl_live.runtime.turn import REHEARSING
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World


def join_the_grid(statements: list[Statement], world: World) -> None:
    waiting: set[Variable] = set()  # bound to a clock whose first tick is still to come
    ticked: set[Variable] = set()  # or to one that ticks now
    for statement in statements:
        statement.is_edited, world.turn.statement = True, statement
        ticks_now = _rehearse(statement, world)
        ticks = any(ticks_now) or not ticked.isdisjoint(statement.watches)
        if all(ticks_now) and waiting.isdisjoint(statement.watches):
            statement.start(world.now)
            if ticks:
                ticked.add(statement.target)
            continue
        if ticks:
            _run_as_a_tick(statement, ticked, world.now)
        if statement.target.stamp == world.now:
            ticked.add(statement.target)
        else:
            waiting.add(statement.target)
            if statement.compiled.target or not ticks:
                statement.settle()


def _rehearse(statement: Statement, world: World) -> list[bool]:
    """For each clocked call that can wake it, whether it would tick now."""
    code = statement.compiled.code
    if statement.is_timed or not (code.has_clock or code.may_have_clock):
        return []
    instances = world.turn.rehearsed = []
    try:
        statement.run_unheard(REHEARSING)
    finally:
        world.turn.rehearsed = None
    with world.turn.running(REHEARSING):
        return [each.would_tick_now() for each in instances if each.wakes is statement]


def _run_as_a_tick(statement: Statement, ticked: set[Variable], now: int) -> None:
    """It has clocks of both kinds. Only those that tick count as fresh, and not what was merely just bound."""
    plain = [each for each in statement.variables if each.stamp == now and each not in ticked]
    for variable in plain:
        variable.stamp = 0
    try:
        statement.run(now)
    finally:
        for variable in plain:
            variable.stamp = now
