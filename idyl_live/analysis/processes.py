"""Processes: their variables, local functions and statements."""

from collections.abc import Callable, Container, Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple, get_args
from weakref import WeakValueDictionary

from idyl_live.analysis.names import Scope, is_data, is_function
from idyl_live.analysis.resolver import Surroundings, find_captures, resolve
from idyl_live.analysis.reuse import KnownProcess, Reuse
from idyl_live.analysis.symbols import (
    Constant,
    Definition,
    Local,
    Namespace,
    ProcessVariable,
    Reader,
    Symbol,
    Unit,
    describe,
    is_newer,
)
from idyl_live.analysis.temporal import assignments, in_one_scope
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, error, warning
from idyl_live.syntax.pieces import Item, Piece, Placed
from idyl_live.syntax.tuples import columns, first, new_tuple, rows

# Resolves the bundled declarations that lookups have just brought in.
Settle = Callable[[], None]

_unlike_any_other = count()

MAIN = "main"
_HANDLERS = frozenset(get_args(n.Handler))


def key_of(name: str, keys: Container[str]) -> str:
    """`main` is the first process with no name, unless one is really called so."""
    return "#1" if name == MAIN and name not in keys and "#1" in keys else name


class Template(Reader):
    """A resolved statement, shared by all that differ from it only in literals and process variables."""

    def __init__(self, key: str, unit: Unit) -> None:
        super().__init__(key, unit)
        self.variables: list[ProcessVariable] = []
        self.reads_at_once: list[int] = []  # positions in `variables`
        self.assigns: list[int] = []  # the same, of those that a handler in it binds
        self._positions: list[int | None] = []

    def gather_variables(self) -> None:
        self.variables = [symbol for symbol in self.reachable if isinstance(symbol, ProcessVariable)]
        piece = self.unit.placed.piece
        names = piece.shape.names
        self._positions = [names.index(each.name) if each.name in names else None for each in self.variables]
        direct = {self.unit.uses.get(node.id) for node in _evaluated_at_once(piece.root) if isinstance(node, n.Name)}
        self.reads_at_once = [position for position, each in enumerate(self.variables) if each in direct]
        bound = {self.unit.uses.get(node.target.id) for node in piece.nodes if isinstance(node, n.Binding)}
        self.assigns = [position for position, each in enumerate(self.variables) if each in bound]

    def outside_meaning(self) -> tuple[str, ...]:
        """What its names stand for. With its tokens, this tells whether a statement has changed."""
        symbols = self.unit.uses.values()
        return tuple("" if isinstance(each, ProcessVariable | Local) else str(describe(each)) for each in symbols)

    def variable_names(self, placed: Placed) -> tuple[str, ...]:
        """What `variables` are called in another statement of this shape."""
        names = placed.piece.shape.names
        return tuple(
            [each.name if at is None else names[at] for each, at in zip(self.variables, self._positions, strict=True)]
        )


class Statement(NamedTuple):
    placed: Placed
    template: Template
    variables: tuple[str, ...]  # in the template's order
    target: str | None


class Process(NamedTuple):
    key: str
    name: str | None
    statements: list[Statement]  # the first is its `dur=`, if it has one
    functions: list[Definition]
    item: Item
    known: KnownProcess | None = None  # the same object, for as long as it means just the same

    @property
    def templates(self) -> list[Template]:
        return self.known.templates if self.known else _templates_of(self.statements)


class Templates:
    """Remembers the templates of the latest programs."""

    def __init__(self) -> None:
        self.known: WeakValueDictionary[object, Template] = WeakValueDictionary()
        # These only keep them alive, as does a process that is reused.
        self.recent: dict[object, Template] = {}
        self.older: dict[object, Template] = {}

    def age(self) -> None:
        self.older, self.recent = self.recent, {}


