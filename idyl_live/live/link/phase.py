"""Keeps the main clock's bars on those of a Link session, by moving logical time against the wall clock."""

from math import inf
from typing import NamedTuple

from idyl_live.live.link.peer import BAR, Reading, is_same_tempo
from idyl_live.live.timing.pace import Pace

# To get in step, the music runs at most this much faster or slower.
BEND = 0.05
# Further out than this, in beats, bending would take bars: it waits for its place to come round instead.
_FURTHEST_BENT = 0.5
# Bending is by the time since the last step, but no pause earns a lurch.
_LONGEST_STEP = 0.06


class Stretch(NamedTuple):
    """The main clock, from one change of tempo to the next."""

    time: float
    beat: float
    bpm: float


class Steering:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._steered_at = self._waits_until = -inf

    def beat_at(self, wall_time: float, ours: Stretch) -> float:
        return ours.beat + (wall_time - self._pace.wall_time(ours.time)) * ours.bpm / 60

    def lead(self, ours: Stretch, shared: Reading) -> float:
        """By how many beats we are ahead of the nearest shared bar; negative if behind."""
        return (self.beat_at(shared.at, ours) - shared.beat + BAR / 2) % BAR - BAR / 2

    def steer(self, ours: Stretch, shared: Reading) -> float:
        """Gives the beats for which the music now waits, which is seldom any."""
        most = BEND * min(shared.at - self._steered_at, _LONGEST_STEP)
        self._steered_at = shared.at
        # An overloaded engine cannot keep up, and waiting again and again would leave little but silence.
        if shared.at < self._waits_until or self._pace.is_overloaded:
            return 0.0
        lead, beat_seconds = self.lead(ours, shared), 60 / ours.bpm
        if abs(lead) <= _FURTHEST_BENT:
            self._pace.postpone(max(-most, min(lead * beat_seconds, most)))
            return 0.0
        if not is_same_tempo(ours.bpm, shared.bpm):
            return 0.0  # how long to wait is not yet known
        wait = lead % BAR
        self._pace.postpone(wait * beat_seconds)
        self._waits_until = shared.at + wait * beat_seconds
        return wait
