"""Turns the synth's events into sound, a block at a time. It knows no clock, so a file and a speaker get the same."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import inf
from typing import Any

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.channels import Channel
from idyl_live.instruments.synth.clips import Clip, Part
from idyl_live.instruments.synth.effects import Effect, Wanted
from idyl_live.instruments.synth.events import MASTER
from idyl_live.instruments.synth.groups import Group, Voice
from idyl_live.instruments.synth.limiter import Limiter, OffsetRemover
from idyl_live.instruments.synth.machine import Machine
from idyl_live.instruments.synth.meters import PANIC_FADE, RELEASE_FADE, STEAL_FADE, Gains, gains_of
from idyl_live.instruments.synth.names import REVERBS
from idyl_live.instruments.synth.programs import Arguments, Program
from idyl_live.instruments.synth.resampling import Resampler
from idyl_live.instruments.synth.routing import Routing
from idyl_live.instruments.synth.samples import Loading
from idyl_live.instruments.synth.voices import Voices
from idyl_live.limits import MAX_SAMPLES_AT_ONCE, MAX_VOICES
from idyl_live.runtime import kernels

# In milliseconds. Any quicker is a click, which only a drum may have.
_SHORTEST_ATTACK, _SHORTEST_RELEASE, _DRONE_ATTACK, _DRUM_ATTACK = 1.0, 8.0, 30.0, 0.2
_CHOKE_FADE = 0.01
# Groups of voices and effects. Each runs twice in the block of its edit, so a crowd takes a few blocks.
_EDITS_IN_A_BLOCK = 24


class _Scene:
    """All that a panic ends."""

    def __init__(
        self, machine: Machine, programs: dict[str, Program], fault: Callable[[Program], None], solo: str | None
    ) -> None:
        self.voices = Voices(machine, fault)
        self.routing = Routing(machine, programs, self.voices, solo)
        self.fade: Signal | None = None

    def effects(self) -> list[Effect]:
        return [each for channel in (*self.routing.channels, self.routing.mix) for each in channel.all_effects()]

    def parts(self) -> list[Group | Effect]:
        return [*self.voices.groups.values(), *self.effects()]

    def clips(self) -> list[Clip]:
        return [each for channel in self.routing.channels for each in channel.clips]


class Mixer:
    def __init__(self, rate: int, warn: Callable[[str, str], None], solo: str | None = None) -> None:
        self._machine = machine = Machine(rate)
        self.block, self._warn, self._solo = machine.block, warn, solo
        self._programs: dict[str, Program] = {}
        self._replaced: list[Program] = []
        self._scene = _Scene(machine, self._programs, self._report_runaway, solo)
        self._leaving: list[_Scene] = []
        self._master: tuple[Sequence[Wanted], bool] = (), False
        self._resampler, self._offset, self._limiter = Resampler(machine), OffsetRemover(rate), Limiter(rate)
        self.delay = self._limiter.delay  # frames by which all sound comes out late
        self._was_sounding = False
        self._pack_at = inf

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
        getattr(self, f"_{verb}")(max(frame, self.now), *arguments)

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

    def _channel(self, process: str, amp: float, pan: float, reverb: float) -> tuple[Channel, Gains]:
        channel = self._scene.routing.channel(process)
        channel.is_sending |= bool(reverb)
        return channel, gains_of(amp, pan, reverb)

    def _sound(self, voice: str, sound: str) -> tuple[str, Program]:
        return sound or voice, self._programs[sound or voice]

    def _note(
        self,
        frame: int,
        owner: int,
        voice: str,
        pitch: float,
        ms: float,
        amp: float,
        pan: float,
        attack: float | None,
        release: float | None,
        cutoff: float | None,
        reverb: float | None,
        process: str,
        sound: str,
        own: Arguments | None,
        glide: float | None,
    ) -> None:
        arguments = {**(own or {}), "note": pitch}
        for name, value, least in ("attack", attack, _SHORTEST_ATTACK), ("release", release, _SHORTEST_RELEASE):
            if value is not None:
                arguments[name], arguments[f"time {name}"] = max(value, least), 1.0
        if cutoff is not None:
            arguments["cutoff"] = cutoff
        chosen = self._sound(voice, sound)
        channel, gains = self._channel(process, amp, pan, _reverb(chosen[1], reverb))
        frames, seconds = round(ms * self._machine.rate / 1000), None if glide is None else glide / 1000
        self._scene.voices.note(channel, chosen, Voice(owner, frame, arguments, gains, 0), frames, seconds)

    def _hit(
        self,
        frame: int,
        owner: int,
        drum: str,
        amp: float,
        pan: float,
        reverb: float | None,
        process: str,
        sound: str,
        own: Arguments | None,
        cut: float,
    ) -> None:
        self._choke(cut)
        chosen = self._sound(drum, sound)
        channel, gains = self._channel(process, amp, pan, _reverb(chosen[1], reverb))
        arguments = {"note": 60.0, "attack": _DRUM_ATTACK, **(own or {})}
        self._scene.voices.hit(channel, chosen, Voice(owner, frame, arguments, gains, 0, cut=cut))

    def _drone(
        self,
        frame: int,
        owner: int,
        voice: str,
        pitches: Sequence[float],
        amp: float,
        pan: float,
        cutoff: float | None,
        reverb: float | None,
        process: str,
        sound: str,
        own: Arguments | None,
        glide: float | None,
    ) -> None:
        chosen = self._sound(voice, sound)
        arguments = {**({} if chosen[1].kernel.has_gate else {"attack": _DRONE_ATTACK}), **(own or {}), "drone": 1.0}
        arguments |= ({} if cutoff is None else {"cutoff": cutoff}) | ({"glide seconds": glide / 1000} if glide else {})
        channel, gains = self._channel(process, amp, pan, _reverb(chosen[1], reverb))
        self._scene.voices.drone(channel, chosen, owner, frame, [arguments | {"note": each} for each in pitches], gains)

    def _sample(
        self,
        frame: int,
        owner: int,
        loading: Loading,
        rate: float,
        amp: float,
        pan: float,
        reverb: float,
        process: str = "",
        begin: float = 0.0,
        end: float = 1.0,
        fit_ms: float = 0.0,
        cut: float = 0.0,
    ) -> None:
        self._choke(cut)
        playing = [each for each in self._scene.clips() if not each.fade_step]
        if len(playing) >= MAX_SAMPLES_AT_ONCE:
            oldest = min(playing, key=lambda each: each.start)
            if oldest.start >= self.now:
                return
            oldest.fade(STEAL_FADE)
        channel, gains = self._channel(process, amp, pan, reverb)
        channel.clips.append(
            Clip(self._machine, self._resampler, owner, frame, loading, Part(rate, begin, end, fit_ms), gains)
        )
        channel.clips[-1].cut = cut

    def _choke(self, cut: float) -> None:
        if cut:
            self._scene.voices.choke(cut, _CHOKE_FADE)
            for clip in (each for each in self._scene.clips() if each.cut == cut):
                clip.fade(_CHOKE_FADE)

    def _release(self, frame: int, owner: int) -> None:
        self._scene.voices.release(owner)
        for clip in (each for each in self._scene.clips() if each.owner == owner):
            clip.fade(RELEASE_FADE)

    def _panic(self, frame: int) -> None:
        scene, frames = self._scene, round(PANIC_FADE * self._machine.rate / self.block) * self.block
        if scene.routing.is_sounding:
            scene.fade = eased(1 - np.arange(1, frames + 1, dtype=np.float32) / frames)
            self._leaving.append(scene)
        else:
            scene.routing.close()
        self._scene = _Scene(self._machine, self._programs, self._report_runaway, self._solo)
        self._scene.routing.want(MASTER, *self._master)

    def release_drones(self) -> None:
        self._scene.voices.release_drones()

    def end(self) -> None:
        """Fade out for good."""
        self._master = (), False
        self._panic(0)

    # Load

    def shed(self, share: float) -> Program | None:
        """Keep only that share of the voices. Gives the sound that costs most."""
        scene, costs = self._scene, Counter[Program]()
        for part in scene.parts():
            costs[part.unit.program] += part.unit.program.kernel.cost
        scene.voices.shed(share)
        self._pack_at = self.now + self.block
        return max(costs, key=costs.__getitem__, default=None)

    def allow_more(self) -> None:
        self._scene.voices.most = min(self._scene.voices.most + 1, MAX_VOICES)

    def _report_runaway(self, program: Program) -> None:
        if not program.has_warned:
            program.has_warned = True
            self._warn(
                f"'{program.name}' gave a number that is not finite or is far too loud, and was reset", program.place
            )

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
            self._follow_up(scene, reports, needs_room)
            if scene.fade is not None and not len(scene.fade):
                self._leaving.remove(scene)
                scene.routing.close()
        return self._limiter.limit(self._offset.remove(sound)).T

    def _follow_up(self, scene: _Scene, reports: list[tuple[int, int, int]], needs_room: bool) -> None:
        voices = scene.voices
        for meter, ended, runaway in reports:
            if meter in voices.groups:
                voices.hear(voices.groups[meter], ended, runaway)
            for effect in (each for each in scene.effects() if each.meter.address == meter) if runaway else ():
                self._report_runaway(effect.unit.program)
                effect.restart()
        for part in scene.parts() if needs_room else ():
            program, before = part.unit.program, part.unit.longest_line
            if (complaint := part.unit.grow_lines()) and not program.has_warned:
                program.has_warned = True
                self._warn(complaint, program.place)
            if not isinstance(part, Effect) and part.unit.longest_line != before:
                voices.lines_grew(part)
        if self.now >= self._pack_at and not (self._replaced or any(runaway for _, _, runaway in reports)):
            self._pack_at = inf
            for siblings in (each for channel in scene.routing.channels for each in channel.groups.values()):
                voices.pack(siblings)
        scene.routing.tidy()


def _reverb(program: Program, given: float | None) -> float:
    return REVERBS.get(program.name, 0.0) if given is None else given
