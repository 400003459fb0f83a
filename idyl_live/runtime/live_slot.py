"""A slot with a temporal call in it, in a flow that is built once and read later."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from idyl_live.runtime import memory
from idyl_live.runtime.places import Frame, Place, PlaceMap, move
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.timers import Owner
from idyl_live.runtime.values import Changing, Value, expired

Thunk = Callable[[Frame, Owner, int], Value]


class LiveSlot(Place, Changing, Owner):
    """Computes its value again whenever something in it ticks, as a statement does."""

    __slots__ = ("_frame", "_ran", "_thunk", "_value", "_world", "due", "forced", "serial", "started")

    READING = ("_ran", "_value", "due")  # what `read` goes by

    def __init__(self, sites: Sites) -> None:
        self._world = sites.world
        self.serial = next(self._world.serials)
        self._frame: Frame = {}
        self._thunk: Thunk | None = None
        self._value: Value = 0.0
        self.started = self.forced = self.due = self._ran = 0

    def build(self, thunk: Thunk) -> None:
        world = self._world
        if world.turn.probing:
            thunk(self._frame, self, world.now)
            return
        self._thunk = thunk
        self.started = self.forced = world.now
        self._run()

    def _run(self) -> None:
        now = self._ran = self._world.now
        if self._thunk:
            value = self._thunk(self._frame, self, now)
            self._world.turn.before_effect()
            self._value, self._ran = value, now

    def catch_up(self) -> None:
        if self.due == self._world.now != self._ran:
            self._run()

    def read(self) -> Value:
        self.catch_up()
        return self._value if self._ran == self._world.now else expired(self._value)

    def frames(self) -> Sequence[Frame]:
        return (self._frame,)

    def is_ticking(self, now: int) -> bool:
        return False

    def move(self, places: PlaceMap, node_id: int, sites: Sites) -> None:
        self._thunk = None
        move(self._frame, places, sites)

    def release(self) -> None:
        self._thunk = None
        super().release()


def slot_key(node_id: int) -> int:
    """The slot's key in a frame. Its expression may be a place too, so the slot takes the negative."""
    return ~node_id


def reach_slot(frame: Frame, key: int, sites: Sites, thunk: Thunk) -> LiveSlot:
    slot: LiveSlot | None = frame.get(key)
    if slot is None:
        slot = LiveSlot(sites)
        if not sites.world.turn.rehearsing:
            frame[key] = slot
            sites[slot_key(key)].built(slot, memory.PLACE)
    slot.build(thunk)
    return slot
