"""A track of a MIDI file, as one line of chords and rests."""

import re
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idyl_live.notation.midi_files import reader
from idyl_live.syntax.diagnostics import IdylError
from tests.notation.reading import HEAD, midi, raw, survive, track
from tests.support import run

# At 480 ticks a beat: the notes, and the rows with their lengths in ticks.
LINES = {
    "rests": ([(240, 480, 60), (720, 960, 62)], [([], 240), (60, 240), ([], 240), (62, 240)]),
    "chord": ([(0, 480, 67), (0, 240, 60), (0, 480, 64)], [([60, 64, 67], 480)]),
    "overlap": ([(0, 960, 60), (480, 720, 62)], [(60, 480), (62, 240), ([], 240)]),
    "one key twice": ([(0, 480, 60), (240, 960, 60)], [(60, 240), (60, 720)]),
    "unended": ([(0, None, 60), (960, None, 62)], [(60, 960), (62, 480)]),
    "no length": ([(0, 0, 36), (480, 480, 38)], [(36, 30), ([], 450), (38, 30), ([], 450)]),
    "lifted early": ([(0, 455, 60), (480, 935, 62)], [(60, 480), (62, 480)]),
    "spread": ([(3, 470, 60), (12, 480, 64), (25, 475, 67), (487, 960, 72)], [([], 3), ([60, 64, 67], 484), (72, 473)]),
    "rolled": ([(0, 480, 60), (20, 480, 64), (40, 480, 67)], [([60, 64], 40), (67, 440)]),
    "run": ([(0, 22, 60), (20, 42, 62), (40, 480, 64)], [(60, 20), (62, 20), (64, 440)]),
    "flam": ([(0, 240, 38), (10, 480, 38)], [(38, 10), (38, 470)]),
    "half a beat": ([(0, 240, 60)], [(60, 240), ([], 1680)]),
}
BAND = midi([], [(0, 480, 72)], [(0, 960, 48)], [(0, 480, 50)], [(0, 9, 52)], names=("T", "Flûte ", "Bass", "x", "x"))


def refusal(*arguments):
    with pytest.raises(IdylError) as caught:
        track(*arguments)
    return str(caught.value)


@pytest.mark.parametrize("name", LINES)
def test_a_line(name):
    notes, expected = LINES[name]
    assert [(note, beats) for note, beats, _ in track(midi(notes))] == [(note, n / 480) for note, n in expected]


def test_a_chord_has_its_highest_velocity_and_a_rest_none():
    assert track(midi([(0, 480, 60, 30), (0, 480, 64, 99)], end=960)) == [([60, 64], 1, 99), ([], 1, 0)]


def test_tracks_by_number_and_name_are_all_as_long_as_the_file():
    assert track(BAND) == track(BAND, 1.0) == track(BAND, "Flûte") == [(72, 1, 64), ([], 1, 0)]
    assert track(BAND, 2.0) == track(BAND, "Bass") == [(48, 2, 64)]


def test_a_track_that_is_not_there():
    assert 'no track 0 with notes; it has 1 "Flûte", 2 "Bass"' in refusal(BAND, 0.0)
    assert "did you mean 'Bass'?" in refusal(BAND, "bass")
    assert "has 2 tracks named 'x'; give a number: 3" in refusal(BAND, "x")


def test_the_channels_of_a_lone_track_can_be_had_apart():
    data = midi([(0, 480, 60), (0, 240, 36, 90, 9)], kind=0)
    assert track(data) == [([36, 60], 1, 90)]
    assert track(data, "channel 10") == [(36, 0.5, 90), ([], 0.5, 0)]


def test_the_tracks_of_type_2_keep_their_own_lengths():
    assert track(midi([(0, 480, 60)], [(0, 960, 62)], kind=2)) == [(60, 1, 64)]


def test_running_status_and_all_that_is_passed_over():
    events = "00ff59027f09 00f00201f7 00c005 00b0407f 00903c40 30ff600100 303c00 003e50 603e00 01ff2f00 ffff"
    assert track(raw(events, before=b"XFIH\0\0\0\1x") + b"padding") == [(60, 1, 64), (62, 1, 80)]


@pytest.mark.parametrize(("tempo", "beats"), [("", 2), ("00ff51030f4240", 1)])
def test_smpte_time_is_counted_at_the_first_tempo(tempo, beats):
    assert track(raw(tempo + "00903c40 87683c00", division=0xE728)) == [(60, beats, 64)]


DAMAGED = {
    "it is empty": b"",
    "it is not a MIDI file": b"RIFF" * 9,
    "no length for a tick": raw("00903c40", division=0),
    "it has no notes": midi([]),
    "track 0 is cut short": raw("")[:-4] + b"\xff" * 4,
}


@pytest.mark.parametrize("reason", DAMAGED)
def test_a_damaged_file(reason):
    said = refusal(DAMAGED[reason])
    assert said.startswith("error: cannot read 'a.mid': ") and reason in said


@pytest.mark.parametrize("events", ["003c40", "00903c", "00f10000", "00ff03ffffff7f", "ff" * 3_000_000], ids=len)
def test_a_damaged_track_with_no_note(events):
    assert re.search("track 0 is (damaged|cut short)", refusal(raw(events)))


