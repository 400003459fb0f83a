"""Voices and drums in typed text: where one belongs, and which do not exist."""

from collections.abc import Iterator
from contextlib import suppress

from idyl_live.analysis.names import Scope
from idyl_live.analysis.symbols import Constant
from idyl_live.repl.assist.signatures import open_call
from idyl_live.repl.assist.vocabulary import Names
from idyl_live.runtime.natives import Native
from idyl_live.runtime.signature import Mismatch
from idyl_live.session.sounds import SOUNDS, TAKING_SOUNDS, kind_of
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, warning
from idyl_live.syntax.pieces import Item, Placed

_BEFORE_A_VALUE = ("(", "[", ",", "=")


def sounds_wanted(names: Names) -> dict[str, str]:
    """If a value begins at the cursor, alone or in a list: those that its parameter takes, or that its name has now."""
    context = names.context
    levels, start = list(context.levels), len(context.tokens)
    while levels[-1].bracket == "[" and context.at(start - 1) in _BEFORE_A_VALUE:
        start = levels.pop().position
    if context.at(start - 1) not in _BEFORE_A_VALUE:
        return {}
    if (call := open_call(names)) and call.level is levels[-1]:
        return SOUNDS.get(TAKING_SOUNDS.get((call.callee.key, call.parameter), ""), {})
    is_rebinding = len(levels) == 1 and context.at(start - 1) == "="
    return SOUNDS.get(_present_kind(names.scope, context.at(start - 2)), {}) if is_rebinding else {}


def _present_kind(scope: Scope, name: str) -> str:
    symbol = scope.find(name)
    if not isinstance(symbol, Constant):
        return ""
    value = symbol.node.value
    if isinstance(value, n.Name) and value.name != name:
        return _present_kind(scope, value.name)
    return kind_of([each.value for each in _texts(value)])


def unknown_sounds(items: list[Item], scope: Scope) -> Iterator[Diagnostic]:
    """The warnings that playing would give, for names that are written out in the call."""
    for item in items:
        pieces = item.head, *item.statements
        own = {node.target.name for each in pieces for node in each.piece.nodes if isinstance(node, n.Function)}
        for placed in pieces:
            for call in placed.piece.nodes:
                if isinstance(call, n.Call) and isinstance(call.callee, n.Name) and call.callee.name not in own:
                    callee = scope.find(call.callee.name, called=True)
                    yield from _unknown_in(placed, call, callee) if isinstance(callee, Native) else ()


def _unknown_in(placed: Placed, call: n.Call, callee: Native) -> Iterator[Diagnostic]:
    with suppress(Mismatch):
        positions = callee.signature.bind(callee.name, [each.label for each in call.arguments])
        for parameter, at in zip(callee.signature.parameters, positions, strict=False):
            kind = TAKING_SOUNDS.get((callee.key, parameter.name), "")
            for text in _texts(call.arguments[at].value) if kind and at is not None else ():
                if text.value and text.value not in SOUNDS[kind]:
                    hint = did_you_mean(text.value, SOUNDS[kind]) or f"try: {', '.join(SOUNDS[kind])}"
                    yield warning(f"there is no {kind} named '{text.value}'", placed.span(text), hint)


def _texts(node: n.Node) -> list[n.Text]:
    """The strings that it may plainly come to."""
    match node:
        case n.Text():
            return [node]
        case n.Index():
            return _texts(node.flow)
        case n.FlowList(slots=parts) | n.Selection(options=parts):
            return [text for each in parts for text in _texts(each)]
    return []
