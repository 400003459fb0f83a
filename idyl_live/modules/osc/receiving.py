"""osc_recv."""

from collections import deque
from collections.abc import Sequence
from math import isfinite

from idyl_live.modules.osc.handles import Input, inputs_at, module
from idyl_live.runtime.host import Address
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.natives import Temporal
from idyl_live.runtime.text import show
from idyl_live.runtime.values import REST, TRIGGER, Flow, Value, type_name
from idyl_live.runtime.world import World


@module.function("osc_recv")
class Receiver(Temporal):
    signals = ("received",)
    clocked = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._input: Input | None = None
        self._message: Value = None
        self._waiting: deque[Value] = deque()

    def receive(self, message: Value) -> None:
        self._waiting.append(message)
        self.instance.tick_now()

    def first(self, *arguments: Value, **named: Value) -> Value:
        if not self.world.rehearsing:
            self.adopt(*arguments)
        return None

    def adopt(self, *arguments: Value, **named: Value) -> None:
        h = arguments[0]
        self.close()
        if isinstance(h, Input) and not h.closed:
            self._input = h
            h.receivers[self] = None
            self.instance.timeline.listeners += 1
        elif h is not None:
            self.instance.site.warn(f"{type_name(h)} is not an open OSC input", "osc_in(port) opens one")

    def step(self, h: Value, dt: Value = None) -> Value:
        if self._waiting:
            self._message = self._waiting.popleft()
            self.emit("received", TRIGGER)
        if self._waiting:
            self.instance.tick_now()
        return self._message

    def close(self) -> None:
        if self._input:
            del self._input.receivers[self]
            self.instance.timeline.listeners -= 1
            self._input = None


def deliver(world: World, address: Address, message: Sequence[object]) -> None:
    """Make the receivers on that port due, with `[address, arguments...]`. A paused process misses it."""
    flow = _as_value(message)
    if world.host.tracing:
        world.host.trace(world.time, f"osc from port {address[1]} {show(flow)}")
    for handle in inputs_at(world, address):
        for receiver in handle.receivers:
            if not receiver.instance.timeline.paused:
                receiver.receive(flow)


def _as_value(argument: object) -> Value:
    if isinstance(argument, bool):
        return TRIGGER if argument else REST
    if isinstance(argument, int | float):
        return float(argument) if isfinite(argument) else 0.0
    if isinstance(argument, list | tuple):
        return Flow(tuple(map(_as_value, argument)))
    return argument if isinstance(argument, str) else None
