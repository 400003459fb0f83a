"""A process's variable, or a constant."""

from typing import Any

from idyl_live.runtime.timers import Metronome
from idyl_live.runtime.values import Value


class Variable:
    """It is fresh while `stamp` is the present instant."""

    __slots__ = ("__weakref__", "frame", "pulse", "stamp", "value")

    def __init__(self) -> None:
        self.value: Value = 0.0
        self.stamp = 0
        self.frame: dict[int, Any] = {}  # where `name::signal` looks for instances
        self.pulse: Metronome | None = None  # the `metro` or `sync` that it is bound to
