"""Keeps the resolved declarations and processes of the last program, so that an edit resolves only what it touches.

A name is *touched* if its declaration is new, gone or changed, in any file, or mentions a name that is touched.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from idyl_live.analysis.names import Scope
from idyl_live.analysis.symbols import Constant, Definition, Namespace
from idyl_live.runtime.sounds import Use
from idyl_live.syntax.pieces import Piece, Placed

Declared = list[tuple[Constant | Definition, Scope]]


class KnownSounds(NamedTuple):
    """Of a process's calls to one function. A call is known by its statement's position and its node's id."""

    uses: dict[Use, tuple[int, int]]
    listening: list[tuple[int, int]]


class KnownProcess(NamedTuple):
    pieces: list[Piece]  # its head, and then its statements
    resolved: list[tuple[Any, ...]]  # its statements, as a column for each field but the place
    templates: list[Any]  # those among them, once each
    refers: bool  # to a process or a signal
    promoted: frozenset[str]  # the variables that only handlers bind
    mentions: frozenset[str]
    touched: set[str]  # those of them that have been touched since
    sounds: dict[str, KnownSounds]  # by the key of the function that is called


class Reuse:
    def __init__(self) -> None:
        self.processes: dict[str, KnownProcess] = {}
        self._symbols: dict[str, Constant | Definition | None] = {}  # by key; None unless resolved with no problem
        self._names: dict[str, str] = {}  # of the same
        self._imports: object = None
        self._sounds: set[str] = set()

    def symbol(self, key: str, placed: Placed) -> Constant | Definition | None:
        """That of the same text, for the time being."""
        known = self._symbols.get(key)
        if known is None or known.unit.placed.piece is not placed.piece:
            return None
        known.unit.placed = placed
        return known

    def renew_touched(self, declared: Declared, scopes: Iterable[Scope], sounds: Collection[str]) -> Declared:
        """Once all files are loaded. Gives those that must be resolved, each as a new symbol."""
        before, imports = self._symbols, [_imports_of(each) for each in scopes]
        self._symbols = {each.key: each if before.get(each.key) is each else None for each, _ in declared}
        touched = {each.name for each, _ in declared if before.get(each.key) is not each}
        touched.update(self._names[key] for key in self._names.keys() - self._symbols.keys())
        touched.update(key.rpartition("::")[2] for key in self._sounds.symmetric_difference(sounds))
        if imports != self._imports:
            touched.update(each.name for each, _ in declared)
            self.processes.clear()
        elif touched:
            _spread(touched, declared)
        self._names = {each.key: each.name for each, _ in declared} if touched else self._names
        self._imports, self._sounds = imports, set(sounds)
        for process in self.processes.values() if touched else ():
            process.touched.update(touched & process.mentions)
        renewed = []
        for position, (symbol, scope) in enumerate(declared) if touched else ():
            if symbol.name in touched:
                if before.get(symbol.key) is symbol:
                    self._symbols[symbol.key], is_visible = None, scope.own[symbol.name] is symbol
                    declared[position] = scope.symbol_for(symbol.unit.placed), scope
                    scope.own[symbol.name] = declared[position][0] if is_visible else scope.own[symbol.name]
                renewed.append(declared[position])
        return renewed

    def keep(self, symbol: Constant | Definition) -> None:
        self._symbols[symbol.key] = symbol

    def keep_only(self, processes: Collection[str]) -> None:
        self.processes = {key: each for key, each in self.processes.items() if key in processes}


def _imports_of(scope: Scope) -> object:
    aliases = (
        {name: each.scope.key for name, each in scope.own.items() if type(each) is Namespace} if scope.hidden else {}
    )
    return scope.key, [each.key for each in scope.imported], aliases


def _spread(touched: set[str], declared: Declared) -> None:
    waiting = [each.name for each, _ in declared if not touched.isdisjoint(each.unit.placed.piece.mentions)]
    if touched.issuperset(waiting):
        return
    readers = defaultdict(list)
    for symbol, _ in declared:
        for name in symbol.unit.placed.piece.mentions:
            readers[name].append(symbol.name)
    while waiting:
        touched.add(name := waiting.pop())
        waiting += readers.pop(name, ())
