"""Turns the synth's events into sound, a block at a time. It knows no clock, so a file and a speaker get the same."""

from typing import Any

import numpy as np

from idyl_live.extension.audio import Signal
from idyl_live.instruments.synth.clips import Clips
from idyl_live.instruments.synth.limiter import Limiter
from idyl_live.instruments.synth.reverb import Reverb
from idyl_live.instruments.synth.signals import PANIC_FADE, block_size
from idyl_live.instruments.synth.tones import Tones


class Mixer:
    def __init__(self, rate: int) -> None:
        self.block = block_size(rate)
        self.now = 0  # the first frame of the coming block
        self._tones, self._clips = Tones(rate), Clips(rate)
        self._reverb, self._limiter = Reverb(rate), Limiter(rate)
        self.delay = self._limiter.delay  # frames by which all sound comes out late
        self._was_sounding = False

    @property
    def is_sounding(self) -> bool:
        return self._was_sounding or self._has_sources()

    def _has_sources(self) -> bool:
        return bool(self._tones or self._clips or self._reverb.is_sounding)

    def take(self, frame: int, verb: str, *arguments: Any) -> None:
        """An event of the coming block, or a late one. A sample has what `Samples.fetch` gave for path and place."""
        frame = max(frame, self.now)
        match verb:
            case "note":
                self._tones.note(frame, *arguments)
            case "drone":
                self._tones.drone(frame, *arguments)
            case "hit":
                self._clips.hit(frame, *arguments)
            case "sample":
                self._clips.sample(frame, *arguments)
            case "release":
                self._tones.release(*arguments)
                self._clips.release(*arguments)
            case "panic":
                for part in self._tones, self._clips, self._reverb:
                    part.silence(PANIC_FADE)

    def release_drones(self) -> None:
        self._tones.release_drones()

    def render(self) -> Signal:
        """The next block, as frames of left and right."""
        self._was_sounding = self._has_sources()  # the limiter keeps the end of this block for the next
        bus = np.zeros((3, self.block), np.float32)
        self._tones.render(bus)
        self._clips.render(bus)
        self._reverb.render(bus)
        self.now += self.block
        return self._limiter.limit(bus[:2]).T
