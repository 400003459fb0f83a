"""Sound functions and effects that are edited while they sound."""

import numpy as np
import pytest

from tests.instruments.synth.listening import Near, click, during, heard, onsets, pitch
from tests.instruments.synth.test_effects import BLIP, peak, smooth
from tests.instruments.synth.test_voices import CLICK, TONE
from tests.support import run

NOTE = "\na: play(45, 10s, voice=mine)"


def edited(before, after, ms=800, **options):
    return heard(before, ms, saves=[(303, after)], **options)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("0.5 * sin_osc(freq)", "0.25 * sin_osc(freq)"),
        ("0.5 * sin_osc(freq)", "0.25 * sin_osc(freq * 1) + 0 * sin_osc(3)"),
        ("0.5 * sin_osc(freq)", "1e-9 * sin_osc(7) + 0.25 * sin_osc(freq)"),
        (
            "{ a = sin_osc(freq)  b = sin_osc(3)  a * b }",
            "{ b = sin_osc(1 + 2)  a = sin_osc(freq + 0)  0.5 * a * b }",
        ),
        ("lowpass(saw_osc(freq), 220, 0.98) * 0.02", "lowpass(saw_osc(freq), 220, 0.98) * 0.01"),
        ("'(sin_osc(freq) * perc(1s), 200ms)", "0.5 * '(sin_osc(freq) * perc(1s), 200ms)"),
        (
            "sin(p * tau) |> { p = frac(p + freq / sample_rate) }",
            "k * sin(p * tau) |> { init: { k = 0.5 }  p = frac(p + freq / sample_rate) }",
        ),
    ],
)
def test_phases_filters_and_delays_go_on_as_if_the_edit_had_always_been_there(before, after):
    signal = edited(f"mine(freq) = {before}{NOTE}", f"mine(freq) = {after}{NOTE}")
    assert during(signal, 310) == Near(during(heard(f"mine(freq) = {after}{NOTE}", 800), 310), abs=2e-5)
    assert during(signal, 0, 300) == Near(heard(f"mine(freq) = {before}{NOTE}", 300), abs=1e-7)


@pytest.mark.parametrize(
    "after",
    [
        "mine(freq) = -0.5 * sin_osc(freq)",
        "mine(freq) = 0.5 * lowpass(tri_osc(2 * freq), 300)",
        "mine(freq) = [0.5 * sin_osc(freq), 0]",
        "mine(freq, gate) = 0.5 * sin_osc(freq) * adsr(gate, 5ms, 50ms, 0.3, 50ms)",
        "mine(freq, loud=0.1) = loud * sin_osc(freq)",
        "loud = 0.1\nmine(freq) = loud * sin_osc(freq)",
    ],
)
def test_an_edit_of_a_voice_is_heard_and_does_not_click(after):
    before = "mine(freq) = 0.5 * sin_osc(freq)" + NOTE
    signal = heard(before, 900, saves=[(303, after + NOTE), (607, before)])
    assert click(smooth(signal)) < CLICK
    assert np.abs(during(signal - heard(before, 900), 400, 600)).max() > 0.05


@pytest.mark.parametrize("use", ["play(45, 10s, voice=mine)", "play(45, 10s, voice=chosen)", "lead(mine)"])
@pytest.mark.parametrize("change", ["helper(x) = 0.1 * x", "loud = 0.1", "mine(freq) = 0.1 * sin_osc(freq)"])
def test_an_edit_of_a_sound_strikes_no_note(use, change):
    program = f"""
        loud = 0.5
        helper(x) = loud * x
        mine(freq) = helper(sin_osc(freq))
        chosen = mine
        lead(voice) = play(45, 10s, voice=voice)
        a: {use}
        b: play(_, voice=chosen)
    """
    assert [event.verb for time, _, event in run(program, 500, at=[(100, change)]).events if time < 500] == ["note"]
    signal = heard(program, 500, at=[(100, change)])
    assert peak(signal, 400) == pytest.approx(peak(signal, 50) / 5, rel=0.01)


def test_a_constant_that_only_the_engine_knows_follows_edits():
    program = "high = rndi(440, 440)\nmine(freq) = 0.5 * sin_osc(high)" + NOTE
    signal = heard(program, 900, at=[(300, "high = rndi(660, 660)")])[:, 0]
    assert [pitch(during(signal, 0, 300)), pitch(during(signal, 400))] == pytest.approx([440, 660], abs=1)


def test_a_copy_of_a_bundled_voice_takes_over_its_notes():
    source = run("", 10, at=[(1, ":edit sub")]).statuses[-1]
    assert run("", 10, at=[(1, ":edit bd")]).statuses[-1].startswith("kick(")
    program = "a: play(45, 10s, voice=sub)"
    signal = heard(program, 600, at=[(200, source.replace("0.5 *", "0.25 *"))])
    assert during(signal, 220) == Near(during(heard(program, 600), 220) / 2, abs=1e-5)


