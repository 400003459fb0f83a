"""Follows imports for text that was only typed, which must run no Python and wait on no pipe."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from idyl_live.analysis import modules
from idyl_live.analysis.imports import File, read_file
from idyl_live.session.versions import Version
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.source import Source


class Unknowable(Exception):
    """Only entering the text would tell."""


def runs_python(name: str) -> bool:
    """Whether loading that module may run Python that is not ours. A user's own can win over a bundled one."""
    stem = os.path.join(modules.own_folder(), name)
    if os.path.isfile(stem + ".py") or os.path.isfile(os.path.join(stem, "__init__.py")):
        return True
    return name in (_installed_at_first() if name in modules.BUNDLED else modules.available())


@cache
def _installed_at_first() -> set[str]:
    """Asking takes too long to do it at each key, for each bundled module."""
    from importlib.metadata import entry_points

    return entry_points(group=modules.ENTRY_POINTS).names


class SafeImports:
    def __init__(self, version: Version, parser: Parser) -> None:
        self._parser = parser
        self._libraries = version.libraries
        self._loaded = set(_modules_in(version.declarations.values()))
        for file in version.libraries.values():
            self._loaded.update(_modules_in(self._items(file)))

    def admit(self, items: Iterable[Item]) -> None:
        if any(map(runs_python, set(_modules_in(items)) - self._loaded)):
            raise Unknowable

    def read(self, path: str) -> File | None:
        if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
            raise Unknowable
        file = read_file(path)
        self.admit(self._items(file) if file else ())
        return file

    def read_library(self, path: str) -> File | None:
        return self._libraries.get(path) or self.read(path)

    def _items(self, file: File) -> list[Item]:
        with suppress(IdylError):
            return self._parser.parse(Source(file.path, file.text))
        return []


def _modules_in(items: Iterable[Item]) -> Iterator[str]:
    return (item.node.path.value for item in items if isinstance(item.node, n.Import) and item.node.is_module)
