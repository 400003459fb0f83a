"""All that is sounding, which a panic ends as a whole."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import inf

from idyl_live.extension.audio import Signal
from idyl_live.instruments.synth.channels import Channel
from idyl_live.instruments.synth.clips import Clip, Part
from idyl_live.instruments.synth.effects import Effect
from idyl_live.instruments.synth.groups import Group, Voice
from idyl_live.instruments.synth.machine import Machine
from idyl_live.instruments.synth.meters import RELEASE_FADE, STEAL_FADE, Gains, gains_of
from idyl_live.instruments.synth.names import REVERBS
from idyl_live.instruments.synth.programs import Arguments, Program
from idyl_live.instruments.synth.resampling import Resampler
from idyl_live.instruments.synth.routing import Routing
from idyl_live.instruments.synth.samples import Loading
from idyl_live.instruments.synth.voices import Voices
from idyl_live.limits import MAX_SAMPLES_AT_ONCE

# In milliseconds. Any quicker is a click, which only a drum may have.
_SHORTEST_ATTACK, _SHORTEST_RELEASE, _DRONE_ATTACK, _DRUM_ATTACK = 1.0, 8.0, 30.0, 0.2
_CHOKE_FADE = 0.01


class Scene:
    """Its methods `note`, `hit`, `drone`, `sample` and `release` take a frame, and then the fields of that event."""

    def __init__(
        self,
        machine: Machine,
        programs: dict[str, Program],
        resampler: Resampler,
        warn: Callable[[str, str], None],
        solo: str | None,
    ) -> None:
        self._machine, self._programs, self._resampler, self._warn = machine, programs, resampler, warn
        self.voices = Voices(machine, self._report_runaway)
        self.routing = Routing(machine, programs, self.voices, solo)
        self.fade: Signal | None = None  # what is left of it, after a panic
        self._pack_at = inf

    def effects(self) -> list[Effect]:
        return [each for channel in (*self.routing.channels, self.routing.mix) for each in channel.all_effects()]

    def parts(self) -> list[Group | Effect]:
        return [*self.voices.groups.values(), *self.effects()]

    def clips(self) -> list[Clip]:
        return [each for channel in self.routing.channels for each in channel.clips]

    # Events

    def _channel(self, process: str, amp: float, pan: float, reverb: float) -> tuple[Channel, Gains]:
        channel = self.routing.channel(process)
        channel.is_sending |= bool(reverb)
        return channel, gains_of(amp, pan, reverb)

    def _sound(self, voice: str, sound: str) -> tuple[str, Program]:
        return sound or voice, self._programs[sound or voice]

    def note(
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
        self.voices.note(channel, chosen, Voice(owner, frame, arguments, gains, 0), frames, seconds)

    def hit(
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
        self.voices.hit(channel, chosen, Voice(owner, frame, arguments, gains, 0, cut=cut))

    def drone(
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
        self.voices.drone(channel, chosen, owner, frame, [arguments | {"note": each} for each in pitches], gains)

    def sample(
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
        playing = [each for each in self.clips() if not each.fade_step]
        if len(playing) >= MAX_SAMPLES_AT_ONCE:
            oldest = min(playing, key=lambda each: each.start)
            if oldest.start >= self._machine.now:
                return
            oldest.fade(STEAL_FADE)
        channel, gains = self._channel(process, amp, pan, reverb)
        channel.clips.append(
            Clip(self._machine, self._resampler, owner, frame, loading, Part(rate, begin, end, fit_ms), gains)
        )
        channel.clips[-1].cut = cut

    def _choke(self, cut: float) -> None:
        if cut:
            self.voices.choke(cut, _CHOKE_FADE)
            for clip in (each for each in self.clips() if each.cut == cut):
                clip.fade(_CHOKE_FADE)

    def release(self, frame: int, owner: int) -> None:
        self.voices.release(owner)
        for clip in (each for each in self.clips() if each.owner == owner):
            clip.fade(RELEASE_FADE)

    # Blocks

    def shed(self, share: float) -> Program | None:
        """Keep only that share of the voices. Gives the sound that costs most."""
        costs = Counter[Program]()
        for part in self.parts():
            costs[part.unit.program] += part.unit.program.kernel.cost
        self.voices.shed(share)
        self._pack_at = self._machine.now + self._machine.block
        return max(costs, key=costs.__getitem__, default=None)

    def follow_up(self, reports: list[tuple[int, int, int]], *, needs_room: bool, is_updated: bool) -> None:
        voices = self.voices
        for meter, ended, runaway in reports:
            if meter in voices.groups:
                voices.hear(voices.groups[meter], ended, runaway)
            for effect in (each for each in self.effects() if each.meter.address == meter) if runaway else ():
                self._report_runaway(effect.unit.program)
                effect.restart()
        for part in self.parts() if needs_room else ():
            before = part.unit.longest_line
            if complaint := part.unit.grow_lines():
                self._warn_once(part.unit.program, complaint)
            if isinstance(part, Group) and part.unit.longest_line != before:
                voices.lines_grew(part)
        if self._machine.now >= self._pack_at and is_updated and not any(runaway for _, _, runaway in reports):
            self._pack_at = inf
            for siblings in (each for channel in self.routing.channels for each in channel.groups.values()):
                voices.pack(siblings)
        self.routing.tidy()

    def _report_runaway(self, program: Program) -> None:
        self._warn_once(program, f"'{program.name}' gave a number that is not finite or is far too loud, and was reset")

    def _warn_once(self, program: Program, message: str) -> None:
        if not program.has_warned:
            program.has_warned = True
            self._warn(message, program.place)


def _reverb(program: Program, given: float | None) -> float:
    return REVERBS.get(program.name, 0.0) if given is None else given
