"""Voices that the user writes, and the library that they are made of."""

import numpy as np
import pytest

from idyl_live.instruments.synth.limiter import CEILING
from idyl_live.instruments.synth.names import VOICES
from tests.instruments.synth.listening import RATE, Near, click, during, heard, level, onsets, pitch, spectrum
from tests.support import run

CLICK = 0.003
TONE = "tone(freq) = 0.5 * sin_osc(freq)\n"


def left(body, ms=600, note=69, rate=RATE, **options):
    """Of a voice with that body, at full level."""
    program = f"mine(freq, gate, note) = {body}\na: play({note}, 10s, 1, mine, pan=-1)"
    return heard(program, ms, rate=rate, **options)[:, 0]


def at(signal, hertz):
    return np.interp(hertz, *spectrum(signal))


def decibels(ratio):
    return 20 * np.log10(ratio)


def test_a_voice_gets_its_note_its_gate_and_its_own_arguments():
    program = "mine(note, gate, up=0, loud=0.1) = loud * gate * sin_osc(mtof(note + up))\n"
    signal = heard(program + "a: play(57, 300ms, 1, mine, pan=-1, up=12, loud=0.4)", 500)[:, 0]
    assert pitch(during(signal, 0, 300)) == pytest.approx(440, abs=0.5)
    assert np.abs(signal).max() == pytest.approx(0.4, abs=0.001)
    assert np.flatnonzero(signal)[-1] == 300 * 48 - 1


def test_a_default_may_follow_the_note_and_the_tempo():
    program = "mine(freq, other=2 * freq, wait=0.5b) = '(0.5 * sin_osc(other), wait)\n"
    signal = heard(program + "process: { tempo(100)  play(57, 1s, voice=mine) }", 800)
    assert onsets(signal)[0] == pytest.approx(300 * 48, abs=1)
    assert pitch(during(signal, 400)[:, 0]) == pytest.approx(440, abs=1)


def test_a_pair_is_left_and_right():
    signal = heard("wide(freq) = [sin_osc(freq), sin_osc(2 * freq)]\na: play(57, voice=wide)", 400)
    assert [pitch(side) for side in signal.T] == pytest.approx([220, 440], abs=1)


def test_without_a_gate_play_shapes_and_filters_the_note():
    signal = heard(TONE + "a: play(69, 500ms, voice=tone, attack=400ms, release=300ms)", 1000)
    full = level(during(signal, 420, 500))
    assert level(during(signal, 0, 50)) < full - 12
    assert full - 20 < level(during(signal, 600, 650)) < full - 6
    assert not during(signal, 801).any()
    dark = heard(TONE + "a: play(69, 500ms, voice=tone, cutoff=110hz)", 500)
    assert level(during(dark, 420, 500)) == pytest.approx(full - 24, abs=1)


def test_with_a_gate_the_note_ends_when_it_has_died_away():
    signal = heard(
        "slow(freq, gate) = sin_osc(freq) * adsr(gate, 5ms, 50ms, 0.5, 2s)\na: play(69, 100ms, voice=slow)", 2300
    )
    assert level(during(signal, 1200, 1300)) > -50
    assert not during(signal, 2100).any()


@pytest.mark.parametrize(
    "chosen",
    [
        "a: play(69, voice=v)\nv = tone",
        "a: play(69, voice=[tone, pad][0])",
        "lead(v) = play(69, voice=v)\na: lead(tone)",
        "pick(i) = i ? pad; tone\na: play(69, voice=pick(1))",
        "process: { v = seq([tone], 8b)  play(69, voice=v) }",
        "flow f = { v: [tone] }\nprocess: { play(69, voice=f[0].v) }",
        "process: { own(freq) = 0.5 * sin_osc(freq)  play(69, voice=own) }",
    ],
)
def test_a_function_is_a_sound_however_it_gets_there(chosen):
    assert heard(TONE + chosen, 200) == Near(heard(TONE + "a: play(69, voice=tone)", 200), abs=1e-6)


def test_a_name_in_quotes_is_the_bundled_sound():
    mine = "bell(freq) = 0.5 * sin_osc(3 * freq)\n"
    assert np.array_equal(heard(mine + 'a: play(69, voice="bell")', 200), heard("a: play(69, voice=bell)", 200))
    assert pitch(heard(mine + "a: play(69, voice=bell)", 200)[:, 0]) == pytest.approx(1320, abs=2)


def test_a_sound_typed_at_the_prompt_plays():
    signal = heard("", 600, at=[(100, TONE), (200, "play(69, voice=tone)")])
    assert onsets(signal) == [9600]


def test_constants_tables_and_generators():
    program = """
        levels = [1, 0, 0.5, 0.25]
        wave = [i in 4096 : sin(i / 4096 * tau)]
        drawn = rnd(0.2, 0.3)
        mine(freq) = drawn * sum([i in len(levels) : levels[i] * wave[free_phasor(1000 / freq / (i + 1))]])
        a: play(57, 1s, 1, mine, pan=-1)
        b: print(drawn)
    """
    drawn = float(run(program, 1).lines[0].split()[1])
    found = at(during(heard(program, 600), 100)[:, 0], [220, 440, 660, 880])
    assert found == pytest.approx(np.array([1, 0, 0.5, 0.25]) * drawn, abs=0.002)


