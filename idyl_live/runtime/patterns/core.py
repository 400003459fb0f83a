"""Events, and the ways of asking a pattern for them. Time is in cycles, as exact fractions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from math import ceil
from operator import itemgetter
from typing import Any, Final, TypeAlias

from quicktions import Fraction

from idyl_live.limits import MAX_PATTERN_EVENTS, MAX_PATTERN_STEPS
from idyl_live.runtime.clock import BEATS_IN_A_BAR
from idyl_live.runtime.sites import Site
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.runtime.values import Beats, Flow, Pattern, Step, Time, Value
from idyl_live.runtime.world import World

Cycles: TypeAlias = Any  # a Fraction

# Its beginning and its end; the same of the part that lies in the span asked for; its value; and its steps.
# A tuple, since a class would take as long to make as all the arithmetic.
Event: TypeAlias = tuple[Cycles, Cycles, Cycles, Cycles, Value, tuple[Step, ...]]
BEGIN: Final = 0
END: Final = 1
PART_BEGIN: Final = 2
PART_END: Final = 3
VALUE: Final = 4
STEPS: Final = 5

Query: TypeAlias = Callable[[Cycles, Cycles, "Asking"], list[Event]]

ZERO, ONE = Fraction(0), Fraction(1)
_MOMENTS = 2**34  # in a cycle
_MOMENT = Fraction(1, _MOMENTS)
# A third, as a float, comes back as a third.
_FINEST = 1_000_000
_BY_BEGINNING = itemgetter(BEGIN)
_MASK = 2**64 - 1


class Asking:
    """One query: its seed, and how much more work it may do."""

    __slots__ = ("left", "seed", "site")

    def __init__(self, site: Site) -> None:
        self.site, self.seed, self.left = site, site.world.seed, MAX_PATTERN_STEPS

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise self.site.overrun(f"a cycle of this pattern passes the limit of {MAX_PATTERN_STEPS:,} steps of work")

    def cycles(self, begin: Cycles, end: Cycles, cost: int = 1) -> Iterator[tuple[int, Cycles, Cycles]]:
        """Each cycle that the span touches, with the part of the span that lies in it."""
        first, after = begin // 1, ceil(end)
        self.spend((after - first) * cost)
        for cycle in range(first, after):
            yield (
                cycle,
                begin if cycle == first else Fraction(cycle),
                end if cycle + 1 == after else Fraction(cycle + 1),
            )

    def chance(self, time: Cycles, kind: int) -> float:
        """From 0 up to 1, by the seed and the time alone. Each kind of chance has numbers of its own."""
        mixed = 0
        for number in (self.seed, kind, time.numerator, time.denominator):
            mixed = ((mixed ^ number) + 0x9E3779B97F4A7C15) * 0xBF58476D1CE4E5B9 & _MASK
            mixed = (mixed ^ mixed >> 31) * 0x94D049BB133111EB & _MASK
            mixed ^= mixed >> 29
        return (mixed >> 11) / 2**53


@lru_cache(maxsize=1024)
def exact(number: float) -> Cycles:
    fraction = Fraction(number)
    return fraction.limit_denominator(_FINEST) or fraction


def length_of(pattern: Pattern, world: World) -> Time:
    """Of its cycle."""
    return pattern.length or Beats(BEATS_IN_A_BAR, world.clock)


def in_cycles(time: Time, length: Time) -> Cycles:
    if time.clock is length.clock:
        return exact(time.amount) / exact(length.amount)
    return exact(time.ms / length.ms)


def onsets(site: Site, pattern: Pattern, begin: Cycles, end: Cycles) -> list[Event]:
    """The events that begin in a span of at most a cycle: by time, and then as they are written."""
    found = [each for each in pattern.query(begin, end, Asking(site)) if each[BEGIN] == each[PART_BEGIN]]
    if len(found) > MAX_PATTERN_EVENTS:
        raise site.overrun(f"this pattern passes the limit of {MAX_PATTERN_EVENTS:,} events in a cycle")
    found.sort(key=_BY_BEGINNING)
    return found


def held_now(site: Site, pattern: Pattern, *, onsets_only: bool = False) -> list[Event]:
    """The events that last through this moment, or that begin in it."""
    length, time = length_of(pattern, site.world), site.world.time
    # The present is a float, and may fall just short of the onset that it stands for.
    before, after = (length.clock.beat_at(time + each) / length.amount for each in (-MICROSECOND, MICROSECOND))
    end = Fraction(round(after * _MOMENTS), _MOMENTS)
    if onsets_only:
        return onsets(site, pattern, Fraction(round(before * _MOMENTS) - 1, _MOMENTS), end)
    return [each for each in pattern.query(end, end + _MOMENT, Asking(site)) if each[PART_BEGIN] == end]


def note_read(world: World, events: list[Event]) -> None:
    if world.on_read:
        world.on_read(step for each in events for step in each[STEPS])


def value_now(site: Site, pattern: Pattern) -> Value:
    """Nil in a rest, and a flow where several events last."""
    events = held_now(site, pattern)
    note_read(site.world, events)
    values = [each[VALUE] for each in events]
    return Flow(tuple(values)) if values[1:] else values[0] if values else None
