"""`play(60, cutoff=sine(8b))`: the call watches the oscillator, and so plays at each of its ticks."""

from typing import NamedTuple

from idyl_live.analysis.symbols import Definition
from idyl_live.analysis.traps.facts import REST, ControlRate, Facts, Finding, Place
from idyl_live.runtime.natives import Native
from idyl_live.runtime.values import Milliseconds
from idyl_live.syntax import nodes as n

# The parameters for which 0 is silence, and those for which only a rest is.
LEVELS = ("amp", "vel", "dur", "rate")
_CHOICES = ("note", "name", "path")

# A function whose own default is longer than this may be meant as a roll or an arpeggio.
_LONGEST_CONTROL_MS = 20.0


class Sound(NamedTuple):
    """A call that sounds whenever its statement runs."""

    place: Place
    function: str


def always_sounds(native: Native, named: dict[str, Facts]) -> bool:
    at = native.pattern_position
    choices = _CHOICES if at is None else (*_CHOICES, native.signature.parameters[at].name)
    return native.begins_sound and not any(
        each.is_brief and (name in LEVELS or (name in choices and each.kinds & REST)) for name, each in named.items()
    )


def default_rate(callee: Definition | Native) -> ControlRate | None:
    """How a call ticks if it gives no dt."""
    position = callee.signature.position_of("dt")
    if position is None:
        return None
    if isinstance(callee, Native):
        default = callee.defaults[position]
        ms = default.ms if isinstance(default, Milliseconds) else default
        return ControlRate(callee.name, ms) if isinstance(ms, float | int) and ms > 0 else None
    if callee.parameters[position].is_assigned:  # it sets its own pace
        return None
    match callee.node.parameters[position].default:
        case n.Number(value=ms) | n.Duration(amount=ms, in_beats=False) if 0 < ms <= _LONGEST_CONTROL_MS:
            return ControlRate(callee.name, ms)
    return None


def flood(sound: Sound, rate: ControlRate) -> Finding:
    message = f"'{sound.function}' runs at every tick of '{rate.function}', {1000 / rate.ms:,.0f} times a second"
    hint = f"put it after a trigger, as in on metro(1b): ..., or give '{rate.function}' a dt, such as dt=1b"
    return Finding("flood", sound.place, message, hint)
