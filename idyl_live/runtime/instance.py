"""An instance of a temporal function."""

from __future__ import annotations

from itertools import count
from random import Random
from typing import Any, NamedTuple

from idyl_live.limits import MAX_CALL_DEPTH, MIN_INTERVAL_MS
from idyl_live.runtime import alignment
from idyl_live.runtime.behaviour import MISSING, OUTPUT, Behaviour
from idyl_live.runtime.places import Frame, Place, PlaceMap, release, renew
from idyl_live.runtime.sites import Site, Sites
from idyl_live.runtime.timers import MICROSECOND, NEVER, Owner, Ticker, Timer, multiples_until
from idyl_live.runtime.turn import REHEARSING
from idyl_live.runtime.values import REST, TRIGGER, Milliseconds, Row, Time, Value, expired, is_same

Arguments = tuple[Value, ...]

_ALIGNED_EPOCHS = count(-1, -1)


class Halt(Exception):
    """`stop` in a temporal body."""


class _FirstTick(NamedTuple):
    """What a call that a swap added needs in order to give its first value again, this time aloud."""

    arguments: Arguments
    seed: str


def too_deep(site: Site, function: str) -> Exception:
    return site.overrun(f"'{function}' passed the limit of {MAX_CALL_DEPTH:,} nested calls")


def checked_interval(site: Site, dt: Value) -> Time:
    interval = dt if isinstance(dt, Time) else Milliseconds(site.number(dt))
    if interval.ms < MIN_INTERVAL_MS - 1e-12:
        site.warn(f"a dt of {interval.ms:g}ms is too short, and counts as {MIN_INTERVAL_MS}ms")
        return Milliseconds(MIN_INTERVAL_MS)
    return interval


