"""`slider`, in logical time. tests/live/test_slider_controls.py moves it over OSC, and test_ports.py by a real knob."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_message import OscMessage

from idyl_live.instruments.midi.protocol import KNOBS_HANDLE
from idyl_live.limits import MAX_SLIDERS
from idyl_live.session.inputs import Input
from tests.instruments.synth.listening import RATE, click, during, heard, pitch
from tests.instruments.synth.test_voices import CLICK
from tests.support import output, run, value

PIECE = "cutoff = slider(800, 100, 4000) // bright\nprocess a: { print(cutoff, counter(dt=100ms)) }\n"


def move(name, number):
    return Input("slider", message=(name, float(number), False))


def knob(number, position, channel=1):
    return Input("device", message=("midi", KNOBS_HANDLE, 0xB0 + channel - 1, number, position))


def now(live, name):
    return live.core.world.sliders.by_name[name].value


@pytest.mark.parametrize("given", [":set cutoff 1200", ":set cutoff = 1200", move("cutoff", 1200)])
def test_a_move_is_heard_at_the_next_tick_whatever_the_quantum(given):
    assert output(PIECE, 300, at=[(0, ":quant 4b"), (150, given)]) == ["0 800 0", "100 800 1", "200 1200 2"]


def test_a_move_compiles_nothing(session, monkeypatch):
    live = session(PIECE)
    monkeypatch.setattr("idyl_live.compiler.emitter.compile", lambda *_: pytest.fail("it compiled"), raising=False)
    live.enter(50, ":set cutoff 900")
    assert live.heard(150) == "0 800 0 | 100 900 1"


def test_constants_follow_and_settings_are_sent_again_but_nothing_is_struck():
    program = """
        module("midi")
        cutoff = slider(800, 100, 4000)
        twice = cutoff * 2
        process a: {
            out = osc_out("127.0.0.1", 9)
            keys = midi_out(0)
            half = twice / 4
            osc_send(out, "/half", half)
            osc_send(out, "/other", 1)
            play(60, cutoff=cutoff)
            hit("kick", cutoff / 4000)
            each i in 2: hit(`sd`, cutoff / 4000)
            strike = hit
            strike("hat", cutoff / 4000)
            midi_note(keys, 1, 60, cutoff / 40)
            midi_note_on(keys, 1, 62, cutoff / 40)
        }
    """
    still, moved = run(program), run(program, at=[(100, ":set cutoff 1000"), (200, ":set cutoff 1000")])
    assert not moved.diagnostics, moved.messages
    sent = [(time, OscMessage(data).address, *OscMessage(data).params) for time, _, data in moved.sent]
    assert sent == [(0, "/half", 400), (0, "/other", 1), (100, "/half", 500)]
    assert moved.posted == still.posted


@pytest.mark.parametrize("pause", [[], [(50, ":pause a"), (150, ":resume a")], [(50, ":mute a"), (150, ":unmute a")]])
def test_a_setting_is_made_up_for_and_still_no_note_is_struck(pause):
    program = 'process a: {\n k = slider(1, 0, 9)\n osc_send(osc_out("127.0.0.1", 9), "/k", k)\n play(60 + k)\n}'
    result = run(program, at=[*pause, (100, ":set a.k 5")])
    assert [(time, *OscMessage(data).params) for time, _, data in result.sent] == [(0, 1), (150 if pause else 100, 5)]
    assert [each[3][0] for each in result.posted].count("note") == 1


@given(st.lists(st.tuples(st.integers(1, 3999), st.floats(0, 1)), max_size=30))
def test_moves_never_disturb_the_beat(moves):
    program = "k = slider(0.5, 0.1, 1)\nprocess a: {\n hit(`bd*4 [sd sd]`, k)\n on metro(0.75b): play(60, amp=k)\n}"
    at = [(time, move("k", number)) for time, number in moves]
    moved, still = (run(program, 4000, at=each, align=True) for each in (at, ()))
    assert [(time, message[0]) for time, *_, message in moved.posted] == [
        (each[0], each[3][0]) for each in still.posted
    ]


def test_a_slider_can_set_the_tempo_or_a_period():
    program = (
        "speed = slider(120, 60, 240)\ngap = slider(1b, 0.5b, 2b)\nprocess: {\ntempo(speed)\nprint(counter(dt=gap))}"
    )
    lines = output(program, 1400, at=[(500, ":set speed 240"), (800, ":set gap 0.5")], align=True)
    assert lines == ["0 0", "500 1", "750 2", "875 3", "1000 4", "1125 5", "1250 6", "1375 7"]


def test_a_held_note_follows_without_a_click():
    program = "hz = slider(200, 100, 800)\nown(freq) = sin_osc(hz)\nprocess: { play(60, 2s, voice=own) }"
    sweep = [(300 + 7 * step, move("hz", 200 + 5 * step)) for step in range(41)]
    signal = heard(program, 1200, at=sweep)
    assert pitch(during(signal[:, 0], 50, 300)) == pytest.approx(200, abs=3)
    assert pitch(during(signal[:, 0], 700, 1200)) == pytest.approx(400, abs=3)
    assert click(during(signal, 200, 700) * np.hanning(RATE // 2)[:, None]) < CLICK / 10


@pytest.mark.parametrize(
    ("call", "entry", "expected"),
    [
        ("slider(0.5)", "2", "1"),
        ("slider(5, 0, 10)", "-3", "0"),
        ("slider(0, -1, 1)", "-0.25", "-0.25"),
        ("slider(5, 10, 0)", "11", "10"),
        ("slider(800)", "400", "400"),
        ("slider(1, 1, 10, step=2)", "10", "9"),
        ("slider(0, 0, 1, 0.1)", "0.31", "0.3"),
        ("slider(200ms, 0, 1s)", "0.5s", "500ms"),
        ("slider(1, 1, 1)", "3", "1"),
        ("slider(1, -1e308, 1e308, step=1e-300)", "3", "3"),
    ],
)
def test_it_keeps_to_its_range_and_steps(call, entry, expected):
    assert output(f"k = {call}\nprocess: {{ print(k) }}", at=[(1, f":set k {entry}"), (2, "k")])[-1] == f"2 {expected}"


def test_names(session):
    live = session("""
        one = slider(0) + slider(0)
        process bass: {
            wet = 2 * slider(0)
            play(slider(60, 40, 80), cutoff=slider(800, 100, 4000))
            play(70, cutoff=slider(900, 100, 4000))
        }
        process: { k = slider(0) }
    """)
    names = ["one", "one2", "bass.wet", "bass.play", "bass.cutoff", "bass.cutoff2", "#1.k"]
    assert [line.split()[0] for line in live.enter(0, ":set").text.split("\n")] == names
    assert "there are: bass.wet" in live.enter(0, ":set wet 1").text
    assert "did you mean 'one'" in live.enter(0, ":set oen 1").text
    assert "not 'loud'" in live.enter(0, ":set one loud").text


def test_the_same_line_in_two_processes_is_two_sliders():
    program = "a: print(slider(1, 0, 9))\nb: print(slider(1, 0, 9))"
    assert output(program, at=[(5, ":set b.print 3")]) == ["0 1", "0 1", "5 3"]


def test_one_can_be_moved_before_its_process_starts():
    lines = output("process a: { k = slider(1, -9, 9)\n print(k) }", only=(), at=[(5, ":set a.k 30"), (9, ":start a")])
    assert lines == ["9 9"]


@pytest.mark.parametrize(
    ("old", "new", "name", "expected"),
    [
        ("100ms", "50ms", "cutoff", 1200),
        ("4000)", "5000, step=10)", "cutoff", 1200),
        ("4000", "1000", "cutoff", 1000),
        ("cutoff", "bright", "bright", 1200),
        ("800", "801", "cutoff", 801),
    ],
)
def test_it_outlasts_edits_unless_its_first_argument_is_edited(session, old, new, name, expected):
    live = session(PIECE)
    live.enter(10, ":set cutoff 1200")
    live.edit(20, old, new)
    assert live.enter(30, name).text == str(expected)


def test_it_comes_back_with_an_undo(session):
    live = session(PIECE)
    for line in (":set cutoff 1200", "cutoff = 5", ":undo"):
        live.enter(10, line)
    assert live.enter(30, "cutoff").text == "1200"


def test_save_writes_the_values_and_nothing_is_heard_of_it(session):
    program = PIECE + "process b: {\n    play(60, pan=slider((0), -1, 1),  dur=slider(1b, 0.5b, 4b))\n}\n"
    live = session(program)
    for line in ("extra = 1", ":set cutoff 1234.5", ":set b.pan -0.5", ":set b.dur 2", ":save"):
        assert live.enter(10, line).ok
    expected = program.replace("(800", "(1234.5").replace("(0)", "-0.5").replace("(1b", "(2b") + "\nextra = 1\n"
    assert Path("main.idyl").read_text() == expected
    assert "is the same as" in live.enter(20, ":diff").text
    # The watcher reports the save, by when the fader has moved on.
    live.take(30, move("cutoff", 2000))
    live.save(40, {})
    assert now(live, "cutoff") == 2000
    assert [each[3][0] for each in live.host.posted].count("note") == 1
    assert live.enter(50, ":undo").text.startswith("undo: extra removed")
    assert (now(live, "cutoff"), now(live, "b.pan")) == (2000, -0.5)


def test_typing_the_old_number_again_is_an_edit(session):
    live = session(PIECE)
    for line in (":set cutoff 1200", ":save"):
        live.enter(10, line)
    live.swap(20, PIECE)
    assert now(live, "cutoff") == 800


def test_save_says_which_it_cannot_write(session):
    live = session('import("lib")\nprocess: { print(k) }', files={"lib.idyl": "k = slider(1, 0, 9)"})
    live.enter(10, ":set k 3")
    assert live.enter(20, ":save").text.endswith("the sliders in imported files were not written: k")
    assert live.heard(30) == "0 1 | 10 3"


def test_a_knob_is_learnt_and_saved(session):
    program = "a = slider(1, 0, 127)\nb = slider(1, 0, 127, cc=9)\nc = slider(1, 0, 127, cc=1)\n"
    live = session(program)
    for step in (":learn a", knob(7, 10), ":learn b", knob(7, 20, 2), knob(7, 30), knob(1, 127, 16), knob(9, 0)):
        assert (live.enter(0, step) if isinstance(step, str) else live.take(0, step)).ok
    assert [now(live, each) for each in "abc"] == [30, 20, 127]
    live.enter(0, ":save")
    text = Path("main.idyl").read_text()
    assert (
        text == "a = slider(30, 0, 127, cc=7)\nb = slider(20, 0, 127, cc=7, channel=2)\nc = slider(127, 0, 127, cc=1)\n"
    )
    again = session(text)
    for step in (knob(7, 5), knob(7, 6, 2)):
        again.take(0, step)
    assert [now(again, each) for each in "ab"] == [5, 6]


def test_learning_can_be_given_up_or_forgotten(session):
    live = session("a = slider(0)")
    for step in (":learn a", ":learn", knob(7, 127), ":learn a", knob(8, 0), ":learn a off", knob(8, 127)):
        assert (live.enter(0, step) if isinstance(step, str) else live.take(0, step)).ok
    assert now(live, "a") == 0


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("f(x) = x * slider(1)", "main.idyl:1:12: error: a slider cannot stand inside a function"),
        ("own(freq) = sin_osc(slider(1))\np: play(60, voice=own)", "1:21: error: a slider cannot stand inside"),
        ("process: {\n f() = slider(1)\n print(f())\n}", "2:8: error: a slider cannot stand inside"),
        ("".join(f"k{each} = slider(0)\n" for each in range(MAX_SLIDERS + 1)), "257:8: error: this passes the limit"),
        ("k = slider(0, cc=500)", "1:5: warning: cc is from 0 to 119"),
        ('k = slider("loud")', "warning: a string is used as a number"),
    ],
    ids=range(6),
)
def test_bad_sliders(program, message):
    assert message in run(program).messages


def test_the_name_yields_to_the_users_own():
    assert value("slider(3)", "slider(x) = x + 1") == "4"
    assert output("slider = 2\nprocess: { print(slider) }") == ["0 2"]


def test_a_pattern_follows_a_slider_that_its_transform_reads():
    program = "k = slider(0, 0, 12)\nup(p) = p + k\na: play(`60*4`.superimpose(up))"
    result = run(program, 2000, at=[(700, ":set k 7")])
    assert [message[3] for *_, message in result.posted if message[0] == "note"] == [60] * 5 + [67, 60, 67]
