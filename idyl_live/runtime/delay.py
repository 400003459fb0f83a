"""`'(x, n)` and `'(x, time)`."""

from __future__ import annotations

from collections import deque

from idyl_live.limits import MAX_DELAY_LENGTH
from idyl_live.runtime import memory
from idyl_live.runtime.places import Frame, Place
from idyl_live.runtime.sites import Site, Sites
from idyl_live.runtime.timers import MICROSECOND, Owner, Ticker, Timer
from idyl_live.runtime.values import Time, Value, expired


class Delay(Place, Ticker):
    __slots__ = ("_first", "_history", "_travelling", "_value", "_world", "serial", "stamp", "wakes")
    sure = False

    def __init__(self, sites: Sites, first: Value) -> None:
        self._world = sites.world
        self.serial = next(self._world.serials)
        self.wakes = None
        self.stamp = 0  # the instant of its last delivery
        self._first = self._value = expired(first)
        self._history: deque[Value] = deque()
        self._travelling: dict[Timer, Value] = {}

    @property
    def value(self) -> Value:
        return self._value if self.stamp == self._world.now else expired(self._value)

    def update(self, site: Site, value: Value, length: Value) -> None:
        if not isinstance(length, Time):
            self._remember(site, value, int(site.number(length)))
        elif length.ms < MICROSECOND:
            self._deliver(value)
        else:
            timeline = self._world.timeline
            timeline.quotas.check_waiting(site)
            timeline.quotas.waiting += 1
            timer = timeline.after(length)
            timer.add(self)
            self._travelling[timer] = value
            site.built(timer, memory.INSTANCE)

    def _remember(self, site: Site, value: Value, count: int) -> None:
        if count > MAX_DELAY_LENGTH:
            raise site.overrun(f"this delay would pass the limit of {MAX_DELAY_LENGTH:,} values")
        if count < 0:
            count = int(site.warn("a delay cannot be negative, so it is 0"))
        history = self._history
        history.appendleft(value)
        if count < len(history):
            self._deliver(history[count])
            if len(history) > count + 1:
                self._first = expired(history.pop())
        else:
            self._deliver(self._first)
            site.built(self, memory.SLOT if type(value) is float else memory.SMALL_VALUE)

    def _deliver(self, value: Value) -> None:
        self._value, self.stamp = value, self._world.now

    def catch_up(self) -> None:
        for timer in self._arrived():
            self._deliver(self._travelling.pop(timer))
            timer.timeline.quotas.waiting -= 1

    def _arrived(self) -> list[Timer]:
        if not self._travelling:
            return []
        return sorted((timer for timer in self._world.timeline.ticking if timer in self._travelling), key=_position)

    def is_ticking(self, now: int) -> bool:
        return self.wakes is not None and bool(self._arrived())

    def wake(self, owner: Owner | None) -> None:
        self.wakes = owner
        for timer in self._travelling:
            timer.add(self)

    def release(self) -> None:
        while self._travelling:
            timer = self._travelling.popitem()[0]
            timer.remove(self)
            timer.timeline.quotas.waiting -= 1


def _position(timer: Timer) -> float:
    return timer.position


def reach_delay(
    frame: Frame, node_id: int, sites: Sites, value: Value, updated: bool, length: Value, owner: Owner | None
) -> Delay:
    world = sites.world
    delay: Delay | None = frame.get(node_id)
    if delay is None:
        delay, updated = Delay(sites, value), True
        if world.turn.rehearsing:
            return delay
        frame[node_id] = delay
        sites[node_id].built(delay, memory.INSTANCE)
    if delay.wakes is not owner:
        delay.wake(owner)
    delay.catch_up()
    if updated and not world.turn.quiet:
        delay.update(sites[node_id], value, length)
    return delay
