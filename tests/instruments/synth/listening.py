"""Makes the synth's sound in memory, and measures it."""

import wave

import numpy as np

from idyl_live.compiler.sound.codes import bundled_sound
from idyl_live.instruments.synth.events import Hold, Load, Play, PlaySample, Release, Strike
from idyl_live.rendering.audio import blocks
from idyl_live.rendering.take import Posted, Take
from idyl_live.runtime.events import Panic
from idyl_live.runtime.sounds import HALL, VOICE, Use
from tests.support import Result, run

RATE = 48_000
_EVENTS = {each.verb: each for each in (Hold, Play, PlaySample, Release, Strike)} | {"panic": lambda: Panic("synth")}


def note(voice="sine", pitch=69, dur=300, amp=0.5, pan=0, attack=None, release=None, cutoff=None, reverb=0, owner=1):
    return Play(owner, voice, float(pitch), dur, amp, pan, attack, release, cutoff, reverb).message()


def drone(*pitches, voice="sine", amp=0.5, pan=0, cutoff=None, reverb=0, owner=1):
    return Hold(owner, voice, pitches, amp, pan, cutoff, reverb).message()


def loads(*names):
    """The code of those bundled sounds, and of the hall."""
    codes = {use: bundled_sound(use) for use in (HALL, *(Use(VOICE, name) for name in names))}
    return [Load(-at, str(use), code.name, "", code.kernel(), (), 0) for at, (use, code) in enumerate(codes.items(), 1)]


def sample(path, rate=1, amp=1, owner=1):
    return "sample", owner, str(path), "set.idyl:3:5", rate, amp, 0, 0


def take(*events, end=0, is_cut=False):
    """Each event is (ms, what the device would be sent)."""
    ordered = sorted(events, key=lambda each: each[0])
    code = loads(*{event[2] for _, event in events if event[0] in ("note", "hit", "drone")}) if events else []
    played = [Posted(ms, "", _EVENTS[verb](*fields)) for ms, (verb, *fields) in ordered]
    return Take([*(Posted(0, "", each) for each in code), *played], end=end, is_cut=is_cut)


def refuse(*warning):
    raise AssertionError(warning)


class Sounding(Result):
    makes_sound = True


def heard(program, ms=1000, *, rate=RATE, warn=refuse, solo=None, is_clean=True, **options):
    """That much of the sound of a program. The options are those of `run`."""
    result = run(program, ms, result=Sounding(), **options)
    assert not (is_clean and result.diagnostics), result.messages
    piece = Take([Posted(*each) for each in result.events if each[0] < ms], end=ms, is_cut=True, solo=solo)
    frames, parts = round(ms * rate / 1000), []
    for block in blocks(piece, rate, warn):
        parts.append(block)
        if len(parts) * (rate // 100) > frames + rate // 50:
            break
    signal = np.concatenate(parts)[:frames]
    return np.pad(signal, ((0, frames - len(signal)), (0, 0)))


def sound(*events, end=0, rate=RATE, warn=refuse):
    return np.concatenate([np.zeros((0, 2)), *blocks(take(*events, end=end), rate, warn)])


class Near:
    """As `pytest.approx` of a signal, which would make an object of every sample."""

    __array_ufunc__ = __hash__ = None  # so NumPy leaves the comparison to this

    def __init__(self, wanted, abs=None):
        self._wanted = np.asarray(wanted, float)
        self._allowed = np.maximum(1e-6 * np.abs(self._wanted), 1e-12) if abs is None else abs
        self._found = ""

    def __eq__(self, signal):
        if signal.shape != self._wanted.shape:
            self._found = f", not {signal.shape}"
            return False
        error = np.abs(signal - self._wanted)
        self._found = f", missed by up to {error.max():.3g} at {np.unravel_index(error.argmax(), error.shape)}"
        return bool((error <= self._allowed).all())

    def __repr__(self):
        return f"a signal of shape {self._wanted.shape}{self._found}"


def during(signal, start, end=None):
    return signal[int(start * RATE / 1000) : end and int(end * RATE / 1000)]


def level(signal):
    """In dB."""
    return 10 * np.log10(np.mean(signal**2) + 1e-30)


def spectrum(signal, rate=RATE):
    """Frequencies, and the amplitude at each, of one channel."""
    window = np.kaiser(len(signal), 14)
    return np.fft.rfftfreq(8 * len(signal), 1 / rate), np.abs(np.fft.rfft(signal * window, 8 * len(signal))) * (
        2 / window.sum()
    )


def pitch(signal, rate=RATE):
    hertz, amplitudes = spectrum(signal, rate)
    return hertz[amplitudes.argmax()]


def click(signal):
    """The highest peak above 4 kHz, against the highest of all. A low tone that is cut dead gives about 0.4."""
    padded = np.pad(signal, ((RATE // 10, RATE // 10), (0, 0)))
    is_high = np.fft.rfftfreq(len(padded), 1 / RATE)[:, None] > 4000
    return np.abs(np.fft.irfft(np.fft.rfft(padded, axis=0) * is_high, axis=0)).max() / np.abs(signal).max()


def onsets(signal, gap=200):
    """The frames at which sound follows silence."""
    heard = np.flatnonzero(np.abs(signal).max(axis=1) > 1e-9)
    return heard[np.diff(heard, prepend=-gap - 1) > gap].tolist()


def write(path, signal, rate=RATE):
    signal = signal.reshape(len(signal), -1)
    with wave.open(str(path), "wb") as file:
        file.setparams((signal.shape[1], 2, rate, 0, "NONE", ""))
        file.writeframes((signal * 32_767).astype(np.int16).tobytes())
    return path


def read(path):
    with wave.open(str(path)) as file:
        frames = np.frombuffer(file.readframes(file.getnframes()), np.int16)
        return frames.reshape(-1, file.getnchannels()) / 32_767, file.getframerate()


def tone(hertz, seconds, rate=RATE):
    return 0.5 * np.cos(2 * np.pi * hertz * np.arange(int(seconds * rate)) / rate)
