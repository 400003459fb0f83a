"""`fx` and `master`, and each effect against what its help says."""

import numpy as np
import pytest

from idyl_live.instruments.synth.limiter import CEILING
from idyl_live.instruments.synth.names import EFFECTS
from idyl_live.limits import MAX_EFFECTS
from tests.instruments.synth.listening import RATE, Near, click, during, heard, level, onsets, spectrum
from tests.instruments.synth.test_voices import CLICK, TONE, at, decibels
from tests.support import run

BLIP = "play(81, 20ms, voice=tone, release=10ms)"
HELD = "play(57, 10s, voice=tone)"
HISS = "play(57, 10s, voice=hiss)"


def through(source, *lines, ms=1000, others="", **options):
    program = f"{TONE}hiss(freq) = 0.3 * noise()\n{others}\nprocess a: {{\n{source}\n" + "\n".join(lines) + "\n}"
    return heard(program, ms, **options)


def peak(signal, start, length=40):
    return np.abs(during(signal, start, start + length)).max()


def smooth(signal):
    return signal * np.hanning(len(signal))[:, None] ** 0.25


def test_effects_work_in_the_order_of_their_lines():
    loud_first, quiet_first = through(HELD, "fx(gain, 4)", "fx(crush, 2)"), through(HELD, "fx(crush, 2)", "fx(gain, 4)")
    assert (np.abs(loud_first).max(), np.abs(quiet_first).max()) == (0.5, 0)


def test_fx_is_for_its_own_process_and_master_for_all():
    other = "b: play(81, 10s, voice=tone)"
    plain = at(during(through(HELD, others=other), 200)[:, 0], [220, 880])
    for line, expected in ("fx(gain, 0.5)", [0.5, 1]), ("master(gain, 0.5)", [0.5, 0.5]):
        assert at(during(through(HELD, line, others=other), 200)[:, 0], [220, 880]) / plain == pytest.approx(
            expected, abs=0.001
        )


def test_the_reverb_of_a_note_goes_through_its_effects():
    wet = 'play(69, 100ms, voice="pluck", reverb=1)'
    assert through(wet, "fx(gain, 0.25)") == Near(0.25 * through(wet), abs=1e-6)


def test_an_effect_of_both_channels():
    signal = through(
        "play(69, voice=tone, pan=-1)", "fx(swap, by=0.5)", others="swap(left, right, by) = by * [right, left]"
    )
    assert signal[:, 1] == Near(0.5 * through("play(69, voice=tone, pan=-1)")[:, 0], abs=1e-6)
    assert level(signal[:, 0]) < -120


def test_a_moving_argument_is_smoothed():
    signal = through(HELD, "fx(gain, counter(dt=100ms) % 2)")
    assert (peak(signal, 50) < 0.001, peak(signal, 150) > 0.17) == (True, True)
    assert click(smooth(signal)) < CLICK


def test_echo_repeats_on_the_beat_and_follows_the_tempo():
    signal = through(BLIP, "fx(echo, 0.75b, feedback=0.4)", ms=1300)
    assert onsets(signal) == [0, 18_000, 36_000, 54_000]
    assert [peak(signal, ms) / peak(signal, 0) for ms in (375, 750, 1125)] == pytest.approx([0.5, 0.2, 0.08], rel=0.01)
    slower = through(f"@(1s): {BLIP}", "fx(echo, 1b, 0)", "@(100ms): tempo(100)", ms=1800)
    assert onsets(slower) == pytest.approx([48_000, 48_000 + 600 * 48], abs=2)
    assert onsets(through(BLIP, "fx(echo, 100ms, 0, mix=1)")) == [4800]
    dark = through(BLIP, "fx(echo, 100ms, 0.9, cutoff=880)")
    assert peak(dark, 200) / peak(dark, 100) == pytest.approx(0.9 * 0.5**0.5, rel=0.05)


@pytest.mark.parametrize(("effect", "seconds"), [("hall", 2.5), ("room", 0.6), ("hall, time=5s", 5)])
def test_a_reverb_is_wide_and_falls_by_60_decibels_in_its_time(effect, seconds):
    burst = "play(57, 50ms, voice=hiss, cutoff=500)"
    signal = through(burst, f"fx({effect}, mix=1)", ms=1000 * seconds * 0.6 + 400)
    early, late = (
        during(signal, 1000 * seconds * part + 100, 1000 * seconds * (part + 0.15) + 100) for part in (0.1, 0.45)
    )
    assert (level(early) - level(late)) / 0.35 == pytest.approx(60, abs=9)
    assert abs(np.corrcoef(late.T)[0, 1]) < 0.4


