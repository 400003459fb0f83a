"""A take as a standard MIDI file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter

import mido

from idyl_live.rendering.notes import Note, process_label
from idyl_live.rendering.take import Take
from idyl_live.rendering.tempo_map import TempoMap
from idyl_live.rendering.words import counted, duration
from idyl_live.runtime import events

_DRUM_CHANNEL = 9
_OFF, _ON, _PROGRAM, _SYSTEM = 0x80, 0x90, 0xC0, 0xF0
_LONGEST_DELTA = 0x0FFF_FFFF
# More than a year at 120 BPM. A mistyped `--for` would otherwise fill the memory with its tempo map.
_MOST_TICKS = 2**36

Timed = tuple[int, tuple[int, ...]]  # a tick, and the bytes of a message
Part = tuple[str, str]  # a process and a voice


def write_midi(path: str, take: Take, progress: Callable[[float], None], warn: Callable[[str, str], None]) -> str:
    """Gives a few words on what the file holds."""
    tempo_map = TempoMap(take.tempos, take.length)
    if tempo_map.last_tick > _MOST_TICKS:
        raise OSError("it has more beats than a sequencer can count")
    tracks: dict[str, list[Timed]] = {note.process: [] for note in take.notes if note.pitch is not None or note.key}
    for process, timed in _sent(take, tempo_map):
        tracks.setdefault(process, []).append(timed)
    taken = {data[0] % 16 for track in tracks.values() for _, data in track}
    programs = {(each.process, each.name): each.program for each in take.notes if each.program is not None}
    channels = _channels(list(programs), taken, warn)
    for (process, voice), channel in channels.items():
        tracks[process].append((0, (_PROGRAM + channel, programs[process, voice])))
    for (process, channel, key), notes in _by_key(take.notes, channels, warn).items():
        tracks[process] += _strokes(notes, channel, key, take, tempo_map)

    file = mido.MidiFile(type=1, ticks_per_beat=tempo_map.ticks_per_quarter, charset="utf-8")
    tempos = [(tick, mido.MetaMessage("set_tempo", tempo=tempo)) for tick, tempo in tempo_map.changes()]
    file.tracks.append(_track("tempo", [(0, mido.MetaMessage("time_signature")), *tempos], tempo_map.last_tick))
    total, done = sum(map(len, tracks.values())), 0

    def messages(track: list[Timed]) -> Iterator[tuple[int, mido.Message]]:
        nonlocal done
        for tick, data in sorted(track, key=itemgetter(0)):
            done += 1
            progress(0.7 * done / total)
            yield tick, mido.Message.from_bytes(data)

    file.tracks += [_track(process_label(name), messages(track), tempo_map.last_tick) for name, track in tracks.items()]
    file.save(path)
    count = sum(_is_stroke(data) for track in tracks.values() for _, data in track)
    return f"{duration(take.length)}, {counted(count, 'note')} in {counted(len(tracks), 'track')}"


def _is_stroke(data: tuple[int, ...]) -> bool:
    return data[0] & 0xF0 == _ON and data[2] > 0


def _sent(take: Take, tempo_map: TempoMap) -> Iterator[tuple[str, Timed]]:
    """The events that are MIDI already. A note ends in the track where it began, whoever ends it."""
    held: dict[tuple[str, int, int, int], str] = {}  # the process, by instrument, port, channel and key

    def lift(tick: int, where: tuple[str | int, ...]) -> Iterator[tuple[str, Timed]]:
        for place in [place for place in held if place[: len(where)] == where]:
            yield held.pop(place), (tick, (_OFF + place[2], place[3], 0))

    for time, process, event in take.events:
        meaning = next(iter(event.meanings()), None)
        if isinstance(meaning, events.EndAll):
            yield from lift(tempo_map.tick_at(time), (event.instrument, *meaning.owners))
        elif isinstance(meaning, events.MidiMessage) and meaning.data[0] < _SYSTEM:
            data, tick = tuple(meaning.data), tempo_map.tick_at(time)
            place = event.instrument, meaning.port, data[0] % 16, data[1]
            if _is_stroke(data):
                yield from lift(tick, place) if place in held else ()
                held[place] = process
            elif data[0] & 0xF0 in (_ON, _OFF):
                process = held.pop(place, process)
            yield process, (tick, data)
    yield from lift(tempo_map.tick_at(take.end), ())


def _channels(parts: list[Part], taken: set[int], warn: Callable[[str, str], None]) -> dict[Part, int]:
    """A channel for each part if there are enough, or else for each voice."""
    melodic = sorted(set(range(16)) - {_DRUM_CHANNEL}, key=lambda channel: (channel in taken, channel))
    free = len(set(melodic) - taken)
    if len(parts) <= free:
        return dict(zip(parts, melodic, strict=False))
    voices = list(dict.fromkeys(voice for _, voice in parts))
    if len(voices) > free:
        warn("a MIDI file has 16 channels, so some of the synth's voices share one with the MIDI output", "")
    return {part: melodic[voices.index(part[1])] for part in parts}


def _by_key(
    notes: list[Note], channels: dict[Part, int], warn: Callable[[str, str], None]
) -> dict[tuple[str, int, int], list[Note]]:
    found = defaultdict(list)
    too_high = 0
    for note in notes:
        if note.key:
            found[note.process, _DRUM_CHANNEL, note.key].append(note)
        elif note.program is not None and note.pitch is not None:
            key = int(note.pitch + 0.5)
            too_high += key > 127
            found[note.process, channels[note.process, note.name], key - 12 * (key > 127)].append(note)
    if too_high:
        warn(f"MIDI ends at note 127, so {counted(too_high, 'note')} went an octave down", "")
    return found


def _strokes(notes: list[Note], channel: int, key: int, take: Take, tempo_map: TempoMap) -> Iterator[Timed]:
    """A key cannot be down twice. It is struck again, and held until the last of the notes ends."""
    spans: list[tuple[int, int, float]] = []
    for note in notes:
        start, level = tempo_map.tick_at(note.start), note.level
        end = tempo_map.tick_at(take.end_of(note))
        if note.key:
            end = start + tempo_map.ticks_per_quarter // 8
            end = min(end, tempo_map.last_tick) if take.is_cut else end
        if spans and spans[-1][1] > start:
            began, ends, loudness = spans.pop()
            end = max(end, ends)
            if began < start:
                spans.append((began, start, loudness))
            else:
                level = max(level, loudness)
        spans.append((start, max(end, start + 1), level))
    for start, end, level in spans:
        # General MIDI's loudness goes with the square of the velocity.
        yield start, (_ON + channel, key, min(max(round(127 * level**0.5), 1), 127))
        yield end, (_OFF + channel, key, 0)


def _track(name: str, messages: Iterable[tuple[int, mido.Message]], last_tick: int) -> mido.MidiTrack:
    track, now = mido.MidiTrack([mido.MetaMessage("track_name", name=name)]), 0

    def append(tick: int, message: mido.Message) -> None:
        nonlocal now
        while tick - now > _LONGEST_DELTA:
            track.append(mido.MetaMessage("text", text="", time=_LONGEST_DELTA))
            now += _LONGEST_DELTA
        message.time, now = tick - now, tick
        track.append(message)

    for tick, message in messages:
        append(tick, message)
    append(max(now, last_tick), mido.MetaMessage("end_of_track"))
    return track
