"""State lives outside code, in frames: dicts from a node's id to what that place remembers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from idyl_live.runtime import memory
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site, Sites
from idyl_live.runtime.timers import NEVER, Owner
from idyl_live.runtime.values import Value

Frame: TypeAlias = dict[int, Any]


class PlaceMap(dict[int, int]):
    """Node ids, from old code to new."""

    added: Sequence[int] = ()  # the calls and generators that only the new code has


class NoOnsetYet(Exception):
    """As a process starts, a `seq` finds that its pattern has nothing for this moment."""


class Place:
    __slots__ = ("__weakref__",)
    pulse = NEVER  # see Instance
    flow: object = object()  # see Cursor

    def frames(self) -> Sequence[Frame]:
        """The frames inside, whose ticks and signals count as this place's own."""
        return ()

    def keeps_time_for(self, owner: Owner) -> bool:
        return False

    def emits(self, name: str) -> bool:
        """If so, it has `signal` and `given`, as an instance does."""
        return False

    def bequest(self) -> Holder | None:
        """What it has sounding, for the holder that takes its place."""
        return None

    def is_ticking(self, now: int) -> bool:
        return any(is_ticking(frame, now) for frame in self.frames())

    def move(self, places: PlaceMap, node_id: int, sites: Sites) -> None:
        """The code around this place was replaced, and it is now `node_id` of `sites`."""
        self.loosen()

    def loosen(self) -> None:
        """Until code reaches this place again, do not count on its being reached."""
        for frame in self.frames():
            for place in frame.values():
                place.loosen()

    def renew(self) -> bool:
        """Take the playing version of any function, or say False if that is gone."""
        for frame in self.frames():
            renew(frame)
        return True

    def release(self) -> None:
        for frame in self.frames():
            release(frame)


class _Added(Place):
    __slots__ = ()

    def renew(self) -> bool:
        return False


# During a swap, this marks a place that the edit added. Rehearsing a body creates the instances there
# and no others, since the rest were left unreached for a reason.
ADDED = _Added()
EVERY_PLACE = 1 << 62


def is_added(frame: Frame, node_id: int) -> bool:
    return frame.get(node_id) is ADDED or EVERY_PLACE in frame


def is_ticking(frame: Frame, now: int, node_ids: Sequence[int] | None = None) -> bool:
    """Whether a watched clock at one of these places is due."""
    for node_id in frame if node_ids is None else node_ids:
        if node_id in frame and frame[node_id].is_ticking(now):
            return True
    return False


def release(frame: Frame) -> None:
    for place in frame.values():
        place.release()
    frame.clear()


def move(frame: Frame, places: PlaceMap, sites: Sites) -> None:
    """Give each place its id in the new code, and release those that have none."""
    before = list(frame.items())
    frame.clear()
    for node_id, place in before:
        if node_id in places:
            frame[places[node_id]] = place
            place.move(places, places[node_id], sites)
        else:
            place.release()
    frame.update(dict.fromkeys(places.added, ADDED))


def renew(frame: Frame) -> None:
    for node_id, place in list(frame.items()):
        if not place.renew():
            frame.pop(node_id).release()


def vacate(frame: Frame, node_id: int) -> None:
    """Make room at a place that now does something else."""
    if node_id in frame:
        frame.pop(node_id).release()


def places_in(frame: Frame, node_ids: Sequence[int] | None = None) -> Iterator[Place]:
    """Outermost first."""
    for node_id in sorted(frame) if node_ids is None else node_ids:
        if node_id in frame:
            yield frame[node_id]
            for inner in frame[node_id].frames():
                yield from places_in(inner)


class Turns(Place):
    """A frame for each slot of a generator."""

    __slots__ = ("_frames", "_is_added", "_longest")

    def __init__(self, is_added: bool) -> None:
        self._frames: list[Frame] = []
        self._is_added = is_added
        self._longest = 0

    @staticmethod
    def at(frame: Frame, node_id: int) -> Turns:
        turns = frame.get(node_id)
        if type(turns) is not Turns:
            turns = frame[node_id] = Turns(is_added(frame, node_id))
        return turns

    def frames(self) -> Sequence[Frame]:
        return self._frames

    def frame(self, turn: int) -> Frame:
        if turn == len(self._frames):
            self._frames.append({EVERY_PLACE: ADDED} if self._is_added else {})
        return self._frames[turn]

    def shorten(self, site: Site, length: int) -> None:
        self._is_added = False
        if length > self._longest:
            grown, self._longest = length - self._longest, length
            site.built(self, grown * memory.SMALL_VALUE)
        while len(self._frames) > length:
            release(self._frames.pop())

    def move(self, places: PlaceMap, node_id: int, sites: Sites) -> None:
        for frame in self._frames:
            move(frame, places, sites)


class Holder(Place):
    """What one call of a built-in has opened, by its arguments. Opening the same again reuses it."""

    __slots__ = ("asked", "handles", "opener")

    def __init__(self, opener: object) -> None:
        self.opener = opener
        self.asked = 0  # the instant in which it was last called
        self.handles: dict[Value, Handle] = {}

    @staticmethod
    def at(frame: Frame, node_id: int, opener: object) -> Holder:
        holder = frame.get(node_id)
        if type(holder) is not Holder or holder.opener is not opener:
            kept = holder and holder.bequest()
            vacate(frame, node_id)
            holder = frame[node_id] = kept or Holder(opener)
            if holder.opener is not opener:
                holder.release()
                holder.opener = opener
        return holder

    def emptied(self) -> Holder:
        """Gives another holder, with all that this one had."""
        heir = Holder(self.opener)
        heir.handles, self.handles = self.handles, {}
        return heir

    def renew(self) -> bool:
        for handle in self.handles.values():
            if isinstance(handle, Player):
                handle.edited()
        return True

    def release(self) -> None:
        while self.handles:
            self.handles.popitem()[1].close()
