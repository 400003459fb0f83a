"""Turns the synth's events into sound, a block at a time. It knows no clock, so a file and a speaker get the same."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.effects import Wanted
from idyl_live.instruments.synth.events import MASTER
from idyl_live.instruments.synth.limiter import Limiter, OffsetRemover
from idyl_live.instruments.synth.machine import Machine
from idyl_live.instruments.synth.meters import PANIC_FADE
from idyl_live.instruments.synth.programs import Program
from idyl_live.instruments.synth.resampling import Resampler
from idyl_live.instruments.synth.scene import Scene
from idyl_live.limits import MAX_VOICES
from idyl_live.runtime import kernels

# Groups of voices and effects. Each runs twice in the block of its edit, so a crowd takes a few blocks.
_EDITS_IN_A_BLOCK = 24


class Mixer:
    def __init__(self, rate: int, warn: Callable[[str, str], None], solo: str | None = None) -> None:
        self._machine = machine = Machine(rate)
        self.block = machine.block
        self._programs: dict[str, Program] = {}
        self._replaced: list[Program] = []
        self._new_scene = partial(Scene, machine, self._programs, Resampler(machine), warn, solo)
        self._scene = self._new_scene()
        self._leaving: list[Scene] = []
        self._master: tuple[Sequence[Wanted], bool] = (), False
        self._offset, self._limiter = OffsetRemover(rate), Limiter(rate)
        self.delay = self._limiter.delay  # frames by which all sound comes out late
        self._was_sounding = False

    @property
    def now(self) -> int:
        """The first frame of the coming block."""
        return self._machine.now

    @property
    def is_sounding(self) -> bool:
        return self._was_sounding or self._has_sources()

    def _has_sources(self) -> bool:
        return bool(self._leaving) or self._scene.routing.is_sounding or self._offset.is_at_work

    # Events

    def take(self, frame: int, verb: str, *arguments: Any) -> None:
        """An event of the coming block, or a late one. A sample has what `Samples.fetch` gave for path and place."""
        (getattr(self, f"_{verb}", None) or getattr(self._scene, verb))(max(frame, self.now), *arguments)

    def _open(self, frame: int, number: int, verb: str, *arguments: Any) -> None:
        self.take(frame, verb, *arguments)

    def _load(self, frame: int, sound: str, name: str, place: str, kernel: tuple[Any, ...], *rest: Any) -> None:
        program = Program(self._machine, name, place, kernels.Kernel(*kernel), *rest)
        self._replaced += [self._programs[sound]] if sound in self._programs else []
        self._programs[sound] = program

    def _take_edits(self) -> bool:
        """Says whether all that sounds has the latest code."""
        parts = (part for scene in (self._scene, *self._leaving) for part in scene.parts())
        outdated = [each for each in parts if each.unit.program is not self._programs[each.sound]]
        for part in outdated[:_EDITS_IN_A_BLOCK]:
            part.replace(self._programs[part.sound])
        return len(outdated) <= _EDITS_IN_A_BLOCK

    def _tempo(self, frame: int, beat_ms: float) -> None:
        self._machine.floats[kernels.BEAT_MS // 4] = beat_ms

    def _effects(self, frame: int, process: str, effects: Sequence[Wanted], is_over: bool) -> None:
        if process == MASTER:
            self._master = effects, is_over
        self._scene.routing.want(process, effects, is_over)

    def _panic(self, frame: int) -> None:
        scene, frames = self._scene, round(PANIC_FADE * self._machine.rate / self.block) * self.block
        if scene.routing.is_sounding:
            scene.fade = eased(1 - np.arange(1, frames + 1, dtype=np.float32) / frames)
            self._leaving.append(scene)
        else:
            scene.routing.close()
        self._scene = self._new_scene()
        self._scene.routing.want(MASTER, *self._master)

    def release_drones(self) -> None:
        self._scene.voices.release_drones()

    def end(self) -> None:
        """Fade out for good."""
        self._master = (), False
        self._panic(0)

    # Load

    def shed(self, share: float) -> Program | None:
        return self._scene.shed(share)

    def allow_more(self) -> None:
        self._scene.voices.most = min(self._scene.voices.most + 1, MAX_VOICES)

    # Blocks

    def render(self) -> Signal:
        """The next block, as frames of left and right."""
        machine, scenes = self._machine, [self._scene, *self._leaving]
        self._was_sounding = self._has_sources()  # the limiter keeps the end of this block for the next
        jobs, is_updated = [], not self._replaced or self._take_edits()
        for scene in scenes:
            scene.voices.begin_block()
            jobs += scene.routing.jobs()
        while is_updated and self._replaced:
            self._replaced.pop().close()
        reports = machine.run(b"".join(jobs))
        sound = machine.slots(self._scene.routing.mix.signal, self.block)[:, :2].T.copy()
        needs_room = machine.needs_room()
        for scene in scenes:
            if scene.fade is not None:
                sound += machine.slots(scene.routing.mix.signal, self.block)[:, :2].T * scene.fade[: self.block]
                scene.fade = scene.fade[self.block :]
            scene.follow_up(reports, needs_room=needs_room, is_updated=is_updated)
            if scene.fade is not None and not len(scene.fade):
                self._leaving.remove(scene)
                scene.routing.close()
        return self._limiter.limit(self._offset.remove(sound)).T
