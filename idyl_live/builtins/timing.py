"""Times, tempo and clocks."""

from idyl_live.extension.module import Module
from idyl_live.limits import MAX_BPM, MIN_BPM
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.runtime.calls import beats_of
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.instance import checked_interval
from idyl_live.runtime.natives import Temporal
from idyl_live.runtime.operators import finite, spread
from idyl_live.runtime.places import Holder
from idyl_live.runtime.sites import Site
from idyl_live.runtime.timers import MICROSECOND, multiples_until
from idyl_live.runtime.values import REST, TRIGGER, Beats, Flow, Milliseconds, Time, Value, tempo_of, type_name
from idyl_live.runtime.world import World

module = Module("timing")

_USUAL_DT = Milliseconds(10.0)
# A phase is rounded to this many parts, so that a third is exactly 1 / 3 and picks the right slot.
_PHASE_PARTS = 1024 * 27 * 625 * 7 * 11 * 13


@module.native("as_ms")
def as_ms(site: Site, n: Value) -> Value:
    """A time of n milliseconds.

    Example: as_ms(min(1s, 1b))
    """
    return spread(as_ms, site, n) if isinstance(n, Flow) else Milliseconds(site.number(n))


@module.native("as_s")
def as_s(site: Site, n: Value) -> Value:
    """A time of n seconds.

    Example: play(60, as_s(rnd(1, 2)))
    """
    return spread(as_s, site, n) if isinstance(n, Flow) else Milliseconds(finite(site, site.number(n) * 1000))


@module.native("now")
def now(site: Site, unit: Value = None) -> Value:
    """The logical time since the run began.

    `now("ms")` and `now("s")` give the same time.

    Example: now() / 1s
    """
    if unit not in (None, "ms", "s"):
        site.warn('the unit is "ms" or "s"')
    return Milliseconds(site.world.time)


@module.native("scheduler_time")
def scheduler_time(site: Site) -> float:
    """The time since the run began, as a number of milliseconds.

    Example: scheduler_time()
    """
    return site.world.time


def as_tempo(site: Site, value: Value) -> float | None:
    """BPM from a beat's length or a plain number; None, with a warning, if it is no usable tempo."""
    bpm = tempo_of(value) if isinstance(value, Time) else site.number(value)
    if MIN_BPM <= bpm <= MAX_BPM:
        return bpm
    site.warn(f"a tempo must be from {MIN_BPM:g} to {MAX_BPM:g} BPM, so {bpm:g} is ignored")
    return None


def _clock(site: Site, value: Value) -> Clock:
    if value is not None and not isinstance(value, Clock):
        site.warn(f"{type_name(value)} is not a clock, so the main clock is used")
    return value if isinstance(value, Clock) else site.world.clock


class _OwnClock(Clock):
    __slots__ = ("closed", "world")
    world: World

    def close(self) -> None:
        super().close()
        self.closed = True
        self.world.clocks.discard(self)


@module.native("clock", holds=True)
def clock(site: Site, holder: Holder, t: Value = None, parent: Value = None) -> Value:
    """A new clock at tempo t; with no t, the main clock.

    It keeps its ratio to `parent`, which is the main clock unless given, and is free with `parent=0`.

    Example: slow = clock(80bpm)
             on metro(slow(1b)): hit("cowbell")
    """
    world = site.world
    if t is None:
        return world.clock
    own = holder.handles.get(None)
    if world.turn.rehearsing:
        return own or world.clock
    bpm = as_tempo(site, t) or world.clock.bpm
    if not isinstance(own, _OwnClock):
        # One that an aligned edit adds is where it would be, had it run since its process's origin.
        passed = world.timeline.beats_played(world.clock) * bpm / world.clock.bpm if world.joins_the_grid else 0.0
        own = holder.handles[None] = _OwnClock(bpm, world.time, first_beat=passed)
        own.world, own.closed = world, False
        world.clocks.add(own)
        world.timeline.quotas.add_handle(site, own)
    world.set_tempo(own, bpm)
    own.follow(None if parent == 0 else _clock(site, parent))
    return own


