"""A handle to something that lives in a device's process."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import count
from typing import Any, ClassVar

from idyl_live.extension.inlets import Inlet
from idyl_live.runtime.events import Event
from idyl_live.runtime.sites import Site


@dataclass(slots=True)
class Open(Event):
    instrument: str  # type: ignore[misc]
    handle: int
    place: str  # for the device's warnings
    arguments: tuple[Any, ...]
    as_written: str
    verb, is_shared = "open", True

    def message(self) -> tuple[Any, ...]:
        return self.verb, self.handle, self.place, *self.arguments

    def call(self) -> str:
        return self.as_written

    def setting(self) -> tuple[int, Hashable]:
        return self.handle, Open


@dataclass(slots=True)
class Close(Event):
    instrument: str  # type: ignore[misc]
    handle: int
    as_written: str
    verb, is_shared = "close", True

    def message(self) -> tuple[Any, ...]:
        return self.verb, self.handle

    def call(self) -> str:
        return f"{self.as_written} is closed"


class Remote(Inlet):
    """Its events carry its number, and so does the input that the device delivers for it."""

    device: ClassVar[str]
    closing: ClassVar[type[Close]] = Close

    def __init__(self, site: Site, *arguments: object, as_written: str = "") -> None:
        """The device's `open` gets the number, the place for its warnings, and the arguments."""
        # Recordings hold these numbers, so nothing else may draw on the count.
        self.number: int = next(site.world.modules.shared.setdefault("remote handles", count(1)))
        self._as_written = as_written or f"{self.device} {self.number}"
        super().__init__(site.world, (self.device, self.number))
        self.open(site, *arguments)

    def open(self, site: Site, *arguments: object) -> None:
        self.world.post(Open(self.device, self.number, str(site.span), arguments, self._as_written))

    def close(self) -> None:
        if not self.closed:
            self.world.post(self.closing(self.device, self.number, self._as_written))
        super().close()
