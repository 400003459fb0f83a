"""A sound that watches an oscillator."""

import pytest

from tests.analysis.traps.support import MIDI, checked, notes, only_warning, played, sounds
from tests.support import run


def test_a_flood_of_notes_is_shown_at_its_call():
    result = run("process: {\n    play([60, 63][metro(1b)], cutoff=1000 + sine(8b, 500))\n}", 999)
    assert str(only_warning(result)).splitlines()[0] == (
        "main.idyl:2:5: warning: 'play' runs at every tick of 'sine', 100 times a second"
    )
    assert "on metro(1b): " in result.messages
    assert len(sounds(result)) == 100


@pytest.mark.parametrize(
    ("statements", "call", "source"),
    [
        ("play(line(60, 72, 1s))", "play", "line"),
        ("play(60, pan=phasor(4b))", "play", "phasor"),
        ("play(slew([60, 72][metro(1b)]))", "play", "slew"),
        ('hit("kick", decay(metro(1b)))', "hit", "decay"),
        ('hit("kick", metro())', "hit", "metro"),
        ('hit("kick", kicks[counter(1b)], pan=sine(1b))', "hit", "sine"),
        ("play([60, 63][metro()])", "play", "metro"),
        ("play([60, 63][phasor(1b)])", "play", "phasor"),
        ("play(tune_[metro(1b)], cutoff=900 + tri(1b))", "play", "tri"),
        ("play(sah(60 + sine(3s), metro(1b)))", "play", "sah"),
        ("play(logistic(lo=50, hi=70))", "play", "logistic"),
        ("wave = sine(8b)  light = 900 + wave * 400  play(60, cutoff=light)", "play", "sine"),
        ("play(60, cutoff=linmap(saw(8b), -1, 1, 400, 900))", "play", "saw"),
        ("counter(4b) % 2 == 0 ? play(60 + sine(1b))", "play", "sine"),
        ("voice(60 + sine(1b))", "voice", "sine"),
        ("wobbly([60, 63][metro(1b)])", "wobbly", "sine"),
        ("wave = sine(1b)  bent(note) = play(note + wave)  bent(60)", "bent", "sine"),
        ("drift(dt=10ms) = x |> { x = x + 0.01 }  play(60 + drift())", "play", "drift"),
        ("note = 60  on metro(1b): note = note + 1  play(note, pan=sine(1b))", "play", "sine"),
    ],
)
def test_floods(statements, call, source):
    result = played(statements)
    found = only_warning(result)
    assert found.message == f"'{call}' runs at every tick of '{source}', 100 times a second"
    assert found.span.text.startswith(f"{call}(")
    assert len(sounds(result)) >= 100


@pytest.mark.parametrize(
    "call",
    [
        'sample("a.wav", rate=1 + sine(1b))',
        "midi_note(midi_out(0), 1, 60, 64 + sine(1b, 20))",
        "midi_note_on(midi_out(0), 1, 60 + sine(1b))",
        'cs_note(cs_open("a.orc"), 1, 1b, 440 + sine(1b))',
    ],
)
def test_floods_of_other_instruments(call):
    (found,) = checked(call, MIDI)
    assert (found.span.text, "100 times a second" in found.message) == (call, True)


@pytest.mark.parametrize(
    "mended",
    [
        "on metro(1b): play([60, 63][metro(1b)], cutoff=1000 + sine(8b, 500))",
        "play([60, 63][metro(1b)], cutoff=1000 + sine(8b, 500, dt=1b))",
    ],
)
def test_the_mends_of_a_flood(mended):
    result = played(mended)
    assert not result.diagnostics, result.messages
    assert notes(result) == [60, 63, 60, 63]
    assert len({event[9] for event in sounds(result)}) > 1, "the cutoff moves"


@pytest.mark.parametrize(
    "statements",
    [
        'hit("kick", dust(4))',
        'hit("kick", dust(4) * 0.5, pan=sine(1b))',
        'hit("kick", euclid(3, 8, dt=0.5b))',
        'hit("kick", euclid(3, 8, phase_in=phasor(4b)))',
        'hit("kick", metro(1b), pan=sine(1b))',
        'hit("kick", metro(1b) * pos(sine(1b)))',
        'hit("kick", kicks[metro(1b)], pan=sine(1b))',
        'hit("kick", bassline[metro(1b)].hit, pan=sine(1b))',
        'hit("kick", phasor(1b) == 0)',
        'hit("kick", oneshot())',
        'hit(dust(4) ? "kick")',
        "play([60, 63][dust(4)])",
        "play([60, 63][chaos_trig(sine(1b))])",
        "play(metro(1b) ? 60 + sine(1b))",
        "metro(1b) ? play(60 + sine(1b))",
        "0 ? play(60 + sine(1b))",
        "play([60 + sine(1b), 63][metro(1b)])",
        "play([60 + sine(1b), 63][counter(1b)])",
        "wave = sine(1b)  play([60 + wave, 63][metro(1b)])",
        "play(sah(60 + sine(3s), metro(1b), dt=1b))",
        "play(60 + rcounter(metro(1b), phasor(4b)))",
        "play(60 + sine(8b, 5, 0.5b))",
        "play(60 + phasor(4b, 250ms))",
        "wave = sine(1b)  on metro(1b): play(60 + wave)",
        "on metro(1b): wobbly(60)",
        "@(1b): play(60 + sine(1b))",
        "each i in 3, dt=1b: play(60 + sine(1b))",
        "voice(60 + sine(1b), metro(1b))",
        "strike(note, t!) = play(note)  strike(60 + sine(1b), metro(1b))",
        "strike(note, t) = { on t: play(note) }  strike(60 + sine(1b), metro(1b))",
        "rare(dt=10ms) = out |> { out = rnd() < 0.02 }  play(60, amp=rare())",
        "paced(dt=10ms) = x |> { dt = 1b  x = x + 1 }  play(60 + paced())",
        "drone(36, cutoff=900 + sine(8b, 700))",
        "print(sine(1b))",
    ],
)
def test_no_flood(statements):
    result = played(statements)
    assert not result.diagnostics, result.messages
    assert len(sounds(result)) < 20


def test_controls_may_follow_an_oscillator():
    sent = 'midi_cc(midi_out(0), 1, 74, 64 + sine(1b, 60))  osc_send(osc_out("127.0.0.1", 9000), "/x", sine(1b))'
    assert not checked(sent, MIDI)
