"""Resolves the names in one piece, and checks its calls and what may stand where."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from idyl_live.analysis.flows import check_members
from idyl_live.analysis.handlers import check_nested_handlers
from idyl_live.analysis.mismatches import check_types, hint_for_method, is_plainly_a_pattern
from idyl_live.analysis.names import MissingScope, Scope, is_data, is_function
from idyl_live.analysis.symbols import (
    Definition,
    Local,
    Namespace,
    ProcessVariable,
    Reader,
    Symbol,
    hidden_by,
    is_newer,
    is_of_patterns,
)
from idyl_live.analysis.temporal import assignments, in_one_scope, split_init
from idyl_live.limits import MAX_REPORTED
from idyl_live.runtime.natives import Native
from idyl_live.runtime.signature import Mismatch
from idyl_live.runtime.sounds import sound_key, sound_of
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, error, warning
from idyl_live.syntax.syntax_hints import UNITS, hint_for_call, hint_for_word

BARE_CONTROLS = ("stop", "pause", "resume")


class Surroundings:
    """The names around a piece."""

    in_process = False

    def __init__(self, scope: Scope, suggest_import: Callable[[str], str], sounds: Collection[str] = ()) -> None:
        self.sounds = sounds  # the keys of the functions that are given as voices or effects
        self.scope = scope
        self.suggest_import = suggest_import
        self.local_functions: Counter[str] = Counter()  # by key, so that namesakes are told apart by their order

    def find(self, name: str, *, called: bool = False) -> Symbol | None:
        return self.scope.find(name, called=called)

    def as_value(self, symbol: Symbol | None) -> Symbol | None:
        is_sound = self.sounds and isinstance(symbol, Definition) and sound_key(symbol.key) in self.sounds
        return sound_of(symbol.key) if is_sound and isinstance(symbol, Definition) else symbol

    def find_function(self, name: str) -> Symbol | None:
        """The nearest function of that name, whatever variables hide it."""
        return next(filter(is_function, self.scope.meanings(name)), None)

    def names(self) -> set[str]:
        return self.scope.names()


class Resolver:
    def __init__(self, reader: Reader, surroundings: Surroundings, problems: list[Diagnostic]) -> None:
        self._top = self._reader = reader
        self._unit = reader.unit
        self._surroundings = surroundings
        self._problems = problems
        self._scopes: list[dict[str, Local | Definition]] = []
        self._function: Definition | None = None
        self._in_block = False
        self._outer_is_temporal = False

    def run(self) -> None:
        root = self._unit.placed.piece.root
        if isinstance(self._top, Definition):
            self._define(self._top)
        elif isinstance(root, n.Binding):
            self._check_emit(root)
            self._visit(root.value)
            if not root.target.name.isidentifier():  # an expression from the prompt
                self._check_called(root.value, is_entered=True)
        elif isinstance(root, n.ProcessHead):
            self._visit(root.length)
        else:
            self._statements([root])

    def _error(self, message: str, node: n.Node, hint: str = "") -> None:
        self._problems.append(error(message, self._unit.placed.span(node), hint))

    @contextmanager
    def _scope(self, *, in_block: bool) -> Iterator[None]:
        outer, self._in_block = self._in_block, in_block
        self._scopes.append({})
        yield
        self._scopes.pop()
        self._in_block = outer

    def _new_local(self, name: str, node: n.Node | None = None) -> Local:
        local = self._scopes[-1][name] = Local(name, self._function)
        if node:
            self._unit.uses[node.id] = local
        return local

    # Names

    def _find(self, name: str, *, called: bool = False) -> Symbol | None:
        data = None
        for scope in reversed(self._scopes):
            found = scope.get(name)
            if called and isinstance(found, Local) and found.holds_data:
                data = data or found
            elif found:
                return found if data is None or is_function(found) else data
        outer = self._surroundings.find(name, called=called)
        return outer if data is None or is_function(outer) else data

    def _use(self, node: n.Node, symbol: Symbol) -> Symbol:
        self._unit.uses[node.id] = symbol
        self._reader.references[symbol] = None
        if isinstance(symbol, Local) and symbol.owner and symbol.owner is not self._function:
            self._share(symbol, symbol.owner)
        return symbol

    @staticmethod
    def _share(local: Local, owner: Definition) -> None:
        """A function inside a temporal body reads that body's parameters from its instance."""
        if local.slot is None and owner.temporal and (local is owner.age or local in owner.parameters):
            local.slot = owner.slot(f"({local.name})")

    def _name(self, node: n.Name, *, called: bool = False, qualifying: bool = False) -> Symbol | None:
        symbol = self._find(node.name, called=called)
        symbol = symbol if called or qualifying else self._surroundings.as_value(symbol)
        if symbol is None:
            self._error(
                f"no function named '{node.name}'" if called else f"'{node.name}' is not defined",
                node,
                self._hint(node),
            )
            return None
        if isinstance(symbol, Namespace) and not qualifying:
            self._error(f"'{node.name}' is a namespace, not a value", node, f"write {node.name}::name")
        return self._use(node, symbol)

    def _hint(self, node: n.Name) -> str:
        if len(self._problems) > 5 * MAX_REPORTED:  # it would hardly be shown, and compares every name
            return ""
        name, scope = node.name, self._surroundings.scope
        mend = hint_for_word(self._unit.placed.span(node))
        if mend and name.lower() in UNITS:
            return mend
        for each in scope.own.values():
            if isinstance(each, Namespace) and name in each.scope.names(qualified=True):
                return f"did you mean '{each.name}::{name}'?"
        known = self._surroundings.names().union(*self._scopes)
        hint = mend or self._surroundings.suggest_import(name) or did_you_mean(name, known)
        if not hint and not name.islower() and (needed := self._surroundings.suggest_import(name.lower())):
            return f"did you mean '{name.lower()}'? {needed}"
        return hint

    def _scoped(self, node: n.Scoped, *, called: bool = False, qualifying: bool = False) -> Symbol | None:
        if isinstance(node.owner, n.Name):
            owner = self._name(node.owner, qualifying=True)
        elif isinstance(node.owner, n.Scoped):
            owner = self._scoped(node.owner, qualifying=True)
        else:
            self._visit(node.owner)
            return None
        if isinstance(owner, Namespace):
            symbol = next(owner.scope.meanings(node.name, qualified=True), None)
            symbol = symbol if called or qualifying else self._surroundings.as_value(symbol)
            if symbol is None and not isinstance(owner.scope, MissingScope):
                hint = did_you_mean(node.name, owner.scope.names(qualified=True))
                self._error(f"'{owner.name}' has no name '{node.name}'", node, hint)
            elif isinstance(symbol, Namespace) and not qualifying:
                self._error(f"'{node.name}' is a namespace, not a value", node)
            return None if symbol is None else self._use(node, symbol)
        if is_function(owner) or isinstance(owner, float):
            self._error("a signal is read from an instance", node, f"bind a call to a name x, then read x::{node.name}")
        return None

    # Expressions

    def _visit(self, node: n.Node | None) -> None:
        match node:
            case None:
                return
            case n.Name():
                self._name(node)
            case n.Call():
                self._call(node)
            case n.Scoped():
                self._scoped(node)
            case n.Selection():
                self._visit(node.condition)
                for option in node.options:
                    self._action(option)
            case n.Block():
                with self._scope(in_block=True):
                    self._hoist(node.statements)
                    self._statements(node.statements)
            case n.Init():
                self._error("'init' can only stand directly in the body of a temporal function", node)
            case n.Generator():
                self._visit(node.range)
                with self._scope(in_block=True):
                    self._new_local(node.variable, node)
                    self._visit(node.element)
            case _:
                if isinstance(node, n.Record):
                    self._problems += check_members(self._unit.placed, node)
                for child in n.children(node):
                    self._visit(child)
        self._problems += check_types(self._unit, node)

    def _action(self, node: n.Node) -> None:
        """An expression that stands where `stop` is a keyword."""
        if not (isinstance(node, n.Name) and node.name in BARE_CONTROLS and self._find(node.name) is None):
            self._visit(node)
            return
        self._unit.controls.add(node.id)
        if node.name == "stop" and self._function and self._function.temporal:
            self._function.slot("::end")
        elif node.name == "stop" and self._outer_is_temporal:
            self._error("'stop' cannot stand in a function inside a temporal body", node, "move it to the body itself")

    def _call(self, node: n.Call) -> None:
        callee = None
        if isinstance(node.callee, n.Name):
            callee = self._name(node.callee, called=True)
            if not is_function(callee) and (hidden := self._surroundings.find_function(node.callee.name)):
                self._unit.uses[hidden_by(node)] = hidden
                self._reader.references[hidden] = None
        elif isinstance(node.callee, n.Scoped):
            callee = self._scoped(node.callee, called=True)
        else:
            self._visit(node.callee)
            if isinstance(node.callee, n.Member):
                self._method(node, node.callee)
        for argument in node.arguments:
            self._visit(argument.value)
        labels = [argument.label for argument in node.arguments]
        if isinstance(callee, Native) and callee.repeating and "dt" in labels:
            callee = callee.repeating
            self._use(node.callee, callee)
        if isinstance(callee, Definition):
            self._reader.called.add(callee)
        if isinstance(callee, Definition | Native):
            try:
                self._unit.arguments[node.id] = callee.signature.bind(callee.name, labels)
            except Mismatch as mismatch:
                at = node if mismatch.argument is None else node.arguments[mismatch.argument]
                self._error(mismatch.message, at, mismatch.hint)

    def _method(self, node: n.Call, method: n.Member) -> None:
        """Only running it tells a pattern's function from a row's member, unless the text shows a pattern."""
        found = next((scope[method.name] for scope in reversed(self._scopes) if method.name in scope), None)
        is_parameter = isinstance(found, Local) and found.owner is self._function and not found.holds_data
        function = found if is_parameter or is_function(found) else self._surroundings.find_function(method.name)
        if isinstance(function, Definition | Native) and is_newer(function) and not is_of_patterns(function):
            function = function if function.key.startswith("maths::") else None  # `.gain(2)` is from Strudel
        if function:
            self._unit.uses[hidden_by(node)] = function
            self._reader.references[function] = None
        if not is_plainly_a_pattern(self._unit, method.owner):
            return
        name = n.placed(n.Name(method.name), method.end - len(method.name), method.end)
        if isinstance(function, Definition | Native):
            try:
                function.signature.bind(function.name, [None, *(each.label for each in node.arguments)])
            except Mismatch as mismatch:
                self._error(
                    mismatch.message,
                    node.arguments[mismatch.argument - 1] if mismatch.argument else name,
                    mismatch.hint,
                )
        elif not function:
            self._error(f"no function named '{method.name}'", name, hint_for_method(method.name) or self._hint(name))

    # Statements

    def _hoist(self, statements: list[n.Node]) -> None:
        """Declare the functions ahead, so that they can call one another."""
        for statement in statements:
            if isinstance(statement, n.Function) and statement.target.name not in self._scopes[-1]:
                self._declare(statement)

    def _statements(self, statements: list[n.Node]) -> None:
        for statement in statements:
            if isinstance(statement, n.Binding):
                self._binding(statement)
            elif isinstance(statement, n.Function):
                self._define(self._declare(statement))
            elif isinstance(statement, n.Handler):
                self._handler(statement)
            else:
                self._action(statement)
                if not self._in_block:
                    self._check_called(statement)

    def _check_called(self, node: n.Node, *, is_entered: bool = False) -> None:
        """`play 60` is two statements, of which neither does anything."""
        if isinstance(node, n.Name) and is_function(self._unit.uses.get(node.id)):
            span = self._unit.placed.span(node)
            hint = hint_for_call(span)
            report = error if hint and is_entered else warning
            self._problems.append(report(f"'{node.name}' is not called", span, hint or f"write {node.name}(...)"))

    def _check_emit(self, node: n.Binding) -> None:
        if node.emits and not (self._function and self._function.node.body is not None):
            self._error(
                "'emit' can only stand in the body of a temporal function", node, "remove 'emit' to bind a name"
            )

    def _binding(self, node: n.Binding) -> None:
        self._check_emit(node)
        self._visit(node.value)
        name = node.target.name
        if node.emits and self._function and self._function.node.body is not None:
            target: Symbol | None = next(
                local for local in (*self._function.variables, *self._function.parameters) if local.name == name
            )
        else:
            target = self._scopes[-1].get(name) if self._in_block else self._find(name)
        if not isinstance(target, ProcessVariable) and not (
            isinstance(target, Local) and target.owner is self._function
        ):
            target = self._new_local(name)
            target.holds_data = True
        self._use(node.target, target)
        if isinstance(target, Local):
            target.is_assigned = True
            target.holds_data &= is_data(node, self._surroundings.scope)
            if target.slot is None:
                target.calls += n.calls_in(node.value)
            if isinstance(alias := self._unit.uses.get(node.value.id), Local) and alias.owner is target.owner:
                target.calls = list(dict.fromkeys(target.calls + alias.calls))

    def _handler(self, node: n.Handler) -> None:
        is_timed = isinstance(node, n.At) or (isinstance(node, n.Each) and node.spacing)
        if is_timed and (self._function or not self._surroundings.in_process):
            self._error("a timed body can only stand in a process", node, "in a function, use a delay: '(x, 100ms)")
        if isinstance(node, n.Catch) and not isinstance(node.signal, n.Scoped):
            self._error("'catch' needs a signal", node.signal, "write: catch name::signal: ...")
        for child in n.children(node):
            if child not in node.body:
                self._visit(child)
        self._problems += check_types(self._unit, node)
        with self._scope(in_block=False):
            if isinstance(node, n.Each):
                self._new_local(node.variable, node)
            self._hoist(node.body)
            self._statements(node.body)
        if self._function is None:
            self._problems += check_nested_handlers(self._unit, node)

    # Functions

    def _declare(self, node: n.Function) -> Definition:
        definition = self._unit.uses.get(node.id)
        if not isinstance(definition, Definition):
            key = f"{self._reader.key}.{node.target.name}"
            twins = self._surroundings.local_functions[key]
            self._surroundings.local_functions[key] += 1
            definition = Definition(f"{key}#{twins}" if twins else key, self._unit, node, is_local=True)
            self._unit.uses[node.id] = definition
            self._unit.nested.append(definition)
        self._scopes[-1][node.target.name] = definition
        return definition

    def _define(self, definition: Definition) -> None:
        node = definition.node
        outer = self._reader, self._function, self._outer_is_temporal
        self._outer_is_temporal |= bool(self._function and self._function.temporal)
        self._reader = self._function = definition
        with self._scope(in_block=False):
            for parameter in node.parameters:
                if parameter.name in self._scopes[-1]:
                    self._error(f"the parameter '{parameter.name}' is declared twice", parameter)
                self._visit(parameter.default)
                definition.parameters.append(self._new_local(parameter.name, parameter))
            if (definition.temporal or node.body is not None) and "age" not in self._scopes[-1]:
                definition.age = self._new_local("age")
            self._temporal_body(definition, node.body or [])
            self._action(node.output)
        self._reader, self._function, self._outer_is_temporal = outer

    def _temporal_body(self, definition: Definition, body: list[n.Node]) -> None:
        set_by_init = {binding.target.name for binding in assignments(split_init(body)[0] or [])}
        for binding in assignments(body):
            name = binding.target.name
            local = self._scopes[-1].get(name)
            if not isinstance(local, Local) or local is definition.age:
                local = self._new_local(name)
                local.holds_data = True
                definition.variables.append(local)
            if local in definition.variables:
                local.slot = definition.slot(name)
                local.holds_data &= is_data(binding, self._surroundings.scope)
            elif name == "dt" or name in set_by_init:
                local.slot, local.override = definition.slot(f"({name})"), definition.slot("=" + name)
            if local.slot is not None:
                local.calls += n.calls_in(binding.value)
            if binding.emits:
                definition.slot("::" + name)
        for statement in in_one_scope(body):
            if isinstance(statement, n.Function):
                self._declare(statement)
        for statement in body:
            self._statements(statement.body if isinstance(statement, n.Init) else [statement])


def find_captures(definitions: list[Definition]) -> None:
    """Give each local function the outer variables that it, or a local function that it names, reads."""
    growing = True
    while growing:
        growing = False
        for definition in definitions:
            for symbol in definition.references:
                for needed in symbol.captures if isinstance(symbol, Definition) else [symbol]:
                    is_outer = isinstance(needed, ProcessVariable) or (
                        isinstance(needed, Local) and needed.owner is not definition
                    )
                    if is_outer and needed not in definition.captures:
                        assert isinstance(needed, Local | ProcessVariable)
                        definition.captures.append(needed)
                        growing = True


def resolve(reader: Reader, surroundings: Surroundings, problems: list[Diagnostic]) -> None:
    Resolver(reader, surroundings, problems).run()
