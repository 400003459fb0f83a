"""The tracks of a MIDI file, by number and by name."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.midi_files.reader import Song, Track, Unreadable, read_song
from idyl_live.notation.midi_files.steps import length_of, steps_of, written_length
from idyl_live.notation.tunes import Tune
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import Value
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.source import Span, composed

_MOST_LISTED = 17
# A file does not say how its names are written. A track is found by any of these readings.
_ENCODINGS = ("cp1252", "cp932", "gbk", "big5", "cp949", "cp1251", "cp1250", "mac_roman")
_KANA = re.compile("[\u3041-\u30ff]")


class _Part(NamedTuple):
    number: int | None
    name: str
    tune: Tune
    other_names: Sequence[str] = ()

    def __str__(self) -> str:
        number = "" if self.number is None else str(self.number)
        return f'{number} "{self.name[:40]}"'.strip() if self.name else number


class Tracks:
    """Those that have notes."""

    def __init__(self, name: str, parts: list[_Part], damage: str) -> None:
        self._name, self._parts, self.damage = name, parts, damage
        self._by_key: dict[object, list[_Part]] = {}
        for part in parts:
            for key in (part.number, part.name or None):
                self._by_key.setdefault(key, []).append(part)
        guessed: dict[object, list[_Part]] = {}
        for part in parts:
            for key in part.other_names:
                guessed.setdefault(key, []).append(part)
        self._by_key = guessed | self._by_key | {None: parts[:1]}

    def tune(self, track: Value, asked_at: Span | None = None) -> Tune:
        found = self._by_key.get(track, [])
        if len(found) == 1:
            return found[0].tune
        if found:
            message = f"{self._name} has {len(found)} tracks named '{track}'"
            raise IdylError(error(message, asked_at, f"give a number: {_listed(found)}"))
        is_name = isinstance(track, str)
        near = is_name and did_you_mean(track, (part.name for part in self._parts if part.name))
        which = f"named '{track}'" if is_name else as_string(track)
        message = f"{self._name} has no track {which} with notes"
        raise IdylError(error(message, asked_at, near or f"it has {_listed(self._parts)}"))


def load_tracks(document: Document, fetch: Fetch) -> Tracks:
    try:
        # Only a recording that was tampered with holds a character that is no byte.
        song = read_song(document.text.encode("latin-1", errors="replace"))
        if document.is_legacy:
            if not song.is_strictly_right:
                raise Unreadable("when this was recorded, a damaged file was refused")
            song = song._replace(tracks=song.tracks[: song.promised], damage=[])
        if not any(track.notes for track in song.tracks):
            raise Unreadable(song.damage[0] if song.damage else "it has no notes")
    except Unreadable as problem:
        raise IdylError(error(f"cannot read '{document.name}': {problem}")) from None
    damage = f"{document.name} is damaged, and what can be read is played: {song.damage[0]}" if song.damage else ""
    return Tracks(document.name, list(_parts(song, written_length if document.is_legacy else length_of)), damage)


def _parts(song: Song, measure: Callable[[Sequence[Track], float], float]) -> Iterator[_Part]:
    beat = song.ticks_per_beat
    shared = measure(song.tracks, beat)
    for number, track in enumerate(song.tracks):
        if track.notes:
            length = shared if song.is_one_piece else measure([track], beat)
            steps = list(steps_of(track.notes, beat, length))
            name, *others = _readings(track.name)
            yield _Part(number, name, Tune(steps, has_velocity=True), others)
    # In a file of one track, only the channels tell the instruments apart.
    notes = song.tracks[0].notes if len(song.tracks) == 1 else []
    for channel in sorted({note.channel for note in notes}):
        name = f"channel {channel + 1}"
        if name != _readings(song.tracks[0].name)[0]:
            steps = list(steps_of([note for note in notes if note.channel == channel], beat, shared))
            yield _Part(None, name, Tune(steps, has_velocity=True))


def _readings(name: bytes) -> list[str]:
    """The likeliest first."""
    try:
        texts = [name.decode()]
    except UnicodeDecodeError:
        texts = [name.decode("cp1252", errors="replace")]
        for encoding in _ENCODINGS:
            with suppress(UnicodeDecodeError):
                text = name.decode(encoding)
                texts.insert(0 if encoding == "cp932" and _KANA.search(text) else len(texts), text)
    return list(dict.fromkeys(composed(text.strip("\0 \t\r\n")) for text in texts))


def _listed(parts: list[_Part]) -> str:
    return ", ".join(map(str, parts[:_MOST_LISTED])) + ", ..." * (len(parts) > _MOST_LISTED)