SCALE = "".join(f"0090{key:x}40 6080{key:x}00" for key in (60, 62, 64, 65))
END = "00ff2f00"
WHOLE = raw(SCALE + END)


def with_length(change):
    return WHOLE[:18] + (len(WHOLE) - 22 + change).to_bytes(4) + WHOLE[22:]


# Each holds the scale. Beside it is what is said of it.
EXPORTED = {
    "in RIFF": (b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + WHOLE + b"LIST\4\0\0\0INFO", ""),
    "in MacBinary": (bytes(128) + WHOLE + bytes(70), ""),
    "a controller of 128": (raw("00b00a80" + SCALE + END), ""),
    "a velocity of 200": (raw("00903cc8" + SCALE[8:] + END), ""),
    "bytes from the cable": (raw("00f8 00fe 00f20000" + SCALE + END), ""),
    "no end mark": (raw(SCALE), ""),
    "a note of 200": (raw("0090c840" + SCALE + END), "has a note above 127"),
    "the last byte missing": (WHOLE[:-1], "track 0 is cut short"),
    "rubbish for an end": (raw(SCALE + "ffffffffff"), "track 0 is damaged"),
    "too short a length": (with_length(-9), "track 0 has a wrong length"),
    "a length of 0": (with_length(22 - len(WHOLE)), "track 0 has a wrong length"),
    "too long a length": (with_length(500), "track 0 is cut short"),
    "a track missing": (WHOLE[:11] + b"\2" + WHOLE[12:], "it has 1 of the 2 tracks"),
    "a track not counted": (WHOLE[:11] + b"\0" + WHOLE[12:], "it has 1 of the 0 tracks"),
    "an unknown type": (WHOLE[:9] + b"\7" + WHOLE[10:], "its header is damaged"),
}


@pytest.mark.parametrize("name", EXPORTED)
def test_whatever_notes_a_file_holds_are_played(name):
    data, damage = EXPORTED[name]
    assert [row[:2] for row in track(data)] == [(key, 1) for key in (60, 62, 64, 65)]
    result = run(HEAD + 'process: { print(midi_file("a.mid").note) }', files={"a.mid": data})
    assert result.lines == ["0 [60, 62, 64, 65]"]
    assert len(result.diagnostics) == bool(damage) and damage in result.messages


def test_a_damaged_track_costs_the_others_nothing():
    at = BAND.index(b"Bass") - 5
    assert track(BAND[:at] + b"\xff" + BAND[at + 1 :], 3.0) == track(BAND, 3.0)
    assert track(BAND[:-3], "Bass") == track(BAND, "Bass")


@pytest.mark.parametrize(
    ("name", "encoding"), [("ベース", "sjis"), ("钢琴", "gbk"), ("Бас", "cp1251"), ("Flûte", "cp1252")]
)
def test_a_name_in_an_old_encoding(name, encoding):
    written = name.encode(encoding)
    assert len(track(raw(f"00ff03{len(written):02x}{written.hex()}" + SCALE), name)) == 4


@pytest.mark.parametrize(
    ("events", "beats"),
    [
        ("00902440 18802400 8208902440 18802400", 4),  # its last note is on the fourth beat
        ("00902440 8300802400 00902440 18802400", 8),
        ("00902440 8220802400", 3),  # on a beat, with nothing to say that this is no bar line
        ("00ff580404021808 00902440 8220802400", 4),
        ("00ff580403021808 00902440 8218802400", 3),
        ("00ff580407031808 00902440 8238802400", 3.5),
        ("00902440 18802400 78ff2f00", 1.5),  # the end is marked apart from the note
    ],
)
def test_a_clip_that_ends_with_its_last_note_lasts_to_the_bar_line(events, beats):
    assert sum(row[1] for row in track(raw(events))) == beats


def test_the_notes_are_limited(monkeypatch):
    monkeypatch.setattr(reader, "MAX_SCORE_SIZE", 4)
    assert track(BAND)
    assert "limit of 4 notes" in refusal(midi([(0, 1, 60)] * 3, [(0, 1, 60)] * 2))


NOTES = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 600), st.integers(60, 64)), min_size=1, max_size=12)


@given(NOTES, NOTES)
def test_onsets_are_kept_and_tracks_end_together(one, other):
    data = midi(*([(start, start + length, key) for start, length, key in notes] for notes in (one, other)))
    found = track(data)
    times = [0, *accumulate(round(beats * 480, 6) for _, beats, _ in found)]
    struck = {at: note if isinstance(note, list) else [note] for at, (note, _, _) in zip(times, found, strict=False)}
    assert {at for at, keys in struck.items() if keys} <= {start for start, _, _ in one}
    for start, _, key in one:
        assert any(0 <= start - at < 30 and key in keys for at, keys in struck.items())
    assert sum(beats for _, beats, _ in track(data, 1.0)) == pytest.approx(times[-1] / 480, abs=1e-9)


@settings(max_examples=400)
@given(st.integers(0, len(BAND)), st.integers(0, 4), st.binary(max_size=12), st.integers(0, 0xFFFF))
def test_any_bytes_give_a_flow_or_a_message(at, cut, patch, division):
    survive(track, BAND[:at] + patch + BAND[at + cut :])
    survive(track, raw("00903c40" + patch.hex(), division))
    survive(track, raw("01903c40 013c00 003e40", division))
