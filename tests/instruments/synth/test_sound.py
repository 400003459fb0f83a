import re

import numpy as np
import pytest

from idyl_live.analysis.imports import bundled_source
from idyl_live.instruments.synth.limiter import CEILING
from idyl_live.instruments.synth.names import DRUMS, EFFECTS, FUNCTIONS, VOICES
from idyl_live.limits import MAX_VOICES
from tests.instruments.synth.listening import (
    RATE,
    Near,
    click,
    drone,
    during,
    level,
    note,
    onsets,
    pitch,
    sound,
    spectrum,
)

CLICK = 0.003  # 50 dB down
EVERYTHING = [note(voice) for voice in VOICES] + [("hit", 1, name, 0.8, 0, 0) for name in DRUMS]


def name_of(event):
    return event[2]


def test_every_name_has_a_sound():
    def offered(library):
        return set(re.findall(r"^[a-z]\w*", bundled_source(library).text, re.MULTILINE))

    assert (offered("synths"), offered("kit")) == ({FUNCTIONS.get(each, each) for each in VOICES}, set(DRUMS))
    assert offered("effects") <= set(EFFECTS) <= offered("effects") | offered("sound")


@pytest.mark.parametrize("event", EVERYTHING, ids=name_of)
@pytest.mark.parametrize("frame", [0, 479, 1234])
def test_a_sound_starts_on_its_sample(event, frame):
    assert onsets(sound((frame / 48, event)))[0] == frame


@pytest.mark.parametrize("event", EVERYTHING, ids=name_of)
def test_a_sound_is_heard_ends_and_has_no_offset(event):
    signal = sound((0, event))
    assert 0.08 < np.abs(signal).max() < 0.6
    assert np.abs(signal[-400:]).max() < 1e-4
    assert abs(signal.mean()) < 1e-3


def test_voices_are_about_equally_loud():
    loudest = []
    for voice in VOICES:
        signal = sound((0, note(voice, 60, 1000)))
        loudest.append(max(level(during(signal, start, start + 300)) for start in range(0, 700, 100)))
    assert max(loudest) - min(loudest) < 6


@pytest.mark.parametrize("voice", VOICES)
@pytest.mark.parametrize(("number", "hertz"), [(57, 220), (69.5, 452.89)])
def test_notes_are_in_tune(voice, number, hertz):
    assert pitch(sound((0, note(voice, number, 1000)))[:RATE, 0]) == pytest.approx(hertz, rel=0.006)


