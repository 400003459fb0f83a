"""What is written around a sound function to make it a voice or an effect."""

from functools import partial
from typing import NamedTuple

from idyl_live.analysis.sound_library import library_function
from idyl_live.analysis.sounds import FILLED, inputs_of
from idyl_live.analysis.symbols import Definition
from idyl_live.compiler.sound import maths
from idyl_live.compiler.sound.graph import PER_CHANNEL, PER_VOICE, PITCHED, VARIES, Term
from idyl_live.compiler.sound.lowering import Lowering, Supplier
from idyl_live.compiler.sound.values import (
    ZERO,
    Function,
    Number,
    Refusal,
    Stored,
    Value,
    describe,
    number_of,
    slotwise,
)
from idyl_live.runtime.sounds import EFFECT, FILTERED_VOICE, SEND

_ATTACK_MS, _RELEASE_MS, _OPEN_HZ = 5.0, 80.0, 20_000.0
_BOTH_SIDES, _LEFT, _RIGHT, _SENT = -1, 0, 1, 2


class Wrapped(NamedTuple):
    outputs: list[Term]  # one, or left and right
    defaults: dict[str, float | str]
    has_gate: bool
    is_joint: bool  # an effect that runs once for both channels


class Wrapper:
    def __init__(self, lowering: Lowering, definition: Definition, role: str) -> None:
        self._lowering, self._graph = lowering, lowering.graph
        self._definition, self._role = definition, role
        self._own = [each.name for each in definition.parameters]
        self._defaults: dict[str, float | str] = {}

    def wrap(self) -> Wrapped:
        is_effect = self._role in (EFFECT, SEND)
        sound = self._effect() if is_effect else self._voice()
        outputs = [number_of(self._graph, each).term for each in (sound if isinstance(sound, list) else [sound])]
        return Wrapped(outputs, self._defaults, "gate" in self._own, is_effect and inputs_of(self._definition) == 2)

    def _own_sound(self, filled: dict[str, Value]) -> Value:
        arguments: list[Value | Supplier | None] = [
            filled[name] if name in filled else None if name == "dt" else partial(self._parameter, name)
            for name in self._own
        ]
        sound = self._lowering.call(Function(self._definition, None), arguments, ("", "", ""), True)
        sides = sound if isinstance(sound, list) and len(sound) == 2 else [sound]
        if not all(isinstance(each, Number | Stored) for each in sides):
            message = f"'{self._definition.name}' must give a number or [left, right], and gives {describe(sound)}"
            raise Refusal(message, "sum(...) adds up the slots of a flow" * isinstance(sound, list))
        return sound

    def _voice(self) -> Value:
        graph = self._graph
        note, gate = graph.leaf("input", "note", PER_VOICE | PITCHED), Number(graph.leaf("gate", depends=PER_VOICE))
        values = Number(maths.FUNCTIONS["mtof"](graph, note)), Number(note), gate, Number(self._input("drone"))
        sound = self._own_sound(dict(zip(FILLED, values, strict=True)))
        if self._role == FILTERED_VOICE and "cutoff" not in self._own:
            sound = self._library("_filtered", sound, self._setting("cutoff", _OPEN_HZ))
        if "gate" in self._own:
            return sound
        shape = self._library(
            "_shape", gate, self._setting("attack", _ATTACK_MS), self._setting("release", _RELEASE_MS)
        )
        return slotwise(lambda *parts: Number(graph("mul", *(number_of(graph, x).term for x in parts))), sound, shape)

    def _effect(self) -> Value:
        sources = (
            [_SENT] if self._role == SEND else [_LEFT, _RIGHT] if inputs_of(self._definition) == 2 else [_BOTH_SIDES]
        )
        if not self._own or self._own[0] == "dt":
            name = self._definition.name
            raise Refusal(f"'{name}' has no parameter for the sound that goes through it", f"as in {name}(x) = x * 0.5")
        sound = self._own_sound({name: self._source(each) for name, each in zip(self._own, sources, strict=False)})
        if self._role == SEND:
            return Number(self._graph("add", number_of(self._graph, sound).term, self._source(_BOTH_SIDES).term))
        return sound

    def _source(self, lane: int) -> Number:
        return Number(self._graph.leaf("source", lane, VARIES | PER_VOICE | PER_CHANNEL))

    def _library(self, name: str, *given: Value) -> Value:
        definition = library_function(name)
        arguments = [*given, *[None] * (len(definition.parameters) - len(given))]
        return self._lowering.call(Function(definition, None), arguments, (name, name, name), True)

    def _input(self, name: str) -> Term:
        return self._graph.leaf("input", name, PER_VOICE)

    def _setting(self, name: str, usual: float) -> Value:
        """One of `play`'s, unless the voice takes it."""
        if name in self._own:
            return Number(usual)
        self._defaults[name] = usual
        return Number(self._input(name))

    def _parameter(self, name: str, default: Value | None) -> Value:
        g, default = self._graph, ZERO if default is None else default
        given = Number(self._input(name), g("lt", 0.5, self._input(f"time {name}")), parameter=name)
        if isinstance(default, str):
            self._defaults[name] = default
            return given
        if not isinstance(default, Number | Stored):
            return default
        usual = number_of(g, default)
        if isinstance(usual.term, float) and isinstance(usual.is_time, bool):
            self._defaults |= {name: usual.term, f"time {name}": float(usual.is_time)}
            return given
        # It is blended, so that the sound does not jump when an edit adds the argument or takes it away.
        share = self._input(f"given {name}")
        term = g("add", g("mul", given.term, share), g("mul", usual.term, g("sub", 1.0, share)))
        return Number(term, g("select", g("lt", 0.5, share), given.is_time or False, usual.is_time or False))
