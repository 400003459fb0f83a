"""A process: starting, playing an instant, pausing and stopping."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import TYPE_CHECKING

from idyl_live.compiler.program import CompiledProcess
from idyl_live.engine.interruptions import Cancelled, Interrupted, run_briefly
from idyl_live.engine.joining import join_the_grid, start_afresh
from idyl_live.engine.overlays import Attribute
from idyl_live.engine.plans import Planner
from idyl_live.engine.statement import Statement
from idyl_live.runtime.bodies import Waiting
from idyl_live.runtime.live_slot import LiveSlot
from idyl_live.runtime.overrun import Overrun
from idyl_live.runtime.places import release
from idyl_live.runtime.text import show
from idyl_live.runtime.timers import NEVER, Ticker, Timeline, Timer, by_serial
from idyl_live.runtime.values import Milliseconds, Time
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, error, warning

if TYPE_CHECKING:
    from idyl_live.engine.lateness import Late
    from idyl_live.engine.swap import ProcessSwap

# The fields of a `Plan`, and what code may fail to reach. A plain tuple is quicker to unpack.
_Tick = tuple[Sequence[Callable[[int], None]], Sequence[LiveSlot], list[Statement], Sequence[Ticker]]


class State(Enum):
    RUNNING = "running"
    PAUSED = "paused"
    STOPPED = "stopped"


@dataclass(slots=True)
class TurnCount:
    """Tells apart the turns that a process has at one time."""

    time: float = -1.0
    count: int = 0


class Process:
    catches_up = True  # after being late, it plays the ticks that it missed, each at its own time

    # With thousands of processes, each line of memory that a tick touches counts.
    __slots__ = (
        *("_end", "_leaving", "_noted", "_planner", "_runs", "compiled", "failure", "has_begun", "is_muted"),
        *("is_playing", "late", "order", "pending_swap", "state", "statements", "timeline", "turns", "unheard_since"),
        *("variables", "world"),
    )

    def __init__(self, compiled: CompiledProcess, world: World) -> None:
        self.compiled = compiled  # the latest code, which a paused process takes when it resumes
        self.world = world
        self.state = State.STOPPED
        self.order = 0
        self.timeline = Timeline(world, "")
        self.statements: list[Statement] = []  # in source order
        self.variables: dict[str, Variable] = {}
        self.pending_swap: ProcessSwap | None = None
        self.is_playing = False  # its code is running right now
        self.is_muted = False
        self.unheard_since: int | None = None  # an instant; kept until what was held back is made up for
        self.has_begun = False  # its first pass was not cut short
        self.failure: Diagnostic | None = None  # the last thing that cut it short
        self.late: Late | None = None
        self.turns: TurnCount | None = None
        self._noted: list[Statement] | None = None  # its statements, when it was last said to be late
        self._leaving: State | None = None
        self._planner = Planner([])
        self._end = NEVER
        self._runs = 0

    @property
    def label(self) -> str:
        return self.compiled.key

    def arrange(self, statements: list[Statement]) -> list[Statement]:
        """Take these as its statements, and give them in the order in which they run."""
        self.statements = statements
        catches = [each for each in statements if type(each.compiled.placed[0].root) is n.Catch]
        ordered = sorted(statements, key=set(catches).__contains__) if catches else statements
        self._planner = Planner(ordered)
        for timer in self.timeline.timers:
            timer.plan = None
        return ordered

    @property
    def in_order(self) -> list[Statement]:
        """As `arrange` last gave them."""
        return self._planner.statements

    @property
    def coming_state(self) -> State:
        """One that is in the middle of slow code pauses only when that is done."""
        return self._leaving or self.state

    def guarded(self, action: Callable[[], None], holds_caller: bool = False) -> None:
        """Run some of its code. If that is slow, the caller goes on without it, unless it `holds_caller`."""
        if self.world.supervisor.lateness:
            self.world.supervisor.lateness.take_turn(self, action, holds_caller)
        else:
            self.take_turn(action)

    def take_turn(self, action: Callable[[], None]) -> None:
        """Whatever goes wrong ends this process alone."""
        world = self.world
        world.timeline, world.turn.statement, self.is_playing = self.timeline, None, True
        if world.turn.muted is not self.is_muted:
            world.turn.mute(self.is_muted)
        try:
            try:
                if world.supervisor.cuts and not world.supervisor.cuts.isdisjoint(
                    [(world.time, self.label), (world.time, None)]
                ):
                    run_briefly(action)
                else:
                    action()
            finally:
                if world.turn.stop_at:  # however it ends, it is taken back first
                    world.turn.before_effect()
        except Cancelled:
            pass
        except Interrupted:
            if not self.late:
                world.host.interrupted(world.time, self.label)
            self._interrupted()
        except Overrun as overrun:
            self._failed(overrun.diagnostic)
        except MemoryError:
            self._failed(error("the computer has no memory left"))
        except Exception as problem:
            self._failed(error(f"a fault in Idƴl Live itself: {problem!r}"))
        self.is_playing = False
        if self._leaving:
            leaving, self._leaving = self._leaving, None
            (self.stop if leaving is State.STOPPED else self.pause)()

    def borrowed(self) -> Iterable[Attribute]:
        """What it reads that belongs to another process."""
        return ()

    def set_aside(self) -> None:
        """Its turn is being left for later."""

    def take_back(self) -> None:
        self.world.turn.mute(self.is_muted)

    def note_lateness(self, ms: float) -> None:
        if self._noted is not self.statements:
            self._noted = self.statements
            self.world.host.status(self.world.time, f"{self.label} was {ms:.0f} ms late, since it computed for long")

    def _interrupted(self) -> None:
        name = self.label
        if (
            self.pending_swap and self.pending_swap.changes_anything
        ):  # the edit that came meanwhile may well be the cure
            message = f"process {name} computed for too long, and goes on with its new code"
            self.world.host.report(self.world.time, warning(message))
            if not self.has_begun:
                self.world.supervisor.start_again(self)
                self._leaving = State.STOPPED
            return
        message = f"process {name} computed for too long and is paused" if name else "the evaluation was interrupted"
        hint = f"mend it, then :resume {name}" if name else "it was taking long"
        self.failure = warning(message, None, hint)
        self.world.host.report(self.world.time, self.failure)
        self._leaving = self._leaving or State.PAUSED

    def _failed(self, diagnostic: Diagnostic) -> None:
        self.failure = diagnostic._replace(hint=self.label and f"process {self.label} has stopped")
        self.world.host.report(self.world.time, self.failure)
        self._leaving = State.STOPPED

    def start(self, *, on_grid: bool = False) -> None:
        """With `on_grid`, what counts beats goes on as if the process had begun at beat 0."""
        self.stop()
        self.timeline = Timeline(self.world, f"{self.label} {self._runs}", self.timeline.quotas)
        self.timeline.process = self
        self.state = State.RUNNING
        self.has_begun = False
        self.unheard_since = self.world.now if self.is_muted else None
        self._runs += 1
        self.guarded(partial(self._first_pass, on_grid))

    def _first_pass(self, on_grid: bool) -> None:
        statements = [Statement(compiled, self.world) for compiled in self.compiled.statements]
        for statement in statements:
            statement.connect(self.variables)
        if on_grid:
            self.timeline.count_from_zero()
            join_the_grid(self.arrange(statements), self.world)
        else:
            start_afresh(self.arrange(statements), self.world)
        self.has_begun = True
        self.set_end()
        self.run_bodies([])
        if self.world.host.tracing:
            self._trace("starts", statements)

    def set_end(self) -> None:
        """Arm the timer for `dur=`, counted from the start."""
        if self._end is not NEVER:
            self.timeline.drop(self._end)
        self._end = NEVER
        if self.statements and isinstance(head := self.statements[0].root, n.ProcessHead) and head.length:
            length = self.statements[0].target.value
            if not isinstance(length, Time):
                length = Milliseconds(self.statements[0].sites[head.length.id].number(length))
            end = self.timeline.began(length.clock) + length.amount
            self._end = self.timeline.arm(Timer(self.timeline, length.clock, end))

    def play(self) -> None:
        """Run what the due timers wake."""
        if not self.timeline.due:
            return
        if lateness := self.world.supervisor.lateness:  # `guarded`, written out
            lateness.take_turn(self, self._play, False)
        else:
            self.take_turn(self._play)

    def _play(self) -> None:
        due, now = self.timeline.begin_instant(), self.world.now
        if self._end.stamp == now:
            self.timeline.let_ring(self.world.modules.unowned_players)
            self._leaving = State.STOPPED
            return
        steps, slots, statements, unreached = (len(due) == 1 and due[0].plan) or self._plan(due)
        for slot in slots:
            slot.due = now
        for step in steps:
            step(now)
        if unreached or slots or self.timeline.bodies:
            self._finish_instant(slots, unreached)
        if self.world.host.tracing:
            self._trace("tick", statements)

    def _plan(self, due: list[Timer]) -> _Tick:
        planned = (
            *self._planner.plan(due),
            tuple(sorted([each for timer in due for each in timer.unreached], key=by_serial)),
        )
        if len(due) == 1:
            due[0].plan = planned
        return planned

    def _finish_instant(self, slots: Sequence[LiveSlot], unreached: Sequence[Ticker]) -> None:
        self.run_bodies(unreached)
        if self._leaving is not State.STOPPED:
            for slot in slots:
                slot.catch_up()
            for ticker in unreached:
                ticker.catch_up()

    def run_bodies(self, due: Sequence[Ticker]) -> None:
        bodies = self.timeline.bodies
        bodies[:0] = due
        for body in bodies:  # it grows when a body arms another with no delay
            if type(body) is Waiting and self._leaving is not State.STOPPED:
                body.run()
        bodies.clear()

    def woken_by(self, timers: list[Timer]) -> list[Statement]:
        return self._planner.plan(timers).statements

    def _trace(self, event: str, statements: list[Statement]) -> None:
        if event == "tick" and statements and not any(each.compiled.code.is_traced for each in statements):
            return
        fresh = (each for each in statements if each.target.stamp == self.world.now and each.compiled.target)
        values = "".join(f"  {each.compiled.target} = {show(each.target.value)}" for each in fresh)
        unnamed = (each for statement in self.statements for each in statement.unnamed_outputs())
        self.world.trace(self.label, event + values + "".join(f"  {text} = {show(value)}" for text, value in unnamed))

    def stop(self) -> None:
        if self.is_playing:
            self._leaving = State.STOPPED
            if self.late:
                self.world.supervisor.lateness.cancel(self.late)
            return
        for statement in self.statements:
            release(statement.frame)
        self.timeline.close()
        self.arrange([])
        self.variables, self.pending_swap, self._end, self.state = {}, None, NEVER, State.STOPPED

    def pause(self) -> None:
        if self.is_playing:
            self._leaving = self._leaving or State.PAUSED
        elif self.state is State.RUNNING:
            self.state = State.PAUSED
            self.timeline.pause()

    def resume(self) -> None:
        if self._leaving is State.PAUSED:
            self._leaving = None
        elif self.state is State.PAUSED:
            self.state = State.RUNNING
            self.timeline.resume()
