"""Reads a Python function's annotations, to hand it its arguments in the types that it asks for."""

from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter, Signature, signature
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from idyl_live.extension.faults import Skipped
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.conversion import to_python
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, TRIGGER, Flow, Pattern, Value, type_name

Converter = Callable[[Site, Value], object]

_CONVERTERS: dict[object, Converter] = {
    float: Site.number,
    int: lambda site, value: round(site.number(value)),
    bool: lambda site, value: site.number(value) != 0,
    str: lambda site, value: as_string(value.now(site) if type(value) is Pattern else value),
}


def _converter(annotation: Any) -> Converter:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated and callable(inner[1]):
        return inner[1]  # type: ignore[no-any-return]
    if origin in (Union, UnionType) and len(inner) == 2 and NoneType in inner:
        convert = _converter(inner[inner[0] is NoneType])
        return lambda site, value: None if value is None else convert(site, value)
    if list in (origin, annotation):
        each = _converter(inner[0] if inner else object)
        return lambda site, value: [each(site, slot) for slot in _slots(value)]
    if isinstance(annotation, type) and issubclass(annotation, Handle):
        return lambda site, value: _open_handle(site, value, annotation)
    return _CONVERTERS.get(annotation, lambda site, value: to_python(value))


def _slots(value: Value) -> Sequence[Value]:
    return list(value.values()) if isinstance(value, Flow) else [] if value is None else [value]


def _open_handle(site: Site, value: Value, kind: type[Handle]) -> Handle:
    if isinstance(value, kind) and not value.closed:
        return value
    if isinstance(value, kind):
        site.warn(f"{value} is closed")
    elif value is not None:  # nil is what a failed opening gave, and that has warned
        opener = getattr(kind, "opener", "")
        given = value if isinstance(value, Handle) else type_name(value)
        site.warn(f"{given} is not the handle that is needed here", opener and f"{opener}(...) opens one")
    raise Skipped


def _as_default(value: object) -> Value:
    if isinstance(value, bool):
        return TRIGGER if value else REST
    return float(value) if isinstance(value, int) else value


def _for_parameter(parameter: Parameter) -> Converter:
    """A default that is no number, string or truth value reaches the function as it was written."""
    convert, default = _converter(parameter.annotation), parameter.default
    if isinstance(default, int | float | str) or get_origin(parameter.annotation) is Annotated:
        return convert
    return lambda site, value: value if value is default else convert(site, value)


class Parameters:
    """Those that a program gives. Before them may stand `site`, and then one that is annotated as a Player."""

    def __init__(self, function: Callable[..., object], *, is_method: bool = False) -> None:
        found = list(signature(function, eval_str=True).parameters.values())[is_method:]
        self.wants_site = bool(found) and found[0].name == "site"
        found = found[self.wants_site :]
        first = found[0].annotation if found else None
        self.player = first if isinstance(first, type) and issubclass(first, Player) else None
        self._given = found[bool(self.player) :]
        if any(each.kind is each.VAR_KEYWORD for each in found):
            raise TypeError(f"{function.__qualname__} takes **keywords, which Idƴl cannot give")
        self._by_name = {each.name: _for_parameter(each) for each in self._given}
        self._by_position = [self._by_name[each.name] for each in self._given if each.kind is not each.KEYWORD_ONLY]

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def signature(self, hidden: int) -> Signature:
        """As Native reads one."""
        leading = [Parameter(f"_{position}", Parameter.POSITIONAL_ONLY) for position in range(hidden)]
        return Signature([*leading, *(each.replace(default=_as_default(each.default)) for each in self._given)])

    def convert(self, site: Site, values: Sequence[Value], named: Mapping[str, Value]) -> tuple[list[Any], Any]:
        kinds = self._by_position
        if len(values) > len(kinds):
            kinds = kinds + kinds[-1:] * (len(values) - len(kinds))
        return (
            [convert(site, value) for value, convert in zip(values, kinds, strict=False)],
            {name: self._by_name[name](site, value) for name, value in named.items()} if named else named,
        )
