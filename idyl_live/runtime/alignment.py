"""Where a call would be, had it played since its process's origin. docs/guide/live-editing.md has the rules.

`seq`, `euclid` and the ramps are written in Idƴl, which cannot speak of edits. What they need is set here.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from idyl_live.runtime.clock import Clock
from idyl_live.runtime.cursor import Cursor
from idyl_live.runtime.timers import MICROSECOND, multiples_until
from idyl_live.runtime.values import Beats, Flow, Record, Value, is_in_beats, is_same

if TYPE_CHECKING:
    from idyl_live.runtime.instance import Arguments, Instance

SEQ, _EUCLID = "<stdlib>::seq", "<stdlib>::euclid"
_RAMPS = frozenset(f"<stdlib>::{name}" for name in ("line", "logcurve", "scurve", "expcurve"))
# A ramp adds up its progress, and the sum may fall just short.
_ENDED = 1 - 1e-9


class Position(NamedTuple):
    ticks: int  # how many have been
    last: float  # the beat of the latest
    interval: Beats  # from that one to the next

    def is_at(self, time: float) -> bool:
        return abs(self.interval.clock.time_of(self.last) - time) < MICROSECOND


def may_count_beats(instance: Instance) -> bool:
    """Before its first pass, when a dt that the body sets is not yet known."""
    return instance.behaviour.own_dt is not None or is_in_beats(instance.behaviour.first_interval(instance))


def position(instance: Instance, interval: Value, *, is_due: bool) -> Position | None:
    """None if it does not count beats. With `is_due`, a tick at this very time is still to come."""
    if lengths := _row_lengths(instance, instance.arguments):
        return _among_rows(instance, *lengths, is_due)
    if not is_in_beats(interval):
        return None
    origin = instance.timeline.origin(interval.clock)
    ticks = multiples_until(interval.clock, origin, interval.amount, instance.world.time, inclusive=is_due)
    return Position(ticks, origin + (ticks - 1) * interval.amount, interval)


def _row_lengths(instance: Instance, arguments: Arguments) -> tuple[Clock, list[float]] | None:
    """Of a `seq` whose rows all last so many beats of one clock."""
    flow = arguments[0] if instance.behaviour.key == SEQ else None
    if type(flow) is not Record or "duration" not in flow.members or "duration" in flow.gates:
        return None
    usual, slots = arguments[1], flow.members["duration"].slots
    lengths = [usual if type(each) is float and each <= 0 else each for each in slots]
    if lengths and all(is_in_beats(each) and each.amount > 0 and each.clock is lengths[0].clock for each in lengths):
        return lengths[0].clock, [each.amount for each in lengths]
    return None


def _among_rows(instance: Instance, clock: Clock, lengths: list[float], is_due: bool) -> Position:
    starts = [0.0, *accumulate(lengths)]
    origin, slack = instance.timeline.origin(clock), MICROSECOND / clock.beat_ms
    laps, beat = divmod(clock.beat_at(instance.world.time) - origin + (-slack if is_due else slack), starts[-1])
    row = min((bisect_left if is_due and beat else bisect_right)(starts, beat), len(lengths)) - 1
    last = origin + laps * starts[-1] + starts[row]
    return Position(int(laps) * len(lengths) + row + 1, last, Beats(lengths[row], clock))


def place(instance: Instance, ticks: int) -> None:
    """Give it the state that so many ticks would have left."""
    behaviour, arguments = instance.behaviour, instance.arguments
    if behaviour.key == SEQ and isinstance(arguments[0], Flow | Record):
        cursor = instance.frame[behaviour.cursors[0]] = Cursor()
        cursor.place(arguments[0], ticks)
    elif is_stepping_euclid(instance):
        instance.vars[behaviour.variables.index("step")] = float(ticks - 1)


def is_stepping_euclid(instance: Instance) -> bool:
    """One that follows `phase_in` knows its step already."""
    return instance.behaviour.key == _EUCLID and instance.site.number(instance.arguments[3]) < 0


def has_new_cycle(instance: Instance, old: Arguments, new: Arguments) -> bool:
    """Whether an edit changed how its steps fall in the bar, though not its dt."""
    if is_stepping_euclid(instance):
        return not is_same(old[1], new[1])
    lengths = _row_lengths(instance, new)
    if not lengths or new[0].timing:  # written music keeps its beat by itself
        return False
    before = _row_lengths(instance, old)
    return not before or before[0] is not lengths[0] or _one_round(before[1]) != _one_round(lengths[1])


def _one_round(lengths: list[float]) -> list[float]:
    count = len(lengths)
    size = next(size for size in range(1, count + 1) if not count % size and lengths[size:] == lengths[:-size])
    return lengths[:size]


def rewind_ramp(instance: Instance, old: Arguments, new: Arguments) -> None:
    """One that has ended runs again, if it lasts so many beats and an edit changed its arguments."""
    behaviour = instance.behaviour
    if behaviour.key in _RAMPS and is_in_beats(new[2]) and not all(map(is_same, old, new)):
        progress, last = map(behaviour.variables.index, ("p", "last"))
        if instance.vars[progress] >= _ENDED:
            instance.vars[progress], instance.vars[last] = 0.0, instance.age()
