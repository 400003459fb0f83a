"""The notes in the bytes of a standard MIDI file.

Not read with mido, which takes quadratic time over a damaged number, makes an object of every controller,
and refuses a whole file for an unknown chunk or an odd key signature.
"""

import struct
from collections import defaultdict, deque
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from idyl_live.limits import MAX_SCORE_SIZE

_OFF, _ON, _PROGRAM, _PRESSURE, _SYSEX, _ESCAPE, _META = 0x80, 0x90, 0xC0, 0xD0, 0xF0, 0xF7, 0xFF
_NAME, _END, _TEMPO = 0x03, 0x2F, 0x51
_USUAL_TEMPO = 500_000  # microseconds to a beat
_FRAME_RATES = {24: Fraction(24), 25: Fraction(25), 29: Fraction(30_000, 1001), 30: Fraction(30)}
_LONGEST_NUMBER = 4


class Unreadable(Exception):
    """The argument says why."""


@dataclass(slots=True)
class Note:
    start: int
    channel: int
    key: int
    velocity: int
    end: int | None = None


@dataclass(slots=True)
class Track:
    name: bytes = b""
    notes: list[Note] = field(default_factory=list)  # in the order of their starts
    end: int = 0
    tempo: int = 0  # its first


class Song(NamedTuple):
    tracks: list[Track]
    ticks_per_beat: float
    is_one_piece: bool  # the tracks of type 2 have nothing to do with each other


def read_song(data: bytes) -> Song:
    if not data.startswith(b"MThd") or len(data) < 14:
        raise Unreadable("it is not a MIDI file" if data else "it is empty")
    size, kind, count, division = struct.unpack_from(">LHHH", data, 4)
    if size < 6 or kind > 2:
        raise Unreadable("its header is damaged")
    tracks: list[Track] = []
    position, room = 8 + size, MAX_SCORE_SIZE
    while len(tracks) < count:
        start = position + 8
        end = start + int.from_bytes(data[position + 4 : start])
        if end > len(data):
            raise Unreadable(f"it is cut short in track {len(tracks)}")
        if data.startswith(b"MTrk", position):
            try:
                tracks.append(_TrackReader(data[start:end]).read(room))
            except IndexError:
                raise Unreadable(f"track {len(tracks)} is damaged") from None
            room -= len(tracks[-1].notes)
        position = end
    return Song(tracks, _ticks_per_beat(division, tracks), kind != 2)


def _ticks_per_beat(division: int, tracks: list[Track]) -> float:
    ticks = float(division)
    if division & 0x8000:  # frames of SMPTE time
        tempo = next((track.tempo for track in tracks if track.tempo), _USUAL_TEMPO)
        ticks = float(_FRAME_RATES.get(256 - (division >> 8), 0) * (division & 0xFF) * Fraction(tempo, 1_000_000))
    if not ticks:
        raise Unreadable("its header gives no length for a tick")
    return ticks


class _TrackReader:
    """Raises IndexError for whatever is damaged."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def read(self, room: int) -> Track:
        track, running = Track(), 0
        held: dict[tuple[int, int], deque[Note]] = defaultdict(deque)
        while self._at < len(self._data):
            track.end += self._number()
            status = self._take(1)[0] if self._data[self._at] & 0x80 else running
            if status == _META:
                kind, content = self._take(1)[0], self._take(self._number())
                if kind == _END:
                    break
                track.name = track.name or (content if kind == _NAME else b"")
                track.tempo = track.tempo or (int.from_bytes(content[:3]) if kind == _TEMPO else 0)
            elif status in (_SYSEX, _ESCAPE):
                self._take(self._number())
            else:
                running, kind, channel = status, status & 0xF0, status & 0x0F
                values = self._take(1 if kind in (_PROGRAM, _PRESSURE) else 2)
                if not _OFF <= status < _SYSEX or not values.isascii():
                    raise IndexError
                if kind == _ON and values[1]:
                    if len(track.notes) == room:
                        raise Unreadable(f"it passes the limit of {MAX_SCORE_SIZE:,} notes")
                    track.notes.append(Note(track.end, channel, values[0], values[1]))
                    held[channel, values[0]].append(track.notes[-1])
                elif kind in (_ON, _OFF) and held[channel, values[0]]:
                    held[channel, values[0]].popleft().end = track.end
        return track

    def _take(self, count: int) -> bytes:
        self._at += count
        if self._at > len(self._data):
            raise IndexError
        return self._data[self._at - count : self._at]

    def _number(self) -> int:
        number = 0
        for _ in range(_LONGEST_NUMBER):
            byte = self._data[self._at]
            self._at += 1
            number = number << 7 | byte & 0x7F
            if byte < 0x80:
                return number
        raise IndexError
