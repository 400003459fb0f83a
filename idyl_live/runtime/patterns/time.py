"""Queries that stretch, shift and reverse time."""

from idyl_live.runtime.patterns.core import ZERO, Asking, Cycles, Event, Query


def through(inner: Query, begin: Cycles, end: Cycles, scale: Cycles, offset: Cycles, asking: Asking) -> list[Event]:
    """What happens in it at time t is given at `t * scale + offset`."""
    events = inner((begin - offset) / scale, (end - offset) / scale, asking)
    asking.spend(1 + len(events))
    return [
        (w * scale + offset, x * scale + offset, y * scale + offset, z * scale + offset, v, s)
        for w, x, y, z, v, s in events
    ]


def fast(inner: Query, speed: Cycles) -> Query:
    """At a speed of 0 nothing plays, and at a negative one it plays backwards."""
    if speed == 1:
        return inner
    if speed < 0:
        return fast(reverse(inner), -speed)

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        events = inner(begin * speed, end * speed, asking) if speed else []
        asking.spend(1 + len(events))
        return [(w / speed, x / speed, y / speed, z / speed, v, s) for w, x, y, z, v, s in events]

    return query


def slow(inner: Query, factor: Cycles) -> Query:
    return fast(inner, 1 / factor if factor else ZERO)


def late(inner: Query, delay: Cycles) -> Query:
    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        return _shifted(inner, begin, end, delay, asking)

    return query if delay else inner


def _shifted(inner: Query, begin: Cycles, end: Cycles, delay: Cycles, asking: Asking) -> list[Event]:
    events = inner(begin - delay, end - delay, asking)
    asking.spend(1 + len(events))
    return [(w + delay, x + delay, y + delay, z + delay, v, s) for w, x, y, z, v, s in events]


def reverse(inner: Query) -> Query:
    """Each cycle by itself."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        found: list[Event] = []
        for cycle, b, e in asking.cycles(begin, end):
            mirror = 2 * cycle + 1
            events = inner(mirror - e, mirror - b, asking)
            asking.spend(len(events))
            found += [(mirror - x, mirror - w, mirror - z, mirror - y, v, s) for w, x, y, z, v, s in events]
        return found

    return query


def repeat_cycles(inner: Query, times: Cycles) -> Query:
    """Each cycle plays so many times before the next."""

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        parts = asking.cycles(begin, end)
        return [event for cycle, b, e in parts for event in _shifted(inner, b, e, cycle - cycle // times, asking)]

    return query


def linger(inner: Query, share: Cycles) -> Query:
    """So much of the beginning, or if that is negative of the end, again and again."""
    width, offset = abs(share), min(share, 0) and share + 1

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        rounds = asking.cycles(begin / width, end / width) if width else ()
        return [event for _, b, e in rounds for event in _window(b, e, asking)]

    def _window(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        turn = begin // 1
        return _shifted(inner, begin * width, end * width, turn * width - turn - offset, asking)

    return query
