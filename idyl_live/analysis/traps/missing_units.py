"""`metro(1)`: a plain number is milliseconds, where beats were meant."""

from collections.abc import Iterator

from idyl_live.analysis.symbols import Definition
from idyl_live.analysis.traps.facts import NUMBER, TIME, Facts, Finding, Place
from idyl_live.runtime.natives import Native

# The usual control rate. From here up, a plain number is likely to be meant as milliseconds.
SHORTEST_PLAIN_MS = 10.0


def interval_parameters(callee: Definition | Native, named: dict[str, Facts]) -> list[str]:
    """The parameters that set the time between the ticks of this call."""
    if isinstance(callee, Definition):
        return ["dt"] * callee.clocked
    if not (callee.behaviour and callee.behaviour.clocked):
        return []
    if callee.signature.position_of("dt") is None:
        return list(named) if callee.behaviour.on_grid else []
    # In `phasor(2b, 50ms)` the clock is left out, so the second argument is dt.
    if callee.key == "timing::phasor" and "c" in named and not named["c"].kinds & ~(NUMBER | TIME):
        return ["p", "dt"]
    return ["dt"]


def check_interval(what: str, value: Facts, place: Place) -> Iterator[Finding]:
    if value.kinds == NUMBER and value.numbers and 0 < (ms := max(value.numbers)) < SHORTEST_PLAIN_MS:
        message = f"a plain number is milliseconds, so '{what}' ticks every {ms:g} ms"
        yield Finding("unit", place, message, f"give it a unit: {ms:g}b for beats, or {ms:g}ms if you mean that")
