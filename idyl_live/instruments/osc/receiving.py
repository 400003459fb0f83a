"""osc_recv."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from idyl_live.extension.inlets import Receiver
from idyl_live.instruments.osc.handles import Input, module
from idyl_live.runtime.values import REST, TRIGGER, Flow, Value


@module.native("osc_recv")
class OscReceiver(Receiver):
    """Each message that arrives, as `[address, arguments...]`, emitting `received`.

    It is nil before the first. A `dt=` is ignored. A paused process misses messages.

    Example: message = osc_recv(osc_in(9001))
             on message::received: print(message)
    """

    signals = ("received",)
    accepts, wanted = Input, ("an open OSC input", "osc_in(port) opens one")

    def decode(self, message: Sequence[Any]) -> Value:
        self.emit("received")
        return as_value(message)


def as_value(argument: object) -> Value:
    if isinstance(argument, bool):
        return TRIGGER if argument else REST
    if isinstance(argument, int | float):
        return float(argument) if isfinite(argument) else 0.0
    if isinstance(argument, list | tuple):
        return Flow(tuple(map(as_value, argument)))
    return argument if isinstance(argument, str) else None
