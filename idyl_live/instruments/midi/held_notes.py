"""Which place holds which notes, and what becomes of them when the code changes. docs/guide/midi.md has the rules."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from idyl_live.instruments.midi.connection import Connection
from idyl_live.instruments.midi.protocol import Message, is_note, presses, release_of
from idyl_live.runtime.players import Player
from idyl_live.runtime.timers import Timer
from idyl_live.runtime.values import Time
from idyl_live.runtime.world import World


class Port(Protocol):
    connection: Connection[HeldNote]
    prompt: NoteHolder  # for the notes that are typed


@dataclass(eq=False, slots=True)
class HeldNote:
    """One reason for a key or a pedal to be down."""

    holder: NoteHolder
    port: Port
    key: Message  # see release_of
    instant: int
    end: Timer | None = None  # without one, it waits for a note-off
    is_suspect: bool = False  # after an edit, that note-off may never come


def end(holds: Iterable[HeldNote], message: Message | None = None) -> None:
    for hold in list(holds):
        holder = hold.holder
        hold.port.connection.let_go(hold.key, hold, message)
        holder.holds.pop(hold, None)
        if hold.end:
            holder.world.modules.background_timers.cancel(hold.end)
        holder.leave_if_done()


class NoteHolder(Player):
    """A place that presses keys and pedals, or lets them go."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.holds: dict[HeldNote, None] = {}
        self._has_pressed = False  # a key that waits for a note-off
        self._served: dict[NoteHolder, None] = {}  # those whose keys it has let go
        self._is_orphan = False  # the place that let its keys go was removed

    def play(self, port: Port, message: Message, length: Time | None = None) -> None:
        key = release_of(message)
        holder = self if self.timeline.process else port.prompt
        if key and presses(message):
            holder._press(port, key, message, length)
        elif key:
            holder._release(port, key, message)
        else:
            port.connection.send(message)

    def _press(self, port: Port, key: Message, message: Message, length: Time | None) -> None:
        world, connection = self.world, port.connection
        hold = HeldNote(self, port, key, world.now, is_suspect=self._is_orphan)
        replaced = []
        if length is None:
            self._has_pressed |= is_note(key)
            # One note-off ends a key however often it was struck, so a process holds it only once.
            replaced = [each for each in connection.holds.get(key, ()) if not each.end and self._is_beside(each.holder)]
            is_rerun = world.turn.swapping and self is not port.prompt
            end(each for each in self._waiting() if (each.is_suspect or is_rerun) and each not in replaced)
        else:
            hold.end = world.modules.background_timers.after(length, lambda: end([hold]))
        self.holds[hold] = None
        connection.press(key, hold, message, self.process)
        end(replaced)

    def _release(self, port: Port, key: Message, message: Message) -> None:
        holds = list(port.connection.holds.get(key, ()))
        meant = self._meant(holds) if is_note(key) and self is not port.prompt else holds
        if self is not port.prompt:
            self._served = {holder: None for holder in self._served if not holder.closed}
            for hold in meant:
                self._served[hold.holder], hold.holder._is_orphan = None, False
        if is_note(key) and not meant:
            holders = [*self._served, *self._neighbours()]
            if not self._plays_notes():
                holders += [each.holder for held in port.connection.holds.values() for each in held]
            end(each for holder in holders for each in holder._waiting() if each.is_suspect and is_note(each.key))
        if not holds:
            port.connection.send(message)
        end(meant, message)

    def _meant(self, holds: list[HeldNote]) -> list[HeldNote]:
        """A note-off is for its own process's note. Only a process that plays none speaks for the others."""
        own = [each for each in holds if self._is_beside(each.holder)]
        if own:
            return [each for each in own if not each.end] or own
        is_for_others = bool(holds) and not self._plays_notes()
        return [each for each in holds if not each.end and (is_for_others or each.holder is each.port.prompt)]

    def _is_beside(self, other: NoteHolder) -> bool:
        return other.process == self.process

    def _neighbours(self) -> list[NoteHolder]:
        return [each for each in self.timeline.players if isinstance(each, NoteHolder) and self._is_beside(each)]

    def _plays_notes(self) -> bool:
        return any(holder._has_pressed for holder in self._neighbours())

    def _waiting(self) -> list[HeldNote]:
        """Those with no end of their own, from before this instant."""
        return [each for each in self.holds if not each.end and each.instant != self.world.now]

    def edited(self) -> None:
        for holder in (self, *self._served):
            for hold in holder._waiting():
                hold.is_suspect = True

    def hush(self) -> None:
        end(self.holds)
        end(each for holder in self._served for each in holder.holds if not each.end)

    def close(self) -> None:
        if self.world.turn.lets_notes_ring:
            self._served = {}
        for holder in self._served:
            holder._is_orphan = True
        super().close()
        self.leave_if_done()

    def leave_if_done(self) -> None:
        """A place that ended by itself answers for its notes until the last has ended."""
        if self.closed and not self.holds:
            self.timeline.players.pop(self, None)
