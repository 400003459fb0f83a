"""Who answers for a sound, so that none outlasts its code."""

from __future__ import annotations

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.world import World


class Player(Handle):
    """What one place in a process has sounding. It is hushed when the process stops or pauses, or the place goes.

    An expression at the prompt is over at once, so its notes run their length, unless everything is stopped.
    """

    rings_on = False  # when `dur=` ends its process; its sounds must then end by themselves

    def __init__(self, world: World) -> None:
        self.world = world
        self.timeline = world.timeline
        self.number = next(world.serials)
        self.process = world.process_name
        if self.timeline.process:
            self.timeline.players[self] = None
        else:
            world.modules.unowned_players.append(self)

    def hush(self) -> None:
        """End what is sounding. More may be played afterwards."""

    def edited(self) -> None:
        """A swap changed its statement, or something that the statement reads."""

    def close(self) -> None:
        self.closed = True
        if self in self.timeline.players and not self.world.turn.lets_notes_ring:
            del self.timeline.players[self]
            self.hush()
