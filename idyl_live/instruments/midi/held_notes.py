"""Which place holds which notes, and what becomes of them when the code changes. docs/midi.md has the rules."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from idyl_live.instruments.midi.connection import Hold
from idyl_live.instruments.midi.protocol import Message, is_note, presses, release_of
from idyl_live.runtime.players import Player
from idyl_live.runtime.values import Time
from idyl_live.runtime.world import World

if TYPE_CHECKING:
    from idyl_live.instruments.midi.handles import Port


def end(holds: Iterable[Hold], message: Message | None = None) -> None:
    for hold in list(holds):
        hand = hold.hand
        hold.port.line.let_go(hold, message)
        hand.holds.pop(hold, None)
        if hold.end:
            hand.world.chores.cancel(hold.end)
        hand.leave_if_done()


class Hand(Player):
    """A place that presses keys and pedals, or lets them go."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.holds: dict[Hold, None] = {}
        self._has_pressed = False  # a key that waits for a note-off
        self._served: dict[Hand, None] = {}  # those whose keys it has let go
        self._is_orphan = False  # the place that let its keys go was removed

    def play(self, port: Port, message: Message, length: Time | None = None) -> None:
        key = release_of(message)
        hand = self if self.timeline.process else port.prompt
        if key and presses(message):
            hand._press(port, key, message, length)
        elif key:
            hand._release(port, key, message)
        else:
            port.line.send(message)

    def _press(self, port: Port, key: Message, message: Message, length: Time | None) -> None:
        world, line = self.world, port.line
        hold = Hold(self, port, key, world.now, is_suspect=self._is_orphan)
        replaced = []
        if length is None:
            self._has_pressed |= is_note(key)
            # One note-off ends a key however often it was struck, so a process holds it only once.
            replaced = [each for each in line.holds.get(key, ()) if not each.end and self._is_beside(each.hand)]
            is_rerun = world.swapping and self is not port.prompt
            end(each for each in self._waiting() if (each.is_suspect or is_rerun) and each not in replaced)
        else:
            hold.end = world.chores.after(length, lambda: end([hold]))
        self.holds[hold] = None
        line.press(hold, message)
        end(replaced)

    def _release(self, port: Port, key: Message, message: Message) -> None:
        holds = list(port.line.holds.get(key, ()))
        meant = self._meant(holds) if is_note(key) and self is not port.prompt else holds
        if self is not port.prompt:
            self._served = {hand: None for hand in self._served if not hand.closed}
            for hold in meant:
                self._served[hold.hand], hold.hand._is_orphan = None, False
        if is_note(key) and not meant:
            hands = [*self._served, *self._neighbours()]
            if not self._plays_notes():
                hands += [each.hand for held in port.line.holds.values() for each in held]
            end(each for hand in hands for each in hand._waiting() if each.is_suspect and is_note(each.key))
        if not holds:
            port.line.send(message)
        end(meant, message)

    def _meant(self, holds: list[Hold]) -> list[Hold]:
        """A note-off is for its own process's note. Only a process that plays none speaks for the others."""
        own = [each for each in holds if self._is_beside(each.hand)]
        if own:
            return [each for each in own if not each.end] or own
        is_for_others = bool(holds) and not self._plays_notes()
        return [each for each in holds if not each.end and (is_for_others or each.hand is each.port.prompt)]

    def _is_beside(self, other: Hand) -> bool:
        return other.process == self.process

    def _neighbours(self) -> list[Hand]:
        return [each for each in self.timeline.players if isinstance(each, Hand) and self._is_beside(each)]

    def _plays_notes(self) -> bool:
        return any(hand._has_pressed for hand in self._neighbours())

    def _waiting(self) -> list[Hold]:
        """Those with no end of their own, from before this instant."""
        return [each for each in self.holds if not each.end and each.instant != self.world.now]

    def edited(self) -> None:
        for hand in (self, *self._served):
            for hold in hand._waiting():
                hold.is_suspect = True

    def hush(self) -> None:
        end(self.holds)
        end(each for hand in self._served for each in hand.holds if not each.end)

    def close(self) -> None:
        if self.world.is_sparing:
            self._served = {}
        for hand in self._served:
            hand._is_orphan = True
        super().close()
        self.leave_if_done()

    def leave_if_done(self) -> None:
        """A place that ended by itself answers for its notes until the last has ended."""
        if self.closed and not self.holds:
            self.timeline.players.pop(self, None)