def test_a_slow_oscillator_keeps_to_the_beat():
    signal = left("0.005 * saw(100s)", 9000, rate=8000)
    assert signal[-1] == pytest.approx(0.005 * (2 * 0.09 - 1), rel=1e-5)


def test_each_voice_has_noise_of_its_own():
    one, two = (heard(f"hiss(freq) = 0.2 * noise()\na: play({notes}, voice=hiss)", 400) for notes in ("60", "[60, 60]"))
    assert level(two) == pytest.approx(level(one) + 3, abs=0.3)
    hertz, amplitudes = spectrum(one[:, 0])
    assert level(amplitudes[hertz < 6000]) == pytest.approx(level(amplitudes[hertz > 18_000]), abs=1)


# Glide


def test_glide_is_monophonic_and_slides_for_that_long():
    signal = heard(TONE + "a: play(`57 69`, voice=tone, glide=400ms)", 2000)[:, 0]
    pitches = [pitch(during(signal, ms - 20, ms + 20)) for ms in (900, 1200, 1450, 1900)]
    assert pitches == pytest.approx([220, 311, 440, 440], rel=0.015)
    assert np.abs(signal).max() == pytest.approx(np.abs(during(signal, 100, 900)).max(), rel=0.001)


def test_perc_restarts_at_every_onset_and_adsr_when_the_gate_rises():
    voice = "mine(freq, gate) = sin_osc(2000) * [perc(200ms), adsr(gate, 2ms, 100ms, 0.1, 20ms)]\n"
    signal = heard(voice + "a: play(`60 62 ~ 64`, voice=mine, glide=30ms)", 2000)
    peaks = np.array([np.abs(during(signal, ms, ms + 20)).max(axis=0) for ms in (0, 500, 1500)]) / (0.5 * 0.5**0.5)
    assert peaks == pytest.approx(np.array([[1, 1], [1, 0.1], [1, 1]]), abs=0.03)


# The library


