"""The top-level names of a file, a bundled library or a module."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, cached_property

from idyl_live.analysis import modules
from idyl_live.analysis.imports import bundled_source
from idyl_live.analysis.symbols import Constant, Definition, Symbol, Unit
from idyl_live.extension.module import Module
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Placed


class Scope:
    def __init__(self, key: str, implicit: Callable[[], Iterator[Scope]] = lambda: iter(())) -> None:
        self.key = key
        self.own: dict[str, Symbol] = {}
        self.imported: list[Scope] = []  # without a namespace, latest first
        self.hidden: set[str] = set()  # the keys of those imported under one
        self._implicit = implicit

    def symbol_for(self, placed: Placed) -> Constant | Definition:
        node = placed.piece.root
        assert isinstance(node, n.Binding | n.Function)
        key, unit = f"{self.key}::{node.target.name}", Unit(placed)
        return Constant(key, unit, node) if isinstance(node, n.Binding) else Definition(key, unit, node)

    def declare(self, placed: Placed) -> Constant | Definition:
        symbol = self.symbol_for(placed)
        self.own[symbol.name] = symbol
        return symbol

    def find_own(self, name: str) -> Symbol | None:
        return self.own.get(name)

    def own_names(self) -> Iterator[str]:
        return iter(self.own)

    def exporters(self) -> list[Scope]:
        """This scope and those whose names it passes on, nearest first."""
        found = [self]
        for scope in found:
            found += [each for each in scope.imported if each not in found]
        return found

    @cached_property
    def _visible(self) -> list[Scope]:
        """Nearest first. Names are looked up only once every import is in."""
        implicit = (scope for scope in self._implicit() if scope.key not in self.hidden)
        return [*self.exporters(), module_scope(modules.built_ins()), *implicit]

    def meanings(self, name: str, *, qualified: bool = False) -> Iterator[Symbol]:
        """What the name stands for, and then what that shadows."""
        for scope in self.exporters() if qualified else self._visible:
            if (symbol := scope.find_own(name)) is not None:
                yield symbol

    def find(self, name: str, *, called: bool = False) -> Symbol | None:
        first = None
        for symbol in self.meanings(name):
            # After `tempo = 90bpm`, `tempo(tempo)` can only mean the function.
            if not (called and isinstance(symbol, Constant) and is_data(symbol.node, self)):
                return symbol if first is None or is_function(symbol) else first
            first = first or symbol
        return first

    def names(self, *, qualified: bool = False) -> set[str]:
        return {name for scope in (self.exporters() if qualified else self._visible) for name in scope.own_names()}


class MissingScope(Scope):
    """Stands for a library that was not found, so that the rest of the file can still be checked."""


def is_function(symbol: Symbol | None) -> bool:
    return isinstance(symbol, Definition | Native)


def is_data(binding: n.Binding, scope: Scope) -> bool:
    """Whether the bound value is surely nothing that could be called."""
    value = binding.value
    if isinstance(value, n.Call) and isinstance(value.callee, n.Name):
        callee = next(filter(is_function, scope.meanings(value.callee.name)), None)
        if isinstance(callee, Native):
            return callee.name != "clock"
        return isinstance(callee, Definition) and (callee.name == binding.target.name or callee.is_bundled)
    return n.is_literal(value) or isinstance(value, n.Binary | n.Unary | n.FlowList | n.Generator | n.Record)


@cache
def module_scope(module: Module) -> Scope:
    scope = Scope(f"<module {module.name}>")
    scope.own.update(module.names)
    return scope


class ImplicitScope(Scope):
    """It loads its module only when one of its names is used."""

    def __init__(self, module: str, names: Collection[str]) -> None:
        super().__init__(f"<module {module}>")
        self._module, self._names = module, dict.fromkeys(names)

    def find_own(self, name: str) -> Symbol | None:
        return modules.bundled(self._module).names[name] if name in self._names else None

    def own_names(self) -> Iterator[str]:
        return iter(self._names)


class BundledScope(Scope):
    """Parses a declaration only when it is asked for, which keeps start-up quick."""

    def __init__(
        self,
        name: str,
        implicit: Callable[[], Iterator[Scope]],
        declared: Callable[[Constant | Definition, Scope], None],
        resolved: Mapping[str, Constant | Definition] | None = None,
    ) -> None:
        """`resolved` has those that an earlier program used, by key."""
        super().__init__(f"<{name}>", implicit)
        self._name = name
        self._declared, self._resolved = declared, resolved or {}

    def find_own(self, name: str) -> Symbol | None:
        if name not in self.own and name in _offsets(self._name):
            symbol = self._resolved.get(f"{self.key}::{name}") or self.declare(_item(self._name, name).head)
            self.own[name] = symbol
            self._declared(symbol, self)
        return self.own.get(name)

    def own_names(self) -> Iterator[str]:
        return iter(_offsets(self._name))


@cache
def _offsets(library: str) -> dict[str, int]:
    """In a bundled library each declaration, and nothing else, begins a line with a name."""
    return {found[0]: found.start() for found in re.finditer(r"^\w+", bundled_source(library).text, re.MULTILINE)}


@cache
def _item(library: str, name: str) -> Item:
    return Parser().item_at(bundled_source(library), _offsets(library)[name])
