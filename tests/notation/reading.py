"""What the tests of scores share."""

import io
import struct

import mido

from idyl_live.notation.documents import Document
from idyl_live.notation.midi_files.tracks import load_tracks
from idyl_live.notation.staff.mus import load_score
from idyl_live.notation.staff.reader import read_alone
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.values import REST, TRIGGER, Flow
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.source import Source

HEAD = 'module("score")\n'
MINUET = "$ 3/4 @g @a:8 @h:8 @c5 | @d5:2d | 4 @f#:4d @g:8 ||"
SONG = """# Look-alikes: S = $ @d ||;
title = "S = $ @e ||; # }";
function up(notes, by = 2) { S = $ @f ||; return notes ^ transpose(by, _); }
key = @c#; S = $ 2/4 @c# @eb5:8 + 8 |  # sharp, || and "
   4 @H3 ||;
T = shuffle(2, $ @c ||);
if (S == T) { synth(S); }
"""


def rows(tune):
    """Each as (note, beats), or (note, beats, velocity). A chord is a list, and a rest an empty one."""
    members = dict(tune.flow(Clock(120)).members)
    notes = [list(each.slots) if isinstance(each, Flow) else each for each in members.pop("note").slots]
    assert list(members.pop("gate").slots) == [REST if note == [] else TRIGGER for note in notes]
    beats = [each.amount for each in members.pop("duration").slots]
    return list(zip(notes, beats, *(each.slots for each in members.values()), strict=True))


def staff(text):
    return rows(read_alone(Source("staff", text)))


def score(text, name="S"):
    return rows(load_score(Document("a.mus", "/a.mus", text), None).tune(name))


def track(data, which=None):
    return rows(load_tracks(Document("a.mid", "/a.mid", data.decode("latin-1")), None).tune(which))


def midi(*tracks, names=(), ticks=480, kind=1, end=0):
    """Written by mido. A track is a list of (start, end or None, key, velocity=64, channel=0)."""
    file = mido.MidiFile(type=kind, ticks_per_beat=ticks, charset="utf-8")
    for number, notes in enumerate(tracks):
        events = [(0, mido.MetaMessage("track_name", name=name)) for name in names[number : number + 1]]
        for start, stop, key, *more in notes:
            velocity, channel = (*more, *(64, 0)[len(more) :])
            events.append((start, mido.Message("note_on", note=key, velocity=velocity, channel=channel)))
            events += [(stop, mido.Message("note_off", note=key, channel=channel))] * (stop is not None)
        events.sort(key=lambda event: event[0])
        events.append((max([end, *(tick for tick, _ in events)]), mido.MetaMessage("end_of_track")))
        before = [0, *(tick for tick, _ in events)]
        file.add_track().extend(each.copy(time=tick - at) for (tick, each), at in zip(events, before, strict=False))
    file.save(file=(stream := io.BytesIO()))
    return stream.getvalue()


def raw(events, division=96, before=b""):
    """A file of one track, from its events in hexadecimal."""
    body = bytes.fromhex(events)
    return b"MThd" + struct.pack(">LHHH", 6, 0, 1, division) + before + b"MTrk" + struct.pack(">L", len(body)) + body


def survive(read, given):
    """Anything gives rows that `seq` can play, or a message that can be shown."""
    try:
        found = read(given)
    except IdylError as refusal:
        assert "error: " in str(refusal)
        assert all(
            0 <= span.start <= span.end <= len(span.source.text) for _, _, span, _ in refusal.diagnostics if span
        )
    else:
        assert found and all(0.000999 < row[1] < float("inf") for row in found), found
