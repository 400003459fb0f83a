"""All the sound of one process, or the whole mix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from idyl_live.extension.audio import eased
from idyl_live.instruments.synth.effects import Effect, Wanted, rearranged
from idyl_live.instruments.synth.groups import Group
from idyl_live.instruments.synth.machine import BLEND, CLEAR, GATHER, Machine, job
from idyl_live.instruments.synth.programs import Program
from idyl_live.runtime.kernels import BUFFER
from idyl_live.runtime.sounds import HALL

if TYPE_CHECKING:
    from idyl_live.instruments.synth.clips import Clip


class Channel:
    def __init__(self, machine: Machine, programs: Mapping[str, Program], process: str) -> None:
        self._machine, self._programs, self.process = machine, programs, process
        self.groups: dict[str, list[Group]] = {}  # by sound
        self.clips: list[Clip] = []
        self.effects: list[Effect] = []
        self.hall: Effect | None = None
        self.is_sending = False  # to a hall
        self.is_over = False  # its process has run its length, so the effects go once they are silent
        self._wanted: Sequence[Wanted] = ()
        self._is_arranged = True
        self._signal = 0
        self._fade: tuple[int, int, int] | None = None  # the address of its curve, the frames of it, and those done

    def all_groups(self) -> list[Group]:
        return [each for siblings in self.groups.values() for each in siblings]

    def all_effects(self) -> list[Effect]:
        return [self.hall, *self.effects] if self.hall else self.effects

    @property
    def has_sources(self) -> bool:
        return bool(self.clips) or any(self.groups.values())

    @property
    def is_playing(self) -> bool:
        """Whether it has a sound that is not on its way out."""
        voices = (voice for group in self.all_groups() for voice in group.voices)
        return any(each and not each.is_fading for each in voices) or any(not each.fade_step for each in self.clips)

    @property
    def is_sounding(self) -> bool:
        return self.has_sources or not all(each.is_silent for each in self.all_effects())

    @property
    def has_effects(self) -> bool:
        return bool(self.effects or self._wanted or self.hall)

    @property
    def is_fading(self) -> bool:
        return self._fade is not None

    @property
    def has_faded(self) -> bool:
        return self._fade is not None and self._fade[2] >= self._fade[1]

    @property
    def signal(self) -> int:
        self._signal = self._signal or self._machine.take(BUFFER)
        return self._signal

    def want(self, effects: Sequence[Wanted]) -> None:
        self._wanted, self._is_arranged = effects, False

    def arrange(self, *, was_heard: bool) -> None:
        """Before a block."""
        if not self._is_arranged:
            self.effects, self._is_arranged = rearranged(
                self._machine, self.effects, self._wanted, self._programs, fades_in=was_heard
            )

    def open_hall(self) -> None:
        if not self.hall:
            self.hall = Effect(self._machine, self._programs[str(HALL)], (0, str(HALL), {}), fades_in=False)

    def fade_out(self, seconds: float) -> None:
        """What is there plays on beneath the fade, and takes no more changes."""
        machine = self._machine
        frames = max(round(seconds * machine.rate / machine.block), 1) * machine.block
        if not self._fade:
            self._fade = machine.put(eased(1 - np.arange(1, frames + 1) / frames)), frames, 0
            self._is_arranged = True

    def source_jobs(self, signal: int) -> Iterator[bytes]:
        """The voices are left in the sums."""
        for siblings in self.groups.values():
            for group in siblings:
                yield group.jobs()
        for clip in self.clips:
            yield clip.job(signal)

    def effect_jobs(self, *, has_voices: bool) -> Iterator[bytes]:
        if has_voices:
            yield job(GATHER, self._machine.sums, self.signal)
        for effect in self.all_effects():
            yield from effect.jobs(self.signal)

    def clearing_job(self) -> bytes:
        return job(CLEAR, self.signal)

    def output_job(self, into: int) -> bytes:
        curve = self._machine.whole
        if self._fade:
            address, frames, done = self._fade
            curve, self._fade = address + 4 * done, (address, frames, done + self._machine.block)
        return job(BLEND, into, into, self._machine.whole, self.signal, curve)

    def tidy(self, *, is_fed: bool) -> None:
        """After a block. `is_fed` says whether any sound may come into it."""
        wanted = {each[:2] for each in self._wanted}
        for effect in [each for each in self.effects if each.is_leaving]:
            effect.is_leaving, effect.is_arriving = False, True
            if (effect.owner, effect.sound) not in wanted:
                self.effects.remove(effect)
                effect.close()
        self.is_sending &= is_fed
        if self.hall and not is_fed and self.hall.is_silent:
            self.hall.close()
            self.hall = None

    def close(self) -> None:
        for effect in self.all_effects():
            effect.close()
        for clip in self.clips:
            clip.close()
        if self._signal:
            self._machine.give_back(self._signal, BUFFER)
        if self._fade:
            self._machine.give_back(self._fade[0], 4 * self._fade[1])