class Instance(Place, Ticker):
    __slots__ = (
        *("_born", "_first_tick", "_probe", "_probed", "arguments", "behaviour", "dt", "ending", "frame"),
        *("frozen", "given"),
        *("epoch", "native", "pulse", "serial", "site", "stamp", "sure", "timeline", "timer", "vars", "wakes", "world"),
    )

    def __init__(self, behaviour: Behaviour, site: Site, owner: Owner | None, sure: bool) -> None:
        self.behaviour = behaviour
        self.site = site
        self.world = site.world
        self.timeline = self.world.timeline
        self.serial = next(self.world.serials)
        self.epoch = self.serial  # changes when an edit puts it on the grid, which tells its cursors
        self.wakes = owner
        self.sure = sure
        self.frame: Frame = {}
        self.arguments: Arguments = ()
        self.native: Any = None  # the state of a function written in Python
        self.timer = NEVER
        self.pulse = NEVER  # the timer, but only while a tick means a plain step
        self.dt: Value = None
        self.stamp = 0  # the instant of its last step
        self.given = 0  # the instant in which its place was last reached
        self._first_tick: _FirstTick | None = None
        self._probe: Value = MISSING  # dt, as the last quiet run of its place gave it
        self._probed: Arguments = ()  # and the arguments
        self._reset()

    def _reset(self) -> None:
        self.vars = list(self.behaviour.initial)
        self.ending = self.frozen = False
        self._born = self.world.time - self.timeline.lost

    def age(self) -> float:
        # Rounded, since a difference of two large times would make `age >= 300` come a tick late.
        return round(self.world.time - self.timeline.lost - self._born, 6)

    @property
    def is_unannounced(self) -> bool:
        return self._first_tick is not None

    @property
    def is_aligned(self) -> bool:
        return self.epoch < 0

    def keeps_time_for(self, owner: Owner) -> bool:
        return self.wakes is owner and self.behaviour.clocked

    def emits(self, name: str) -> bool:
        return name in self.behaviour.signals

    def signal(self, name: str) -> Value:
        return self.vars[self.behaviour.signals[name]]

    def store(self, position: int, value: Value) -> None:
        self.vars[position] = value
        if value is TRIGGER or type(value) is Row:
            self.world.expiring_slots.append((self.vars, position))

    def give(self, arguments: Arguments, depth: int) -> None:
        complete = self.behaviour.complete
        self.arguments = complete(self, depth, *arguments) if complete else arguments
        self.given = self.world.now

    # Playing

    def create(self, live: bool, depth: int) -> None:
        behaviour, world = self.behaviour, self.world
        if depth > MAX_CALL_DEPTH:
            raise too_deep(self.site, behaviour.name)
        if world.turn.rehearsed is not None and behaviour.clocked:
            world.turn.rehearsed.append(self)
        if behaviour.clocked and world.joins_the_grid and not world.turn.rehearsing and alignment.may_count_beats(self):
            self._create_on_grid(depth)
            return
        if behaviour.clocked and world.turn.swapping and not behaviour.on_grid:
            self._first_pass_unheard(depth)
        else:
            self._first_pass(depth)
            if live and not behaviour.clocked and not world.turn.quiet:
                self.step(depth)
        if behaviour.clocked and not world.turn.rehearsing and (self._first_tick or not self.frozen):
            self._schedule(behaviour.interval(self))

    def _create_on_grid(self, depth: int) -> None:
        """It ticks at once if its tick falls now and can be heard, and otherwise waits for the next."""
        world, is_own_grid = self.world, self.behaviour.on_grid
        if is_own_grid:
            self._first_pass(depth)
        else:
            if rows := alignment.position(self, self.behaviour.first_interval(self), is_due=False):
                alignment.place(self, rows.ticks)
            self._first_pass_unheard(depth)
        if not (world.turn.swapping or world.turn.quiet):
            if not self.would_tick_now():
                self.vars[:], self.stamp = map(expired, self.vars), 0
            elif not is_own_grid:
                self._first_tick = None
                self._start_over(depth)
                if self.frozen:
                    return
            elif self.vars[OUTPUT] is REST and world.time > 0:  # a `sync` that had begun at beat 0 would fire
                self.step(depth)
        if is_own_grid or not self._align(self.behaviour.interval(self)):
            self._schedule(self.behaviour.interval(self))

    def would_tick_now(self) -> bool:
        """For one that an aligned edit adds, after a first pass. What counts milliseconds begins at once."""
        interval = checked_interval(self.site, self.behaviour.interval(self))
        if self.behaviour.on_grid and not interval.clock.is_steady:
            period, time = interval.amount, self.world.time
            counts = {multiples_until(interval.clock, 0.0, period, time, inclusive=each) for each in (False, True)}
            return len(counts) > 1
        position = alignment.position(self, interval, is_due=False)
        return position is None or position.is_at(self.world.time)

    def _first_pass_unheard(self, depth: int) -> None:
        self._first_tick = _FirstTick(self.arguments, self.timeline.side_seed())
        with self.world.turn.running(self.world.turn.mode._replace(quiet=True)):
            self._first_pass(depth)

    def _start_over(self, depth: int) -> None:
        """Make the first pass once more, aloud; on the grid, as the tick that it would be by now."""
        position = None
        if self.world.aligns and (self.is_aligned or not self._first_tick):
            position = alignment.position(self, checked_interval(self.site, self.behaviour.interval(self)), is_due=True)
        release(self.frame)
        self._reset()
        if position:
            alignment.place(self, position.ticks)
        self._first_pass(depth)
        if position and position.ticks and alignment.is_stepping_euclid(self):  # its first pass is silent
            alignment.place(self, position.ticks)
            self.step(depth)

    def _first_pass(self, depth: int) -> None:
        behaviour, world = self.behaviour, self.world
        outer = world.turn.quiet_random, world.turn.is_joining
        world.turn.is_joining |= self._first_tick is not None
        if self._first_tick or world.turn.quiet:
            world.turn.quiet_random = Random(self._first_tick.seed if self._first_tick else self.timeline.side_seed())
        try:
            self.store(OUTPUT, behaviour.init(self, depth, *self.arguments))
            if behaviour.clocked:
                self.store(OUTPUT, behaviour.first(self, depth, *self.arguments))
                self.stamp = world.now
        finally:
            world.turn.quiet_random, world.turn.is_joining = outer
        if self.ending:
            self._end()

    def step(self, depth: int) -> None:
        value = self.vars[OUTPUT] = self.behaviour.step(self, depth, *self.arguments)
        if value is TRIGGER or type(value) is Row:
            self.world.expiring_slots.append((self.vars, OUTPUT))
        self.stamp = self.world.now
        if self.ending:
            self._end()

    def tick(self, depth: int) -> None:
        if self._first_tick:
            self._announce(self._first_tick, depth)
        else:
            self.step(depth)
        if self.timer.period:
            dt = self.behaviour.interval(self)
            if dt is not self.dt:
                self.follow(dt)

    def hear(self, depth: int) -> None:
        """A trigger between ticks."""
        if not self.frozen:
            self._first_tick = None
            self._allow_quick_steps()
            self.step(depth)

    def _announce(self, first_tick: _FirstTick, depth: int) -> None:
        latest, triggers = self.arguments, self.behaviour.triggers
        self.arguments = tuple(latest[at] if at in triggers else value for at, value in enumerate(first_tick.arguments))
        self._start_over(depth)
        self.arguments, self._first_tick = latest, None
        self._allow_quick_steps()
        if self.frozen:
            self._leave()

    def catch_up(self) -> None:
        now = self.world.now
        if self.stamp != now == self.timer.stamp:
            if self.given != now:
                self.arguments = tuple(map(expired, self.arguments))
            self.world.turn.statement = self.wakes
            self.tick(0)

    def _end(self) -> None:
        self.ending, self.frozen = False, True
        self.store(self.behaviour.signals["end"], TRIGGER)
        if not self.world.turn.rehearsing:
            self.world.turn.lets_notes_ring = True
            release(self.frame)
            self.world.turn.lets_notes_ring = False
        if not self._first_tick:
            self._leave()

    # Timing

    def follow(self, dt: Value) -> None:
        """Take the interval from this tick to the next."""
        interval, timer = checked_interval(self.site, dt), self.timer
        if self.behaviour.on_grid and not _has_interval(timer, interval):
            self._schedule(dt)
        elif not _has_interval(timer, interval):
            last = timer.last if interval.clock is timer.clock else interval.clock.beat_at(self.world.time)
            self._join(self.timeline.every(interval, last, 1))
        self.dt = dt

    def _schedule(self, dt: Value) -> None:
        """Choose the first tick: one interval on, or the next multiple on a grid."""
        interval, world = checked_interval(self.site, dt), self.world
        clock, period, on_grid = interval.clock, interval.amount, self.behaviour.on_grid
        last = clock.beat_at(world.time)
        if on_grid or self._first_tick:
            origin = 0.0 if on_grid else self.timeline.origin(clock)
            count = multiples_until(clock, origin, period, world.time, inclusive=world.agenda.ticks_are_due)
            last = origin + (count - 1) * period
        self.dt = dt
        self._join(self.timeline.every(interval, last, 1, on_grid=on_grid))

    def _align(self, dt: Value) -> bool:
        """Tick next where it would, had it begun at the origin with this dt. Says False if it does not count beats."""
        timer, world = self.timer, self.world
        has_ticked = timer.period and abs(timer.clock.time_of(timer.last) - world.time) < MICROSECOND  # before a pause
        is_due = world.agenda.ticks_are_due and not has_ticked
        position = alignment.position(self, checked_interval(self.site, dt), is_due=is_due)
        if position:
            self.epoch, self.dt = next(_ALIGNED_EPOCHS), position.interval
            self._join(self.timeline.every(position.interval, position.last, 1))
            if not self._first_tick:
                alignment.place(self, position.ticks)
        return position is not None

    def _retime(self, dt: Value) -> None:
        """A swap changed dt. Unaligned, tick at the first multiple of it since the last tick that is still to come."""
        if self.world.aligns and self.behaviour.on_grid:
            self.epoch = next(_ALIGNED_EPOCHS)
        elif self.world.aligns and self._align(dt):
            return
        if self._first_tick or self.behaviour.on_grid:
            self._schedule(dt)
            return
        interval, world, timer = checked_interval(self.site, dt), self.world, self.timer
        clock = interval.clock
        last = timer.last if clock is timer.clock else clock.beat_at(timer.last_time)
        count = multiples_until(clock, last, interval.amount, world.time, inclusive=world.agenda.ticks_are_due)
        self.dt = dt
        self._join(self.timeline.every(interval, last, max(count, 1)))
        self.timer.last_time = timer.last_time

    def finish(self) -> None:
        """Tick no more."""
        self.frozen = True
        self._leave()

    def tick_now(self) -> None:
        """For an instance that waits on input: step in the next instant."""
        self._join(self.timeline.after(Milliseconds(0.0)))

    def _join(self, timer: Timer) -> None:
        if timer is not self.timer:
            timer.add(self)
            self._leave()
            self.timer = timer
        self._allow_quick_steps()

    def _allow_quick_steps(self) -> None:
        """A step that is written out at its call leaves no output behind for `--trace` to show."""
        self.pulse = NEVER if self._first_tick or self.world.host.tracing else self.timer

    def _leave(self) -> None:
        if self.timer is not NEVER:
            self.timer.remove(self)
        self.timer = self.pulse = NEVER

    # Swapping

    def adopt(self, behaviour: Behaviour, arguments: Arguments, depth: int) -> None:
        """Take new code and arguments without stepping."""
        if self.world.turn.probing:
            kept = self.arguments, self.given
            self.give(arguments, depth)
            self._rehearse(depth)
            self._probe = behaviour.interval(self) if behaviour.clocked else MISSING
            self._probed = self.arguments
            if not self.sure:  # a step that was written out at its call notes no arguments, so these are newer
                self.arguments, self.given = kept
            return
        before, self.behaviour, last = self.behaviour, behaviour, self.arguments
        self.arguments = arguments
        if before is not behaviour:
            behaviour.take_over(self, before, has_arguments=True)
        else:
            self.give(arguments, depth)
        self._settle(depth)
        if self.world.turn.swapping:
            if self.world.aligns and len(self._probed) == len(self.arguments) and before is behaviour:
                self._follow_edit(self._probed, self.arguments)
            self._keep_unedited(last, before.captures)

    def _follow_edit(self, old: Arguments, new: Arguments) -> None:
        alignment.rewind_ramp(self, old, new)
        if alignment.has_new_cycle(self, old, new):
            self._align(self.behaviour.interval(self))

    def _keep_unedited(self, last: Arguments, captures: int) -> None:
        """A quiet run cannot repeat `rnd()` or a trigger. An argument that the edit left alone stays as it was."""
        old, new = self._probed, self.arguments
        self._probed = new
        if captures == self.behaviour.captures and len(last) == len(old) == len(new):
            kept = (last[at] if is_same(old[at], new[at]) else new[at] for at in range(captures, len(new)))
            self.arguments = (*new[:captures], *map(expired, kept))

    def _settle(self, depth: int) -> None:
        before = self.dt if self._probe is MISSING else self._probe
        if self._first_tick:
            self._first_tick = self._first_tick._replace(arguments=self.arguments)
        if self.frozen:
            return
        self._rehearse(depth)
        self.behaviour.adopted(self)
        if not self.behaviour.clocked:
            if self.timer.period:
                self._leave()
            return
        # One swap may come here twice, and the second time must find no change.
        dt = self._probe = self.behaviour.interval(self)
        if self.timer is NEVER:
            self._schedule(dt)
        elif not is_same(dt, before):
            self._retime(dt)

    def _rehearse(self, depth: int) -> None:
        """Run the body on a copy of its variables, so that the calls inside it adopt their new arguments."""
        if self.frame and not self.frozen and (self.behaviour.clocked or self.stamp):
            world, kept = self.world, list(self.vars)
            try:
                with world.turn.running(world.turn.mode if world.turn.rehearsing else REHEARSING):
                    self.behaviour.step(self, depth, *self.arguments)
            finally:
                self.vars[:], self.ending = kept, False

    def belong_to(self, owner: Owner | None, sure: bool) -> None:
        if (owner, sure) != (self.wakes, self.sure):
            self.wakes, self.sure = owner, sure
            if self.timer is not NEVER:
                self.timer.add(self)

    def move(self, places: PlaceMap, node_id: int, sites: Sites) -> None:
        self.site = sites[node_id]
        self.loosen()

    def loosen(self) -> None:
        self.belong_to(self.wakes, sure=False)

    def renew(self) -> bool:
        behaviour = self.behaviour.successor()
        if behaviour and behaviour is not self.behaviour:
            before, self.behaviour = self.behaviour, behaviour
            behaviour.take_over(self, before, has_arguments=False)
            self._settle(0)
        renew(self.frame)
        return behaviour is not None

    def is_ticking(self, now: int) -> bool:
        return self.timer.stamp == now or self.stamp == now

    def release(self) -> None:
        self.timeline.quotas.instances -= 1
        self._leave()
        release(self.frame)
        self.behaviour.close(self)


def _has_interval(timer: Timer, interval: Time) -> bool:
    return timer.period == interval.amount and timer.clock is interval.clock