def test_chorus_makes_a_tone_waver_and_widens_it():
    signal = during(through("play(81, 10s, voice=tone)", "fx(chorus)", ms=3000), 100)
    levels = [level(during(signal, ms, ms + 50)[:, 0]) for ms in range(0, 2800, 50)]
    assert max(levels) - min(levels) > 3
    assert np.corrcoef(signal.T)[0, 1] < 0.95


def test_phaser_has_two_notches_that_move():
    def gains(line, start):
        tones = "play(ftom([331, 800, 1931]), 10s, 0.2, tone)"
        wet, dry = (at(during(through(tones, each), start, start + 60)[:, 0], [331, 800, 1931]) for each in (line, ""))
        return decibels(wet / dry)

    low, between, high = gains("fx(phaser, depth=0, feedback=0)", 200)
    assert (max(low, high) < -30, between > -1) == (True, True)
    assert gains("fx(phaser, feedback=0)", 600)[0] > -6


def test_drive_adds_overtones_at_about_the_same_level():
    thirds = []
    for amount in 1, 10:
        signal = during(through(HELD, f"fx(drive, {amount})"), 100)
        thirds.append(decibels(np.divide(*at(signal[:, 0], [660, 220]))))
        assert level(signal) == pytest.approx(level(through(HELD)), abs=3.5)
    assert thirds[0] < -35 < -16 < thirds[1]


def test_crush_keeps_so_many_bits_and_samples():
    assert len(np.unique(through("play(57, 10s, 2, tone)", "fx(crush, 3)"))) == 7
    slow = during(through(HELD, "fx(crush, 24, rate=3000)"), 100)[:, 0]
    assert set(np.diff(np.flatnonzero(np.diff(slow)))) == {16}


def test_compressor_leaves_one_decibel_of_each_ratio():
    def out(amp):
        return peak(through(f"play(69, 10s, {amp}, tone, pan=-1)", "fx(compressor, 0.1, ratio=4)"), 800)

    assert out(0.1) == pytest.approx(0.05, rel=0.01)
    assert decibels(out(1.6) / out(0.4)) == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize("order", [1, -1])
def test_duck_makes_room_for_another_process(order):
    parts = ['pad: { play(93, 10s, voice=tone)  fx(duck, "drums", depth=0.9) }', "drums: hit(`~ bd`, reverb=0)"]
    signal = heard(TONE + "\n".join(parts[::order]), 2000, solo="pad")
    assert peak(signal, 1010, 20) / peak(signal, 900) == pytest.approx(0.1, abs=0.02)
    assert peak(signal, 1900) == pytest.approx(peak(signal, 900), rel=0.01)
    assert click(smooth(signal)) < 2 * CLICK


def test_a_voice_can_listen_too():
    program = TONE + 'twin(freq) = sin_osc(freq) * level("b")\na: play(93, 10s, voice=twin)\nb: @(300ms): ' + HELD
    assert onsets(heard(program, 500, solo="a")) == [300 * 48]


def test_stems_add_up_to_the_mix():
    program = """
        drums: { hit(`bd [hh oh] sd hh`, cut=1)  fx(room) }
        keys: { play(`c3 [e3,g3]`, amp=0.3)  fx(duck)  fx(echo) }
        lead: { play(`c5*3`, amp=0.2, voice=supersaw)  master(lowpass, 4000)  master(gain, 0.6) }
    """
    assert sum(heard(program, 1500, solo=each) for each in ("drums", "keys", "lead")) == Near(
        heard(program, 1500), abs=1e-4
    )


def test_a_stop_ends_the_tails_and_lets_nothing_past_the_effects():
    signal = through(HELD, "fx(gain, 0.1)", "fx(echo, 100ms, 0.9)", at=[(503, ":stop a")])
    assert peak(signal, 503, 100) <= peak(signal, 403, 100) * 1.3
    assert not during(signal, 570).any()
    assert click(signal) < CLICK


def test_a_process_that_has_run_its_length_rings_out():
    signal = heard(f"{TONE}process a, dur=100ms: {{ {BLIP}  fx(echo, 300ms) }}", 1000)
    assert onsets(signal) == [0, 14_400, 28_800, 43_200]


