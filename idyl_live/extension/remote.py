"""A handle to something that lives in a device's process."""

from itertools import count
from typing import ClassVar

from idyl_live.extension.inlets import Inlet
from idyl_live.runtime.sites import Site


class Remote(Inlet):
    """Its events carry its number, and so does the input that the device delivers for it."""

    device: ClassVar[str]

    def __init__(self, site: Site, *arguments: object) -> None:
        """The device's `open` gets the number, the place for its warnings, and the arguments."""
        # Recordings hold these numbers, so nothing else may draw on the count.
        self.number: int = next(site.world.modules.shared.setdefault("remote handles", count(1)))
        super().__init__(site.world, (self.device, self.number))
        self.post("open", str(site.span), *arguments)

    def post(self, verb: str, *arguments: object, process: str | None = None) -> None:
        sender = self.world.process_name if process is None else process
        self.world.post(sender, self.device, (verb, self.number, *arguments))

    def close(self) -> None:
        if not self.closed:
            self.post("close")
        super().close()
