"""Other values for some attributes, which can change places with the real ones."""

from collections.abc import Iterable
from typing import Any

Attribute = tuple[object, str]


class Overlay:
    def __init__(self, values: Iterable[tuple[object, str, Any]]) -> None:
        self._entries: list[list[Any]] = [list(each) for each in values]

    @classmethod
    def copying(cls, attributes: Iterable[Attribute]) -> "Overlay":
        return cls((owner, name, getattr(owner, name)) for owner, name in attributes)

    def exchange(self) -> None:
        for entry in self._entries:
            owner, name, value = entry
            entry[2] = getattr(owner, name)
            setattr(owner, name, value)
