"""The compiler's files import one another in one direction, counting the imports for typing."""

import ast
from graphlib import TopologicalSorter

from tests.support import ROOT

PACKAGE = "idyl_live.compiler"


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{PACKAGE}.{each.name}" if node.module == PACKAGE else node.module for each in node.names)


def test_there_is_no_cycle():
    graph = {f"{PACKAGE}.{path.stem}": set(imported(path)) for path in (ROOT / "idyl_live" / "compiler").glob("*.py")}
    assert f"{PACKAGE}.calls" in graph[f"{PACKAGE}.expressions"]
    TopologicalSorter(graph).prepare()
