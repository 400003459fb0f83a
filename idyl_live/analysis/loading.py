"""Gathers a program's files: follows its imports and modules, and declares each file's names."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain

from idyl_live.analysis import modules
from idyl_live.analysis.imports import File, Folders, Unreadable, bundled_names, read_file
from idyl_live.analysis.names import BundledScope, ImplicitScope, MissingScope, Scope, module_scope
from idyl_live.analysis.symbols import Constant, Definition, Namespace, Reader
from idyl_live.extension.module import Module
from idyl_live.instruments import IMPLICIT
from idyl_live.limits import MAX_IMPORT_DEPTH, MAX_REPORTED
from idyl_live.runtime.sounds import LIBRARIES
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, did_you_mean, error, warning
from idyl_live.syntax.files import guess_note
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.paths import folder_of, within
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.syntax_hints import UNITS, hint_for_call, hint_for_word

MAIN = ""
_IMPLICIT = [ImplicitScope(*each) for each in (*IMPLICIT.items(), ("patterns", modules.PATTERN_FUNCTIONS))]


def is_declaration(item: Item) -> bool:
    return isinstance(item.node, n.Binding | n.Function | n.Import | n.ProcessHead)


def encoding_note(name: str) -> Diagnostic:
    return warning(guess_note(name))


def check_top_level(items: Iterable[Item]) -> list[Diagnostic]:
    """What may not stand at the top level of a file."""
    items = list(items)
    labels = [item.head.piece.label for item in items]
    named = list(filter(None, labels))
    if None not in labels and len(set(named)) == len(named):
        return []
    problems = []
    seen: dict[tuple[bool, str], Span] = {}
    for item in items:
        if not is_declaration(item):
            problems.append(_misplaced(item))
        elif item.name:
            key, span = (isinstance(item.node, n.ProcessHead), item.name.name), item.head.span(item.name)
            if seen.setdefault(key, span) is not span:
                line = seen[key].source.position(seen[key].start)[0]
                problems.append(error(f"'{item.name.name}' is declared twice", span, f"first on line {line}"))
    return problems


def _misplaced(item: Item) -> Diagnostic:
    node = item.node
    if isinstance(node, n.Name) and node.name.lower() in UNITS:
        return error(f"unexpected '{node.name}'", item.span, f"a unit is glued to its number: 100{node.name}")
    if isinstance(node, n.Call) and isinstance(node.callee, n.Name) and node.callee.name in ("import", "module"):
        return error(f"{node.callee.name} takes one name in quotes", item.span, f'write {node.callee.name}("name")')
    what = "a call" if isinstance(node, n.Call) else "this"
    first = node.callee if isinstance(node, n.Call) else node
    mend = hint_for_word(item.head.span(first)) if isinstance(first, n.Name) and first.name != "stop" else ""
    call = hint_for_call(item.span) if isinstance(node, n.Name) else ""
    hint = mend or "move it into a process: { ... }" + (call and f"; {call}")
    return error(f"{what} cannot stand at the top level of a file", item.span, hint)


def _check_commas(items: Sequence[Item]) -> Iterator[Diagnostic]:
    places = [item.head for item in items] + [placed for item in items for placed in item.statements]
    for piece, source, offset in [placed for placed in places if placed[0].decimal_commas]:
        for found in piece.decimal_commas:
            hint = f"write decimals with a point: {found[1]}.{found[2]}; or, for two values: {found[1]}, {found[2]}"
            span = Span(source, offset + found.start(), offset + found.end())
            yield warning(f"'{found[0]}' is read as two values", span, hint)


class _NotFound(IdylError):
    """There is no such library or module."""


class Loader:
    def __init__(
        self,
        parser: Parser,
        folders: Folders,
        read: Callable[[str], File | None],
        resolved: Mapping[str, Constant | Definition] | None = None,
        known: Callable[[str, Placed], Constant | Definition | None] = lambda key, placed: None,
    ) -> None:
        """`resolved` has bundled symbols that an earlier program used, and `known` finds those of the user's own."""
        self._parser, self._resolved, self._known = parser, resolved, known
        self.files: list[Scope] = []  # the user's own
        self._folders = folders
        self._read = cache(read)  # many files may import one
        self._refusals = 0
        self._scopes: dict[str, Scope] = {}
        self._chain: list[str] = []
        self.declared: list[tuple[Constant | Definition, Scope]] = []  # grows as bundled names are used
        self.modules: list[Module] = []  # those asked for by name
        self.problems: list[Diagnostic] = []
        self.is_readable = True  # no library that is there failed to load, leaving all its names undefined

    def main(self, items: Sequence[Item], path: str | None) -> Scope:
        self._chain = [path] if path else []
        return self._declare(MAIN, items)

    def _declare(self, key: str, items: Sequence[Item], python: Scope | None = None) -> Scope:
        scope = Scope(key, self._implicit)
        scope.imported += [python] if python else []
        self.files.append(scope)
        self.problems += _check_commas(items)
        for placed, _, _ in items:
            node = placed.piece.root
            if type(node) is n.Binding or type(node) is n.Function:
                name = node.target.name
                symbol = scope.own[name] = self._known(f"{key}::{name}", placed) or scope.symbol_for(placed)
                self.declared.append((symbol, scope))
            elif type(node) is n.Import:
                self._import(scope, placed, node)
        return scope

    def _implicit(self) -> Iterator[Scope]:
        yield self._bundled("stdlib")
        yield from _IMPLICIT
        yield from map(self._bundled, LIBRARIES)

    def _bundled(self, name: str) -> Scope:
        if name not in self._scopes:
            self._scopes[name] = BundledScope(
                name, self._implicit, lambda *entry: self.declared.append(entry), self._resolved
            )
        return self._scopes[name]

    def declare_needs(self, readers: Iterable[Reader]) -> None:
        """Of those that were resolved for an earlier program."""
        for key in sorted(frozenset[str]().union(*[each.bundled_needs for each in readers])):
            library, _, name = key.rpartition("::")
            if library.startswith("<"):
                self._bundled(library[1:-1]).find_own(name)
            elif not (library or isinstance(self.files[0].own.get(name), Definition)):
                for each in LIBRARIES:  # the key of a sound does not tell which
                    self._bundled(each).find_own(name)

    def _import(self, scope: Scope, placed: Placed, node: n.Import) -> None:
        span = placed.span(node.path)
        if self._refusals > MAX_REPORTED:  # no more would be shown, and each search takes time
            self.is_readable = False
            return
        try:
            found = self._module(node.path.value, span) if node.is_module else self._library(node.path.value, span)
        except IdylError as refusal:
            self.problems += refusal.diagnostics
            self._refusals += 1
            self.is_readable &= isinstance(refusal, _NotFound)
            found = MissingScope("")
        if node.alias:
            scope.own[node.alias.name] = Namespace(node.alias.name, found)
            scope.hidden.add(found.key)
        else:
            scope.imported.insert(0, found)

    def _module(self, name: str, span: Span) -> Scope:
        try:
            found = modules.find(name)
        except modules.Broken as broken:
            raise IdylError(error(f"cannot load the module '{name}': {broken.args[0]}", span, broken.args[1])) from None
        if not found:
            names = modules.available()
            hint = did_you_mean(name, names) or "the modules are: " + ", ".join(names)
            if name in bundled_names():
                hint = f'it is a library: import("{name}")'
            raise _NotFound(error(f"no module named '{name}'", span, hint))
        self.modules.append(found.module)
        python = module_scope(found.module)
        # A recording from another machine has the source under another path.
        path = found.source
        file = path and (self._file(path, span, self._read) or self._file(path, span, read_file))
        # A module's own source may ask for it, and then means the Python.
        if not file or self._chain[-1:] == [file.path]:
            return python
        return self._scopes.get(file.path) or self._load(file, self._folders.shown(path), span, python)

    def _file(self, path: str, span: Span, read: Callable[[str], File | None]) -> File | None:
        try:
            return read(path)
        except Unreadable as problem:
            raise IdylError(error(f"cannot read '{self._folders.shown(path)}': {problem}", span)) from None

    def _library(self, request: str, span: Span) -> Scope:
        beside, name = folder_of(within(self._folders.working, span.source.name)), request.removesuffix(".idyl")
        is_bundled = name in bundled_names()
        last = () if is_bundled else self._folders.in_lib_folders(request, beside)
        for path in chain(self._folders.candidates(request, beside), last):
            file = self._file(path, span, self._read)
            # A piece called chaos.idyl that imports "chaos" means the bundled one.
            if file and not (self._chain[-1:] == [file.path] and is_bundled):
                return self._scopes.get(file.path) or self._load(file, self._folders.shown(path), span)
        if is_bundled:
            return self._bundled(name)
        is_module = name in modules.available()
        hint = f'it is a module: module("{name}")' if is_module else did_you_mean(name, bundled_names())
        raise _NotFound(error(f"no library named '{request}'", span, hint))

    def _load(self, file: File, name: str, span: Span, python: Scope | None = None) -> Scope:
        if file.path in self._chain:
            circle = [*self._chain[self._chain.index(file.path) :], file.path]
            raise IdylError(error("circular import: " + " -> ".join(map(self._folders.shown, circle)), span))
        if len(self._chain) > MAX_IMPORT_DEPTH:
            raise IdylError(error(f"imports are nested too deeply: the limit is {MAX_IMPORT_DEPTH} files", span))
        if file.guessed:
            self.problems.append(encoding_note(name))
        self._scopes[file.path] = MissingScope("")  # if it does not parse, it is not tried again
        items = self._parser.parse(Source(name, file.text))
        del self._scopes[file.path]
        self.problems += check_top_level(items)
        for item in items:
            if isinstance(item.node, n.ProcessHead):
                hint = "move it to the file that you play"
                self.problems.append(error("a library holds declarations only, not a process", item.head.span(), hint))
        self._chain.append(file.path)
        scope = self._scopes[file.path] = self._declare(file.path, items, python)
        self._chain.pop()
        return scope
