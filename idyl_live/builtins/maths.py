"""Constants, maths, conversions and pitch."""

import math
from collections.abc import Callable
from inspect import Parameter, Signature

from idyl_live.builtins.maths_help import HELP
from idyl_live.extension.module import Module
from idyl_live.runtime.operators import add, finite, int64, new_string, numeric, spread
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, TRIGGER, Flow, Record, Row, Time, Value

module = Module("maths")
module.names.update(pi=math.pi, tau=math.tau, euler=math.e)


def _offer(name: str, parameters: str, function: Callable[..., float]) -> None:
    applied = numeric(function, name)
    applied.__doc__ = HELP[name]
    names = ["site", *parameters.split()]
    applied.__signature__ = Signature([Parameter(each, Parameter.POSITIONAL_ONLY) for each in names])  # type: ignore[attr-defined]
    module.native(name)(applied)


_NUMERIC: dict[str, tuple[str, Callable[..., float]]] = {
    "sin": ("x", math.sin),
    "cos": ("x", math.cos),
    "tan": ("x", math.tan),
    "log": ("x", math.log),
    "log10": ("x", math.log10),
    "exp": ("x", math.exp),
    "pow": ("x y", math.pow),
    "sqrt": ("x", math.sqrt),
    "abs": ("x", abs),
    "floor": ("x", math.floor),
    "ceil": ("x", math.ceil),
    "frac": ("x", lambda x: x % 1.0),
    "fmod": ("x y", lambda x, y: x % y),
    "min": ("a b", min),
    "max": ("a b", max),
    "int": ("x", math.trunc),
    "float": ("x", float),
    "rint": ("x", round),
    "bit": ("v i", lambda value, position: int64(value) >> int(position) & 1),
    "mtof": ("note", lambda note: 440.0 * 2.0 ** ((note - 69.0) / 12.0)),
    "ftom": ("freq", lambda frequency: 69.0 + 12.0 * math.log2(frequency / 440.0)),
    "as_hz": ("t", lambda period: 1000.0 / period),
    "as_bpm": ("t", lambda period: 60_000.0 / period),
}
for _name, (_parameters, _function) in _NUMERIC.items():
    _offer(_name, _parameters, _function)


@module.native("string")
def string(site: Site, x: Value) -> str:
    """x as text, with up to six decimals.

    Example: string(1 / 3)
    """
    return x if isinstance(x, str) else new_string(site, as_string(x))


@module.native("trigger")
def trigger(site: Site, x: Value) -> Value:
    """`_` for 0, else `!`.

    It lets `on` take a comparison.

    Example: on trigger(counter(1b) % 4 == 3): hit("clap")
    """
    if isinstance(x, Flow):
        return spread(trigger, site, x)
    return TRIGGER if site.number(x) else REST


@module.native("sum")
def total(site: Site, flow: Value) -> Value:
    """The slots of a flow, added up.

    Example: sum([i in 1..4 : 1 / i])
    """
    result: Value = 0.0
    for slot in flow.values() if isinstance(flow, Flow) else (flow,):
        result = add(site, result, site.number(slot) if isinstance(slot, str) else slot)
    return result


@module.native("hertz")
def hertz(site: Site, x: Value) -> Value:
    """A frequency as a plain number, whether it is written 440 or 440hz.

    Example: hertz(440hz) * 2
    """
    if isinstance(x, Flow):
        return spread(hertz, site, x)
    return finite(site, 1000 / max(x.ms, 1e-300)) if isinstance(x, Time) else site.number(x)


@module.native("len")
def length(site: Site, flow: Value) -> float:
    """The number of slots in a flow.

    With members, it is that of the longest; of a string, its characters.

    Example: len([60, 63, 67])
    """
    if isinstance(flow, Flow):
        return float(len(flow.slots))
    if isinstance(flow, Record):
        return float(flow.length)
    if isinstance(flow, str | Row):
        return float(len(flow if isinstance(flow, str) else flow.members))
    # A member with one slot reads as that slot, and its length must still be 1.
    return 0.0 if flow is None else 1.0
