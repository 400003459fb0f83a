"""The tracks of a MIDI file, by number and by name."""

from collections.abc import Iterator
from typing import NamedTuple

from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.midi_files.reader import Song, Unreadable, read_song
from idyl_live.notation.midi_files.steps import length_of, steps_of
from idyl_live.notation.tunes import Tune
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import Value
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.source import Span, composed

_MOST_LISTED = 17


class _Part(NamedTuple):
    number: int | None
    name: str
    tune: Tune

    def __str__(self) -> str:
        number = "" if self.number is None else str(self.number)
        return f'{number} "{self.name[:40]}"'.strip() if self.name else number


class Tracks:
    """Those that have notes."""

    def __init__(self, name: str, parts: list[_Part]) -> None:
        self._name, self._parts = name, parts
        self._by_key: dict[object, list[_Part]] = {}
        for part in parts:
            for key in (part.number, part.name or None):
                self._by_key.setdefault(key, []).append(part)
        self._by_key[None] = parts[:1]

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
        if not any(track.notes for track in song.tracks):
            raise Unreadable("it has no notes")
    except Unreadable as problem:
        raise IdylError(error(f"cannot read '{document.name}': {problem}")) from None
    return Tracks(document.name, list(_parts(song)))


def _parts(song: Song) -> Iterator[_Part]:
    beat = song.ticks_per_beat
    shared = length_of(song.tracks, beat)
    for number, track in enumerate(song.tracks):
        if track.notes:
            length = shared if song.is_one_piece else length_of([track], beat)
            steps = list(steps_of(track.notes, beat, length))
            yield _Part(number, _decoded(track.name), Tune(steps, has_velocity=True))
    # In a file of one track, only the channels tell the instruments apart.
    notes = song.tracks[0].notes if len(song.tracks) == 1 else []
    for channel in sorted({note.channel for note in notes}):
        name = f"channel {channel + 1}"
        if name != _decoded(song.tracks[0].name):
            steps = list(steps_of([note for note in notes if note.channel == channel], beat, shared))
            yield _Part(None, name, Tune(steps, has_velocity=True))


def _decoded(name: bytes) -> str:
    try:
        text = name.decode()
    except UnicodeDecodeError:
        text = name.decode("cp1252", errors="replace")
    return composed(text.strip("\0 \t\r\n"))


def _listed(parts: list[_Part]) -> str:
    return ", ".join(map(str, parts[:_MOST_LISTED])) + ", ..." * (len(parts) > _MOST_LISTED)
