"""Notes that overlap freely, as one line of chords and rests. Times are in ticks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, inf

from idyl_live.notation.midi_files.reader import Note, Track
from idyl_live.notation.tunes import Step
from idyl_live.runtime.clock import BEATS_IN_A_BAR

# In beats. Less than a sixty-fourth note is touch, not rhythm: the spread of a chord, or the lift between two notes.
_TOUCH = 1 / 16
# No row is shorter, since `seq` could not keep time over it: this is the shortest `dt` at 600 BPM.
_INSTANT = 1 / 1000
# Editors end a file where its last note is let go, or a tick later. So near to a beat, that beat was meant.
_NEAR_A_BEAT = 1 / 8


@dataclass(slots=True)
class _Chord:
    start: float
    velocities: dict[int, int]  # by key
    first_end: float = inf
    last_end: float = 0


def length_of(tracks: Sequence[Track], beat: float) -> float:
    """Where these tracks begin again, all together. A clip that ends with its last note lasts to the bar line."""
    length = written_length(tracks, beat)
    let_go = max(note.start if note.end is None else note.end for track in tracks for note in track.notes)
    changes = sorted(change for track in tracks for change in track.bars if change[0] < length)
    is_on_a_beat = not length % beat
    if max(track.end for track in tracks) - let_go >= _NEAR_A_BEAT * beat or (is_on_a_beat and not changes):
        return length
    since, beats = changes[-1] if changes else (0, BEATS_IN_A_BAR)
    last = max(track.notes[-1].start for track in tracks if track.notes)
    return (
        since
        + ceil((max(length - _NEAR_A_BEAT * beat, last + _INSTANT * beat) - since) / (beats * beat)) * beats * beat
    )


def written_length(tracks: Sequence[Track], beat: float) -> float:
    last = max((track.notes[-1] for track in tracks if track.notes), key=lambda note: note.start)
    end = max(track.end for track in tracks)
    length: float = end if end - last.start >= _INSTANT * beat else last.start + beat
    whole = round(length / beat) * beat
    return whole if abs(whole - length) < _NEAR_A_BEAT * beat and whole - last.start >= _INSTANT * beat else length


def steps_of(notes: Sequence[Note], beat: float, length: float) -> Iterator[Step]:
    chords = _chords(notes, beat)
    if chords[0].start:
        yield Step((), chords[0].start / beat)
    for chord, following in zip(chords, [*(each.start for each in chords[1:]), length], strict=True):
        # Drums are often written with no length at all.
        end = chord.last_end if chord.last_end - chord.start >= _INSTANT * beat else chord.start + _TOUCH * beat
        end = following if following - end < _TOUCH * beat else end
        yield Step(tuple(sorted(chord.velocities)), (end - chord.start) / beat, max(chord.velocities.values()))
        if end < following:
            yield Step((), (following - end) / beat)


def _chords(notes: Sequence[Note], beat: float) -> list[_Chord]:
    chords: list[_Chord] = []
    for note in notes:
        end = inf if note.end is None else note.end
        if not chords or not _joins(chords[-1], note, end, beat):
            chords.append(_Chord(note.start if note.start >= _INSTANT * beat else 0, {}))
        chord = chords[-1]
        chord.velocities[note.key] = max(note.velocity, chord.velocities.get(note.key, 0))
        chord.first_end, chord.last_end = min(chord.first_end, end), max(chord.last_end, end)
    return chords


def _joins(chord: _Chord, note: Note, end: float, beat: float) -> bool:
    """A late note joins only if it is then held with the others, which those of a run or a flam are not."""
    delay = note.start - chord.start
    is_held = min(chord.first_end, end) - note.start >= _TOUCH * beat
    return delay < _INSTANT * beat or (delay < _TOUCH * beat and is_held and note.key not in chord.velocities)
