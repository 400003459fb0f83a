"""How the channels of the processes meet in the mix, and which must be computed ahead of which."""

from collections.abc import Iterator, Mapping, Sequence
from math import exp
from struct import pack, unpack

from idyl_live.instruments.synth.channels import Channel
from idyl_live.instruments.synth.effects import Wanted
from idyl_live.instruments.synth.events import MASTER
from idyl_live.instruments.synth.machine import FOLLOW, Machine, job
from idyl_live.instruments.synth.meters import RELEASE_FADE
from idyl_live.instruments.synth.programs import Arguments, Program
from idyl_live.instruments.synth.units import Unit
from idyl_live.instruments.synth.voices import Voices

_LEVEL_SECONDS = 0.05  # in which a level falls by a factor of e


class Routing:
    def __init__(self, machine: Machine, programs: Mapping[str, Program], voices: Voices, solo: str | None) -> None:
        """With `solo`, the other processes are not heard, though `level` may listen to them."""
        self._machine, self._programs, self._voices, self._solo = machine, programs, voices, solo
        self.mix = Channel(machine, programs, MASTER)
        self._channels: dict[str, Channel] = {}
        self._leaving: list[Channel] = []
        self._emptied: list[Channel] = []  # those that have just lost their last effect
        self._heard: set[Channel] = set()  # in the last block
        self._levels: dict[str, int] = {}  # by process
        self._has_begun = False
        (self._fall,) = unpack("i", pack("f", exp(-1 / _LEVEL_SECONDS / machine.rate)))

    @property
    def channels(self) -> list[Channel]:
        return [*self._channels.values(), *self._leaving]

    @property
    def is_sounding(self) -> bool:
        return any(each.is_sounding for each in (self.mix, *self.channels))

    def channel(self, process: str) -> Channel:
        self._settle()
        if process not in self._channels:
            self._channels[process] = Channel(self._machine, self._programs, process)
        return self._channels[process]

    def want(self, process: str, effects: Sequence[Wanted], is_over: bool) -> None:
        channel = self.mix if process == MASTER else self.channel(process) if effects else self._channels.get(process)
        if channel:
            channel.want(effects)
            channel.is_over = is_over
            self._emptied += [channel] * (not effects and channel is not self.mix)

    def _settle(self) -> None:
        """When a process stops, its effects must stay until its notes have faded, and then their tails go too."""
        while self._emptied:
            channel = self._emptied.pop()
            if channel.effects and not channel.is_playing and not channel.is_fading:
                channel.fade_out(RELEASE_FADE)
                self._leaving.append(self._channels.pop(channel.process))

    def _listeners(self, channel: Channel) -> Iterator[tuple[Unit, Arguments]]:
        yield from ((each.unit, each.arguments) for each in channel.effects if each.unit.program.kernel.levels)
        for sound, siblings in channel.groups.items():
            for group in siblings if self._programs[sound].kernel.levels else ():
                yield group.unit, next(filter(None, group.voices)).arguments

    def _in_order(self, channels: list[Channel]) -> tuple[list[Channel], set[str]]:
        """Each after those that it listens to, and their names. In a circle, one hears the block before."""
        sources: dict[Channel, list[str]] = {}
        for channel in (*channels, self.mix):
            for unit, arguments in self._listeners(channel):
                for slot, process in unit.program.listens_to(arguments):
                    if process not in self._levels:
                        self._levels[process] = self._machine.take(4 * self._machine.block)
                    unit.listen(slot, self._levels[process])
                    sources.setdefault(channel, []).append(process)
        if not sources:
            return channels, set()
        ordered: list[Channel] = []
        seen: set[Channel] = set()

        def visit(channel: Channel | None) -> None:
            if channel and channel not in seen:
                seen.add(channel)
                for process in sources.get(channel, ()):
                    visit(self._channels.get(process))
                ordered.append(channel)

        for channel in channels:
            visit(channel)
        return ordered, {process for each in sources.values() for process in each}

    def jobs(self) -> list[bytes]:
        """They leave a block in the signal of the mix."""
        self._settle()
        machine, mix, channels = self._machine, self.mix, self.channels
        mix.arrange(was_heard=self._has_begun)
        for channel in channels:
            channel.arrange(was_heard=channel in self._heard)
        channels, followed = self._in_order(channels)
        jobs, plain = [mix.clearing_job()], []
        for process in followed - self._channels.keys():
            jobs.append(job(FOLLOW, mix.signal, self._levels[process], self._fall))
        for channel in channels:
            is_heard, is_followed = self._solo in (None, channel.process), channel.process in followed
            if channel.is_sending and (channel.has_effects or is_heard):
                (channel if channel.has_effects else mix).open_hall()
            if is_heard and not (channel.has_effects or is_followed):
                plain.append(channel)
                continue
            jobs += channel.clearing_job(), *channel.source_jobs(channel.signal)
            jobs += channel.effect_jobs(has_voices=channel.has_sources)
            if is_followed and not channel.is_fading:
                jobs.append(job(FOLLOW, channel.signal, self._levels[channel.process], self._fall))
            jobs.append(channel.output_job(mix.signal if is_heard else machine.spare))
        for channel in plain:
            jobs += channel.source_jobs(mix.signal)
        jobs += mix.effect_jobs(has_voices=bool(plain))
        self._heard, self._has_begun = {each for each in channels if each.has_sources or each.effects}, True
        return jobs

    def tidy(self) -> None:
        """After a block."""
        for channel in self.channels:
            channel.clips = [each for each in channel.clips if each.plays_on()]
            channel.tidy(is_fed=channel.has_sources)
            is_idle = not (channel.has_sources or channel.has_effects) or (channel.is_over and not channel.is_sounding)
            if channel.has_faded or (is_idle and not channel.is_fading):
                self._close(channel)
        self.mix.tidy(is_fed=any(each.is_sending for each in self._channels.values()))

    def _close(self, channel: Channel) -> None:
        if channel.is_fading:
            self._leaving.remove(channel)
        else:
            del self._channels[channel.process]
        self._voices.close_groups(channel.all_groups())
        channel.close()

    def close(self) -> None:
        for channel in self.channels:
            self._close(channel)
        self.mix.close()
        for levels in self._levels.values():
            self._machine.give_back(levels, 4 * self._machine.block)