@pytest.mark.parametrize(
    "wave", ["saw_osc(freq)", "pulse_osc(freq)", "pulse_osc(freq, 0.2)", "tri_osc(freq)", "sin_osc(freq)"]
)
@pytest.mark.parametrize(("note", "rate"), [(33.3, RATE), (72.4, RATE), (93.1, RATE), (96, RATE), (96, 44_100)])
def test_aliasing_is_60_decibels_down_up_to_c7(wave, note, rate):
    hertz, amplitudes = spectrum(left(f"0.4 * {wave}", 700, note, rate)[rate // 10 :], rate)
    fundamental = 440 * 2 ** ((note - 69) / 12)
    is_stray = np.abs((hertz + fundamental / 2) % fundamental - fundamental / 2) > 15
    assert decibels(amplitudes[is_stray].max() / amplitudes.max()) < -60


@pytest.mark.parametrize(
    ("wave", "expected"),
    [
        ("saw_osc(freq)", [2 / np.pi / k for k in (1, 2, 3, 40)]),
        ("pulse_osc(freq, 0.25)", [4 / np.pi / k * abs(np.sin(k * np.pi / 4)) for k in (1, 2, 3, 40)]),
        ("tri_osc(220hz)", [8 / np.pi**2, 0, 8 / np.pi**2 / 9, 0]),
    ],
)
def test_the_oscillators_have_their_overtones(wave, expected):
    assert 2 * at(left(f"0.5 * {wave}", note=57), [220, 440, 660, 8800]) == pytest.approx(expected, abs=0.003)


def response(call, *frequencies):
    """In dB."""
    tones = " + ".join(f"sin_osc({each})" for each in frequencies)
    return decibels(at(during(left(call.format(f"0.01 * ({tones})")), 200), frequencies) / 0.01)


@pytest.mark.parametrize("cutoff", [300, 2000])
@pytest.mark.parametrize(
    ("name", "expected"),
    [("lowpass", [0, -3, -24]), ("highpass", [-24, -3, 0]), ("bandpass", [-9, 0, -9]), ("ladder", [-1, -12, -49])],
)
def test_a_filter_has_its_cutoff(name, expected, cutoff):
    found = response(f"{name}({{}}, {cutoff})", cutoff / 4, cutoff, cutoff * 4)
    assert found[:2] == pytest.approx(expected[:2], abs=0.3)
    assert found[2] == pytest.approx(expected[2], abs=0.3 if cutoff < 1000 else 3.5)


@pytest.mark.parametrize("name", ["lowpass", "highpass", "bandpass", "ladder"])
def test_resonance_lifts_the_cutoff_and_stays_stable(name):
    assert response(f"{name}({{}}, 1000, 0.9)", 1000)[0] > 12
    wild = left(f"0.02 * {name}(saw_osc(freq), 15000 + 40000 * noise() * sin_osc(3), 1)", 1000)
    assert 0.01 < np.abs(wild).max() < CEILING


@pytest.mark.parametrize("voice", VOICES)
def test_every_voice_has_resonance(voice):
    plain, ringing = (heard(f'a: drone(45, 0.02, "{voice}", cutoff=110, res={res}, reverb=0)', 900) for res in (0, 0.9))
    assert level(during(ringing, 600)) > level(during(plain, 600)) + 4


def test_the_envelopes_take_their_times():
    def envelope(call, *times):
        signal = heard(f"mine(gate) = 0.008 * {call}\na: play(60, 500ms, 1, mine, pan=-1)", 900)[:, 0]
        return [signal[round(ms * 48)] / 0.008 for ms in times]

    assert envelope("adsr(gate, 100ms, 200ms, 0.5, 300ms)", 50, 100, 300, 499, 801) == pytest.approx(
        [0.5, 1, 0.505, 0.5, 0], abs=0.002
    )
    assert envelope("perc(400ms)", 0, 200, 400) == pytest.approx([1, 0.1, 0.01], rel=0.01)
    assert envelope("lag(gate, 200ms)", 0, 600, 700) == pytest.approx([1, 0.1, 0.01], rel=0.01)


def test_a_slow_lag_arrives():
    signal = left("0.008 * max(lag(880 - 660 * (counter(dt=1ms) == 0), 5s) - 879, 0)", 20_000, rate=8000)
    assert signal[-1] == pytest.approx(0.008, abs=1e-5)


def test_a_drum_can_be_tuned_stretched_and_choked():
    def drum(arguments):
        return heard(f"a: hit({arguments}, reverb=0)", 2000)[:, 0]

    assert pitch(during(drum('"tom", tune=12'), 150, 400)) == pytest.approx(
        2 * pitch(during(drum('"tom"'), 150, 400)), rel=0.02
    )
    assert np.array_equal(drum('"tom", note=67'), drum('"tom", tune=7'))
    lengths = [np.flatnonzero(drum(each))[-1] / 48 for each in ('"bd"', '"bd", decay=2', '"bd", decay=200ms')]
    assert lengths == pytest.approx([500, 1000, 200], abs=1)
    assert during(drum("`oh hh ~ ~`.fast(4).cycle(8b).mask(`<1 0 0 0>`.fast(4))"), 400, 600).any()
    assert not during(drum("`oh hh ~ ~`.fast(4).cycle(8b).mask(`<1 0 0 0>`.fast(4)), cut=1"), 400, 600).any()


def test_a_drum_of_ones_own():
    signal = heard("zap(high=2000) = sin_osc(high) * perc(100ms)\na: hit(zap, high=500)", 600)
    assert pitch(signal[:4800, 0]) == pytest.approx(500, abs=5)
    assert not during(signal, 450).any()


# What must not reach the speakers


@pytest.mark.parametrize(
    "body",
    [
        "sin_osc(freq) / (age < 100) |> { }",
        "log(0.9 + sin_osc(5, 0.25))",
        "y |> { y = 1.01 * y + 0.001 * sin_osc(freq) }",
    ],
)
def test_a_runaway_voice_is_reset_with_one_warning_and_the_rest_plays_on(body):
    warnings = []
    program = f"{TONE}bad(freq) = {body}\na: play(`60*4`, voice=bad)\nb: play(100, 2s, voice=tone)"
    signal = heard(program, 2000, warn=lambda *warning: warnings.append(warning))
    assert [(message[:5], place) for message, place in warnings] == [("'bad'", "main.idyl:2:1")]
    assert np.abs(signal).max() <= CEILING + 1e-6
    assert at(during(signal, 1850, 1990)[:, 0], 2637.02) > 0.02


def test_a_constant_is_taken_out_of_the_mix():
    signal = heard(TONE + "flat(freq) = 1\na: play(60, 2s, 1, flat)\nb: play(69, 2s, voice=tone)", 1000)
    assert np.abs(during(signal, 400).mean(axis=0)).max() < 0.002
    assert level(during(signal, 500)) == pytest.approx(
        level(during(heard(TONE + "b: play(69, 2s, voice=tone)"), 500)), abs=0.2
    )


def test_a_low_note_is_not_mistaken_for_a_constant():
    for hertz in 20, 98, 100, 101:
        wanted = 0.9 * np.sin(2 * np.pi * hertz * np.arange(1, RATE + 1) / RATE)
        assert left(f"0.9 * sin_osc({hertz})", 1000) == Near(wanted, abs=1e-3)


def test_a_stolen_voice_does_not_click():
    program = TONE + "a: on metro(2ms): play([40, 43, 47, 50] + rnd(), 900ms, 0.01, tone)"
    signal = heard(program, 900) * np.hanning(900 * 48)[:, None]
    assert click(signal) < CLICK
