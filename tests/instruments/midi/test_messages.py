"""What each function sends and receives."""

from itertools import pairwise

import pytest

from idyl_live.session.inputs import Input
from tests.instruments.midi.support import notes, play, sent, sounding
from tests.support import ROOT, output, run

PULSE, START, STOP = (0xF8,), (0xFA,), (0xFC,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("midi_note_on(out, 1, 60, 90)", (0x90, 60, 90)),
        ("midi_note_on(out, 16, 60.5)", (0x9F, 61, 100)),
        ("midi_note_on(out, 1, 440hz, 0.2)", (0x90, 69, 1)),
        ("midi_note_on(out, 1, 60, 0)", (0x80, 60, 0)),
        ("midi_note_off(out, 2, 60, 40)", (0x81, 60, 40)),
        ("midi_cc(out, 3, 74, 127)", (0xB2, 74, 127)),
        ("midi_program(out, 10, 5)", (0xC9, 5)),
        ("midi_pitch_bend(out, 1, -8192)", (0xE0, 0, 0)),
        ("midi_pitch_bend(out, 1, 0)", (0xE0, 0, 64)),
        ("midi_pitch_bend(out, 1, 8191)", (0xE0, 127, 127)),
        ("midi_pressure(out, 1, 33)", (0xD0, 33)),
        ("midi_aftertouch(out, 1, 60, 33)", (0xA0, 60, 33)),
    ],
)
def test_the_bytes(call, message):
    assert [each for time, each in sent(play(f"process: {{ {call} }}")) if time == 0] == [message]


@pytest.mark.parametrize(
    ("call", "message", "warning"),
    [
        ("midi_note(out, 0, 60)", (0x90, 60, 100), "a channel goes from 1 to 16, so 0 is clamped"),
        ("midi_note(out, 17, 60)", (0x9F, 60, 100), "17 is clamped"),
        ("midi_note(out, 1, 128)", (0x90, 127, 100), "a note goes from 0 to 127"),
        ("midi_note(out, 1, 60, 300)", (0x90, 60, 127), "a velocity goes"),
        ("midi_cc(out, 1, 200, 1)", (0xB0, 127, 1), "a controller goes"),
        ("midi_cc(out, 1, 1, -1)", (0xB0, 1, 0), "a value goes"),
        ("midi_program(out, 1, 128)", (0xC0, 127), "a program goes"),
        ("midi_pitch_bend(out, 1, 8192)", (0xE0, 127, 127), "a bend goes from -8192 to 8191"),
    ],
)
def test_a_value_out_of_range_is_clamped_with_one_warning(call, message, warning):
    result = play(f"process: {{ on metro(100ms): {call} }}", warns=True)
    assert sent(result)[0] == (0, message)
    assert len(result.diagnostics) == 1
    assert warning in result.messages
    assert "main.idyl:3:" in result.messages


@pytest.mark.parametrize(
    ("call", "warning"),
    [
        ("midi_out(-1)", "-1 is not a MIDI port"),
        ("midi_in(1.5)", "1.5 is not a MIDI port"),
        ('midi_out("")', "an empty name is not"),
        ('midi_virtual("")', "needs a name"),
        ("midi_note(midi_in(0), 1, 60)", "midi_out(...) opens one"),
        ("midi_note(out, 1, 60, 100, -1b)", "less than no time"),
        ("midi_recv(out)", "is not an open MIDI input"),
        ("midi_clock(3)", "is not a MIDI output"),
    ],
)
def test_a_slip_warns_and_the_process_goes_on(call, warning):
    result = play(f'process: {{\n{call}\n@(100ms): print("on")\n}}', warns=True)
    assert warning in result.messages
    assert (result.lines, sent(result)) == (["100 on"], [])


def test_chords_and_rests():
    program = "tune = [[60, 64, 60], _, 62]\nprocess: { midi_note(out, 1, tune[metro(1b)], 90, 0.5b) }"
    assert notes(play(program, 1400)) == "0+60 0+64 250-60 250-64 1000+62 1250-62"


def test_a_length_in_beats_follows_the_tempo():
    program = "process: {\nmidi_note(out, 1, 60, 90, 2b)\nmidi_note(out, 1, 62, 90, 1s)\n}"
    assert notes(play(program, 2000, at=[(500, ":tempo 60")])) == "0+60 0+62 1000-62 1500-60"


def test_handles_that_name_a_port_alike_share_it_and_events_name_their_process():
    program = """
        module("midi")
        process a, dur=100ms: { midi_program(midi_virtual("Idyl"), 1, 1) }
        process b, dur=200ms: { midi_program(midi_virtual("Idyl"), 1, 2) }
    """
    opened, first, second, closed = run(program).posted
    assert (opened[3][:2], opened[3][3:]) == (("open", 1), ("virtual", "Idyl"))
    assert (first, second) == ((0, "a", "midi", ("send", 1, (0xC0, 1))), (0, "b", "midi", ("send", 1, (0xC0, 2))))
    assert (closed[0], closed[3]) == (200, ("close", 1))


