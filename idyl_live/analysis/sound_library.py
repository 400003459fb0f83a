"""The bundled sounds, apart from any program. A name in quotes always means one of these."""

from functools import cache
from threading import RLock

from idyl_live.analysis.imports import Folders
from idyl_live.analysis.loading import Loader
from idyl_live.analysis.names import Scope
from idyl_live.analysis.resolver import Surroundings, find_captures, resolve
from idyl_live.analysis.symbols import Definition
from idyl_live.instruments.synth.names import FUNCTIONS
from idyl_live.syntax.diagnostics import Diagnostic
from idyl_live.syntax.parser import Parser

_LOCK = RLock()  # the engine, the compiler and the prompt may all ask


@cache
def _library() -> tuple[Loader, Scope]:
    loader = Loader(Parser(), Folders("", ""), lambda path: None)
    return loader, loader.main((), None)


def library_function(name: str) -> Definition:
    with _LOCK:
        loader, scope = _library()
        function = scope.find(FUNCTIONS.get(name, name))
        problems: list[Diagnostic] = []
        while loader.declared:
            symbol, its_scope = loader.declared.pop()
            resolve(symbol, Surroundings(its_scope, lambda name: ""), problems)
            find_captures(symbol.unit.nested)
    assert isinstance(function, Definition) and not problems, problems
    return function
