"""Every name in a file, with what it stands for. The analysis resolves them, so this knows no rule of scope."""

import os

from idyl_live.analysis.imports import Folders
from idyl_live.analysis.loading import Loader
from idyl_live.analysis.names import MissingScope
from idyl_live.analysis.processes import Process
from idyl_live.analysis.sounds import FILLED, SOUND_GIVEN_BY, inputs_of
from idyl_live.analysis.sources import Code, Sources
from idyl_live.analysis.symbols import Constant, Definition, Local, Namespace, ProcessVariable, Symbol, hidden_by
from idyl_live.assist.files.resolving import file_of, is_whole, name_of, process_bindings, resolved, start_of_name
from idyl_live.assist.files.targets import Kind, Occurrence, Target, bundled_path
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.paths import within
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source

_Variables = dict[str, tuple[Target, Placed]]


class Occurrences:
    def __init__(self, source: Source, path: str, items: list[Item], loader: Loader, folders: Folders) -> None:
        self.fixed: dict[Target, str] = {}  # those whose names mean something, each with the reason
        self._source, self._path, self._folders = source, path, folders
        self._found: dict[int, Occurrence] = {}
        self._paths: dict[Source, str] = {source: path}
        self._scope = loader.main(items, path)
        self._locals: dict[Local, Target] = {}  # of the piece in hand, since pieces of one shape share theirs
        readers, processes = resolved(loader, self._scope, items)
        self._sources = Sources(
            [each for each in readers if isinstance(each, Constant)],
            [each for each in readers if isinstance(each, Definition)]
            + [each for process in processes for each in process.functions],
            processes,
        )
        self._processes = {each.name: each.item.head for each in processes if each.name}
        self._imports([item for item in items if isinstance(item.node, n.Import)])
        for reader in readers:
            if reader.unit.placed.source is source:
                self._add_symbol(reader.unit.placed, reader.node.target, reader)
                self._piece(Code(reader.unit.placed, reader.unit), {})
        for process in processes:
            self._process(process)
        self.all = [self._found[start] for start in sorted(self._found)]

    def at(self, offset: int) -> Occurrence | None:
        """A cursor just after a name is on it too."""
        return next((each for each in reversed(self.all) if each.start <= offset <= each.end), None)

    def of(self, target: Target) -> list[Occurrence]:
        return [each for each in self.all if each.target == target]

    def _add(self, start: int, target: Target, symbol: Symbol | None = None, declaration: Placed | None = None) -> None:
        # A few nodes have names that nobody wrote.
        if self._source.text.startswith(target.name, start):
            self._found.setdefault(start, Occurrence(start, start + len(target.name), target, symbol, declaration))

    # What is declared at the top level

    def _imports(self, items: list[Item]) -> None:
        plain = reversed(self._scope.imported)
        for item in items:
            assert isinstance(item.node, n.Import)
            alias = item.node.alias and self._scope.own.get(item.node.alias.name)
            if item.node.alias and isinstance(alias, Namespace):
                self._add_symbol(item.head, item.node.alias, alias)
            scope = alias.scope if isinstance(alias, Namespace) else None if item.node.alias else next(plain, None)
            if scope and not isinstance(scope, MissingScope):
                target = Target("library", item.node.path.value, file_of(scope), 0)
                self._add(item.head.span(item.node.path).start + 1, target)

    def _add_symbol(self, placed: Placed, node: n.Name | n.Scoped | n.Member, symbol: Symbol) -> None:
        if isinstance(symbol, Constant | Definition):
            target = self._declared(symbol, symbol.node.target)
        elif isinstance(symbol, Namespace):
            target = self._namespace(symbol)
        else:
            target = Target("function" if isinstance(symbol, Native) else "constant", node.name, "", 0)
        self._add(start_of_name(placed, node), target, symbol)

    def _declared(self, owner: Constant | Definition, node: n.Name | n.Parameter) -> Target:
        source, start, _ = owner.unit.placed.span(node)
        if source not in self._paths:
            own = os.path.realpath(within(self._folders.working, source.name))
            self._paths[source] = bundled_path(source.name) if owner.is_bundled else own
        kind: Kind = "constant" if isinstance(owner, Constant) else "function"
        return Target("parameter" if isinstance(node, n.Parameter) else kind, node.name, self._paths[source], start)

    def _namespace(self, symbol: Namespace) -> Target:
        """It keeps no place, and a file has only one of each name."""
        scopes = self._scope.exporters()
        for scope in scopes:
            if scope.own.get(symbol.name) is symbol:
                return Target("namespace", symbol.name, scope.key or self._path, -1)
            inner = (each.scope.exporters() for each in scope.own.values() if isinstance(each, Namespace))
            scopes += [each for exporters in inner for each in exporters if each not in scopes]
        return Target("namespace", symbol.name, "", 0)

    # Processes

    def _process(self, process: Process) -> None:
        if process.item.name:
            self._add_process(process.item.head.span(process.item.name).start, process.item.name.name)
        written = {process.item.head, *process.item.statements}
        codes = [Code(each.placed, each.template.unit, process.statements) for each in process.statements]
        variables: _Variables = {}
        for code, name in sorted(process_bindings(codes), key=lambda each: not is_whole(*each)):
            constant = None if code.placed in written else self._scope.own.get(name.name)
            if isinstance(constant, Constant):  # a handler assigns it, and so the process has a copy
                variables[name.name] = self._declared(constant, constant.node.target), constant.unit.placed
            target = Target("variable", name.name, self._path, code.placed.span(name).start)
            variables.setdefault(name.name, (target, code.placed))
        for code in codes:
            if code.placed in written:
                root = code.placed.piece.root
                if isinstance(root, n.Binding):
                    self._add_variable(code.placed, root.target, variables)
                self._piece(code, variables)
        for function in process.functions:
            if function.node is function.unit.placed.piece.root:
                self._add_symbol(function.unit.placed, function.node.target, function)
                self._piece(Code(function.unit.placed, function.unit, process.statements), variables)

    def _add_process(self, start: int, name: str) -> None:
        if head := self._processes.get(name):
            assert isinstance(head.piece.root, n.ProcessHead)
            self._add(start, Target("process", name, self._path, head.span(head.piece.root.name).start), None, head)

    def _add_variable(self, placed: Placed, node: n.Name, variables: _Variables) -> None:
        if node.name in variables:
            target, declaration = variables[node.name]
            self._add(start_of_name(placed, node), target, None, declaration)

    # Inside a declaration or a statement

    def _piece(self, code: Code, variables: _Variables) -> None:
        placed, uses = code.placed, code.unit.uses
        self._declare_locals(code)
        for node in placed.piece.nodes:
            symbol = uses.get(node.id)
            if isinstance(node, n.Call):
                self._call(code, node)
            elif isinstance(node, n.Control):
                self._add_process(start_of_name(placed, node), node.process)
            elif symbol is None:
                continue
            elif isinstance(symbol, Local):
                target = self._locals.get(symbol) or Target("variable", symbol.name, "", 0)
                self._add(start_of_name(placed, node), target, symbol.owner if target.kind == "parameter" else None)
            elif isinstance(node, n.Function):
                self._add_symbol(placed, node.target, symbol)
            elif isinstance(symbol, ProcessVariable) and isinstance(node, n.Name):
                self._add_variable(placed, node, variables)
            elif isinstance(node, n.Name | n.Scoped):
                self._add_symbol(placed, node, symbol)

    def _declare_locals(self, code: Code) -> None:
        """Each where it is first given a value."""
        self._locals = {}
        for node in code.placed.piece.nodes:
            declaring = node.target if isinstance(node, n.Binding) else node
            local = code.unit.uses.get(declaring.id)
            if isinstance(local, Local) and isinstance(node, n.Binding | n.Parameter | n.Each | n.Generator):
                kind: Kind = "parameter" if isinstance(node, n.Parameter) else "variable"
                start = start_of_name(code.placed, declaring)
                target = self._locals.setdefault(local, Target(kind, name_of(declaring), self._path, start))
                if isinstance(node, n.Binding) and node.emits:
                    self.fixed[target] = f"'{target.name}' is a signal, which any caller may read by that name"
                elif target.name == "dt" and kind == "parameter":
                    self.fixed[target] = "a parameter named 'dt' makes its function tick"

    def _call(self, code: Code, call: n.Call) -> None:
        is_method = isinstance(call.callee, n.Member)
        callee = code.unit.uses.get(hidden_by(call) if is_method else call.callee.id)
        if isinstance(call.callee, n.Member) and isinstance(callee, Definition | Native):
            self._add_symbol(code.placed, call.callee, callee)
        elif isinstance(call.callee, n.Member) and isinstance(callee, Local) and callee in self._locals:
            self._add(start_of_name(code.placed, call.callee), self._locals[callee])
        takers: list[Definition | Native] = [callee] if isinstance(callee, Definition | Native) else []
        if isinstance(callee, Native) and callee.key in (*SOUND_GIVEN_BY, "synth::level"):
            takers += self._sounds(code, call, callee)
        elif not takers and any(each.label for each in call.arguments):
            takers += self._functions_behind(code, call.callee)
        for argument in call.arguments:
            if argument.label:
                self._label(code.placed.span(argument).start, argument.label, takers)

    def _label(self, start: int, label: str, functions: list[Definition | Native]) -> None:
        takers = [each for each in dict.fromkeys(functions) if each.signature.position_of(label) is not None]
        targets = [self._parameter(each, label) for each in takers]
        if targets:
            self._add(start, targets[0], takers[0])
        if len(targets) > 1:
            shared = f"one call gives '{label}' to {' and to '.join(each.name for each in takers)}"
            self.fixed |= dict.fromkeys(targets, shared)

    def _parameter(self, function: Definition | Native, name: str) -> Target:
        if isinstance(function, Native):
            return Target("parameter", name, "", 0)
        return self._declared(function, next(each for each in function.node.parameters if each.name == name))

    def _sounds(self, code: Code, call: n.Call, callee: Native) -> list[Definition]:
        """Those that the call gives. A text that goes to one of them is the name of a process."""
        bound, parameters = code.unit.arguments.get(call.id), callee.signature.parameters
        if bound is None:
            return []
        giver = callee.signature.position_of(SOUND_GIVEN_BY.get(callee.key, ""))
        for at in bound[:1] if giver is None else bound[len(parameters) :]:
            for home, node in self._sources.of(code, call.arguments[at or 0].value):
                if isinstance(node, n.Text) and home.placed.source is self._source:
                    self._add_process(home.placed.span(node).start + 1, node.value)
        at = None if giver is None else bound[giver]
        sounds = [] if at is None else self._functions_behind(code, call.arguments[at].value)
        for sound in sounds:
            is_effect = SOUND_GIVEN_BY[callee.key] == "f"
            filled = ("left", "right") * (inputs_of(sound) - 1) if is_effect else FILLED
            for name in (each.name for each in sound.node.parameters if each.name in filled):
                self.fixed[self._parameter(sound, name)] = f"the synth fills the parameter named '{name}'"
        return sounds

    def _functions_behind(self, code: Code, value: n.Node) -> list[Definition]:
        symbols = (home.unit.uses.get(node.id) for home, node in self._sources.of(code, value))
        return [each for each in symbols if isinstance(each, Definition)]
