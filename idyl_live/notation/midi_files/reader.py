"""The notes in the bytes of a standard MIDI file. What is damaged is noted, and the rest is read.

Not read with mido, which takes quadratic time over a damaged number, makes an object of every controller,
and refuses a whole file for an unknown chunk or an odd key signature.
"""

import re
import struct
from collections import defaultdict, deque
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from idyl_live.limits import MAX_SCORE_SIZE

_OFF, _ON, _PROGRAM, _PRESSURE, _SYSEX, _ESCAPE, _META = 0x80, 0x90, 0xC0, 0xD0, 0xF0, 0xF7, 0xFF
_NAME, _END, _TEMPO, _SIGNATURE = 0x03, 0x2F, 0x51, 0x58
# Some recorders store what came down the cable. The other system messages have no data.
_SYSTEM_SIZES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_USUAL_TEMPO = 500_000  # microseconds to a beat
_FRAME_RATES = {24: Fraction(24), 25: Fraction(25), 29: Fraction(30_000, 1001), 30: Fraction(30)}
_LONGEST_NUMBER = 4
_MOST_TRACKS = 0xFFFF  # that a header can count
# Windows wraps a file in RIFF, and an old Mac in 128 bytes of its own.
_LONGEST_WRAPPING = 4_096
_CHUNK = re.compile(rb"[ -~]{4}.{4}", re.DOTALL)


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
    bars: list[tuple[int, float]] = field(default_factory=list)  # from which tick on a bar has how many beats


class Song(NamedTuple):
    tracks: list[Track]
    ticks_per_beat: float
    is_one_piece: bool  # the tracks of type 2 have nothing to do with each other
    damage: list[str]
    is_strictly_right: bool  # not wrapped, with nothing mended
    promised: int  # tracks, by its header


def read_song(data: bytes) -> Song:
    wrapping = data.find(b"MThd", 0, _LONGEST_WRAPPING)
    if wrapping < 0 or len(data) < wrapping + 14:
        raise Unreadable("it is not a MIDI file" if data else "it is empty")
    size, kind, count, division = struct.unpack_from(">LHHH", data, wrapping + 4)
    damage = ["its header is damaged"] if not 6 <= size < len(data) or kind > 2 else []
    tracks: list[Track] = []
    position, room, is_right = wrapping + 8 + (6 if damage else size), MAX_SCORE_SIZE, not (wrapping or damage)
    while len(tracks) < _MOST_TRACKS and (start := _next_track(data, position)) >= 0:
        stated = start + int.from_bytes(data[start - 4 : start])
        is_believed = stated == len(data) or data.startswith(b"MTrk", stated)
        following = -1 if is_believed else data.find(b"MTrk", start)
        reader = _TrackReader(data, start, stated if is_believed else following if following >= 0 else len(data))
        tracks.append(reader.read(room, stated))
        damage += [f"track {len(tracks) - 1} {reader.damage}"] if reader.damage else []
        is_right &= len(tracks) > count or (reader.is_strictly_right and stated <= len(data))
        position, room = stated if reader.at <= stated <= reader.end else reader.end, room - len(tracks[-1].notes)
    if len(tracks) != count:
        damage.append(f"it has {len(tracks)} of the {count} tracks that its header counts")
    return Song(tracks, _ticks_per_beat(division, tracks), kind != 2, damage, is_right and len(tracks) >= count, count)


def _next_track(data: bytes, position: int) -> int:
    """Where its events begin, or -1. Chunks of other kinds are passed over, and so is rubbish."""
    while _CHUNK.match(data, position) and not data.startswith(b"MTrk", position):
        end = position + 8 + int.from_bytes(data[position + 4 : position + 8])
        if end > len(data):
            break
        position = end
    found = data.find(b"MTrk", position)
    return found + 8 if 0 <= found <= len(data) - 8 else -1