class ProcessSurroundings(Surroundings):
    in_process = True

    def __init__(self, outer: Surroundings) -> None:
        super().__init__(outer.scope, outer.suggest_import, outer.sounds)
        self.bindings: dict[str, tuple[int, n.Binding]] = {}  # the first of each name, and its position
        self.functions: dict[str, Definition] = {}
        self.position = 0
        self._outer: dict[tuple[str, bool], Symbol | None] = {}

    def find_outer(self, name: str, called: bool) -> Symbol | None:
        if (name, called) not in self._outer:
            self._outer[name, called] = self.functions.get(name) or self.scope.find(name, called=called)
        return self._outer[name, called]

    def find(self, name: str, *, called: bool = False) -> Symbol | None:
        return ProcessVariable(name) if self.is_variable(name, called) else self.find_outer(name, called)

    def find_function(self, name: str) -> Symbol | None:
        return self.functions.get(name) or super().find_function(name)

    def is_variable(self, name: str, called: bool) -> bool:
        if name not in self.bindings:
            return False
        position, binding = self.bindings[name]
        if position < self.position:
            return not (called and is_function(self.find_outer(name, called)) and is_data(binding, self.scope))
        if position > self.position and is_newer(self.find_outer(name, called)):
            return True  # as it was before there were such functions
        # Before its binding, `counter = counter()` and `gain = gain * 2` mean the outer name.
        return not (
            self.find_outer(name, True) if called else isinstance(self.find_outer(name, False), Constant | float)
        )

    def names(self) -> set[str]:
        return super().names().union(self.bindings, self.functions)


def _templates_of(statements: list[Statement]) -> list[Template]:
    return list(dict.fromkeys([each.template for each in statements]))


def _pieces_of(item: Item) -> list[Piece]:
    return [item.head.piece, *map(first, item.statements)]


def untouched_process(key: str, item: Item, reuse: Reuse) -> Process | None:
    known = reuse.processes.get(key)
    if not known or known.touched or known.pieces != _pieces_of(item):
        return None
    has_length = known.resolved and len(known.resolved[0]) > len(item.statements)
    statements = rows(Statement, (item.head, *item.statements) if has_length else item.statements, *known.resolved)
    return new_tuple(Process, (key, None if key[0] == "#" else key, statements, [], item, known))


