"""One port as the engine sees it, with the keys and pedals that are down on it."""

from typing import Generic, Protocol, TypeVar

from idyl_live.extension.remote import Remote
from idyl_live.instruments.midi.events import ClosePort, Send
from idyl_live.instruments.midi.protocol import Message, is_note
from idyl_live.runtime.events import written
from idyl_live.runtime.sites import Site

Reason = TypeVar("Reason")  # for a key to be down


class ClockSender(Protocol):
    @property
    def port(self) -> object: ...

    def hush(self) -> None: ...


class Connection(Remote, Generic[Reason]):
    """All handles that name a port alike share one. A key is down for as long as anything holds it."""

    device, closing = "midi", ClosePort

    def __init__(self, site: Site, kind: str, port: int | str) -> None:
        super().__init__(site, kind, port, as_written=written(f"midi_{kind}", port))
        self.users = 0
        self.holds: dict[Message, dict[Reason, None]] = {}
        self.transport: ClockSender | None = None
        self._pressed_by: dict[Message, str] = {}  # so that a note ends in the track in which it began

    def send(self, message: Message, process: str | None = None) -> None:
        self.world.post(Send(self.number, message), process)

    def press(self, key: Message, hold: Reason, message: Message, process: str) -> None:
        self.holds.setdefault(key, {})[hold] = None
        # Some synths stack voices, and want a note-off for every note-on.
        if key in self._pressed_by and is_note(key):
            self.send(key, self._pressed_by[key])
        self._pressed_by[key] = process
        self.send(message, process)

    def let_go(self, key: Message, hold: Reason, message: Message | None = None) -> None:
        self.holds.get(key, {}).pop(hold, None)
        if not self.holds.get(key, True):
            del self.holds[key]
            self.send(message or key, self._pressed_by.pop(key, None))
