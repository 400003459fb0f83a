"""This machine's place in an Ableton Link session."""

import asyncio
from time import perf_counter, sleep
from typing import Any, NamedTuple

from idyl_live.extension.device import missing

BAR = 4  # beats
SLOWEST, FASTEST = 20.0, 999.0


class Reading(NamedTuple):
    peers: int
    bpm: float
    beat: float
    at: float  # a time of `perf_counter`


def is_same_tempo(one: float, other: float) -> bool:
    """Link sends a tempo as whole microseconds a beat, so 97 BPM arrives as 96.99995."""
    return abs(60e6 / one - 60e6 / other) < 0.51


def as_written(bpm: float) -> float:
    """The shortest number that a peer may have meant."""
    return next((short for digits in range(8) if is_same_tempo(short := round(bpm, digits), bpm)), bpm)


class Peer:
    """Making one announces it on every network interface. It joins a session that is older, or founds its own."""

    def __init__(self, bpm: float) -> None:
        try:
            import aalink
        except ImportError:
            raise missing("--link", "aalink") from None

        # aalink insists on a running loop, which only its callbacks and futures would use.
        async def make() -> Any:
            return aalink.Link(bpm)

        self._link = asyncio.run(make())
        self._link.quantum = BAR
        self._link.enabled = True

    def read(self) -> Reading:
        # The count goes first: once it includes a session, the tempo and the beat are that session's.
        peers, bpm = self._link.num_peers, self._link.tempo
        # Link has a clock of its own. Of three looks at it, the quickest was not interrupted.
        looks = [(perf_counter(), self._link.beat, perf_counter()) for _ in range(3)]
        before, beat, after = min(looks, key=lambda look: look[2] - look[0])
        return Reading(peers, bpm, beat, (before + after) / 2)

    def set_tempo(self, bpm: float) -> None:
        self._link.tempo = bpm

    def propose_beat(self, beat: float) -> None:
        """Alone, make that the present beat. Link lets it move no one else's bar."""
        self._link.request_beat(beat)

    def close(self) -> None:
        self._link.enabled = False
        sleep(0.01)  # Link's thread says goodbye, and may want the interpreter lock, which freeing it would hold
        del self._link