class ProcessAnalysis:
    def __init__(self, key: str, item: Item, outer: Surroundings, problems: list[Diagnostic]) -> None:
        self._key = key
        self._item = item
        self._problems = problems
        self._surroundings = surroundings = ProcessSurroundings(outer)
        self._described: dict[tuple[str, bool], str] = {}
        self._functions: list[Definition] = []
        self._placed: list[Placed] = []
        for placed in [*_copies_of_constants(item, outer.scope), *item.statements]:
            node = placed.piece.root
            if isinstance(node, n.Function):
                self._declare(placed, node)
                continue
            if isinstance(node, n.Binding):
                surroundings.bindings.setdefault(node.target.name, (len(self._placed), node))
            self._placed.append(placed)
        for name in surroundings.functions.keys() & surroundings.bindings.keys():
            self._declared_twice(surroundings.functions[name].unit.placed, surroundings.functions[name].node)
        self._promote_handler_variables()
        surroundings.position = len(self._placed)
        for definition in surroundings.functions.values():
            resolve(definition, surroundings, problems)
            self._functions += [definition, *definition.unit.nested]
        find_captures(self._functions)

    def _declare(self, placed: Placed, node: n.Function) -> None:
        name = node.target.name
        if name in self._surroundings.functions:
            self._declared_twice(placed, node)
        self._surroundings.functions[name] = Definition(f"{self._key}::{name}", Unit(placed), node, is_local=True)

    def _declared_twice(self, placed: Placed, node: n.Function) -> None:
        self._problems.append(error(f"'{node.target.name}' is declared twice", placed.span(node.target)))

    def _promote_handler_variables(self) -> None:
        """A name that only handlers assign is theirs alone, unless some other statement reads it."""
        surroundings = self._surroundings
        assigned: dict[str, dict[Placed, n.Binding]] = {}
        for placed, body in _handlers(self._placed):
            for node in in_one_scope(body):
                if isinstance(node, n.Binding) and node.target.name not in surroundings.bindings:
                    assigned.setdefault(node.target.name, {}).setdefault(placed, node)
        functions = [each.unit.placed for each in surroundings.functions.values()]
        for placed in [*self._placed, *functions] if assigned else ():
            if assigned.keys().isdisjoint(placed.piece.shape.names):
                continue
            for name, is_called in _free_names(placed.piece.root, set()):
                binding = next((each for at, each in assigned.get(name, {}).items() if at != placed), None)
                outer = surroundings.find_outer(name, False) if binding else None
                hides_function = is_function(outer) and not is_called and name not in surroundings.functions
                if binding and (outer is None or hides_function or is_newer(outer)):
                    surroundings.bindings[name] = (-1, binding)

    def _numbered(self) -> Iterator[tuple[int, Placed]]:
        head = self._item.node
        if isinstance(head, n.ProcessHead) and head.length:
            yield -1, self._item.head
        yield from enumerate(self._placed)

    def finish(self, templates: Templates, settle: Settle, reuse: Reuse) -> Process:
        item, known, pieces = self._item, None, _pieces_of(self._item)
        promoted = frozenset([name for name, (at, _) in self._surroundings.bindings.items() if at < 0])
        # With no function and no copy of a constant, a statement of the text is one of the process.
        is_plain = not self._functions and len(self._placed) == len(item.statements)
        before, problems = reuse.processes.pop(self._key, None), len(self._problems)
        kept = _untouched_statements(before, pieces, promoted) if before and is_plain else {}
        statements = [
            new_tuple(Statement, (placed, *kept[position]))
            if position in kept
            else self._statement(position, placed, templates, settle)
            for position, placed in self._numbered()
        ]
        if is_plain and not self._functions and len(self._problems) == problems:
            mentions = frozenset[str]().union(*[piece.mentions for piece in pieces])
            about = _templates_of(statements), any(piece.references for piece in pieces), promoted, mentions
            known = KnownProcess(pieces, columns(statements)[1:], *about, set(), {})
            reuse.processes[self._key] = known
        return Process(self._key, item.name.name if item.name else None, statements, self._functions, item, known)

    def _statement(self, position: int, placed: Placed, templates: Templates, settle: Settle) -> Statement:
        surroundings, shape, root = self._surroundings, placed.piece.shape, placed.piece.root
        surroundings.position = position
        bindings, meanings = surroundings.bindings, [shape.skeleton]
        for name in shape.names:
            if name not in shape.called and name in bindings and bindings[name][0] < position:
                meanings.append("")  # by far the commonest case
            else:
                meanings.append(self._meanings(name, name in shape.called, settle))
        # A local function reads variables by their own names, so its callers cannot trade them.
        if surroundings.functions and not surroundings.functions.keys().isdisjoint(shape.names):
            meanings += shape.names
        key = tuple(meanings)
        template = templates.recent.get(key) or templates.known.get(key)
        if template is None:
            template, is_shareable = self._template(placed, settle)
            if is_shareable:
                templates.recent[key] = templates.known[key] = template
        else:
            templates.recent[key] = template
        variables = template.variable_names(placed)
        # A catch runs after the other statements, wherever it stands.
        for read in () if isinstance(root, n.Catch) else template.reads_at_once:
            if surroundings.bindings[variables[read]][0] >= position:
                self._warn_of_early_read(placed, variables[read])
        return Statement(placed, template, variables, root.target.name if isinstance(root, n.Binding) else None)

    def _meanings(self, name: str, is_called: bool, settle: Settle) -> str:
        """Equal wherever the name compiles alike, in this version or another."""
        if (name, is_called) in self._described:
            return self._described[name, is_called]
        surroundings = self._surroundings
        symbols = [surroundings.as_value(surroundings.find(name))]
        if is_called:
            # The last is what the call falls back on, should a variable of that name hold no function.
            symbols += surroundings.find(name, called=True), surroundings.find_function(name)
        settle()
        described = "\0".join(_described(name, symbol) for symbol in symbols)
        if name not in surroundings.bindings:  # or it depends on the position
            self._described[name, is_called] = described
        return described

    def _template(self, placed: Placed, settle: Settle) -> tuple[Template, bool]:
        template = Template(f"{self._key}::", Unit(placed))
        known = len(self._problems)
        resolve(template, self._surroundings, self._problems)
        is_shareable = len(self._problems) == known and not template.unit.nested
        settle()
        find_captures(template.unit.nested)
        template.gather_variables()
        self._functions += template.unit.nested
        return template, is_shareable

    def _warn_of_early_read(self, placed: Placed, name: str) -> None:
        node = next(each for each in _evaluated_at_once(placed.piece.root) if getattr(each, "name", None) == name)
        message = f"'{name}' is read before it is bound, so at first it is 0"
        self._problems.append(warning(message, placed.span(node), "statements run from top to bottom"))


