"""The first pass of a process. What has yet to tick waits for that, and the rest runs."""

from idyl_live.engine.statement import Statement
from idyl_live.runtime.places import NoOnsetYet, release
from idyl_live.runtime.turn import REHEARSING
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World


def start_afresh(statements: list[Statement], world: World) -> None:
    """Only the `seq` of a pattern can have yet to tick."""
    first_pass = _FirstPass(world)
    for statement in statements:
        if not (first_pass.waiting.isdisjoint(statement.watches) and first_pass.start(statement)):
            first_pass.join(statement)


def join_the_grid(statements: list[Statement], world: World) -> None:
    """For a process that an aligned edit adds."""
    first_pass = _FirstPass(world)
    for statement in statements:
        statement.is_edited = True
        first_pass.join(statement)


class _FirstPass:
    def __init__(self, world: World) -> None:
        self._world = world
        self.waiting: set[Variable] = set()  # bound to a clock whose first tick is still to come
        self._ticked: set[Variable] = set()  # or to one that ticks now

    def start(self, statement: Statement) -> bool:
        """Says False if it must wait."""
        turn = self._world.turn
        turn.may_wait = True
        try:
            statement.start(self._world.now)
        except NoOnsetYet:
            release(statement.frame)
            return False
        finally:
            turn.may_wait = False
        if statement.compiled.code.has_clock or not self._ticked.isdisjoint(statement.watches):
            self._ticked.add(statement.target)
        return True

    def join(self, statement: Statement) -> None:
        world, ticked = self._world, self._ticked
        world.turn.statement = statement
        ticks_now = _rehearse(statement, world)
        ticks = any(ticks_now) or not ticked.isdisjoint(statement.watches)
        if all(ticks_now) and self.waiting.isdisjoint(statement.watches):
            statement.start(world.now)
            if ticks:
                ticked.add(statement.target)
            return
        if ticks:
            _run_as_a_tick(statement, ticked, world.now)
        if statement.target.stamp == world.now:
            ticked.add(statement.target)
        else:
            self.waiting.add(statement.target)
            if statement.compiled.target or not ticks or (statement.compiled.has_pattern and not statement.frame):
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