def test_an_effect_of_the_mix_ends_with_its_process_if_others_play_on():
    signal = heard(f"{TONE}process intro, dur=300ms: master(gain, 0.1)\nb: play(`69*4`, 400ms, voice=tone)", 1000)
    assert peak(signal, 600) == pytest.approx(10 * peak(signal, 100), rel=0.01)


def test_effects_come_back_after_a_mute_a_pause_or_a_panic():
    for away, back in (":mute a", ":unmute"), (":pause a", ":resume a"), (":panic", ":unmute"), (":stop a", ":start a"):
        signal = through("drone(57, voice=tone)", "fx(gain, 0.1)", at=[(200, away), (500, back)])
        assert not during(signal, 300, 500).any()
        assert peak(signal, 500, 400) == pytest.approx(peak(signal, 100), rel=0.01)


def test_a_solo_keeps_the_effects_of_the_mix():
    signal = through(HELD, others="desk: master(gain, 0.1)", at=[(200, ":solo a")])
    assert peak(signal, 500) == pytest.approx(peak(signal, 100), rel=0.01)


def test_at_the_prompt_an_effect_joins_repl():
    signal = heard(TONE, 1000, at=[(10, "drone(57, voice=tone)"), (500, "fx(gain, 0.1)")])
    assert peak(signal, 800) == pytest.approx(0.1 * peak(signal, 300), rel=0.01)


@pytest.mark.parametrize("effect", EFFECTS)
def test_wild_arguments_make_finite_sound(effect):
    lines = [f"fx({effect}, {value})" for value in ("0", "-1e30", "1e30")]
    for line in lines if effect != "duck" else ['fx(duck, "a", 9, 0, 0)']:
        assert np.abs(through(HISS, line, ms=200, warn=lambda *warning: None)).max() <= CEILING + 1e-6


def test_runaway_feedback_is_reset_with_one_warning():
    warnings = []
    howl = "howl(x) = y |> { y = x + 3 * '(y, 20ms) }"
    signal = through(BLIP, "fx(howl)", others=howl, warn=lambda *warning: warnings.append(warning))
    assert [message[:6] for message, _ in warnings] == ["'howl'"]
    assert np.abs(signal).max() <= CEILING + 1e-6
    assert not during(signal, 500).any()


def test_an_effect_that_runs_away_again_is_left_out_until_it_is_mended():
    howl = "howl(x) = y |> { y = x + 3 * '(y, 25ms) }"
    signal = through(HELD, "fx(howl)", others=howl, ms=1500, warn=lambda *_: None, at=[(1000, "howl(x) = 0.5 * x")])
    assert peak(signal, 900, 90) == pytest.approx(peak(through(HELD), 900), rel=0.03)
    assert peak(signal, 1400) == pytest.approx(peak(through(HELD), 900) / 2, rel=0.01)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('fx(duck, "drms")\nprocess drums: { }', "did you mean 'drums'?"),
        ('fx(pump)\npump(x) = x * level("b")', "no process named 'b'"),
        ("fx(duck)", "a process named 'drums', and there is none"),
    ],
)
def test_listening_to_no_process_draws_a_warning(line, words):
    (found,) = run(f"a: {line}", 1).diagnostics
    assert (found.severity, words in str(found)) == ("warning", True)


def test_delays_have_limits():
    warnings = []
    signal = through(
        BLIP, "fx(echo, 60s, 0, 1)", ms=10_200, rate=8000, warn=lambda message, place: warnings.append(message)
    )
    assert warnings == ["a delay in 'echo' is cut short by the limit of 10 seconds"]
    assert onsets(signal) == pytest.approx([80_000], abs=2)
    through(BLIP, *["fx(echo, 9s)"] * 10, ms=100, warn=lambda message, place: warnings.append(message))
    assert warnings[1:] == ["a delay in 'echo' is cut short by the limit of 64 MB for all delays"]


def test_the_number_of_effects_has_a_limit():
    result = run("process a: {\n" + "fx(gain, 0.9)\n" * (MAX_EFFECTS + 1) + "}", 50)
    assert [each.message for each in result.diagnostics] == [
        "this passes the limit of 16 effects in a row, and is left out"
    ]


def test_noise_through_a_filter_effect():
    hertz, amplitudes = spectrum(during(through(HISS, "fx(highpass, 4000hz)"), 100)[:, 0], RATE)
    assert level(amplitudes[hertz < 500]) < level(amplitudes[hertz > 8000]) - 35
