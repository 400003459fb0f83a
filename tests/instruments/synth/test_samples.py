from concurrent.futures import Future
from pathlib import Path

import numpy as np
import pytest

from idyl_live.instruments.synth import samples
from idyl_live.instruments.synth.mixer import Mixer
from tests.instruments.synth.listening import (
    RATE,
    Near,
    click,
    during,
    level,
    onsets,
    pitch,
    refuse,
    sample,
    sound,
    spectrum,
    tone,
    write,
)

HERE = Path(__file__).parent


# Each is a quarter of a second at 22,050 Hz, with 440 Hz on the left and 660 Hz on the right.
@pytest.mark.parametrize("kind", ["flac", "mp3", "ogg"])
def test_compressed_formats_play_under_any_name(kind, tmp_path):
    path = tmp_path / "été 音.dat"
    path.write_bytes((HERE / f"tones.{kind}").read_bytes())
    signal = sound((0, sample(path)))
    assert [pitch(side) for side in signal.T] == pytest.approx([440, 660], abs=2)


@pytest.mark.parametrize("file_rate", [8_000, 44_100, 48_000, 96_000])
@pytest.mark.parametrize("channels", [1, 2, 6])
def test_any_rate_and_channels(file_rate, channels, tmp_path):
    path = write(tmp_path / "a.wav", np.tile(tone(440, 0.3, file_rate)[:, None], channels), file_rate)
    signal = sound((0, sample(path, amp=0.3)))
    assert [pitch(side) for side in signal.T] == pytest.approx([440, 440], abs=1)
    assert len(signal) / RATE == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("rate", [0.37, 1, 2, 16, -1, -1.5])
def test_rate_changes_the_pitch_cleanly(rate, tmp_path):
    signal = sound((0, sample(write(tmp_path / "a.wav", tone(200, 2)), rate)))
    hertz, amplitudes = spectrum(during(signal, 10, 110)[:, 0])
    assert hertz[amplitudes.argmax()] == pytest.approx(200 * abs(rate), abs=2)
    assert amplitudes[np.abs(hertz - 200 * abs(rate)) > 80].max() < amplitudes.max() / 3000


def test_a_sample_starts_on_its_frame_and_can_play_backwards(tmp_path):
    path = write(tmp_path / "a.wav", np.concatenate([tone(300, 0.1), tone(900, 0.1)]))
    forwards, backwards = (sound((1234 / 48, sample(path, rate))) for rate in (1, -1))
    assert onsets(forwards) == [1234]
    assert backwards[1234:][:9600] == Near(forwards[1234:][:9600][::-1])


def test_cut_edges_and_a_release_do_not_click(tmp_path):
    path = write(tmp_path / "a.wav", tone(100, 0.5))
    assert click(sound((3, sample(path)))) < 0.02
    released = sound((3, sample(path)), (200, ("release", 1)))
    assert click(released) < 0.02
    assert not during(released, 280).any()


def test_a_file_that_is_not_ready_joins_in_at_its_place(tmp_path):
    ready = samples.Samples(refuse).fetch(str(write(tmp_path / "a.wav", tone(123, 1))), "")
    decoded, slow = ready.result(), Future()
    prompt, late = Mixer(RATE, refuse), Mixer(RATE, refuse)
    prompt.take(7, "sample", 1, ready, 1, 1, 0, 0)
    late.take(7, "sample", 1, slow, 1, 1, 0, 0)
    assert not np.any([late.render() for _ in range(10)])
    slow.set_result(decoded)
    joined = np.concatenate([late.render() for _ in range(120)])
    assert click(joined) < 0.003
    assert joined[1000:] == Near(np.concatenate([prompt.render() for _ in range(130)])[5800:])


@pytest.mark.parametrize("content", [b"", b"not a sound" * 99, b"RIFF\x24\0\0\0WAVEfmt ", b"OggS\0\2", b"fLaC\0"])
def test_a_damaged_file_warns_once_with_its_place(content, tmp_path):
    path, warnings = tmp_path / "bad.wav", []
    path.write_bytes(content)
    signal = sound((0, sample(path)), (50, sample(path)), warn=lambda *warning: warnings.append(warning))
    assert warnings == [
        ("cannot play 'bad.wav': it is damaged, or is not WAV, FLAC, MP3 or Ogg Vorbis", "set.idyl:3:5")
    ]
    assert level(signal) < -200


def test_a_file_that_has_gone_warns(tmp_path):
    warnings = []
    sound((0, sample(tmp_path / "gone.wav")), warn=lambda message, place: warnings.append(message))
    assert warnings == ["cannot play 'gone.wav': No such file or directory"]


def test_the_cache_notices_a_change(tmp_path):
    cache, path = samples.Samples(refuse), str(write(tmp_path / "a.wav", tone(300, 0.1)))
    first = cache.fetch(path, "").result()
    assert cache.fetch(path, "").result() is first
    write(path, tone(500, 0.2))
    assert pitch(cache.fetch(path, "").result().channels[0]) == pytest.approx(500, abs=1)


def test_the_cache_forgets_the_least_recent(tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "MAX_SAMPLE_CACHE_BYTES", 2 * 4 * 4800)
    cache = samples.Samples(refuse)
    paths = [str(write(tmp_path / f"{i}.wav", tone(300, 0.1))) for i in range(5)]
    sounds = [cache.fetch(path, "").result() for path in paths]
    assert cache.fetch(paths[3], "").result() is sounds[3]
    assert cache.fetch(paths[0], "").result() is not sounds[0]


def test_a_very_long_file_is_cut_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "MAX_SAMPLE_FRAMES", RATE)
    path, warnings = write(tmp_path / "long.wav", tone(300, 3)), []
    assert len(sound((0, sample(path)), warn=lambda message, place: warnings.append(message))) < 1.1 * RATE
    assert warnings == ["only the first 1 seconds of 'long.wav' are played"]
