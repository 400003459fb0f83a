"""The numbers that are moved from outside. The engine brings the code up to date when one of them moves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from math import floor, log10
from typing import Literal, NamedTuple

from idyl_live.limits import MAX_SLIDERS
from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.spelling import spell

# A knob gives a value with as many decimals as divide its range about so finely.
_KNOB_STEPS = 1_000


# Where a version comes from: new text, an earlier version, or `:save`, which has only written the sliders in.
Cause = Literal["edit", "earlier", "writing"]


class SliderCall(NamedTuple):
    """A `slider(...)` in the text of a program."""

    name: str
    process: str  # its key, or empty
    constant: str  # the same
    placed: Placed
    node: n.Call
    arguments: Mapping[str, n.Node]

    def written(self, *parameters: str) -> list[tuple[str, ...]]:
        return [spell(self.arguments[each]) if each in self.arguments else () for each in parameters]


class Controller(NamedTuple):
    number: int
    channel: int | None = None


class Slider:
    def __init__(self, call: SliderCall) -> None:
        self.call = call
        self.moved: float | None = None
        self.learned: Controller | None = None
        self.rewritten: set[tuple[str, ...]] = set()  # first arguments that differ only because of `:save`
        # As its arguments last were.
        self.is_known = False
        self.first = self.low = self.high = self.step = 0.0
        self.unit = ""
        self.written_controller: Controller | None = None

    @property
    def name(self) -> str:
        return self.call.name

    @property
    def value(self) -> float:
        return self.first if self.moved is None else self.within(self.moved)

    @property
    def controller(self) -> Controller | None:
        return self.learned or self.written_controller

    @property
    def position(self) -> float:
        """From 0 to 1."""
        return (self.value - self.low) / (self.high - self.low) if self.high != self.low else 0.0

    def adopt(self, call: SliderCall, cause: Cause) -> None:
        """What `:save` wrote is no edit, and neither is an undo or a scene that goes back past it."""
        before, self.call = self.call, call
        firsts = {*before.written("value"), *call.written("value")}
        if cause == "writing":
            self.rewritten |= firsts
        elif len(firsts) > 1 and not (cause == "earlier" and firsts <= self.rewritten):
            self.moved, self.rewritten = None, set()
        if cause == "edit" and before.written("cc", "channel") != call.written("cc", "channel"):
            self.learned = None

    def set_range(self, first: float, low: float, high: float, step: float) -> None:
        """It grows to take in the first value."""
        least, most = min(low, high, first), max(low, high, first)
        self.low, self.high = (least, most) if low <= high else (most, least)
        self.first, self.step, self.is_known = first, abs(step), True

    def within(self, value: float) -> float:
        """The nearest that it can be, in no more digits than an OSC message carries."""
        if not self.is_known:
            return value
        least, most = sorted((self.low, self.high))
        value = min(max(value, least), most)
        if self.step and (most - least) / self.step < 1e12:
            last = floor((most - least) / self.step + 1e-9)
            value = least + self.step * min(round((value - least) / self.step), last)
        return min(max(float(f"{round(value, 12):.7g}") + 0.0, least), most)

    def at_position(self, position: float) -> float:
        if not 0 < position < 1 or self.high == self.low:
            return self.high if position >= 1 else self.low
        decimals = -floor(log10(abs(self.high / _KNOB_STEPS - self.low / _KNOB_STEPS) or 1))
        return round(self.low * (1 - position) + self.high * position, decimals)


class Setting(NamedTuple):
    """What a performer has done to one."""

    name: str
    moved: float | None
    learned: Controller | None


class Sliders:
    def __init__(self) -> None:
        self.by_name: dict[str, Slider] = {}  # replaced whole, so any thread may read it
        self.observers: list[Callable[[Slider], None]] = []
        self._by_place: dict[tuple[str, str, int], Slider] = {}
        self._gone: dict[str, Slider] = {}  # for an undo, or a scene, that brings one back
        self._resumed: dict[str, Setting] = {}
        self._announced: dict[str, tuple[float, float, float]] = {}

    def at(self, process: str, placed: Placed, node_id: int) -> Slider | None:
        place = placed.piece.meaning, node_id
        return self._by_place.get((process, *place)) or self._by_place.get(("", *place))

    def adopt(self, calls: Iterable[SliderCall], cause: Cause) -> None:
        """Those of a new version. Each stays where it was moved to, unless its first argument is another."""
        new = {call.name: call for call in calls}
        left = {name: each for name, each in self.by_name.items() if name not in new}
        known, sliders = self._gone | self.by_name, {}
        for name, call in new.items():
            renamed = (was for was, each in left.items() if spell(each.call.node) == spell(call.node))
            was = None if name in self.by_name else next(renamed, None)
            slider = sliders[name] = left.pop(was) if was else known.get(name) or Slider(call)
            slider.adopt(call, cause)
            if setting := self._resumed.pop(name, None):
                _, slider.moved, slider.learned = setting
        self._gone = dict([each for each in (self._gone | left).items() if each[0] not in new][-MAX_SLIDERS:])
        self._by_place = {
            (each.call.process, each.call.placed.piece.meaning, each.call.node.id): each for each in sliders.values()
        }
        self.by_name = sliders

    def announce(self) -> None:
        """Tell the observers of those that have changed."""
        known = [each for each in self.by_name.values() if each.is_known]
        before, self._announced = self._announced, {each.name: (each.value, each.low, each.high) for each in known}
        for slider in (each for each in known if before.get(each.name) != self._announced[each.name]):
            for observer in self.observers:
                observer(slider)

    def settings(self) -> tuple[Setting, ...]:
        touched = (each for each in self.by_name.values() if each.moved is not None or each.learned)
        return tuple(Setting(each.name, each.moved, each.learned) for each in touched)

    def resume(self, settings: Iterable[Setting]) -> None:
        """Before the first version."""
        self._resumed = {each.name: each for each in settings}
