"""Sets slow code aside, so that it is late alone. docs/architecture.md says why a replay is still exact.

A turn is one run of one process's code. While a turn is set aside it computes in spare moments, and sees
the world as it was. It stops before its next effect, and waits there to be taken back between two instants.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

from idyl_live.engine.interruptions import Cancelled, Interrupted, run_briefly
from idyl_live.engine.jobs import Job
from idyl_live.engine.overlays import Attribute, Overlay
from idyl_live.engine.process import Process, State, TurnCount
from idyl_live.runtime.host import Deferral, Host, Restamped
from idyl_live.runtime.timers import MICROSECOND, Agenda
from idyl_live.runtime.turn import Turn
from idyl_live.runtime.world import World

if TYPE_CHECKING:
    from greenlet import greenlet

# Less than this is not worth a word, and may only have been the computer's own hiccup.
_NOTICED_MS = 100.0
# The notes of a tick that was missed by more would be heard as a stumble, and are left out.
_STALE_MS = 50.0


class Late:
    """A process, from when it is first set aside until it has caught up."""

    context: Overlay  # of the running code: its own while it waits, and the engine's while it runs
    view: Overlay  # what it shares with others, as it was when it was set aside
    deferral: Deferral
    beat: float

    def __init__(self, process: Process, job: Job, since: float) -> None:
        self.process, self.job, self.since = process, job, since
        self.agenda = Agenda()
        self.is_ready = False  # it has come to an effect, or to the end of its turn
        self.is_doomed = False  # in the recording, it never did
        self.is_computing = self.is_catching_up = False
        self.verdict: type[Interrupted] | None = None
        self.present, self.next_instant = since, 0  # the engine's, when it was last run


class Lateness:
    def __init__(self, world: World, shared: Callable[[], Iterable[Attribute]]) -> None:
        self.waiting: dict[int, Late] = {}  # by number
        self.is_replaying = False  # code is set aside where the recording says, and nowhere else
        self.process: Process | None = None  # whose turn it is
        self.late: Late | None = None  # if that one is
        self.marks = 0, 0  # how much was about to expire before that turn
        self._world, self._shared = world, shared
        self._job: Job | None = None
        self._idle: list[greenlet] = []
        self._counts: dict[str, TurnCount] = {}
        self._recorded: dict[tuple[str, float, int], dict[int, tuple[int, bool]]] = {}
        self._numbered = 0
        world.supervisor.lateness, world.turn.on_stop = self, self._reach_effect

    def follow(self, deferrals: Iterable[Deferral], finished: set[int]) -> None:
        """Those of a recording, and the numbers of the ones that got to their next effect."""
        self.is_replaying = True
        for number, name, began, turn, effects in deferrals:
            self._recorded.setdefault((name, began, turn), {})[effects] = number, number in finished

    def stop_following(self) -> None:
        self.is_replaying, self._recorded = False, {}

    # Running code

    def run(self, action: Callable[[], object]) -> None:
        """An input or a change. A slow constant or expression in it takes the rest of it along."""
        self._run(Job(action, self._idle, is_one_turn=False))

    def play(self, processes: Sequence[Process]) -> None:
        """They share one job, unless it is left."""
        pending = iter(processes)

        def play() -> None:
            own = job
            for process in pending:
                process.play()
                if own.was_left:
                    return

        while True:
            job = Job(play, self._idle, is_one_turn=True)
            self._run(job)
            if not job.was_left:
                return

    def _run(self, job: Job) -> None:
        outer, self._job = self._job, job
        try:
            job.run()
        finally:
            self._job = outer

    def take_turn(self, process: Process, action: Callable[[], None], holds_caller: bool) -> None:
        world = self._world
        if process.late is not None and process.late is not self.late:
            process.timeline.when_free(partial(process.guarded, action))
            return
        if not (holds_caller or process.late or (self._job and self._job.is_one_turn)):
            self._run(Job(partial(self.take_turn, process, action, False), self._idle, is_one_turn=True))
            return
        turns = process.turns = process.turns or self._counts.setdefault(process.label, TurnCount())
        turns.count, turns.time = turns.count + 1 if turns.time == world.time else 0, world.time
        self.process, self.marks, world.turn.effects = process, (len(world.expiring), len(world.expiring_slots)), 0
        process.take_turn(self._as_recorded(action) if self._recorded else action)
        self.process, world.turn.stop_at = None, 0
        if process.late and not process.late.is_catching_up:
            self._catch_up(process.late)

    def _as_recorded(self, action: Callable[[], None]) -> Callable[[], None]:
        """Have the turn that begins stop where it did in the recording."""
        turn = self._world.turn
        if stops := self._stops():
            turn.stop_at = min(stops) + 1
            if not stops[max(stops)][1]:
                return partial(run_briefly, action, lambda: turn.effects >= max(stops))
        return action

    @property
    def turn(self) -> object:
        """Stays equal for as long as one turn lasts. Any thread may ask."""
        process = self.process
        turns = process and process.turns
        return turns and (process, turns.time, turns.count)

    # Setting aside

    def can_set_aside(self) -> bool:
        world = self._world
        return bool(self._job and self.process) and (
            not self.is_replaying or world.turn.stop_at == world.turn.effects + 1
        )

    def set_aside(self) -> None:
        """From inside the slow code. Returns once that may compute on."""
        if self.late and self.late.is_computing:
            self._wait(self.late)
        else:
            self._wait(self._defer(self._world.turn.effects))

    def _reach_effect(self) -> None:
        late = self.late if self.late and self.late.is_computing else self._defer(self._world.turn.effects - 1)
        late.is_ready = True
        self._wait(late)

    def _stops(self) -> dict[int, tuple[int, bool]]:
        assert self.process and self.process.turns
        return self._recorded.get((self.process.label, self.process.turns.time, self.process.turns.count), {})

    def _defer(self, effects: int) -> Late:
        world, process = self._world, self.process
        assert process and process.turns
        late = self.late or self._detach(process)
        number, is_finished = self._stops().get(effects, (self._numbered + 1, True))
        self._numbered = max(self._numbered, number)
        late.deferral = Deferral(number, process.label, process.turns.time, process.turns.count, effects)
        late.view = Overlay.copying([*self._shared(), *process.borrowed()])
        late.beat, late.is_ready, late.is_doomed = world.clock.beat_at(world.time), False, not is_finished
        world.turn.stop_at, world.turn.is_stale = effects + 1, False
        self.waiting[number] = late
        world.host.deferred(world.time, late.deferral)
        process.set_aside()
        return late

    def _detach(self, process: Process) -> Late:
        """Give it timers, a time and an instant of its own."""
        world, job = self._world, self._job
        assert job
        late = self.late = process.late = Late(process, job, world.time)
        late.next_instant = world.now + (not job.is_one_turn)
        process.timeline.move_to(late.agenda, backlog=deque())
        between = Turn(self._reach_effect)
        outer = {name: getattr(world, name) for name in ("time", "now", "host", "timeline")}
        for name, mark in zip(("expiring", "expiring_slots"), self.marks, strict=True):
            outer[name] = getattr(world, name)[:mark]
            setattr(world, name, getattr(world, name)[mark:])
        late.context = Overlay(
            [
                *((world, name, value) for name, value in outer.items()),
                *((world.turn, name, getattr(between, name)) for name in Turn.__slots__),
                *((self, name, value) for name, value in (("process", None), ("late", None), ("marks", (0, 0)))),
                (world.agenda, "ticks_are_due", world.agenda.ticks_are_due and job.is_one_turn),
            ]
        )
        world.host, world.turn.late_present = cast(Host, Restamped(world.host, lambda: world.present)), world.time
        return late

    def _wait(self, late: Late) -> None:
        world, tracer = self._world, sys.gettrace()
        if late.is_computing:
            late.view.exchange()
            late.is_computing = False
        if late.is_doomed:
            sys.settrace(None)
        self._give_way(late)
        late.job.leave()
        late.present, late.next_instant = world.present, world.now
        late.context.exchange()
        world.turn.late_present = late.present
        if late.deferral.number in self.waiting:
            late.view.exchange()
            late.is_computing = True
            sys.settrace(tracer)
        else:
            self._go_on(late)

    def _give_way(self, late: Late) -> None:
        late.context.exchange()
        self._world.now = max(self._world.now, late.next_instant)

    # Taking back

    def compute(self, late: Late) -> None:
        """Until it is ready, or is set aside again."""
        self._run(late.job)

    def take_back(self, number: int, verdict: type[Interrupted] | None = None) -> None:
        late = self.waiting.get(number)
        if late is None:
            return
        while not (verdict or late.is_ready):  # only a replay gets here early
            self.compute(late)
        late.verdict = verdict
        del self.waiting[number]
        self._run(late.job)

    def cancel(self, late: Late) -> None:
        self.take_back(late.deferral.number, Cancelled)

    def _go_on(self, late: Late) -> None:
        world = self._world
        # It keeps its beat, whatever has become of the tempo.
        if abs(world.clock.time_of(late.beat) - world.time) > MICROSECOND / 10:
            world.time = world.clock.time_of(late.beat)
        late.process.take_back()
        world.turn.stop_at = min((effects + 1 for effects in self._stops() if effects >= world.turn.effects), default=0)
        if late.verdict:
            world.turn.stop_at = 0
            raise late.verdict

    def _catch_up(self, late: Late) -> None:
        world, process = self._world, late.process
        late.is_catching_up = True
        while True:
            world.end_instant()
            world.agenda.ticks_are_due = False
            if not (step := self._next_step(late)):
                break
            world.now, late.next_instant = late.next_instant, late.next_instant + 1
            step()
        process.timeline.move_to(world.agenda, backlog=None)
        process.late = None
        self._give_way(late)
        if not late.verdict and world.time - late.since > _NOTICED_MS:
            process.note_lateness(world.time - late.since)

    def _next_step(self, late: Late) -> Callable[[], object] | None:
        process = late.process
        if process.state is State.STOPPED:
            return None
        if process.pending_swap and process.state is State.RUNNING:
            swap, process.pending_swap = process.pending_swap, None
            return swap.apply
        late.agenda.reorder()
        due, backlog = late.agenda.next_time(), process.timeline.backlog
        if backlog and not (process.catches_up and due < backlog[0][0] + MICROSECOND):
            time, action = backlog.popleft()
            self._world.time = max(self._world.time, time)
            return action
        is_missed = process.catches_up and due < self._world.present + MICROSECOND
        return partial(self._play_missed, late, due) if is_missed else None

    def _play_missed(self, late: Late, due: float) -> None:
        world = self._world
        world.time, world.turn.is_stale = due, world.present - due > _STALE_MS
        late.agenda.take_due(due)
        late.process.play()
        world.turn.is_stale = False
