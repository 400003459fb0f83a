"""Keeps the synth supplied with the code of the sounds that are played, and with the tempo."""

from itertools import count
from zlib import crc32

from idyl_live.instruments.synth.events import Load, Tempo
from idyl_live.runtime.sounds import HALL, SoundCode, SoundCodes, Use
from idyl_live.runtime.values import Flow, Pulse, Time, Value
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import warning

_Tables = tuple[tuple[float, ...], ...]


class Loader:
    """What it sends counts towards no limit and is not traced, since a run that makes no sound sends none of it."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.numbers = count(1)  # of what a synth that starts again must be sent again
        self._sent: dict[Use, tuple[int, SoundCode, _Tables]] = {}
        self._checked: dict[Use, SoundCodes] = {}
        if world.host.makes_sound:
            world.modules.after_swap.append(self._follow_edit)
            world.modules.after_tempo.append(self._send_tempo)
            self._send_tempo()
            self.load(HALL)

    @staticmethod
    def of(world: World) -> "Loader":
        shared = world.modules.shared
        loader: Loader = shared.get("synth") or shared.setdefault("synth", Loader(world))
        return loader

    def load(self, use: Use) -> None:
        world, sounds = self._world, self._world.code.sounds
        if not world.host.makes_sound or self._checked.get(use) is sounds or not (code := sounds.find(use)):
            return
        self._checked[use], kernel = sounds, code.kernel()
        tables = tuple(self._table(code, each) if isinstance(each, str) else each for _, each in kernel.tables)
        number, *sent = self._sent.get(use) or (-next(self.numbers),)
        if sent != [code, tables]:
            self._sent[use] = number, code, tables
            seed = 0 if use is HALL else crc32(str(world.seed).encode())
            world.host.post(world.time, "", Load(number, str(use), code.name, code.place, kernel, tables, seed))

    def _table(self, code: SoundCode, wanted: str) -> tuple[float, ...]:
        kind, _, key = wanted.partition(" ")
        value = code.constant(key)
        slots = list(value.values()) if isinstance(value, Flow) and kind == "flow" else [value]
        numbers = [_number(each) for each in slots]
        if None in numbers or (kind == "flow") != isinstance(value, Flow):
            name, what = key.rpartition("::")[2], "a flow of numbers" if kind == "flow" else "a number"
            message = f"'{code.name}' uses '{name}' as {what}, which it is not, so it counts as 0"
            self._world.host.report(self._world.time, warning(message))
        return (*(each or 0.0 for each in numbers), *[float(isinstance(value, Time))] * (kind == "number"))

    def _follow_edit(self) -> None:
        self._checked.clear()
        for use in list(self._sent):
            self.load(use)

    def _send_tempo(self) -> None:
        self._world.host.post(self._world.time, "", Tempo(0, self._world.clock.beat_ms))


def _number(value: Value) -> float | None:
    number = value.ms if isinstance(value, Time) else value.number if type(value) is Pulse else value
    return min(max(float(number), -3e38), 3e38) if isinstance(number, float) else None
