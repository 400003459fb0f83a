"""The effects that one signal goes through. Each comes and goes by a crossfade."""

from collections.abc import Iterator, Mapping, Sequence
from zlib import crc32

from idyl_live.instruments.synth.machine import BLEND, GUARD, Machine, job
from idyl_live.instruments.synth.meters import Meter
from idyl_live.instruments.synth.programs import Arguments, Program
from idyl_live.instruments.synth.units import Unit
from idyl_live.runtime.sounds import HALL

# The line that asks for it, its sound and its arguments.
Wanted = tuple[int, str, Arguments]

# The second time that an effect runs away, it is caught before the limiter, and then it is left out until it changes.
_RUNAWAY, _SECOND_RUNAWAY = 100.0, 1.0
_BOTH_CHANNELS = 0b11
_SILENCE_TO_END = 0.05


class Effect:
    def __init__(self, machine: Machine, program: Program, wanted: Wanted, *, fades_in: bool = True) -> None:
        self.owner, self.sound, self.arguments = wanted
        self.unit, self.meter = Unit(machine, program, 1), Meter(machine, _RUNAWAY)
        self.is_arriving, self.is_leaving = fades_in, False
        self._machine, self._needs_start, self._runaways = machine, True, 0
        self.meter.start(0)
        self.meter.start(1)

    @property
    def is_silent(self) -> bool:
        return (
            self._runaways > 1 or self.meter.silence() > _SILENCE_TO_END * self._machine.rate + self.unit.longest_line
        )

    def _fill(self) -> None:
        for lane in 0, 1:
            self.unit.fill(lane, self.arguments, crc32(b"%d %d" % (self.owner, lane)))

    def restart(self) -> None:
        self._needs_start = self.is_arriving = True
        # The hall has no fault of its own, and only passes on a mix that was too loud.
        self._runaways += self.sound != str(HALL)
        self.meter.allow(_SECOND_RUNAWAY if self._runaways else _RUNAWAY)

    def move(self, arguments: Arguments) -> None:
        if arguments != self.arguments:
            self.arguments, self._runaways = arguments, min(self._runaways, 1)
            for lane in () if self._needs_start else (0, 1):
                self.unit.move(lane, 0, arguments)

    def replace(self, program: Program) -> None:
        self._runaways = 0
        self.meter.allow(_RUNAWAY)
        self.unit.replace(program)
        self._fill()

    def jobs(self, signal: int) -> Iterator[bytes]:
        machine = self._machine
        if self._runaways > 1:
            return
        # What goes in fades in too, or an echo would repeat the sudden start.
        source = machine.spare if self.is_arriving else signal
        if self.is_arriving:
            yield job(BLEND, source, signal, machine.rising, signal, machine.none)
        if self._needs_start:
            self._fill()
            self.unit.begin(_BOTH_CHANNELS, 0, source)
        yield self.unit.jobs(source)[0]
        yield job(GUARD, self.meter.address, machine.wet, source)
        dry, wet = (machine.falling, machine.leaping) if self.is_arriving else (machine.none, machine.whole)
        if self.is_leaving:
            dry, wet = machine.rising, machine.falling
        yield job(BLEND, signal, signal, dry, machine.wet, wet)
        self._needs_start = self.is_arriving = False

    def close(self) -> None:
        self.unit.close()
        self.meter.close()


def rearranged(
    machine: Machine,
    effects: list[Effect],
    wanted: Sequence[Wanted],
    programs: Mapping[str, Program],
    *,
    fades_in: bool,
) -> tuple[list[Effect], bool]:
    """The chain for the coming block, and whether it is finished.

    An effect that changes its place fades out, and comes back in the block after with all that it held.
    """
    places = {(owner, sound): at for at, (owner, sound, _) in enumerate(wanted)}
    known = {(each.owner, each.sound): each for each in effects}
    chain: list[Effect] = []
    done, is_finished = 0, True

    def add_until(end: int) -> None:
        for each in wanted[done:end]:
            if (effect := known.get(each[:2])) is None:
                chain.append(Effect(machine, programs[each[1]], each, fades_in=fades_in))
            elif effect.is_arriving:
                chain.append(effect)

    for effect in effects:
        place = places.get((effect.owner, effect.sound), -1)
        if place >= 0:
            effect.move(wanted[place][2])
        if effect.is_arriving and place >= 0:
            continue
        if place >= done:
            add_until(place)
            done = place + 1
        else:
            effect.is_leaving, is_finished = True, is_finished and place < 0
        chain.append(effect)
    add_until(len(wanted))
    return chain, is_finished