def test_a_render_has_no_ports():
    assert output('module("midi")\nprocess: { print(len(midi_ports_in()), len(midi_ports_out())) }') == ["0 0 0"]


@pytest.mark.parametrize(
    ("message", "line"),
    [
        ((0x90, 60, 100), "note_on 9 1 60 100"),
        ((0x9F, 60, 0), "note_off 8 16 60 0"),
        ((0x80, 60, 64), "note_off 8 1 60 64"),
        ((0xA0, 60, 5), "aftertouch 10 1 60 5"),
        ((0xB1, 7, 99), "cc 11 2 7 99"),
        ((0xC0, 5), "program 12 1 5 0"),
        ((0xD0, 5), "pressure 13 1 5 0"),
        ((0xE0, 0, 0), "pitch_bend 14 1 -8192 0"),
        ((0xE0, 127, 127), "pitch_bend 14 1 8191 0"),
        ((0xF8,), None),
        (("x", 1), None),
    ],
)
def test_receiving(message, line):
    signals = ["note_on", "note_off", "aftertouch", "cc", "program", "pressure", "pitch_bend"]
    handlers = "\n".join(f'on m::{name}: print("{name}", m[0], m[1], m[2], m[3])' for name in signals)
    program = f'module("midi")\nprocess: {{\nm = midi_recv(midi_in(0), dt=5ms)\n{handlers}\n}}'
    arrival = 100, Input("device", message=("midi", 1, *message))
    assert output(program, at=[arrival, arrival]) == ([f"100 {line}"] * 2 if line else [])


def transport(result):
    return [(time, message) for time, message in sent(result) if message != PULSE]


def pulses(result):
    return [time for time, message in sent(result) if message == PULSE]


CLOCK = "process c: { midi_clock(out) }"


def test_the_clock_follows_the_tempo():
    result = play(CLOCK, 1500, at=[(500, ":tempo 60")])
    assert sent(result)[:2] == [(0, START), (0, PULSE)]
    assert transport(result) == [(0, START), (1500, STOP)]
    expected = [n * 500 / 24 for n in range(24)] + [500 + n * 1000 / 24 for n in range(24)]
    assert pulses(result) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("leave", "come_back"),
    [(":pause c", ":resume c"), (":stop c", ":start c"), (":panic", ":unmute"), (":mute c", ":unmute c")],
)
def test_the_clock_stops_and_starts_again_on_a_beat(leave, come_back):
    result = play(CLOCK, 1500, at=[(130, leave), (610, come_back)])
    assert transport(result) == [(0, START), (130, STOP), (1000, START), (1500, STOP)]
    assert len(pulses(result)) == 7 + 24


@pytest.mark.parametrize("quant", ["off", "1b"])
def test_a_clock_that_an_edit_adds_starts_on_the_beat(quant):
    result = play("process c: { x = 1 }", at=[(10, f":quant {quant}")], saves=[(130, CLOCK)])
    assert (transport(result)[0], len(pulses(result))) == ((500, START), 24)


def test_the_clock_stops_with_its_line_or_its_port():
    assert transport(play(CLOCK, saves=[(130, "process c: { x = 1 }")])) == [(0, START), (130, STOP)]
    closed = play(CLOCK, at=[(130, "midi_close(out)")])
    assert (transport(closed), len(pulses(closed))) == ([(0, START), (130, STOP)], 7)


def test_the_clock_moves_to_an_edited_port():
    result = play(CLOCK, at=[(130, "out = midi_out(1)")])
    events = [(time, *event[1:]) for time, _, _, event in result.posted if event[-1] in (START, STOP)]
    assert events == [(0, 1, START), (130, 1, STOP), (500, 2, START), (1000, 2, STOP)]


def test_two_clocks_on_a_port_do_not_double_the_tempo():
    result = play(CLOCK + '\nprocess d: { midi_clock(midi_out("synth")) }', at=[(130, ":stop c")])
    assert transport(result) == [(0, START), (130, STOP), (500, START), (1000, STOP)]
    assert min(after - before for before, after in pairwise(pulses(result))) > 20


def test_the_piece():
    piece = (ROOT / "sessions" / "07_midi.idyl").read_text(encoding="utf-8")
    result = run(piece, 11_000)
    messages = [message for _, message in sent(result)]
    assert [message[1] for message in messages if message[0] == 0x91][:8] == [33, 33, 45, 40, 29, 29, 41, 36]
    assert {message[0] for message in messages} == {0x80, 0x81, 0x89, 0x90, 0x91, 0x99, 0xB0, 0xF8, 0xFA, 0xFC}
    assert not sounding(messages)
    assert sent(run(piece, 11_000, saves=[(3100, "// saved\n" + piece)])) == sent(result)
