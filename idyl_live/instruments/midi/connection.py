"""One port as the engine sees it, with the keys and pedals that are down on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from idyl_live.extension.remote import Remote
from idyl_live.instruments.midi.protocol import Message, is_note
from idyl_live.runtime.sites import Site
from idyl_live.runtime.timers import Timer

if TYPE_CHECKING:
    from idyl_live.instruments.midi.beat_clock import Transport
    from idyl_live.instruments.midi.handles import Port
    from idyl_live.instruments.midi.held_notes import NoteHolder


@dataclass(eq=False, slots=True)
class HeldNote:
    """One reason for a key or a pedal to be down."""

    holder: NoteHolder
    port: Port
    key: Message  # see release_of
    instant: int
    end: Timer | None = None  # without one, it waits for a note-off
    is_suspect: bool = False  # after an edit, that note-off may never come


class Connection(Remote):
    """All handles that name a port alike share one. A key is down for as long as anything holds it."""

    device = "midi"

    def __init__(self, site: Site, kind: str, port: int | str) -> None:
        super().__init__(site, kind, port)
        self.users = 0
        self.holds: dict[Message, dict[HeldNote, None]] = {}
        self.transport: Transport | None = None  # the one that sends it clock
        self._pressed_by: dict[Message, str] = {}  # so that a note ends in the track in which it began

    def send(self, message: Message, process: str | None = None) -> None:
        self.post("send", message, process=process)

    def press(self, hold: HeldNote, message: Message) -> None:
        key = hold.key
        self.holds.setdefault(key, {})[hold] = None
        # Some synths stack voices, and want a note-off for every note-on.
        if key in self._pressed_by and is_note(key):
            self.send(key, self._pressed_by[key])
        self._pressed_by[key] = hold.holder.process
        self.send(message, hold.holder.process)

    def let_go(self, hold: HeldNote, message: Message | None = None) -> None:
        key = hold.key
        self.holds.get(key, {}).pop(hold, None)
        if not self.holds.get(key, True):
            del self.holds[key]
            self.send(message or key, self._pressed_by.pop(key, None))
