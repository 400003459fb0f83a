"""Warnings about what would wait in vain: a signal never emitted, a process that is not there."""

from collections.abc import Iterator

from idyl_live.analysis.processes import Process, Statement
from idyl_live.analysis.symbols import Definition, ProcessVariable, Symbol
from idyl_live.runtime.alignment import SEQ
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, warning
from idyl_live.syntax.pieces import Placed


def check_controls(placed: Placed, processes: set[str]) -> Iterator[Diagnostic]:
    for node in placed.piece.references:
        if isinstance(node, n.Control) and node.process not in processes:
            yield warning(
                f"no process named '{node.process}'", placed.span(node), did_you_mean(node.process, processes)
            )


def check_signals(process: Process) -> Iterator[Diagnostic]:
    bindings = None
    for statement in process.statements:
        for node in statement.placed.piece.references:
            if not (isinstance(node, n.Scoped) and isinstance(node.owner, n.Name)):
                continue
            bindings = bindings or {each.target: each for each in process.statements}
            is_variable = isinstance(statement.template.unit.uses.get(node.owner.id), ProcessVariable)
            emitted = _emitted_by(bindings.get(node.owner.name)) if is_variable else None
            if emitted is not None and node.name not in emitted:
                message = f"'{node.owner.name}' never emits '{node.name}'"
                hint = did_you_mean(node.name, emitted) or (f"it emits {', '.join(sorted(emitted))}" if emitted else "")
                yield warning(message, statement.placed.span(node), hint)


def _emitted_by(binding: Statement | None) -> set[str] | None:
    """None where the text does not tell."""
    root = binding and binding.placed.piece.root
    if not (binding and isinstance(root, n.Binding) and isinstance(root.value, n.Call)):
        return None
    if root.value.id not in binding.template.unit.arguments:
        return None
    of_patterns = {"dur" for symbol in binding.template.reachable if getattr(symbol, "key", "") == SEQ}
    return {signal for symbol in binding.template.reachable for signal in _signals(symbol)} | of_patterns


def _signals(symbol: Symbol) -> dict[str, int]:
    if isinstance(symbol, Native) and symbol.behaviour:
        return symbol.behaviour.signals
    return symbol.signals if isinstance(symbol, Definition) else {}
