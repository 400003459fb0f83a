"""Calls the functions that transforms are given. They are heard by no one, so that a pattern stays a pure value."""

from random import Random
from typing import cast

from idyl_live.limits import MAX_PATTERN_DEPTH
from idyl_live.runtime.calls import EVERYTHING, call_value
from idyl_live.runtime.patterns.core import ZERO, Asking, Cycles
from idyl_live.runtime.patterns.structure import MAPPED
from idyl_live.runtime.places import Frame, release
from idyl_live.runtime.sites import Site
from idyl_live.runtime.turn import PURE
from idyl_live.runtime.values import Value


class _Chances:
    """Stands in for the process's random numbers."""

    def __init__(self, site: Site, time: Cycles) -> None:
        self._asking, self._time, self._kind = Asking(site), time, MAPPED

    def random(self) -> float:
        self._kind += 1
        return self._asking.chance(self._time, self._kind)


def call(site: Site, function: Value, arguments: tuple[Value, ...], time: Cycles = ZERO) -> Value:
    """The random numbers that it draws depend on the seed and that time alone."""
    turn, frame = site.world.turn, Frame()
    if turn.transforms >= MAX_PATTERN_DEPTH:
        raise site.overrun(f"this passes the limit of {MAX_PATTERN_DEPTH} transforms inside one another")
    kept, turn.quiet_random = turn.quiet_random, cast(Random, _Chances(site, time))
    turn.transforms += 1
    try:
        with turn.running(turn.mode if turn.rehearsing else PURE):
            labels = (None,) * len(arguments)
            return call_value(frame, site.node_id, site.sites, function, arguments, labels, EVERYTHING, 1, None)[0]
    except RecursionError:
        raise site.overrun("the functions of this pattern pass the limit of nested calls") from None
    finally:
        turn.quiet_random, turn.transforms = kept, turn.transforms - 1
        release(frame)
