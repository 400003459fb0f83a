"""The state of handlers: timed bodies that wait, and the mark of a handler that has fired."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol

from idyl_live.runtime import memory
from idyl_live.runtime.instance import checked_interval
from idyl_live.runtime.places import Frame, Place, PlaceMap
from idyl_live.runtime.sites import Site, Sites
from idyl_live.runtime.timers import MICROSECOND, Ticker, Timer
from idyl_live.runtime.values import Milliseconds, Time, Value, expired
from idyl_live.runtime.world import World

# The local variables that a body saw when it was armed, by name, since the body may be replaced.
Captured = dict[str, Value]


class BodyOwner(Protocol):
    def body(self, node_id: int) -> Callable[[Frame, Captured], None]:
        """The playing version of a timed body."""


class Fired(Place):
    __slots__ = ()


FIRED = Fired()


class Timed(Place):
    """The waiting runs of one `@` or timed `each`."""

    __slots__ = ("_armed_in", "frame", "node_id", "owner", "waiting")

    def __init__(self, frame: Frame, node_id: int, owner: BodyOwner) -> None:
        self.frame = frame
        self.node_id = node_id
        self.owner = owner
        self.waiting: dict[Waiting, None] = {}
        self._armed_in = 0  # the instant in which it was first armed

    @staticmethod
    def at(frame: Frame, node_id: int, owner: BodyOwner) -> Timed:
        timed: Timed = frame.get(node_id) or frame.setdefault(node_id, Timed(frame, node_id, owner))
        return timed

    def _may_arm(self, world: World) -> bool:
        """A swap that runs the loop or handler around it once more does not arm it again."""
        if world.turn.quiet:
            return False
        self._armed_in = self._armed_in or world.now
        return not world.turn.swapping or self._armed_in == world.now

    def once(self, site: Site, delay: Value, captured: Captured) -> None:
        if not self._may_arm(site.world):
            return
        delay = delay if isinstance(delay, Time) else Milliseconds(site.number(delay))
        timeline = site.world.timeline
        waiting = Waiting(self, site, captured, [None])
        if delay.ms < MICROSECOND:
            timeline.bodies.append(waiting)
        else:
            waiting.wait_for(timeline.after(delay))

    def each(self, site: Site, values: Iterable[Value], spacing: Value, captured: Captured) -> None:
        turns = list(values) if self._may_arm(site.world) else []
        if not turns:
            return
        if len(turns) > 1:
            interval = checked_interval(site, spacing)
            start = interval.clock.beat_at(site.world.time)
            waiting = Waiting(self, site, captured, turns[:0:-1])
            waiting.wait_for(site.world.timeline.every(interval, start, 1))
        self.owner.body(self.node_id)(self.frame, {**captured, TURN: turns[0]})

    def move(self, places: PlaceMap, node_id: int, sites: Sites) -> None:
        self.node_id = node_id

    def release(self) -> None:
        for waiting in list(self.waiting):
            waiting.cancel()


# The key of the loop variable among the captured ones; no name, so that an edit may rename it.
TURN = ""


class Waiting(Ticker):
    __slots__ = ("__weakref__", "_captured", "_quotas", "_timed", "_timer", "_turns", "serial")
    sure = False
    wakes = None

    def __init__(self, timed: Timed, site: Site, captured: Captured, turns: list[Value]) -> None:
        self.serial = next(site.world.serials)
        self._timed = timed
        self._captured = {name: expired(value) for name, value in captured.items()}
        self._turns = turns  # those left, last first
        self._timer: Timer | None = None
        self._quotas = site.world.timeline.quotas
        self._quotas.check_waiting(site)
        self._quotas.waiting += 1
        timed.waiting[self] = None
        site.built(self, memory.INSTANCE + memory.SLOT * (len(turns) + len(captured)))

    def wait_for(self, timer: Timer) -> None:
        self._timer = timer
        timer.add(self)

    def run(self) -> None:
        if self not in self._timed.waiting:
            return
        captured = {**self._captured, TURN: self._turns.pop()}
        if not self._turns:
            self.cancel()
        self._timed.owner.body(self._timed.node_id)(self._timed.frame, captured)

    def cancel(self) -> None:
        del self._timed.waiting[self]
        self._quotas.waiting -= 1
        if self._timer:
            self._timer.remove(self)
