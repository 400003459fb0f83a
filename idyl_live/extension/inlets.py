"""Input from outside: the handle that it arrives at, and the temporal function that hands it to the program."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, ClassVar

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.natives import Temporal
from idyl_live.runtime.values import Value, type_name
from idyl_live.runtime.world import World


class Inlet(Handle):
    def __init__(self, world: World, key: Hashable) -> None:
        self.world = world
        self.key = key  # the same in a replay
        self.receivers: dict[Receiver, None] = {}
        world.modules.shared.setdefault("inlets", {}).setdefault(key, []).append(self)

    def receive(self, message: Sequence[Any]) -> None:
        """Make the receivers due. A paused process misses the message."""
        for receiver in self.receivers:
            receiver.instance.timeline.when_free(partial(self._hand_over, receiver, message))

    def _hand_over(self, receiver: Receiver, message: Sequence[Any]) -> None:
        if receiver in self.receivers and not receiver.instance.timeline.paused:
            receiver.receive(message)

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            for receiver in list(self.receivers):
                receiver.cut_off()
                receiver.close()
            inlets = self.world.modules.shared["inlets"]
            inlets[self.key].remove(self)
            if not inlets[self.key]:
                del inlets[self.key]


def inlets_at(world: World, key: Hashable) -> Sequence[Inlet]:
    return world.modules.shared.get("inlets", {}).get(key, ())  # type: ignore[no-any-return]


class Receiver(Temporal):
    """Gives each message in an instant of its own, and nil before the first."""

    clocked = False
    accepts: ClassVar[type[Inlet]]
    wanted: ClassVar[tuple[str, str]]  # for a warning: what it needs, and how to get one

    def __init__(self) -> None:
        self._inlet: Inlet | None = None
        self._value: Value = None
        self._waiting: deque[Sequence[Any]] = deque()

    def decode(self, message: Sequence[Any]) -> Value:
        """The message as the program sees it. This also emits the signals."""
        raise NotImplementedError

    def receive(self, message: Sequence[Any]) -> None:
        self._waiting.append(message)
        self.instance.tick_now()

    def cut_off(self) -> None:
        """Its input has been closed or exchanged, and it goes on."""

    def first(self, *arguments: Value, **named: Value) -> Value:
        if not self.world.turn.rehearsing:
            self.adopt(*arguments)
        return None

    def adopt(self, *arguments: Value, **named: Value) -> None:
        h = arguments[0]
        if h is not self._inlet:
            self.cut_off()
        self.close()
        if isinstance(h, self.accepts) and not h.closed:
            self._inlet = h
            h.receivers[self] = None
            self.instance.timeline.listeners += 1
        elif h is not None:
            self.site.warn(f"{type_name(h)} is not {self.wanted[0]}", self.wanted[1])

    def step(self, h: Value, dt: Value = None) -> Value:
        if self._waiting:
            self._value = self.decode(self._waiting.popleft())
        if self._waiting:
            self.instance.tick_now()
        return self._value

    def close(self) -> None:
        if self._inlet:
            del self._inlet.receivers[self]
            self.instance.timeline.listeners -= 1
            self._inlet = None