@pytest.mark.parametrize("rate", [8_000, 22_050, 44_100, 44_300, 96_000])
def test_any_sample_rate_keeps_pitch_and_time(rate):
    signal = sound((100, note(amp=4, reverb=0.01)), (100, note(pitch=135, amp=0.1)), rate=rate)
    assert onsets(signal)[0] == rate // 10
    assert pitch(signal[rate // 10 : rate * 4 // 10, 0], rate) == pytest.approx(440, abs=0.5)


@pytest.mark.parametrize("voice", ["saw", "square", "tri"])
@pytest.mark.parametrize("number", [45, 81, 100.3, 115])
def test_nothing_aliases(voice, number):
    hertz, amplitudes = spectrum(during(sound((0, note(voice, number, 700))), 100, 600)[:, 0])
    fundamental = 440 * 2 ** ((number - 69) / 12)
    is_stray = np.abs((hertz + fundamental / 2) % fundamental - fundamental / 2) > 20
    assert amplitudes[is_stray].max() < amplitudes.max() / 3000


@pytest.mark.parametrize(
    ("voice", "expected"), [("saw", [1 / 2, 1 / 3, 1 / 4, 1 / 5]), ("square", [0, 1 / 3, 0, 1 / 5]), ("sine", [0] * 4)]
)
def test_waveforms_have_their_harmonics(voice, expected):
    hertz, amplitudes = spectrum(during(sound((0, note(voice, 57, 700))), 100, 600)[:, 0])
    found = np.interp(220 * np.arange(1, 6), hertz, amplitudes)
    assert found[1:] / found[0] == pytest.approx(expected, abs=0.01)


def test_cutoff_takes_away_what_is_above_it():
    def partials(cutoff):
        signal = during(sound((0, note("saw", 45, 700, cutoff=cutoff))), 100, 600)
        return np.interp([110, 880, 3300], *spectrum(signal[:, 0]))

    assert partials(880) / partials(None) == pytest.approx([1, 0.8, 0], abs=0.06)


def test_pan_keeps_the_power():
    left, middle, right = (sound((0, note(pan=pan))) for pan in (-1, 0, 1))
    assert level(left) == pytest.approx(level(middle), abs=0.01)
    assert max(level(left[:, 1]), level(right[:, 0])) < -120


def test_attack_and_release_are_as_given():
    signal = sound((0, note(dur=500, attack=400, release=300)))
    full = level(during(signal, 420, 500))
    assert level(during(signal, 0, 50)) < full - 12
    assert full - 20 < level(during(signal, 600, 650)) < full - 6
    assert not during(signal, 801).any()


def test_reverb_is_wide_and_dies_evenly():
    signal = sound((0, ("hit", 1, "clap", 0.8, 0, 1)))
    assert abs(np.corrcoef(during(signal, 400, 900).T)[0, 1]) < 0.2
    falls = np.diff([level(during(signal, start, start + 200)) for start in range(400, 1600, 200)])
    assert all(-10 < fall < -4 for fall in falls)


def test_the_measure_of_clicks_hears_one():
    assert click(during(sound((0, note(pitch=45))), 0, 102)) > 30 * CLICK


@pytest.mark.parametrize(
    "events",
    [
        [(3, note(pitch=45, dur=101))],
        [(3, note(pitch=45, dur=2, attack=50))],
        [(0, note("bass", 40, 2000, cutoff=200)), (203, ("release", 1))],
        [(0, note(pitch=45, dur=2000)), (203, ("release", 1)), (223, ("panic",))],
        [(0, note("pad", 45, 2000, cutoff=500, reverb=1)), (503, ("panic",))],
        [(0, drone(45)), (103, drone(45, 52)), (207, drone(52)), (311, drone()), (400, drone(45))],
        [(0, drone(45)), (103, drone(45, voice="saw", cutoff=300)), (113, drone(45))],
        [(0, drone(45, pan=-1)), (103, drone(64, amp=2, pan=1)), (203, drone(45, amp=0))],
        [(0, drone(45, voice="saw", cutoff=100)), (103, drone(45, voice="saw", cutoff=1200))],
        [(i * 1.7, note(pitch=40 + i % 23, dur=900, amp=0.02)) for i in range(3 * MAX_VOICES)],
        [(0, note(pitch=40, dur=900)), *[(203, note(pitch=45 + i, amp=4)) for i in range(9)]],
    ],
    ids="note brief release hushed-twice panic chords voices leaps filter stealing limiting".split(),  # noqa: SIM905
)
def test_no_clicks(events):
    assert click(sound(*events, end=600)) < CLICK


def test_release_ends_its_owners_sounds_and_no_others():
    others = (0, note(dur=900, owner=2)), (104, note(pitch=60, dur=900))
    ended = (0, note("pad", dur=5000)), (0, drone(50)), (0, ("hit", 1, "crash", 0.5, 0, 0))
    signal = sound(*ended, (104, ("release", 1)), *others, (200, ("release", 7)))
    assert during(signal, 400, 900) == Near(during(sound(*others), 400, 900), abs=1e-5)


def test_panic_silences_all_with_the_reverb_and_playing_goes_on():
    wet = (0, note("bell", dur=5000, reverb=1)), (0, drone(50, reverb=1)), (0, ("hit", 1, "crash", 1, 0, 1))
    signal = sound(*wet, (500, ("panic",)), (700, drone(50, reverb=1)), end=900)
    assert level(during(signal, 480, 500)) > -30
    assert not during(signal, 520, 700).any()
    assert during(signal, 700, 900) == Near(during(sound((0, drone(50, reverb=1)), end=200), 0, 200), abs=1e-4)


@pytest.mark.parametrize(
    "moved",
    [
        lambda lfo: drone(69 + lfo),
        lambda lfo: drone(69, amp=0.5 + 0.4 * lfo),
        lambda lfo: drone(69, pan=lfo),
        lambda lfo: drone(69, cutoff=440 * 2**lfo),
    ],
    ids=["pitch", "amp", "pan", "cutoff"],
)
def test_a_drone_follows_an_lfo_without_zipper_noise(moved):
    signal = sound(*[(ms + 3, moved(np.sin(ms / 500 * 2 * np.pi))) for ms in range(0, 1500, 10)])
    hertz, amplitudes = spectrum(during(signal, 300, 1300)[:, 0])
    away = np.abs(hertz - 440)
    assert amplitudes[(away > 1.9) & (away < 30)].max() > amplitudes.max() / 10
    assert amplitudes[away > 80].max() < amplitudes.max() / 200


def test_the_limiter_lets_no_peak_pass_and_recovers():
    loud = [(100.5, event) for voice in VOICES for event in [note(voice, 40, 100, 4, release=10)] * 9]
    quiet = (0, note(dur=2500))
    signal = sound(quiet, *loud, (100.5, ("hit", 1, "kick", 4, 0, 0)))
    assert 0.9 < np.abs(signal).max() <= CEILING + 1e-6
    assert during(signal, 2000, 2400) == Near(during(sound(quiet), 2000, 2400), abs=1e-5)
    assert onsets(sound(*loud))[0] == 4824


def test_the_oldest_note_makes_room_but_a_drone_stays():
    crowd = [(100, note(pitch=30, dur=900, amp=0.001))] * MAX_VOICES
    signal = sound((0, drone(81, owner=2)), (0, note(dur=900)), *crowd, (150, note(pitch=57, dur=900)), end=800)
    newest, oldest, held = np.interp([220, 440, 880], *spectrum(during(signal, 300, 800)[:, 0]))
    assert oldest < 1e-4 < 0.1 < min(newest, held)


@pytest.mark.parametrize("event", [note(amp=0.002), ("hit", 1, "kick", 0.002, 0, 0)], ids=name_of)
def test_a_flood_is_cut_to_the_limit(event):
    assert sound(*[(0, event)] * 3000) == Near(sound(*[(0, event)] * MAX_VOICES), abs=1e-6)


@pytest.mark.parametrize("voice", VOICES)
def test_extreme_settings_make_finite_sound(voice):
    low, high = note(voice, 0, 0.001, 4, -1, 0, 0, 20, 1), note(voice, 135, 50, 4, 1, 0, 0, 20_000, 1)
    leaps = [(ms, drone(135 * (ms % 20 > 0), voice=voice, cutoff=20 + ms % 30 * 999)) for ms in range(0, 200, 10)]
    assert np.abs(sound((1, low), (1, high), *leaps)).max() <= CEILING + 1e-6
