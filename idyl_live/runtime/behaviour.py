"""What an instance of a temporal function does, whether that is written in Idƴl or in Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from idyl_live.runtime.values import Value

if TYPE_CHECKING:
    from idyl_live.runtime.instance import Instance


class _Missing:
    """An argument that was left out, and whose default the callee must compute."""


MISSING = _Missing()

# Where an instance keeps its output among its variables.
OUTPUT = 0


class Behaviour:
    """What an instance does. Each pass takes the instance, the call depth and the arguments, and gives the output."""

    key: str  # the same for every version of one function
    name: str
    captures = 0  # how many hidden arguments come before the written ones
    clocked = False
    on_grid = False
    dt_position: int | None = None  # among the arguments
    triggers: tuple[int, ...] = ()
    variables: tuple[str, ...] = ("",)
    initial: tuple[Value, ...] = (None,)
    own_dt: int | None = None  # among the variables
    cursors: tuple[int, ...] = ()  # the places in its body that index a flow
    signals: dict[str, int]
    complete: Callable[..., tuple[Value, ...]] | None = None  # computes defaults
    init: Callable[..., Value]
    first: Callable[..., Value]
    step: Callable[..., Value]

    def interval(self, instance: Instance) -> Value:
        """dt as it stands."""
        if self.own_dt is not None and instance.vars[self.own_dt] is not MISSING:
            return instance.vars[self.own_dt]
        assert self.dt_position is not None
        return instance.arguments[self.dt_position]

    def first_interval(self, instance: Instance) -> Value:
        """The same, before any pass has run."""
        return self.interval(instance)

    def successor(self) -> Behaviour | None:
        return self

    def take_over(self, instance: Instance, before: Behaviour, has_arguments: bool) -> None:
        """Make an instance of an earlier version into one of this version."""

    def adopted(self, instance: Instance) -> None:
        """A swap gave the instance new arguments."""

    def close(self, instance: Instance) -> None:
        """The instance is being released."""