def _ticks_per_beat(division: int, tracks: list[Track]) -> float:
    ticks = float(division)
    if division & 0x8000:  # frames of SMPTE time
        tempo = next((track.tempo for track in tracks if track.tempo), _USUAL_TEMPO)
        ticks = float(_FRAME_RATES.get(256 - (division >> 8), 0) * (division & 0xFF) * Fraction(tempo, 1_000_000))
    if not ticks:
        raise Unreadable("its header gives no length for a tick")
    return ticks


class _Damaged(Exception):
    """The argument says how."""


class _TrackReader:
    def __init__(self, data: bytes, start: int, end: int) -> None:
        self.at, self.end = start, end
        self.damage, self.is_strictly_right = "", True
        self._data, self._track, self._running = data, Track(), 0
        self._held: dict[tuple[int, int], deque[Note]] = defaultdict(deque)

    def read(self, room: int, stated_end: int) -> Track:
        """A track whose stated length is too short is read on, to its end mark."""
        track, is_padded = self._track, not self._data[stated_end : self.end].strip(b"\0")
        try:
            while self.at < self.end and not (self.at == stated_end and (is_padded or self._is_at_a_chunk())):
                tick = track.end + self._number()
                is_last, track.end = self._event(tick), tick
                if len(track.notes) > room:
                    raise Unreadable(f"it passes the limit of {MAX_SCORE_SIZE:,} notes")
                if is_last:
                    break
        except _Damaged as problem:
            self.damage = str(problem)
        if not self.damage and not self.at <= stated_end <= self.end:
            self.damage = "is cut short" if stated_end > len(self._data) else "has a wrong length"
        self.is_strictly_right &= not self.damage
        return track

    def _is_at_a_chunk(self) -> bool:
        return bool(_CHUNK.match(self._data, self.at))

    def _event(self, tick: int) -> bool:
        """Says whether it was the last."""
        status = self._take(1)[0]
        if status < _OFF:
            self.at, status = self.at - 1, self._running
        if status == _META:
            kind = self._take(1)[0]
            self._meta(tick, kind, self._take(self._number()))
            return kind == _END
        if status in (_SYSEX, _ESCAPE):
            self._take(self._number())
        elif status > _SYSEX:
            self._take(_SYSTEM_SIZES.get(status, 0))
            self.is_strictly_right = False
        elif not status:
            raise _Damaged("is damaged")
        else:
            self._running = status
            self._channel_message(tick, status & 0xF0, status & 0x0F)
        return False

    def _meta(self, tick: int, kind: int, content: bytes) -> None:
        track = self._track
        if kind == _NAME:
            track.name = track.name or content
        elif kind == _TEMPO:
            track.tempo = track.tempo or int.from_bytes(content[:3])
        elif kind == _SIGNATURE and len(content) > 1 and content[0] and content[1] < 8:
            track.bars.append((tick, content[0] * 4 / 2 ** content[1]))

    def _channel_message(self, tick: int, kind: int, channel: int) -> None:
        values = self._take(1 if kind in (_PROGRAM, _PRESSURE) else 2)
        self.is_strictly_right &= values.isascii()
        if kind not in (_ON, _OFF):
            return
        key, velocity = values[0], min(values[1], 127)
        if key > 127:
            self.damage = "has a note above 127, which is left out"
        elif kind == _ON and velocity:
            self._track.notes.append(note := Note(tick, channel, key, velocity))
            self._held[channel, key].append(note)
        elif self._held[channel, key]:
            self._held[channel, key].popleft().end = tick

    def _take(self, count: int) -> bytes:
        if self.at + count > self.end:
            raise _Damaged("is cut short")
        self.at += count
        return self._data[self.at - count : self.at]

    def _number(self) -> int:
        number = 0
        for _ in range(_LONGEST_NUMBER):
            byte = self._take(1)[0]
            number = number << 7 | byte & 0x7F
            if byte < 0x80:
                return number
        raise _Damaged("is damaged")