@module.native("tempo")
def tempo(site: Site, c: Value = None, t: Value = None) -> float:
    """Gives a clock's tempo in BPM, and sets it if t is given.

    t is `90bpm` or 90. Leave c out for the main clock.

    Example: tempo(132bpm)
    """
    site.world.turn.before_effect()
    if t is None and not isinstance(c, Clock):
        c, t = None, c
    target = _clock(site, c)
    if t is not None and not site.world.turn.quiet and (bpm := as_tempo(site, t)):
        site.world.set_tempo(target, bpm)
        if site.world.timeline.process:
            target.written_bpm = bpm
    return target.bpm


@module.native("bpm")
def bpm(site: Site, c: Value = None) -> float:
    """The tempo of clock c, or of the main clock, in BPM.

    Example: bpm()
    """
    return _clock(site, c).bpm


@module.native("beat")
def beat(site: Site, n: Value = 1.0, c: Value = None) -> Value:
    """n beats of clock c, or of the main clock, as `c(n)` is.

    `beat(c, n)` works too.

    Example: play(60, beat(rndi(1, 4)))
    """
    if isinstance(n, Clock):
        n, c = 1.0 if c is None else c, n
    if isinstance(n, Flow):
        return spread(beat, site, n, c)
    return n if c is None and isinstance(n, Time) else beats_of(site, _clock(site, c), n)


def _on_grid(site: Site, c: Value, p: Value) -> Time:
    """The period of `sync(p)` or `sync(c, p)`, counted on that clock's own grid."""
    if not isinstance(c, Clock):
        c, p = (p, c) if isinstance(p, Clock) else (None, p if c is None else c)
    p = Beats(1.0, site.world.clock) if p is None else p
    if isinstance(p, Beats):
        return p if c is None else Beats(p.amount, c)
    return Beats(site.number(p), (c or site.world.clock).steady)


@module.native("sync")
class Sync(Temporal):
    """A trigger at every later multiple of p on a clock's grid.

    Leave c out for the main clock.

    Example: on sync(4b): hit("crash")
    """

    on_grid = True

    def first(self, *arguments: Value, **named: Value) -> Value:
        return REST

    def step(self, c: Value = None, p: Value = None) -> Value:
        return TRIGGER

    def interval(self, *arguments: Value, **named: Value) -> Value:
        return _on_grid(self.instance.site, *arguments)


@module.native("grid")
class Grid(Temporal):
    """How many whole dt have passed since beat 0.

    It is the same in every process, whenever that began, so parts that go by it stay together under any edit.

    Example: play([48, 53, 51, 55][grid(4b)], 4b)
    """

    on_grid = True

    def step(self, dt: Value) -> Value:
        period = checked_interval(self.site, _on_grid(self.site, None, dt))
        return float(multiples_until(period.clock, 0.0, period.amount, self.world.time, inclusive=False) - 1)

    def adopt(self, *arguments: Value, **named: Value) -> None:
        self.instance.store(OUTPUT, self.step(*arguments))

    def interval(self, *arguments: Value, **named: Value) -> Value:
        return _on_grid(self.site, None, *arguments)


@module.native("phasor")
class Phasor(Temporal):
    """How far a clock's grid is through p, from 0 up to 1.

    Leave c out for the main clock.

    Example: drone(36, cutoff=200 + 2000 * phasor(4b))
    """

    def step(self, c: Value = None, p: Value = None, dt: Value = _USUAL_DT) -> Value:
        period = _on_grid(self.instance.site, c, p)
        if period.ms < MICROSECOND:
            return self.instance.site.warn("a phasor needs a period above 0, so it stays at 0")
        position = period.clock.beat_at(self.world.time) % period.amount / period.amount
        if min(position, 1 - position) * period.ms < MICROSECOND:
            return 0.0
        return round(position * _PHASE_PARTS) / _PHASE_PARTS

    def interval(self, *arguments: Value, **named: Value) -> Value:
        c, p, dt = arguments
        # In `phasor(2b, 50ms)` the second argument is dt.
        return dt if isinstance(c, Clock | None) or isinstance(p, Clock | None) else p
