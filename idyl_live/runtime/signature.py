"""Matching the arguments of a call to parameters. Analysis and calls through values both use it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from idyl_live.syntax.diagnostics import did_you_mean


class Mismatch(Exception):
    def __init__(self, message: str, argument: int | None = None, hint: str = "") -> None:
        self.message = message
        self.argument = argument  # the position of the one at fault
        self.hint = hint


class Parameter(NamedTuple):
    name: str
    optional: bool = False
    is_trigger: bool = False
    named_only: bool = False


class Signature(NamedTuple):
    parameters: tuple[Parameter, ...]
    variadic: bool = False
    takes_any_name: bool = False  # its further arguments begin with named ones, and a tuple of those names ends them

    def position_of(self, name: str) -> int | None:
        return next((position for position, each in enumerate(self.parameters) if each.name == name), None)

    def bind(self, function: str, labels: Sequence[str | None]) -> list[int | None]:
        """For each parameter the position of its argument, or None; then those of any further arguments."""
        bound: list[int | None] = [None] * len(self.parameters)
        for argument, label in enumerate(labels):
            if label is None:
                continue
            position = self.position_of(label)
            if position is None and self.takes_any_name:
                if label in labels[:argument]:
                    raise Mismatch(f"the argument '{label}' is given twice", argument)
                bound.append(argument)
                continue
            if position is None:
                hint = did_you_mean(label, [each.name for each in self.parameters]) or self.usage(function)
                raise Mismatch(f"'{function}' has no parameter named '{label}'", argument, hint)
            if bound[position] is not None:
                raise Mismatch(f"the argument '{label}' is given twice", argument)
            bound[position] = argument
        free = [at for at, each in enumerate(self.parameters) if bound[at] is None and not each.named_only][::-1]
        for argument, label in enumerate(labels):
            if label is None and free:
                bound[free.pop()] = argument
            elif label is None and self.variadic:
                bound.append(argument)
            elif label is None:
                message = (
                    f"too many arguments: '{function}' takes {len(self.parameters)}, and this call has {len(labels)}"
                )
                raise Mismatch(message, argument, self.usage(function))
        for parameter, given in zip(self.parameters, bound, strict=False):
            if given is None and not parameter.optional:
                raise Mismatch(f"'{function}' needs an argument for '{parameter.name}'", None, self.usage(function))
        return bound

    def further_names(self, labels: Sequence[str | None]) -> tuple[str, ...]:
        return tuple(label for label in labels if label and self.position_of(label) is None)

    def usage(self, function: str) -> str:
        names = [each.name + "!" * each.is_trigger for each in self.parameters if not each.named_only]
        named = [each.name + "=" for each in self.parameters if each.named_only]
        return f"it is {function}({', '.join([*names, *['...'] * self.variadic, *named])})"
