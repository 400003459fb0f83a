"""Between logical time and beats of the main clock, over a whole take."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise


class BeatMap:
    def __init__(self, tempos: Sequence[tuple[float, float]]) -> None:
        """`tempos` holds times, from 0 on, and the BPM from then on."""
        self.times = [time for time, _ in tempos]
        self.beat_lengths = [60_000 / bpm for _, bpm in tempos]
        self.beats = [0.0]
        for (began, ended), length in zip(pairwise(self.times), self.beat_lengths, strict=False):
            self.beats.append(self.beats[-1] + (ended - began) / length)

    def beat_at(self, time: float) -> float:
        index = bisect_right(self.times, time) - 1
        return self.beats[index] + (time - self.times[index]) / self.beat_lengths[index]

    def time_of(self, beat: float) -> float:
        index = bisect_right(self.beats, beat) - 1
        return self.times[index] + (beat - self.beats[index]) * self.beat_lengths[index]