def test_an_envelope_that_is_added_or_removed_does_not_begin_again():
    plain, shaped = (
        "mine(freq) = 0.5 * sin_osc(freq)",
        "mine(freq, gate) = 0.5 * sin_osc(freq) * adsr(gate, 1s, 1, 1, 1)",
    )
    note = "\na: play(45, 10s, voice=mine, attack=200ms)"
    assert heard(plain + note, 900, saves=[(303, shaped + note), (603, plain + note)]) == Near(
        heard(plain + note, 900), abs=1e-6
    )


def test_an_edit_that_gives_no_number_does_not_click():
    signal = edited(
        "mine(freq) = sin_osc(freq, 0.25)" + NOTE, "mine(freq) = sqrt(-1 - freq)" + NOTE, warn=lambda *_: None
    )
    assert click(smooth(signal)) < CLICK
    assert not during(signal, 320).any()


def test_code_that_is_no_sound_is_refused_and_the_old_sound_plays_on():
    program = "mine(freq) = 0.5 * sin_osc(freq)" + NOTE
    wrong = program.replace("0.5", "{ print(freq)  0.1 }")
    assert np.array_equal(edited(program, wrong, is_clean=False), heard(program, 800))


def chain(*lines, source="play(45, 10s, voice=tone)", more=""):
    return f"{TONE}{more}\nprocess a: {{\n{source}\n" + "\n".join(lines) + "\n}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["fx(echo, 200ms, 0.8)"], ["fx(echo, 200ms, 0.8, mix=0.5)"]),
        (["fx(echo, 200ms, 0.8)"], ["fx(gain, 1)", "fx(echo, 200ms, 0.8)", "fx(gain)"]),
        (["fx(gain)", "fx(echo, 200ms, 0.8)"], ["fx(echo, 200ms, 0.8)", "fx(gain)"]),
        (["fx(echo, 200ms, 0.8)", "fx(gain)"], ["fx(gain)", "fx(echo, 200ms, 0.8)"]),
        (["master(echo, 200ms, 0.8)"], ["master(echo, 200ms, 0.8)", "fx(gain)"]),
    ],
)
def test_echoes_survive_an_edit_of_the_lines(before, after):
    signal = edited(chain(*before, source=BLIP), chain(*after, source=BLIP))
    assert signal == Near(heard(chain(*before, source=BLIP), 800), abs=1e-4)


def test_echoes_survive_an_edit_of_the_effect():
    more = "tape(x) = x + 0.5 * y |> { y = '(x + 0.8 * y, 200ms) }"
    before, after = (chain("fx(tape)", source=BLIP, more=each) for each in (more, more.replace("0.5", "0.25")))
    signal = edited(before, after)
    assert len(onsets(signal)) == 4
    assert during(signal, 350) == Near(during(heard(after, 800), 350), abs=1e-5)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([], ["fx(gain, -1)"]),
        ([], ["fx(echo, 130ms)"]),
        ([], ["master(hall, 0.6)"]),
        (["fx(gain, 0.1)"], ["fx(highpass, 200)"]),
        (["fx(gain, 0.1)"], ["fx(gain, 2)"]),
        (["fx(echo, 50ms)"], ["fx(echo, 210ms)"]),
        (["fx(drive, 1)", "fx(gain, 0.2)", "fx(lowpass, 300)"], ["fx(lowpass, 300)", "fx(gain, 0.2)", "fx(drive, 1)"]),
    ],
)
def test_effects_come_and_go_without_a_click(before, after):
    signal = heard(chain(*before), 1300, saves=[(303, chain(*after)), (807, chain(*before))])
    assert click(smooth(signal)) < CLICK
    assert np.abs(during(signal - heard(chain(*before), 1300), 400, 800)).max() > 1e-4
    assert min(peak(signal, ms, 10) for ms in range(290, 340, 5)) > 0.005, "it never drops out"


def test_lines_that_change_places_change_the_sound():
    before, after = chain("fx(gain, 4)", "fx(crush, 2)"), chain("fx(crush, 2)", "fx(gain, 4)")
    assert (peak(edited(before, after), 400), peak(edited(after, before), 400)) == (0, 0.5)


def test_undo_brings_the_old_sound_back():
    program = "mine(freq) = 0.5 * sin_osc(freq)" + NOTE
    signal = heard(program, 800, at=[(200, "mine(freq) = 0.1 * sin_osc(freq)"), (400, ":undo")])
    assert during(signal, 420) == Near(during(heard(program, 800), 420), abs=1e-6)
