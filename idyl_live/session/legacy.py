"""Recordings of versions 1 and 2 do not say which inputs were refused. What was a mistake then must stay one."""

from collections.abc import Iterable

from idyl_live.analysis.program import Program
from idyl_live.analysis.symbols import Definition, Reader, is_newer
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.tokens import significant

# How many parameters these had.
_PARAMETERS = {"synth::play": 9, "synth::hit": 4, "synth::sample": 5, "synth::drone": 7, "<stdlib>::rcounter": 2}


def check_items(items: Iterable[Item]) -> None:
    for item in items:
        if item.is_one_line:
            raise refusal("one-line process")
        for placed in (item.head, *item.statements):
            if any(_has_no_parentheses(node, placed.piece.text) for node in placed.piece.nodes):
                raise refusal("function without parentheses")
            if placed.piece.patterns:
                raise refusal("pattern")


def _has_no_parentheses(node: n.Node, text: str) -> bool:
    return isinstance(node, n.Function) and next(significant(text, node.target.end)).text == "="


def check_program(program: Program) -> None:
    statements = (each.template for process in program.processes for each in process.statements)
    own = (each for each in program.functions if not is_newer(each))
    for reader in (*program.constants, *own, *statements):
        for node_id, symbol in reader.unit.uses.items():
            # Under a negative id is only what a variable of the same name hides.
            if (
                node_id >= 0
                and isinstance(symbol, Native | Reader)
                and (is_newer(symbol) or symbol.key == "timing::grid")
            ):
                raise refusal(f"'{symbol.key.rpartition('::')[2]}'")
        for call_id, bound in reader.unit.arguments.items():
            call = reader.unit.placed.piece.nodes[call_id]
            assert isinstance(call, n.Call)
            callee = reader.unit.uses[call.callee.id]
            assert isinstance(callee, Native | Definition)
            if any(each is not None for each in bound[_PARAMETERS.get(callee.key, len(bound)) :]):
                raise refusal(f"such argument for '{callee.name}'")


def refusal(what: str) -> IdylError:
    return IdylError(error(f"when this was recorded there was no {what}, so it is refused as it was then"))
