"""The names that can be written at the cursor, and what each stands for."""

import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache

from idyl_live.analysis import modules
from idyl_live.analysis.imports import bundled_names
from idyl_live.analysis.loading import Loader
from idyl_live.analysis.names import BundledScope, Scope, is_function, module_scope
from idyl_live.analysis.symbols import Local, Namespace, Symbol
from idyl_live.assist.context import Context, context_of
from idyl_live.assist.safe_imports import SafeImports, Unknowable
from idyl_live.session import commands
from idyl_live.session.entries import REPL
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.versions import Version
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source

_LONGEST_DECLARATION = 4_000  # that is read for the menu
_WATCH = re.compile(r"\s*:watch\s+(?:([\w#]+)\s*:(?!:))?")


class Vocabulary:
    """Keeps a scope of its own, because looking a name up in the builder's may add to that."""

    def __init__(self, builder: ProgramBuilder, parser: Parser | None = None) -> None:
        self.builder = builder
        self._lock = threading.Lock()
        self._parser = parser or Parser()
        self._latest: tuple[Version, list[str], Scope] | None = None

    @property
    def processes(self) -> dict[str, Item]:
        return {name: item for (kind, name), item in self.builder.version.declarations.items() if kind == "process"}

    def at_end_of(self, text: str) -> "Names | None":
        """None in a command that takes no expression."""
        entry = last_entry(text)
        if watch := _WATCH.match(entry):
            names = Names(self, context_of(entry[watch.end() :]), [watch[1]] if watch[1] else [REPL, *self.processes])
            names.owners = [] if watch[1] or names.context.tokens else list(self.processes)
            return names
        if commands.is_command(entry):
            return None
        context = context_of(text)
        is_elsewhere = any(level.process not in (None, REPL) for level in context.levels)
        return Names(self, context, [] if is_elsewhere else [REPL])

    def scope(self, imports: list[Item]) -> Scope:
        """The playing program's top level, with these imports too."""
        version, texts = self.builder.version, [item.span.text for item in imports]
        with self._lock:
            if not (self._latest and self._latest[0] is version and self._latest[1] == texts):
                self._latest = version, texts, self._load(version, imports)
            return self._latest[2]

    def _load(self, version: Version, imports: list[Item]) -> Scope:
        safe_imports = SafeImports(version, self._parser)

        def load(added: list[Item]) -> Scope:
            safe_imports.admit(added)
            loader = Loader(self._parser, self.builder.folders, safe_imports.read_library)
            return loader.main([*version.declarations.values(), *added], None)

        try:
            return load(imports)
        except Unknowable:
            known: list[Item] = []
            for item in imports:
                with suppress(Unknowable):
                    load([item])
                    known.append(item)
            return load(known)


class Names:
    """Those at one place, nearest first."""

    def __init__(self, vocabulary: Vocabulary, context: Context, processes: list[str]) -> None:
        self.context = context
        self.owners: list[str] = []  # the processes that may be named here, before a colon
        typed = (item_at(context.text, start) for start in context.imports)
        self.scope = vocabulary.scope([item for item in typed if item and isinstance(item.node, n.Import)])
        playing = vocabulary.processes
        self._processes = {name: playing[name] for name in processes if name in playing}

    @cached_property
    def typed(self) -> dict[str, int | None]:
        """Where each is declared in the text; None for a parameter or the variable of a loop."""
        found: dict[str, int | None] = {}
        for level in reversed(self.context.levels):
            for name, start in (*((each, None) for each in level.passing), *level.declared.items()):
                found.setdefault(name, start)
        return found

    @cached_property
    def variables(self) -> dict[str, tuple[str, Placed]]:
        """Those of the playing processes that are in sight, each with its process."""
        found: dict[str, tuple[str, Placed]] = {}
        for process, item in self._processes.items():
            for placed in item.statements:
                if isinstance(root := placed.piece.root, n.Binding | n.Function):
                    found.setdefault(root.target.name, (process, placed))
        return found

    def meanings(self, name: str) -> Iterator[Symbol]:
        if name in self.typed and self.typed[name] not in self.context.imports:
            start = self.typed[name]
            yield _declared(name, "" if start is None else self.context.text[start : start + _LONGEST_DECLARATION])
        if name in self.variables:
            yield Scope("").declare(self.variables[name][1])
        yield from self.scope.meanings(name)
        if name in not_imported():
            yield from not_imported()[name][1].meanings(name, qualified=True)
        if name in self.typed:  # by an import that cannot be followed yet
            yield Local(name, None)

    def find(self, node: n.Node | None, *, called: bool = False) -> Symbol | None:
        found: Iterator[Symbol] = iter(())
        if isinstance(node, n.Name):
            found = self.meanings(node.name)
        elif isinstance(node, n.Scoped) and isinstance(owner := self.find(node.owner), Namespace):
            found = owner.scope.meanings(node.name, qualified=True)
        return next(filter(is_function, found) if called else found, None)

    def operand_before(self, position: int) -> n.Node | None:
        item = item_at(self.context.operand_before(position), 0)
        return item.node if item else None


def last_entry(text: str) -> str:
    """The command that the text ends in, or else the text."""
    line = text[text.rfind("\n") + 1 :]
    if commands.is_command(line) and commands.separate(text)[-1] == line:
        return line
    return "" if commands.is_command(text) else text


@cache
def not_imported() -> dict[str, tuple[str, Scope]]:
    """The names of the bundled libraries and modules, each with the line that brings it in."""
    offers = [(f'import("{name}")', BundledScope(name, lambda: iter(()), lambda *_: None)) for name in bundled_names()]
    lines = [*offers, *((f'module("{name}")', module_scope(modules.bundled(name))) for name in modules.BUNDLED)]
    return {name: (line, scope) for line, scope in lines for name in scope.own_names()}


def item_at(text: str, start: int) -> Item | None:
    with suppress(IdylError):
        return Parser().item_at(Source("<repl>", text[start:]), 0)
    return None


@lru_cache(maxsize=512)
def _declared(name: str, text: str) -> Symbol:
    # A function that is still being written has its parameters already.
    header = re.match(r"\w+\(.*?\)\s*=(?!=)", text, re.DOTALL)
    item = item_at(text, 0) or (item_at(header[0] + " 0", 0) if header else None)
    if item and isinstance(item.node, n.Binding | n.Function):
        return Scope("").declare(item.head)
    return Local(name, None)
