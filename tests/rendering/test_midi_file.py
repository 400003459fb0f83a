from itertools import accumulate

import pytest

from idyl_live.instruments.synth.names import DRUM_KEYS, DRUMS, PROGRAMS, VOICES
from tests.rendering.files import heard, midi_of, render, spans


def stroke_ticks(track):
    ticks = accumulate(message.time for message in track)
    return [tick for tick, message in zip(ticks, track, strict=True) if message.type == "note_on"]


def printed_times(capfd):
    return [float(line.split()[0]) for line in capfd.readouterr().out.splitlines()]


def test_every_voice_and_drum_has_its_number():
    assert set(PROGRAMS) == set(VOICES)
    assert set(DRUM_KEYS) == set(DRUMS)


def test_a_track_for_each_process():
    file = midi_of("""
        process 旋律: { play([60, 64.4], 1b, 0.25)  @(1b): play(67, 1b, 1, "bell") }
        process низ: { play(36, 2b, 4, "bass")  hit("kick")  @(1b): hit("snare", 0.00001) }""")
    assert file.type == 1
    assert [track.name for track in file.tracks] == ["tempo", "旋律", "низ"]
    assert [(round(each.start), *each[2:]) for each in heard(file)] == [
        *((0, 36, 10, 114), (0, 60, 1, 64), (0, 64, 1, 64), (0, 36, 2, 127)),
        *((500, 38, 10, 1), (500, 67, 3, 127)),
    ]
    programs = {each.channel + 1: each.program for each in file if each.type == "program_change"}
    assert programs == {1: PROGRAMS["pluck"], 2: PROGRAMS["bass"], 3: PROGRAMS["bell"]}


@pytest.mark.parametrize(
    ("conductor", "length"),
    [
        ("tempo(137bpm)", "7200s"),
        ("tempo(120 + 70 * sine(7s, dt=13ms))", "60s"),
        ("tempo([60000, 5, 333.3, 31][metro(dt=77.7ms)])", "5s"),
        ("tempo(4.2)", "600s"),
    ],
)
@pytest.mark.long
def test_beats_fall_on_exact_ticks_and_at_their_times(conductor, length, capfd):
    program = f'process c: {{ {conductor} }} process p: {{ on metro(dt=1b): {{ hit("hat")  print(1) }} }}'
    file = midi_of(program, "--for", length, "--times")
    ticks = stroke_ticks(file.tracks[1])
    assert len(ticks) > 40
    assert ticks == [beat * file.ticks_per_beat for beat in range(len(ticks))]
    assert [note.start for note in heard(file)] == pytest.approx(printed_times(capfd), abs=0.2)


@pytest.mark.parametrize("bpm", [0.001, 1, 3.9, 7, 60_000])
def test_times_read_back_at_extreme_tempos(bpm, capfd):
    program = f"""
        process c: {{ @(700ms): tempo({bpm})  @(9100ms): tempo(100) }}
        process p: {{ on metro(dt=333ms): {{ play(60, 50ms)  print(1) }} }}
        process later: {{ @(9200ms): start beats }}
        process beats: {{ on sync(1b): hit("kick") }}"""
    file = midi_of(program, "--for", "12s", "--times", "-p", "c", "-p", "p", "-p", "later")
    assert [note.start for note in heard(file) if note.key == 60] == pytest.approx(printed_times(capfd), abs=1.1)
    assert {tick % file.ticks_per_beat for tick in stroke_ticks(file.tracks[2])} == {0}


def test_a_rest_longer_than_the_format_can_count():
    file = midi_of("process: { tempo(60000)  play(60, 1s)  @(600s): play(62, 1s) }")
    assert max(message.time for track in file.tracks for message in track) < 2**28
    assert spans(file) == [(0, 1000, 60), (600_000, 601_000, 62)]


def test_an_absurd_length(capfd):
    assert render("process: { play(60) }", "--for", "1e15s", "-o", "a.mid") == 1
    assert "more beats than" in capfd.readouterr().err


def test_equal_pitches_that_overlap():
    file = midi_of("process: { play([60, 60], 2s)  @(500ms): play(60, 250ms)  @(2s): play(60, 5ms) }")
    assert spans(file) == [(0, 500, 60), (500, 2000, 60), (2000, 2005, 60)]


@pytest.mark.parametrize(
    ("arguments", "end"),
    [((), 4000), (("--for", "3s"), 3000), (("--at", "1s", ":stop p"), 1000), (("--at", "2s", ":panic"), 2000)],
)
def test_a_note_ends_as_it_would_live(arguments, end):
    assert spans(midi_of("process p: { play(60, 4s) }", *arguments)) == [(0, end, 60)]


def test_a_drone_is_held_through_vibrato():
    file = midi_of("process: { drone([48, 55][counter(dt=1s)] + 0.6 * sine(5hz)) }", "--for", "2s")
    assert spans(file) == [(0, 1000, 48), (1000, 2000, 55)]


def test_midi_output_goes_in_as_it_is():
    program = """module("midi")
        process keys: {
            out = midi_out(0)
            midi_clock(out)
            midi_program(out, 1, 7)  midi_cc(out, 1, 74, 99)  midi_pitch_bend(out, 1, -100)
            midi_note(out, 1, 60, 33, 1b)
            midi_note_on(out, 2, 40, 90)
        }
        process synth: { play(60, 1b, 1) }"""
    file = midi_of(program, "--for", "1s")
    assert [tuple(map(round, each)) for each in heard(file)] == [
        (0, 500, 60, 1, 33),
        (0, 500, 60, 3, 127),
        (0, 1000, 40, 2, 90),
    ]
    others = [each.bytes() for each in file.tracks[1] if not each.is_meta and not each.type.startswith("note")]
    assert others[:3] == [[0xC0, 7], [0xB0, 74, 99], [0xE0, 28, 63]]
    assert all(data[0] < 0xF0 for data in others)


def test_more_processes_than_channels():
    voices = list(VOICES) * 3
    file = midi_of("".join(f'process: {{ play({40 + n}, voice="{each}") }}' for n, each in enumerate(voices)))
    programs = {(each.channel + 1, each.program) for each in file if each.type == "program_change"}
    assert len(programs) == len(dict(programs))
    assert [dict(programs)[note.channel] for note in heard(file)] == [PROGRAMS[voice] for voice in voices]


def test_a_note_above_the_last_key(capfd):
    assert spans(midi_of("process: { play(135) }")) == [(0, 500, 123)]
    assert "1 note went an octave down" in capfd.readouterr().err
