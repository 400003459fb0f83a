"""Processes: their variables, local functions and statements."""

from collections.abc import Callable, Container, Iterator
from itertools import count
from typing import NamedTuple

from idyl_live.analysis.names import Scope, is_data, is_function
from idyl_live.analysis.resolver import Surroundings, find_captures, resolve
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

# Resolves the bundled declarations that lookups have just brought in.
Settle = Callable[[], None]

_unlike_any_other = count()

MAIN = "main"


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


class Templates:
    """Remembers the templates of the latest programs."""

    def __init__(self) -> None:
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
        for placed in self._placed:
            if isinstance(placed.piece.root, n.Handler):
                for node in in_one_scope(placed.piece.root.body):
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

    def finish(self, templates: Templates, settle: Settle) -> Process:
        statements = [self._statement(position, placed, templates, settle) for position, placed in self._numbered()]
        name = self._item.name
        return Process(self._key, name.name if name else None, statements, self._functions, self._item)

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
        template = templates.recent.get(key) or templates.older.get(key)
        if template is None:
            template, is_shareable = self._template(placed, settle)
            if is_shareable:
                templates.recent[key] = template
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


def _copies_of_constants(item: Item, scope: Scope) -> list[Placed]:
    """`n = n` for each of the file's constants that a handler assigns, so that the process has its own to change."""
    roots = [(placed, placed.piece.root) for placed in item.statements]
    copies: dict[str, Placed] = {}
    for placed, root in roots:
        for node in in_one_scope(root.body) if isinstance(root, n.Handler) else ():
            if isinstance(node, n.Binding) and isinstance(scope.own.get(node.target.name), Constant):
                copy = n.Binding(n.Name(node.target.name), n.Name(node.target.name), emits=False)
                for part in n.walk(copy):
                    part.start, part.end = node.target.start, node.target.end
                copies.setdefault(node.target.name, placed._replace(piece=Piece(copy, placed.piece.text)))
    for _, root in roots if copies else ():
        if isinstance(root, n.Binding | n.Function):
            copies.pop(root.target.name, None)
    return list(copies.values())


def _described(name: str, symbol: Symbol | None) -> str:
    if isinstance(symbol, Namespace):
        return str(next(_unlike_any_other))  # what it holds may have changed, and only resolving would tell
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
