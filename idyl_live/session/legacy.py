"""Recordings of versions 1 and 2 do not say which inputs were refused. What was a mistake then must stay one."""

from collections.abc import Iterable

from idyl_live.analysis.program import Program
from idyl_live.runtime.natives import Native
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.pieces import Item

_NEWER_FUNCTIONS = ("timing::grid",)


def check_items(items: Iterable[Item]) -> None:
    if any(item.is_one_line for item in items):
        raise refusal("one-line process")


def check_program(program: Program) -> None:
    statements = (each.template for process in program.processes for each in process.statements)
    for reader in (*program.constants, *program.functions, *statements):
        for node_id, symbol in reader.unit.uses.items():
            # Under a negative id is only what a variable of the same name hides.
            if node_id >= 0 and isinstance(symbol, Native) and symbol.key in _NEWER_FUNCTIONS:
                raise refusal(f"'{symbol.name}'")


def refusal(what: str) -> IdylError:
    return IdylError(error(f"when this was recorded there was no {what}, so it is refused as it was then"))
