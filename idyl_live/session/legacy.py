"""Recordings of versions 1 and 2 do not say which inputs were refused. What was a mistake then must stay one."""

from collections.abc import Iterable

from idyl_live.analysis.program import Program
from idyl_live.analysis.symbols import Definition
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.tokens import significant

_NEWER_FUNCTIONS = ("timing::grid", "patterns::")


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
    for reader in (*program.constants, *program.functions, *statements):
        for node_id, symbol in reader.unit.uses.items():
            # Under a negative id is only what a variable of the same name hides.
            if node_id >= 0 and isinstance(symbol, Native) and symbol.key.startswith(_NEWER_FUNCTIONS):
                raise refusal(f"'{symbol.name}'")
        for node in reader.unit.placed.piece.nodes:
            callee = reader.unit.uses.get(node.callee.id) if isinstance(node, n.Call) and node.arguments[2:] else None
            if isinstance(callee, Definition) and callee.key == "<stdlib>::rcounter":
                raise refusal("dt for 'rcounter'")


def refusal(what: str) -> IdylError:
    return IdylError(error(f"when this was recorded there was no {what}, so it is refused as it was then"))
