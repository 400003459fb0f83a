"""The ticks and tempo events of a MIDI file, which give back both the beats and the times of a take."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil, floor

from idyl_live.rendering.beats import BeatMap

_USUAL_TICKS = 960
_LONGEST_TICK_MS = 2.0
# The format's slowest tempo is 3.58 BPM.
_SLOWEST_BPM = 4.0
# A tempo is a whole number of microseconds. What that rounds off is made good after this many quarter notes.
_CORRECTION_INTERVAL = 256


class TempoMap:
    def __init__(self, tempos: Sequence[tuple[float, float]], length: float) -> None:
        self._quarters = BeatMap(list(_writable(tempos, length)))
        self.ticks_per_quarter = _USUAL_TICKS
        while max(self._quarters.beat_lengths) / self.ticks_per_quarter > _LONGEST_TICK_MS:
            self.ticks_per_quarter *= 2
        self.last_tick = self.tick_at(length)

    def tick_at(self, time: float) -> int:
        return round(self._quarters.beat_at(time) * self.ticks_per_quarter)

    def changes(self) -> Iterator[tuple[int, int]]:
        """Ticks, and the microseconds of a quarter note from there on."""
        per_quarter = self.ticks_per_quarter
        ticks = set(range(0, self.last_tick + 1, _CORRECTION_INTERVAL * per_quarter))
        for quarter in self._quarters.beats:
            # A change between two ticks gives that one tick a tempo of its own.
            exact = round(quarter * per_quarter, 4)
            ticks |= {floor(exact), ceil(exact)}
        elapsed, before = 0.0, None
        for tick, following in pairwise([*sorted(ticks), max(ticks) + _CORRECTION_INTERVAL * per_quarter]):
            began, ended = (self._quarters.time_of(each / per_quarter) * 1000 for each in (tick, following))
            quarters = (following - tick) / per_quarter
            true = (ended - began) / quarters
            is_off = abs(elapsed + round(true) * quarters - ended) > _CORRECTION_INTERVAL / 2
            tempo = round(true) if not is_off else ceil(true) if elapsed + true * quarters < ended else floor(true)
            elapsed += tempo * quarters
            if tempo != before:
                yield tick, tempo
            before = tempo


def _writable(tempos: Sequence[tuple[float, float]], length: float) -> Iterator[tuple[float, float]]:
    """A passage that is too slow gets more quarter notes: a whole number more, so that later beats stay on them."""
    for (began, bpm), (ended, _) in pairwise([*tempos, (length, 0.0)]):
        if bpm >= _SLOWEST_BPM or ended <= began:
            yield began, max(bpm, _SLOWEST_BPM)
        else:
            minutes = (ended - began) / 60_000
            added = ceil(round(minutes * bpm * (ceil(60 / bpm) - 1), 6)) or 1
            yield began, min(bpm + added / minutes, 6e7)
