"""When things are due. Instances that tick together share one timer."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush
from math import ceil, floor, inf
from random import Random
from typing import Any, Protocol

from idyl_live.limits import MAX_WAITING_INPUTS, MIN_INTERVAL_MS
from idyl_live.runtime.clock import MILLISECONDS, Clock
from idyl_live.runtime.quotas import Quotas
from idyl_live.runtime.values import Time

# Events closer than this share an instant.
MICROSECOND = 0.001
_SHORTEST = MIN_INTERVAL_MS * 0.999

# What waits for a late process, and since when.
Backlog = deque[tuple[float, Callable[[], object]]]


class Now(Protocol):
    """What a timeline needs of the world."""

    time: float
    now: int
    seed: int
    agenda: Agenda
    clocks: set[Clock]
    timeline: Timeline

    @property
    def present(self) -> float: ...

    @property
    def is_rehearsing(self) -> bool: ...


class Sounding(Protocol):
    """A place that has sounds to answer for."""

    rings_on: bool

    def hush(self) -> None: ...


class Metronome(Protocol):
    """An instance of `metro` or `sync`, as the cursors that it moves see it."""

    epoch: int
    timer: Timer
    timeline: Timeline

    @property
    def is_aligned(self) -> bool: ...


class Owner:
    """What runs again when something in it ticks: a statement, or a live slot."""

    __slots__ = ()
    started: int  # the instant in which its literals are live
    forced: int  # the instant in which it runs even if nothing is fresh
    is_edited = False  # by an aligned edit, so the calls and cursors that it has yet to reach join the grid


class Ticker:
    """Something that waits on a timer."""

    __slots__ = ()
    serial: int  # order of creation
    wakes: Owner | None
    sure: bool  # waking its owner is sure to reach it

    def catch_up(self) -> None:
        """The instant is ending: take the tick now, if no code has reached this place."""


class Timer:
    """Due at `origin + count * period` beats of its clock. With no period it is due once."""

    __slots__ = (
        *("__weakref__", "_members", "_unreached", "_wakes", "clock", "count", "due_at", "last", "last_time"),
        *("on_grid", "origin", "period", "plan", "stamp", "timeline"),
    )

    def __init__(self, timeline: Timeline, clock: Clock, origin: float, period: float = 0.0, count: int = 0) -> None:
        self.timeline = timeline
        self.clock = clock
        self.origin = self.last = origin
        self.last_time = clock.time_of(origin)  # which a later change of tempo would hide
        self.period = period
        self.count = count
        self.on_grid = False  # belongs to the clock's own grid, so a pause does not shift it
        self.stamp = 0  # the instant in which it was last due
        self.due_at: float | None = None  # while it is armed
        self.plan: Any = None  # what its process does when it alone is due; forgotten when its members change
        self._members: dict[Ticker, None] = {}
        self._wakes: frozenset[Owner] | None = None
        self._unreached: list[Ticker] | None = None

    @property
    def position(self) -> float:
        return self.origin + self.count * self.period

    @property
    def members(self) -> list[Ticker]:
        return list(self._members)

    @property
    def wakes(self) -> frozenset[Owner]:
        if self._wakes is None:
            self._wakes = frozenset(member.wakes for member in self._members if member.wakes)
        return self._wakes

    @property
    def unreached(self) -> list[Ticker]:
        """The members that code may fail to reach."""
        if self._unreached is None:
            self._unreached = sorted((member for member in self._members if not member.sure), key=by_serial)
        return self._unreached

    def add(self, member: Ticker) -> None:
        self._members[member] = None
        self._wakes = self._unreached = self.plan = None

    def remove(self, member: Ticker) -> None:
        self._members.pop(member, None)
        self._wakes = self._unreached = self.plan = None
        if not self._members:
            self.timeline.drop(self)


# The timer of an instance that has none.
NEVER = Timer(None, MILLISECONDS, 0.0)  # type: ignore[arg-type]


def by_serial(ticker: Ticker) -> int:
    return ticker.serial


def multiples_until(clock: Clock, origin: float, period: float, time: float, *, inclusive: bool) -> int:
    """The count of the first multiple after `time`, or from `time` on."""
    slack = MICROSECOND / clock.beat_ms
    elapsed = clock.beat_at(time) - origin
    return ceil((elapsed - slack) / period) if inclusive else floor((elapsed + slack) / period) + 1


class Agenda:
    """All armed timers, by the time at which they are due. Many share one, so only the times are sorted."""

    def __init__(self) -> None:
        self._timers: dict[float, dict[Timer, None]] = {}
        self._times: list[float] = []  # a heap, in which a time may have lost all its timers
        self._armed = 0
        self.ticks_are_due = False  # a quantised change is under way, just before the ticks of its time

    def __len__(self) -> int:
        return self._armed

    def arm(self, timer: Timer) -> None:
        if timer.due_at is not None:
            self.disarm(timer)
        time = timer.due_at = timer.clock.time_of(timer.origin + timer.count * timer.period)
        self._armed += 1
        if together := self._timers.get(time):
            together[timer] = None
        else:
            self._timers[time] = {timer: None}
            heappush(self._times, time)

    def disarm(self, timer: Timer) -> None:
        time, timer.due_at = timer.due_at, None
        if time is None:
            return
        self._armed -= 1
        del self._timers[time][timer]
        if not self._timers[time]:
            del self._timers[time]
            if len(self._times) > 64 + 2 * len(self._timers):
                self._times = sorted(self._timers)

    def reorder(self) -> None:
        """Place every timer anew, as after a tempo change."""
        for timer in [timer for timers in self._timers.values() for timer in timers if timer.clock is not MILLISECONDS]:
            self.arm(timer)

    def timelines(self) -> dict[Timeline, None]:
        return {timer.timeline: None for timers in self._timers.values() for timer in timers}

    def next_time(self) -> float:
        times = self._times
        while times and times[0] not in self._timers:
            heappop(times)
        return times[0] if times else inf

    def take_due(self, time: float) -> list[Timeline]:
        """Hand each timer of this instant to its timeline, and list those timelines."""
        times, limit, timelines = self._times, time + MICROSECOND, []
        while times and times[0] < limit:
            timers = self._timers.pop(heappop(times), ())
            self._armed -= len(timers)
            for timer in timers:
                timer.due_at, timeline = None, timer.timeline
                if timeline.due:
                    timeline.due.append(timer)
                else:
                    timeline.due = [timer]
                    timelines.append(timeline)
        return timelines


class Timeline:
    """One run of one process: its timers, its random numbers, and the time it has spent paused."""

    __slots__ = (
        *("_began", "_head_starts", "_paused_at", "_random", "_seed", "_shared", "_sides", "agenda", "quotas"),
        *("backlog", "bodies", "due", "listeners", "lost", "may_open", "players", "process", "ticking", "timers"),
        *("world",),
    )

    def __init__(self, world: Now, seed: str, quotas: Quotas | None = None) -> None:
        self.world = world
        self.agenda = world.agenda
        self.backlog: Backlog | None = None  # while its process is late
        self.quotas = quotas or Quotas()
        self.process: Any = None
        self.timers: dict[Timer, None] = {}
        self.due: list[Timer] = []
        self.ticking: list[Timer] = []  # of the instant that is running
        self.bodies: list[Ticker] = []  # timed bodies to run in this instant
        self.listeners = 0  # instances that wait for input
        self.players: dict[Sounding, None] = {}
        self.may_open = True
        self.lost = 0.0
        self._seed = f"{world.seed} {seed}"
        self._random: Random | None = None
        self._sides = 0
        self._shared: dict[tuple[Clock, float], Timer] = {}
        self._began = {clock: clock.beat_at(world.time) for clock in (MILLISECONDS, *world.clocks)}
        self._head_starts: dict[Clock, float] = {}  # how long before that its grid begins
        self._paused_at: dict[Clock, float] | None = None

    @property
    def random(self) -> Random:
        self._random = self._random or Random(self._seed)
        return self._random

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    def reseed(self, seed: str) -> None:
        self._seed, self._random = seed, None

    def side_seed(self) -> str:
        """For numbers drawn unheard. It leaves the stream alone, and depends on no other process."""
        self._sides += not self.world.is_rehearsing
        return f"{self._seed} side {self._sides}"

    def continue_stream(self, other: Timeline) -> None:
        self._seed, self._random = other._seed, other._random

    @contextmanager
    def own_stream(self, seed: str) -> Iterator[None]:
        kept = self._seed, self._random
        self.reseed(seed)
        try:
            yield
        finally:
            self._seed, self._random = kept

    def began(self, clock: Clock) -> float:
        """The clock's beat when the process began, or 0 for a younger clock."""
        return self._began.get(clock, 0.0)

    def origin(self, clock: Clock) -> float:
        """The clock's beat from which the process's grid counts."""
        return self.began(clock) - self._head_starts.get(clock, 0.0)

    def count_from_zero(self) -> None:
        """Put the origin of its grid at beat 0, although it begins now."""
        self._head_starts = {clock: beat for clock, beat in self._began.items() if not clock.is_steady}

    def beats_played(self, clock: Clock) -> float:
        return clock.beat_at(self.world.time) - self.origin(clock)

    def paused_at(self, clock: Clock) -> float:
        assert self._paused_at is not None
        return self._paused_at[clock]

    def move_to(self, agenda: Agenda, *, backlog: Backlog | None) -> None:
        for timer in self.timers:
            if timer.due_at is not None:
                self.agenda.disarm(timer)
                agenda.arm(timer)
        self.agenda, self.backlog = agenda, backlog

    def when_free(self, action: Callable[[], object]) -> None:
        """At once, unless its process is in the middle of slow code."""
        if self.backlog is None:
            action()
        elif len(self.backlog) < MAX_WAITING_INPUTS:
            self.backlog.append((self.world.present, action))

    def after(self, delay: Time, start: float | None = None) -> Timer:
        beat = delay.clock.beat_at(self.world.time if start is None else start)
        return self.arm(Timer(self, delay.clock, beat + delay.amount))

    def every(self, interval: Time, last: float, count: int, *, on_grid: bool = False) -> Timer:
        """A timer that last ticked at beat `last` and is next due `count` intervals after it."""
        clock, period = interval.clock, interval.amount
        timer = self._shared.get((clock, period))
        slack = MICROSECOND / clock.beat_ms / 1000
        if (
            timer
            and timer.on_grid == on_grid
            and abs(timer.last - last) < slack
            and abs(timer.position - last - count * period) < slack
        ):
            return timer
        timer = self._shared[clock, period] = Timer(self, clock, last, period, count)
        timer.on_grid = on_grid
        return self.arm(timer)

    def arm(self, timer: Timer) -> Timer:
        self.timers[timer] = None
        self.agenda.arm(timer)
        return timer

    def drop(self, timer: Timer) -> None:
        self.timers.pop(timer, None)
        self.agenda.disarm(timer)
        if self._shared.get((timer.clock, timer.period)) is timer:
            del self._shared[timer.clock, timer.period]

    def begin_instant(self) -> list[Timer]:
        """Mark the due timers, and arm them for their next tick."""
        self.ticking = due = self.due
        self.due = []
        world = self.world
        for timer in due:
            timer.stamp = world.now
            if period := timer.period:
                timer.last = timer.origin + timer.count * period
                timer.last_time = world.time
                # A faster tempo may have squeezed an interval in beats below the limit.
                length = period * timer.clock.beat_ms
                timer.count += 1 if length > _SHORTEST else ceil(MIN_INTERVAL_MS / length)
                self.agenda.arm(timer)
            else:
                self.timers.pop(timer, None)
        return due

    def hush(self) -> None:
        for player in list(self.players):
            player.hush()

    def let_ring(self, unowned: deque[Sounding]) -> None:
        """Such sounds now run their length, as those from the prompt do."""
        for player in [each for each in self.players if each.rings_on]:
            del self.players[player]
            unowned.append(player)

    def pause(self) -> None:
        self.hush()
        self.hold()

    def hold(self) -> None:
        """Until `resume`, whatever the clocks count meanwhile does not count for it."""
        clocks = {*self._began, *(timer.clock for timer in self.timers)}
        self._paused_at = {clock: clock.beat_at(self.world.time) for clock in clocks}
        self.due = []
        for timer in self.timers:
            self.agenda.disarm(timer)

    def resume(self) -> None:
        assert self._paused_at is not None
        world = self.world
        shifts = {clock: clock.beat_at(world.time) - beat for clock, beat in self._paused_at.items()}
        self._paused_at = None
        self.lost += shifts[MILLISECONDS]
        self._began = {clock: self.began(clock) + shift for clock, shift in shifts.items()}
        for timer in self.timers:
            if timer.on_grid and not timer.period:  # a pattern's, which wakes now to find its place
                timer.origin = timer.clock.beat_at(world.time)
            elif timer.on_grid:
                inclusive = world.agenda.ticks_are_due
                count = multiples_until(timer.clock, timer.origin, timer.period, world.time, inclusive=inclusive)
                timer.count = max(timer.count, count) if shifts.get(timer.clock, 0.0) >= 0 else count
            else:
                timer.origin += shifts.get(timer.clock, 0.0)
                timer.last += shifts.get(timer.clock, 0.0)
                timer.last_time += shifts[MILLISECONDS]
            self.agenda.arm(timer)

    def close(self) -> None:
        self.hush()
        self.due, self.bodies, self.players = [], [], {}
        for timer in list(self.timers):
            self.drop(timer)
