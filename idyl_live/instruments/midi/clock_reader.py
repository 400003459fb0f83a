"""Finds the tempo and the song position in the pulses of an outside MIDI clock, which come with jitter."""

from collections import deque
from itertools import islice, pairwise
from math import inf
from statistics import linear_regression
from typing import NamedTuple

from idyl_live.instruments.midi import protocol
from idyl_live.instruments.midi.protocol import PULSES_PER_BEAT, Message

# In pulses. A long run gives the tempo exactly, and a short one shows sooner that it has changed.
_RUNS = (6, 12, 24, 48, 96, 192, 384)
# In seconds: what is assumed of a clock that is still unknown, and of the best. JACK may round to 11 ms.
_UNKNOWN_JITTER, _LEAST_JITTER = 0.012, 0.002
_KNOWN_AFTER = 48
# After so many seconds with no pulse, the clock has gone. That is 5 BPM.
SILENCE = 0.5
_PULSES_PER_SIXTEENTH = 6


class Song(NamedTuple):
    """What the last Start, Stop, Continue or Song Position said."""

    serial: int = 0
    is_playing: bool = False
    is_from_the_top: bool = False
    beat: float = 0.0  # of the song, at the pulse below
    pulse: int = 0


class ClockReading(NamedTuple):
    run: int  # counts the times that pulses began to come
    pulse: int  # counts all
    at: float  # when that pulse was meant to be, as a time of `perf_counter`
    bpm: float  # 0 while it is not known
    song: Song


class ClockReader:
    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_RUNS[-1])  # the latest first
        self._gaps: deque[float] = deque(maxlen=2 * _KNOWN_AFTER)
        self._reading = ClockReading(0, -1, 0.0, 0.0, Song())
        self._next_position = 0  # of the song, in pulses
        self._begins = self._is_from_the_top = False  # at the next pulse

    def take(self, message: Message, time: float) -> ClockReading | None:
        """The new reading, if there is one."""
        status, song = message[0], self._reading.song
        if status == protocol.PULSE:
            return self._pulse(time)
        if status == protocol.STOP:
            self._begins = False
            self._reading = self._reading._replace(song=song._replace(serial=song.serial + 1, is_playing=False))
            return self._reading
        if status == protocol.START:
            self._begins, self._is_from_the_top, self._next_position = True, True, 0
        elif status == protocol.CONTINUE:
            self._begins |= not song.is_playing
        elif status == protocol.SONG_POSITION:
            position = (message[1] + 128 * message[2]) * _PULSES_PER_SIXTEENTH
            self._begins |= song.is_playing and abs(position - self._next_position) >= _PULSES_PER_SIXTEENTH
            if self._begins or not song.is_playing:
                self._next_position, self._is_from_the_top = position, not position
        return None

    def _pulse(self, time: float) -> ClockReading:
        run, pulse, _, bpm, song = self._reading
        # Many drum machines send no pulses while they are stopped, and all begin their count afresh at Start.
        if not self._times or time - self._times[0] > SILENCE or self._begins:
            self._times.clear()
            run += 1
        else:
            self._gaps.append(time - self._times[0])
        self._times.appendleft(time)
        if self._begins:
            song = Song(song.serial + 1, True, self._is_from_the_top, self._next_position / PULSES_PER_BEAT, pulse + 1)
            self._begins = self._is_from_the_top = False
        self._next_position += song.is_playing
        if len(self._times) >= _RUNS[0]:
            time, bpm = self._fit(bpm)
        self._reading = ClockReading(run, pulse + 1, time, bpm, song)
        return self._reading

    def _fit(self, bpm: float) -> tuple[float, float]:
        """By the longest run that agrees with all the shorter ones. The tempo stays while it can be right."""
        times, jitter = self._times, self._jitter()
        shortest, longest = -inf, inf
        for count in dict.fromkeys(min(each, len(times)) for each in _RUNS):
            line = linear_regression(range(0, -count, -1), [each - times[0] for each in islice(times, count)])
            doubt = jitter / (count - 1)
            if line.slope + doubt < shortest or line.slope - doubt > longest:
                # The tempo has changed, somewhere in the last run that agreed. What came before would only mislead.
                for _ in range(len(times) - max(count // 4, _RUNS[0])):
                    times.pop()
                return self._fit(bpm)
            shortest, longest = max(shortest, line.slope - doubt), min(longest, line.slope + doubt)
            best, margin = line, doubt
        if best.slope <= margin:  # they came in a heap
            return times[0], bpm
        if not bpm or abs(_converted(bpm) - best.slope) > margin:
            rounded = (round(_converted(best.slope), digits) for digits in range(4))
            near = (each for each in rounded if each and abs(_converted(each) - best.slope) < margin / 2)
            bpm = next(near, _converted(best.slope))
        return times[0] + best.intercept, bpm

    def _jitter(self) -> float:
        least = _LEAST_JITTER if len(self._gaps) >= _KNOWN_AFTER else _UNKNOWN_JITTER
        return max(least, *(abs(one - other) for one, other in pairwise(self._gaps)))


def _converted(amount: float) -> float:
    """BPM to the seconds between two pulses, or back."""
    return 60 / PULSES_PER_BEAT / amount
