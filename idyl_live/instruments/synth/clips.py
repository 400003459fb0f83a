"""Plays drums and samples."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.drums import KIT, kit
from idyl_live.instruments.synth.samples import Loading, Sound
from idyl_live.instruments.synth.signals import BATCH, RELEASE_FADE, STEAL_FADE, block_size, panned, ramp
from idyl_live.limits import MAX_VOICES

_DRUM_FADE = 0.25  # seconds for which a drum may ring once its code has gone

Gains = tuple[float, ...]  # left, right and send at the start of a block, then at its end


@dataclass(slots=True)
class Clip:
    owner: int
    start: int
    rate: float
    gains: tuple[float, float, float]
    sound: Sound | None = None
    loading: Loading | None = None  # None for a drum
    fade: float = 1.0
    fade_step: float = 0.0


class Clips:
    def __init__(self, rate: int) -> None:
        self._rate, self._block = rate, block_size(rate)
        self._kit = {name: Sound(channels, rate) for name, channels in kit(rate).items()}
        self._ramp = ramp(self._block)
        self._course = np.array([np.ones(self._block), np.arange(self._block)], np.float32)
        self._clips: list[Clip] = []
        self.now = 0

    def __len__(self) -> int:
        return len(self._clips)

    def hit(self, frame: int, owner: int, name: str, amp: float, pan: float, reverb: float | None) -> None:
        gains = _gains(amp, pan, KIT[name].reverb if reverb is None else reverb)
        self._clips.append(Clip(owner, frame, 1, gains, self._kit[name]))

    def sample(
        self, frame: int, owner: int, loading: Loading, rate: float, amp: float, pan: float, reverb: float
    ) -> None:
        self._clips.append(Clip(owner, frame, rate, _gains(amp, pan, reverb), loading=loading))

    def release(self, owner: int) -> None:
        for clip in self._clips:
            if clip.owner == owner:
                self._fade(clip, RELEASE_FADE if clip.loading else _DRUM_FADE)

    def silence(self, seconds: float) -> None:
        for clip in self._clips:
            self._fade(clip, seconds)

    def _fade(self, clip: Clip, seconds: float) -> None:
        clip.fade_step = max(clip.fade_step, self._block / self._rate / seconds)

    def render(self, bus: Signal) -> None:
        for clip in self._clips[:-MAX_VOICES]:
            self._fade(clip, STEAL_FADE)
            clip.fade *= clip.start < self.now  # not yet heard, so it needs no fade
        straight: list[tuple[Signal, Gains]] = []
        bent: list[tuple[Signal, Gains, float, float]] = []
        self._clips = [clip for clip in self._clips if clip.fade and self._read(clip, straight, bent)]
        for first in range(0, len(straight), BATCH):
            rows, gains = zip(*straight[first : first + BATCH], strict=True)
            self._mix(np.array(rows), gains, bus)
        for first in range(0, len(bent), BATCH):
            rows, gains, places, speeds = zip(*bent[first : first + BATCH], strict=True)
            self._mix(self._resampled(rows, places, speeds), gains, bus)
        self.now += self._block

    def _read(
        self, clip: Clip, straight: list[tuple[Signal, Gains]], bent: list[tuple[Signal, Gains, float, float]]
    ) -> bool:
        """Note what each channel needs for this block, and say whether there is more."""
        before = eased(clip.fade)
        clip.fade = max(clip.fade - clip.fade_step, 0)
        after = eased(clip.fade)
        if clip.sound is None:
            if clip.loading and not clip.loading.done():
                return True
            clip.sound = clip.loading.result() if clip.loading else None
            if clip.sound is None:
                return False
            before *= clip.start >= self.now  # it was not ready in time, and fades in where it would be by now
        channels = clip.sound.channels if clip.rate > 0 else clip.sound.channels[:, ::-1]
        speed = abs(clip.rate) * clip.sound.rate / self._rate
        place = (self.now - clip.start) * speed
        left, right, send = clip.gains
        sides = [clip.gains] if len(channels) == 1 else [(left, 0, send / 2), (0, right, send / 2)]
        first = int(place) if speed == 1 else floor(place) - 1
        window = _window(channels, first, self._block if speed == 1 else ceil(self._block * speed) + 5)
        for side, (left, right, send) in enumerate(sides):
            gains = left * before, right * before, send * before, left * after, right * after, send * after
            if speed == 1:
                straight.append((window[side], gains))
            else:
                bent.append((window[side], gains, place - first, speed))
        return bool(clip.fade and place + self._block * speed < channels.shape[1])

    def _resampled(self, rows: tuple[Signal, ...], places: tuple[float, ...], speeds: tuple[float, ...]) -> Signal:
        """By a cubic through the four nearest points."""
        part = np.array([places, speeds], np.float32).T @ self._course
        whole = np.floor(part)
        part -= whole
        index = whole.astype(np.intp)
        index += np.cumsum([-1, *map(len, rows[:-1])])[:, None]
        source = np.concatenate(rows)
        a, b, c, d = (source[shift:].take(index, mode="wrap") for shift in range(4))
        # In place, which is much faster: the line from b to c, less a bow that the outer points give it.
        c -= b
        a -= b
        a += c
        d -= b
        d -= c
        d -= c
        d -= a
        d *= part
        d += a
        d *= (part - 1) * 0.5
        d += c
        d *= part
        d += b
        return d

    def _mix(self, rows: Signal, gains: tuple[Gains, ...], bus: Signal) -> None:
        mixed = np.array(gains, np.float32).T @ rows
        bus += mixed[:3] + (mixed[3:] - mixed[:3]) * self._ramp


def _gains(amp: float, pan: float, reverb: float) -> tuple[float, float, float]:
    left, right = panned(pan)
    return amp * float(left), amp * float(right), amp * reverb


def _window(channels: Signal, first: int, length: int) -> Signal:
    """With silence before the start and after the end."""
    inside = channels[:, max(first, 0) : max(first + length, 0)]
    if inside.shape[1] == length:
        return inside
    window = np.zeros((len(channels), length), np.float32)
    window[:, max(-first, 0) :][:, : inside.shape[1]] = inside
    return window
