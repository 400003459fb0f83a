"""Names of nodes and of functions, which are apart: `delay = delay(go, 100)` hides nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from idyl_live.notation.xipd.boxes import Port
from idyl_live.notation.xipd.includes import STANDARD, bundled
from idyl_live.notation.xipd.steps import Call, Define, Load, Name, Step
from idyl_live.syntax.diagnostics import did_you_mean


@dataclass(slots=True, eq=False)
class Function:
    definition: Define
    scope: "Scope"


@dataclass(slots=True)
class Scope:
    outer: "Scope | None" = None
    nodes: dict[str, Port] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)

    def outwards(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.outer

    def node(self, name: str) -> Port | None:
        return next((each.nodes[name] for each in self.outwards() if name in each.nodes), None)

    def function(self, name: str) -> Function | None:
        return next((each.functions[name] for each in self.outwards() if name in each.functions), None)


def explain_unknown(step: Load | Call, scope: Scope, to_come: list[Step]) -> tuple[str, str]:
    """A message and a hint."""
    name, is_call = step.name, isinstance(step, Call)
    message = f"no function named '{name}'" if is_call else f"no node named '{name}'"
    if step.span.text != name:
        message = f"the operator '{step.span.text}' needs the function '{name}'"
    later = next((each for each in to_come if isinstance(each, Define if is_call else Name) and each[1] == name), None)
    if later:
        return message, f"it is not defined until {later.span}"
    if is_call and any(isinstance(each, Define) and each.name == name for each in bundled().steps):
        return message, f'put include "{STANDARD}" above this'
    if is_call and scope.node(name):
        return message, "that is a node; connect to it with '->'"
    if not is_call and (function := scope.function(name)):
        return message, f"that is a function; call it as {signature(function.definition)}"
    known = {each for level in scope.outwards() for each in (level.functions if is_call else level.nodes)}
    return message, did_you_mean(name, known)


def signature(definition: Define) -> str:
    return f"{definition.name}({', '.join(definition.parameters)})"
