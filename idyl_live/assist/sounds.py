"""Voices and drums in typed text: where one belongs."""

from idyl_live.analysis.names import Scope
from idyl_live.analysis.sources import outcomes
from idyl_live.analysis.symbols import Constant
from idyl_live.assist.signatures import open_call
from idyl_live.assist.vocabulary import Names
from idyl_live.runtime.natives import Choices
from idyl_live.session.sounds import choices_among, choices_of
from idyl_live.syntax import nodes as n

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
        choices = choices_of(call.callee, call.parameter)
        return choices.words if choices else {}
    is_rebinding = len(levels) == 1 and context.at(start - 1) == "="
    choices = _present_kind(names.scope, context.at(start - 2)) if is_rebinding else None
    return choices.words if choices else {}


def _present_kind(scope: Scope, name: str) -> Choices | None:
    symbol = scope.find(name)
    if not isinstance(symbol, Constant):
        return None
    value = symbol.node.value
    if isinstance(value, n.Name) and value.name != name:
        return _present_kind(scope, value.name)
    return choices_among([each.value for each in outcomes(value) if isinstance(each, n.Text)])
