"""What there is to say about a name, from the comment above it or from its docstring."""

import re
from functools import cache
from inspect import cleandoc
from textwrap import shorten
from typing import NamedTuple

from idyl_live.analysis import modules
from idyl_live.analysis.symbols import Constant, Definition, Namespace, Symbol
from idyl_live.assist.help import comments
from idyl_live.builtins.maths_help import HELP
from idyl_live.runtime.natives import Native
from idyl_live.runtime.text import show
from idyl_live.runtime.values import Flow, Pulse, Time
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.syntax.source import Span
from idyl_live.syntax.tokens import scan

BUILT_IN = "built-in"
_LONGEST_CONSTANT = 60


class Entry(NamedTuple):
    name: str
    signature: str  # as Idƴl writes it, with defaults
    summary: str = ""  # one line
    details: str = ""
    example: str = ""
    source: str = ""  # the Idƴl text, with the comment above it
    origin: str = ""  # such as "stdlib", "module midi", "set.idyl:12" or "built-in"


# A full menu describes hundreds of them, and they never change.
_of_bundled: dict[tuple[str, str], Entry] = {}


def lookup(builder: ProgramBuilder, name: str) -> Entry | None:
    """What `name` or `ns::name` means in the playing program."""
    first, *inner = name.split("::")
    symbol = builder.scope.find(first)
    for part in inner:
        symbol = next(symbol.scope.meanings(part, qualified=True), None) if isinstance(symbol, Namespace) else None
    return None if symbol is None else describe(name, symbol)


def describe(name: str, symbol: Symbol) -> Entry:
    if isinstance(symbol, Definition | Constant):
        if not symbol.is_bundled:
            return _written(name, symbol)
        if (name, symbol.key) not in _of_bundled:
            _of_bundled[name, symbol.key] = _written(name, symbol)
        return _of_bundled[name, symbol.key]
    if isinstance(symbol, Native):
        return _native(name, symbol)
    if isinstance(symbol, Namespace):
        origin = origin_of(symbol.scope.key)
        return Entry(name, f"{name}::", f"The names of {origin}.", origin=origin)
    if isinstance(symbol, float):
        if modules.built_ins().names.get(name) is symbol:
            return Entry(name, f"{name} = {show(symbol)}", *comments.read(HELP[name]), origin=BUILT_IN)
        return Entry(name, f"{name} = {show(symbol)}", origin="module")
    return Entry(name, name)


def origin_of(key: str) -> str:
    """Of the scope with that key."""
    return key.strip("<>") if key.startswith("<") else re.split(r"[/\\]", key)[-1]


def place_of(span: Span) -> str:
    name = span.source.name
    return "typed at the prompt" if name.endswith(">") else f"{name}:{span.source.position(span.start)[0]}"


def _written(name: str, symbol: Definition | Constant) -> Entry:
    placed = symbol.unit.placed
    span = placed.span()
    comment = comments.above(span)
    if isinstance(symbol, Definition):
        parameters = (_on_one_line(placed.span(each).text) for each in symbol.node.parameters)
        signature = f"{name}({', '.join(parameters)})"
    else:
        value = _on_one_line(span.text.partition("=")[2])
        signature = f"{name} = {shorten(value, _LONGEST_CONSTANT, placeholder=' ...')}"
    source = f"{comment}\n{span.text}".lstrip("\n")
    if symbol.is_bundled:
        origin = origin_of(symbol.key.partition("::")[0])
        if not comment and not symbol.name.startswith("_"):
            comment = comments.nearest_above(span)
    else:
        origin = place_of(span)
    return Entry(name, signature, *comments.read(comments.unmarked(comment)), source, origin)


def _on_one_line(code: str) -> str:
    return " ".join("".join(" " if token.kind == "comment" else token.text for token in scan(code)).split())


@cache
def _native(name: str, native: Native) -> Entry:
    text = cleandoc(native.doc)
    # A docstring may open with the signature, where Python's own defaults would not tell the truth.
    given = re.match(rf"{re.escape(native.name)}(\(.*\))\n", text)
    parameters = given[1] if given else _parameters(native)
    is_built_in = modules.built_ins().names.get(native.name) is native
    origin = BUILT_IN if is_built_in else f"module {native.key.partition('::')[0]}"
    return Entry(name, name + parameters, *comments.read(text[given.end() if given else 0 :]), origin=origin)


def _parameters(native: Native) -> str:
    plain: list[str] = []
    named: list[str] = []
    for parameter, default in zip(native.signature.parameters, native.defaults, strict=True):
        (named if parameter.named_only else plain).append(parameter.name + _default(parameter.name, default))
    return f"({', '.join([*plain, *['...'] * native.signature.variadic, *named])})"


def _default(parameter: str, value: object) -> str:
    """Nothing for a default that Idƴl cannot write, such as nil."""
    if isinstance(value, str):
        return f'="{value}"'
    if isinstance(value, float):
        return f"={show(value)}" + "ms" * (parameter == "dt")
    return f"={show(value)}" if isinstance(value, Time | Pulse | Flow) else ""
