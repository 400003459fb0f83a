"""The state below a call of a plain function."""

from collections.abc import Sequence

from idyl_live.runtime import memory
from idyl_live.runtime.functions import FunctionCode
from idyl_live.runtime.places import ADDED, EVERY_PLACE, Frame, Place, is_added, move, vacate
from idyl_live.runtime.turn import REHEARSING


class Activation(Place):
    __slots__ = ("code", "frame")

    def __init__(self, code: FunctionCode, frame: Frame) -> None:
        self.code = code
        self.frame = frame

    def frames(self) -> Sequence[Frame]:
        return (self.frame,)

    def take(self, code: FunctionCode) -> None:
        if code is not self.code:
            move(self.frame, code.places_from(self.code), code.sites)
            self.code = code

    def renew(self) -> bool:
        code = self.code.successor()
        if code:
            self.take(code)
        return code is not None and super().renew()


def enter(frame: Frame, node_id: int, code: FunctionCode) -> Frame:
    """The frame for a call. A new one is stored only by `keep`, so that recursion leaves no litter."""
    place = frame.get(node_id)
    if type(place) is Activation and (place.code is code or place.code.key == code.key):
        if place.code is not code:
            place.take(code)
        return place.frame
    world = code.sites.world
    # An earlier version that left no state behind had none of this one's clocked calls.
    if world.turn.mode is REHEARSING and (is_added(frame, node_id) or code in world.code.new_functions):
        vacate(frame, node_id)
        return {EVERY_PLACE: ADDED}
    if place is not None and not world.turn.rehearsing:
        vacate(frame, node_id)
    return {}


def keep(frame: Frame, node_id: int, code: FunctionCode, inner: Frame) -> None:
    if node_id not in frame:
        frame[node_id] = Activation(code, inner)
        code.sites[0].built(frame[node_id], memory.PLACE)
