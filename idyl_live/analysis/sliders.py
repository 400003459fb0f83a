"""Finds the sliders of a program, and names them."""

from collections.abc import Iterator, Sequence
from itertools import count

from idyl_live.analysis.processes import Process
from idyl_live.analysis.sources import Call, Sources
from idyl_live.analysis.symbols import Constant
from idyl_live.limits import MAX_SLIDERS
from idyl_live.runtime.sliders import SliderCall
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, error

SLIDER = "sliders::slider"


def find_sliders(
    sources: Sources, constants: Sequence[Constant], processes: Sequence[Process], problems: list[Diagnostic]
) -> list[SliderCall]:
    keys = {each.unit: each.key for each in constants}
    owners = {id(each.statements): each.key for each in processes}
    found: dict[str, SliderCall] = {}
    for call in sources.calls(SLIDER):
        placed, around = call.code.placed, _around(call)
        if any(isinstance(each, n.Function) for each in around):
            hint = "make it a constant, as in cutoff = slider(800, 100, 4000), and use that name here"
            problems.append(error("a slider cannot stand inside a function", placed.span(call.node), hint))
        elif len(found) == MAX_SLIDERS:
            problems.append(error(f"this passes the limit of {MAX_SLIDERS} sliders", placed.span(call.node)))
            break
        else:
            process = owners.get(id(call.code.process), "")
            name = next(each for each in _names(process and f"{process}.", around) if each not in found)
            given = {each.name: call.argument(each.name) for each in call.callee.signature.parameters}
            arguments = {parameter: node for parameter, node in given.items() if node}
            found[name] = SliderCall(name, process, keys.get(call.code.unit, ""), placed, call.node, arguments)
    return list(found.values())


def _around(call: Call) -> list[n.Node]:
    """The nodes that hold it, innermost first."""
    before = reversed(call.code.placed.piece.nodes[: call.node.id])
    return [each for each in before if call.node in n.walk(each)]


def _names(prefix: str, around: list[n.Node]) -> Iterator[str]:
    """The variable that it is bound to, or else the argument that it gives, or the function that it is given to."""
    words = [each.target.name for each in around if isinstance(each, n.Binding) and each.target.name.isidentifier()][:1]
    words += [each.label for each in around if isinstance(each, n.Argument) and each.label][:1]
    callees = (each.callee for each in around if isinstance(each, n.Call))
    words = words or [*(each.name for each in callees if isinstance(each, n.Name | n.Member | n.Scoped)), "slider"][:1]
    yield from (prefix + word for word in words)
    yield from (f"{prefix}{words[-1]}{number}" for number in count(2))
