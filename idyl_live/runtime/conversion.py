"""Idƴl's values as plain Python ones, and back."""

from collections.abc import Mapping
from numbers import Real

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.flows import flow_of, record_of
from idyl_live.runtime.operators import finite
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import REST, TRIGGER, Flow, Function, Pattern, Pulse, Record, Row, Time, Value, Word


def to_python(value: Value) -> object:
    if type(value) is Pulse:
        return value is TRIGGER
    if type(value) is Word:
        return str(value)
    if isinstance(value, Time):
        return value.ms
    if isinstance(value, Flow):
        return [to_python(each) for each in value.values()]
    if isinstance(value, Record | Row):
        return {name: to_python(member) for name, member in value.members.items()}
    return value


def from_python(site: Site, value: object) -> Value:
    """What already is a value of Idƴl stays as it is. Raises TypeError for what has no counterpart."""
    if value is None or isinstance(value, Pulse | Time | Flow | Record | Row | Function | Handle | Pattern):
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool):
        return TRIGGER if value else REST
    if isinstance(value, Real):
        return finite(site, float(value))
    if isinstance(value, list | tuple | range):
        return flow_of(site, (from_python(site, each) for each in value))
    if isinstance(value, Mapping):
        members = {str(name): from_python(site, member) for name, member in value.items()}
        if members and all(isinstance(member, Flow) for member in members.values()):
            return record_of(site, tuple(members), {}, tuple(members.values()))
        return Row(members)
    if hasattr(value, "tolist"):  # NumPy's arrays and booleans
        return from_python(site, value.tolist())
    raise TypeError(f"Idƴl has no value like Python's {type(value).__name__}")
