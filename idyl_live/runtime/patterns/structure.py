"""Queries that put events in time: in turn, together, or where another pattern says."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from quicktions import Fraction

from idyl_live.runtime.patterns import time
from idyl_live.runtime.patterns.core import BEGIN, PART_BEGIN, PART_END, VALUE, ZERO, Asking, Cycles, Event, Query
from idyl_live.runtime.values import Value

DROP, CHOOSE, SOMETIMES, MAPPED = range(4)  # the kinds of chance


def silence(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
    return []


class Constant:
    """One event in each cycle."""

    __slots__ = ("steps", "value")

    def __init__(self, value: Value, steps: tuple[Any, ...] = ()) -> None:
        self.value, self.steps = value, steps

    def __call__(self, begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        value, steps = self.value, self.steps
        return [(Fraction(at), Fraction(at + 1), b, e, value, steps) for at, b, e in asking.cycles(begin, end)]


def stack(queries: Sequence[Query]) -> Query:
    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        asking.spend(len(queries))
        return [event for each in queries for event in each(begin, end, asking)]

    return query


def sequence(queries: Sequence[Query], weights: Sequence[Cycles]) -> Query:
    """They share each cycle. In cycle n, each plays its own cycle n."""
    if len(queries) == 1:
        return queries[0]
    total = sum(weights)
    edges = [ZERO, *(each / total for each in accumulate(weights))]
    widths = [each / total for each in weights]

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        found: list[Event] = []
        for cycle, low, high in asking.cycles(begin, end):
            first, after = bisect_right(edges, low - cycle) - 1, bisect_left(edges, high - cycle)
            asking.spend(after - first)
            until = edges[first] + cycle
            for at in range(first, after):
                part, since, until = queries[at], until, edges[at + 1] + cycle
                if part is silence:
                    continue
                b, e = low if at == first else since, high if at + 1 == after else until
                if type(part) is Constant:
                    found.append((since, until, b, e, part.value, part.steps))
                else:
                    found += time.through(part, b, e, widths[at], since - widths[at] * cycle, asking)
        return found

    return query


def arrangement(queries: Sequence[Query], lengths: Sequence[Cycles], speeds: Sequence[Cycles]) -> Query:
    """Each plays for its length, and next time goes on from where it left off."""
    sections = [time.fast(each, length * speed) for each, length, speed in zip(queries, lengths, speeds, strict=True)]
    return time.fast(sequence(sections, lengths), 1 / sum(lengths))


def by_cycle(choose: Callable[[int, Asking], Query]) -> Query:
    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        return [event for cycle, b, e in asking.cycles(begin, end) for event in choose(cycle, asking)(b, e, asking)]

    return query


def varying(argument: Query, make: Callable[[Value], Query]) -> Query:
    """While each event of the argument lasts, what is made of its value plays."""
    if type(argument) is Constant:
        return make(argument.value)

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        found: list[Event] = []
        for _, _, b, e, value, steps in argument(begin, end, asking):
            asking.spend(2)
            found += [(w, x, y, z, v, s + steps) for w, x, y, z, v, s in make(value)(b, e, asking)]
        return found

    return query


def squeezed(outer: Query, make: Callable[[Value], Query]) -> Query:
    """Each event is replaced by a cycle of what is made of its value."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        found: list[Event] = []
        for since, until, b, e, value, steps in outer(begin, end, asking):
            asking.spend(2)
            width = until - since
            inner = time.through(make(value), b, e, width, since - width * (since // 1), asking)
            found += [(max(w, since), min(x, until), y, z, v, steps + s) for w, x, y, z, v, s in inner]
        return found

    return query


def combined(left: Query, right: Query, combine: Callable[[Value, Value], Value]) -> Query:
    """With the structure of the left. An event for which `combine` gives None is left out."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        found: list[Event] = []
        for since, until, b, e, value, steps in left(begin, end, asking):
            for _, _, low, high, other, more in right(b, e, asking):
                if (result := combine(value, other)) is not None:
                    found.append((since, until, low, high, result, steps + more))
        return found

    return (
        mapped(left, lambda value: combine(value, right.value))
        if type(right) is Constant and not right.steps
        else query
    )


def mapped(inner: Query, change: Callable[[Value], Value]) -> Query:
    """An event for which that gives None is left out."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        events = inner(begin, end, asking)
        asking.spend(len(events))
        return [(w, x, y, z, new, s) for w, x, y, z, v, s in events if (new := change(v)) is not None]

    return query


def by_chance(inner: Query, keeps: Callable[[float], bool], kind: int, offset: Cycles = 0, width: Cycles = 1) -> Query:
    """`offset` and `width` give the place of a step within the whole cycle, so that each step has its own luck."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        events = inner(begin, end, asking)
        asking.spend(len(events))
        times = (each[BEGIN] // 1 + offset + each[BEGIN] % 1 * width for each in events)
        return [each for each, at in zip(events, times, strict=True) if keeps(asking.chance(at, kind))]

    return query


def chords(inner: Query) -> Query:
    """Events that begin and end together become one, whose value is the list of theirs."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        groups: dict[tuple[Cycles, Cycles], list[Event]] = {}
        for event in inner(begin, end, asking):
            groups.setdefault(event[:2], []).append(event)
        found: list[Event] = []
        for (since, until), group in groups.items():
            cuts = sorted({edge for each in group for edge in (each[PART_BEGIN], each[PART_END])})
            asking.spend(len(cuts) * len(group))
            for b, e in pairwise(cuts):
                if held := [each for each in group if each[PART_BEGIN] <= b < each[PART_END]]:
                    steps = tuple(dict.fromkeys(step for each in held for step in each[-1]))
                    found.append((since, until, b, e, [each[VALUE] for each in held], steps))
        return found

    return query


@lru_cache(maxsize=256)
def euclid(hits: int, steps: int, rotation: int) -> Query:
    """Bjorklund's rhythm, with the value 1 for a hit. Negative hits give the rests of that rhythm."""
    if steps < 1:
        return silence
    count = min(abs(hits), steps)
    front, back = [[True]] * count, [[False]] * (steps - count)
    while min(len(front), len(back)) > 1:
        pairs = min(len(front), len(back))
        front, back = [front[at] + back[at] for at in range(pairs)], front[pairs:] + back[pairs:]
    rhythm = [is_hit != (hits < 0) for group in front + back for is_hit in group]
    hit, rotation = Constant(1.0), rotation * (abs(rotation) < steps)  # as in Strudel
    return sequence([hit if rhythm[(at - rotation) % steps] else silence for at in range(steps)], [Fraction(1)] * steps)
