"""Resolves a file that may have errors, and finds the names in its tree."""

from collections.abc import Iterator

from idyl_live.analysis.loading import Loader
from idyl_live.analysis.names import Scope
from idyl_live.analysis.processes import Process, ProcessAnalysis, Templates
from idyl_live.analysis.resolver import Surroundings, resolve
from idyl_live.analysis.reuse import Reuse
from idyl_live.analysis.sources import Code
from idyl_live.analysis.symbols import Constant, Definition, ProcessVariable
from idyl_live.assist.files.targets import bundled_path
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.tokens import significant


def resolved(loader: Loader, scope: Scope, items: list[Item]) -> tuple[list[Constant | Definition], list[Process]]:
    """As the analysis does it, but errors stop nothing, and the bundled libraries are not looked into."""
    ignored: list[Diagnostic] = []
    own = [(symbol, home) for symbol, home in loader.declared if not symbol.is_bundled]
    for symbol, home in own:
        resolve(symbol, Surroundings(home, lambda name: ""), ignored)
    outer, templates = Surroundings(scope, lambda name: ""), Templates()
    written = [item for item in items if isinstance(item.node, n.ProcessHead)]  # two may share a name
    analyses = (ProcessAnalysis(f"#{number}", item, outer, ignored) for number, item in enumerate(written))
    return [symbol for symbol, _ in own], [each.finish(templates, lambda: None, Reuse()) for each in analyses]


def process_bindings(codes: list[Code]) -> Iterator[tuple[Code, n.Name]]:
    """Of the variables of a process."""
    for code in codes:
        for node in code.placed.piece.nodes:
            if isinstance(node, n.Binding) and (
                is_whole(code, node.target) or isinstance(code.unit.uses.get(node.target.id), ProcessVariable)
            ):
                yield code, node.target


def is_whole(code: Code, target: n.Name) -> bool:
    """Whether binding it is the statement itself, and not a part of a handler."""
    return getattr(code.placed.piece.root, "target", None) is target


def name_of(node: n.Node) -> str:
    if isinstance(node, n.Each | n.Generator):
        return node.variable
    return node.process if isinstance(node, n.Control) else getattr(node, "name", "")


def start_of_name(placed: Placed, node: n.Node) -> int:
    """A node's own place may take in brackets, a keyword or an owner."""
    name, text = name_of(node), placed.piece.text
    if isinstance(node, n.Parameter) or node.end - node.start == len(name):
        return placed.offset + node.start
    starts = [each.start for each in significant(text[node.start : node.end]) if each.text == name] or [0]
    return placed.offset + node.start + starts[-1 if isinstance(node, n.Scoped | n.Member | n.Control) else 0]


def file_of(scope: Scope) -> str:
    if not scope.key.startswith("<"):
        return scope.key
    return "" if scope.key.startswith("<module ") else bundled_path(f"{scope.key.strip('<>')}.idyl")
