"""Folders of samples, and the parts, pitches and lengths that a sample can be played at."""

import os
import threading
import time

import numpy as np
import pytest

from idyl_live.instruments.synth.samples import Samples
from tests.assist.assisting import Desk
from tests.instruments.synth.listening import (
    RATE,
    click,
    during,
    heard,
    onsets,
    pitch,
    refuse,
    sample,
    sound,
    spectrum,
    tone,
    write,
)
from tests.support import run


@pytest.fixture
def bank(tmp_path):
    """Each file is a tone, by whose pitch it is known."""
    for name, hertz in {"bd/BD2.WAV": 500, "bd/bd10.wav": 700, "bd/bd1.wav": 300, "zap.wav": 900}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write(tmp_path / name, tone(hertz, 0.2))
    (tmp_path / "bd" / "._bd0.wav").write_text("not a sound")
    (tmp_path / "bd" / "bd1.wav.asd").write_text("nor this")
    write(tmp_path / "steps.wav", np.concatenate([tone(hertz, 0.1) for hertz in (400, 600, 800, 1000)]))
    return f'samples("{tmp_path.as_posix()}")\n'


def pitches(signal, every, length=80):
    return [round(pitch(during(signal, ms, ms + length)[:, 0]), -1) for ms in range(0, len(signal) // 48, every)]


def test_names_and_numbers_choose_files_ahead_of_the_kit(bank):
    signal = heard(bank + "a: hit(`bd bd:1 bd:2 bd:4 zap zap:7 bd:-1 cb`)", 1750)
    assert pitches(signal, 250) == [300, 500, 700, 500, 900, 900, 700]


def test_a_program_may_have_several_banks_and_lose_one(bank, tmp_path):
    program = f'{bank}samples("{tmp_path.as_posix()}/bd")\na: hit(`bd10 bd`.fast(4))'
    signal = heard(program, 1000, saves=[(400, program.replace(bank, ""))], align=True)
    assert pitches(signal, 250)[:3] == [700, 300, 700]
    assert pitches(signal, 250)[3] < 200, "the kick of the kit"


def test_a_misspelt_sample_is_refused_and_names_are_completed(bank, tmp_path):
    result = run(bank + "a: hit(`zap`)", 100, at=[(10, "a: hit(`zapp:1`)")], align=True)
    assert [(each.severity, each.hint) for each in result.diagnostics[:1]] == [("error", "did you mean 'zap'?")]
    desk = Desk(tmp_path, bank)
    assert (desk.offers("hit(`bd z"), desk.offers('hit("st')) == (["zap"], ["steps"])


def test_an_argument_that_would_do_nothing_draws_a_warning(bank):
    assert "did you mean 'tune'?" in run(bank + 'a: hit("zap", tunee=1)', 1).messages
    assert "'crash' is no sample" in run(bank + 'a: hit("cr", end=0.5)', 1).messages


def test_a_missing_folder_is_named():
    assert "there is no folder 'nowhere' to take samples from" in run('samples("nowhere")', 1).messages


@pytest.mark.parametrize(
    ("call", "expected", "ms"),
    [
        ('hit("steps", begin=0.25, end=0.75)', [600, 800], 200),
        ('hit("steps", begin=0.75, end=0.25)', [800, 600], 200),
        ('sample("steps", note=72, begin=0.5)', [1600], 100),
        ('hit("steps", end=0.5, fit=400ms)', [200, 200, 300, 300], 400),
        ('slice("steps", 4, `3 0 6 1`.cycle(400ms).mask(`<1 0>`))', [1000, 400, 800, 600], 400),
        ('slice("steps", 4, 1, fit=0.4b)', [300, 300], 200),
    ],
)
def test_parts_pitches_and_lengths(bank, call, expected, ms):
    signal = heard(f"{bank}a: {call}", 700)
    assert pitches(during(signal, 0, ms), 100, 45) == expected
    assert np.flatnonzero(np.abs(signal[:, 0]) > 1e-4)[-1] / 48 == pytest.approx(ms, abs=0.5)
    assert click(signal) < 0.1


def test_a_choke_group_reaches_across_processes_and_into_the_kit(bank):
    program = bank + 'a: hit("steps", cut={})\nb: @(100ms): hit("rim", reverb=0, cut=2)'
    assert during(heard(program.format(1)), 250).any()
    assert not during(heard(program.format(2)), 250).any()
    assert onsets(heard(program.format(2))) == [0]


@pytest.mark.parametrize("rate", [0.25, 0.37, 0.999, 1, 1.5, 2.03, 4])
@pytest.mark.parametrize(
    ("file_rate", "hertz"), [(44_100, 1_000), (44_100, 10_000), (44_100, 21_000), (96_000, 30_000)]
)
def test_resampling_leaves_nothing_above_minus_80_decibels(tmp_path, rate, file_rate, hertz):
    path = write(tmp_path / "a.wav", tone(hertz, 0.3 * rate, file_rate), file_rate)
    found, amplitudes = spectrum(during(sound((0, sample(path, rate))), 50, 250)[:, 0])
    full, is_stray = 0.5 * 0.5**0.5, np.abs(found - hertz * rate) > 40
    assert amplitudes[is_stray].max() < full / 10_000
    if hertz * rate < 17_000 and hertz < 0.4 * file_rate:
        assert amplitudes.max() == pytest.approx(full, rel=0.01)


@pytest.mark.real
def test_a_sample_that_is_half_rewritten_makes_no_burst(tmp_path):
    path, cache = write(tmp_path / "a.wav", 0.1 * tone(300, 1)), Samples(refuse)
    assert cache.fetch(str(path), "").result()
    # One byte more of header puts all the old data out of step, which is noise at full scale.
    new = write(tmp_path / "b.wav", 0.1 * tone(500, 1)).read_bytes()
    with open(path, "r+b", buffering=0) as file:
        file.write(new[:44] + b"\0" + new[44:-1])
        loading = cache.fetch(str(path), "")
        finishing = threading.Thread(
            target=lambda: time.sleep(0.02) or os.lseek(file.fileno(), 0, 0) or file.write(new)
        )
        finishing.start()
        finishing.join()
    assert np.abs(loading.result().channels).max() < 0.051
    assert pitch(loading.result().channels[0], RATE) == pytest.approx(500, abs=1)