def _untouched_statements(
    before: KnownProcess, pieces: list[Piece], promoted: frozenset[str]
) -> dict[int, tuple[object, ...]]:
    """By position: those around an edit that mention nothing which it binds, and no touched name."""
    old, new = before.pieces[1:], pieces[1:]
    resolved = columns(before.resolved)
    resolved, shorter = resolved[len(resolved) - len(old) :], min(len(old), len(new))
    head = next((at for at, (was, now) in enumerate(zip(old, new, strict=False)) if was is not now), shorter)
    tail = next((at for at in range(shorter - head) if old[~at] is not new[~at]), shorter - head)
    edited = (each.root for each in (*old[head : len(old) - tail], *new[head : len(new) - tail]))
    touched = before.touched | (promoted ^ before.promoted)
    touched.update(each.target.name for each in edited if isinstance(each, n.Binding))
    # Whether a variable may be called depends on what its binding mentions.
    binders = (each for each in new if not touched.isdisjoint(each.mentions) and isinstance(each.root, n.Binding))
    touched = touched.union([each.root.target.name for each in binders] if before.touched else ())  # type: ignore[attr-defined]
    positions, shift = (*range(head), *range(len(new) - tail, len(new))), len(old) - len(new)
    return {at: resolved[at if at < head else at + shift] for at in positions if touched.isdisjoint(new[at].mentions)}


def _copies_of_constants(item: Item, scope: Scope) -> list[Placed]:
    """`n = n` for each of the file's constants that a handler assigns, so that the process has its own to change."""
    copies: dict[str, Placed] = {}
    for placed, body in _handlers(item.statements):
        for node in in_one_scope(body):
            if isinstance(node, n.Binding) and isinstance(scope.own.get(node.target.name), Constant):
                copy = n.Binding(n.Name(node.target.name), n.Name(node.target.name), emits=False)
                for part in n.walk(copy):
                    part.start, part.end = node.target.start, node.target.end
                copies.setdefault(node.target.name, placed._replace(piece=Piece(copy, placed.piece.text)))
    for root in [placed.piece.root for placed in item.statements] if copies else ():
        if isinstance(root, n.Binding | n.Function):
            copies.pop(root.target.name, None)
    return list(copies.values())


def _handlers(statements: Iterable[Placed]) -> list[tuple[Placed, list[n.Node]]]:
    roots: Any = ((placed, placed[0].root) for placed in statements)
    return [(placed, root.body) for placed, root in roots if type(root) in _HANDLERS]


def _described(name: str, symbol: Symbol | None) -> str:
    if isinstance(symbol, Namespace):
        return str(next(_unlike_any_other))  # what it holds may have changed, and only resolving would tell
    if isinstance(symbol, Constant):
        return f"{symbol.key} {type(symbol.node.value).__name__}"  # some checks go by how its value is written
    return name if symbol is None else "" if isinstance(symbol, ProcessVariable) else repr(describe(symbol))


def _evaluated_at_once(node: n.Node) -> Iterator[n.Node]:
    yield node
    if not isinstance(node, n.Function | n.Delay):
        for child in [node.value] if isinstance(node, n.Binding) else n.children(node):
            if not (isinstance(node, n.Handler) and child in node.body):
                yield from _evaluated_at_once(child)


def _free_names(node: n.Node, bound: set[str]) -> Iterator[tuple[str, bool]]:
    """The names that a statement reads before it binds them, and whether each is called."""
    children = n.children(node)
    match node:
        case n.Name(name=name) if name not in bound:
            yield name, False
        case n.Call(callee=n.Name(name=name)):
            children = children[1:]
            if name not in bound:
                yield name, True
        case n.Each(variable=name) | n.Generator(variable=name) | n.Parameter(name=name):
            bound.add(name)
        case n.Binding():
            children = [node.value]
        case n.Function():
            bound.add(node.target.name)
            bound = bound | {binding.target.name for binding in assignments(node.body or [])}
    for child in children:
        yield from _free_names(child, bound)
    if isinstance(node, n.Binding):
        bound.add(node.target.name)
