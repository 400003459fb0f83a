"""Compiles the statements of processes, one function for all the statements of a shape."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

from idyl_live.analysis.processes import Template
from idyl_live.analysis.symbols import Local, makes_pattern
from idyl_live.compiler import ir, statements
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.expressions import NodeWriter
from idyl_live.compiler.freshness import ALWAYS, STALE, any_of, when_forced, when_started
from idyl_live.compiler.linkage import Linkage
from idyl_live.compiler.names import CAPTURED, FRAME, ME, NOW, TARGET, TURN
from idyl_live.compiler.operands import ANY, Operand
from idyl_live.compiler.writer import AT_THE_TOP, Watch, Writer
from idyl_live.runtime import bodies
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n

_STARTED, _FORCED = when_started(ME, NOW), when_forced(ME, NOW)
_SITES, _RUNNING = ME.dot("sites"), TURN.dot("statement")


def _acts(part: object) -> bool:
    return isinstance(part, n.Control) or (isinstance(part, Native) and (part.reaches_out or part.name == "tempo"))


class StatementCode:
    """Its functions take a link: the statement itself, its target, its variables, then its literals."""

    def __init__(self, linker: Linkage, template: Template) -> None:
        piece, out = template.unit.placed.piece, Emitter(linker.world)
        self.constants = template.constants
        self.has_setting = any(isinstance(each, Native) and each.is_setting for each in template.reachable)
        self.makes_pattern = makes_pattern(template)
        self.can_play_pattern = any(
            isinstance(each, Native) and each.pattern_position is not None for each in template.reachable
        )
        self.may_act = bool(template.unit.controls) or any(map(_acts, (*template.reachable, *piece.references)))
        called = template.unit.uses.get(piece.root.callee.id) if isinstance(piece.root, n.Call) else None
        self.is_traced = not isinstance(called, Native) or called.is_traced
        self.callees, self.uses = template.unit.callees, template.unit.uses
        self._out = out
        self._cells = {variable: out.name(ir.ARGUMENT) for variable in template.variables}
        self._literals = {literal.id: out.name(ir.LITERAL) for literal in piece.shape.literals}
        self._timed: list[tuple[n.At | n.Each, list[Local]]] = []
        self.link_names = (FRAME, ME, TARGET, *self._cells.values(), *self._literals.values())

        watch = Watch(ME, _STARTED, _FORCED, NOW)
        with out.block(run := ir.Def(ir.Name("run"), NOW, *self.link_names)):
            openings = [out.set(_RUNNING, ME)]
            self._write(self._writer(linker, template), watch, piece.root)
        for node, visible in self._timed:
            with out.block(ir.Def(ir.Name(f"body{node.id}"), FRAME, CAPTURED, *self.link_names[1:])):
                openings.append(out.set(_RUNNING, ME))
                self._write_body(self._writer(linker, template), node, visible)
        pieces = (each.unit.placed.piece for each in (template, *template.functions))
        may_read = self.makes_pattern or any(type(node) is n.Index for each in pieces for node in each.nodes)
        for opening in () if out.creates_late or self.may_act or may_read else openings:
            opening.drop()

        self.watches = tuple(position for position, each in enumerate(template.variables) if each in watch.variables)
        self.assigns = template.assigns
        self.has_clock = watch.has_clock
        self.may_have_clock = bool(watch.clocks)  # only running it can tell
        self.can_be_quiet = watch.can_be_quiet
        self.has_handlers = any(isinstance(node, n.On | n.Each) for node in piece.nodes)
        self.namespace = out.run()
        self.watched_names = [self._cells[template.variables[position]] for position in self.watches]
        self.body, self.globals = run.body, out.globals  # for fusion
        del self._out, self._cells, self._literals, self._timed

    def _writer(self, linker: Linkage, template: Template) -> Writer:
        writer = NodeWriter(linker, self._out, template.unit, _SITES, AT_THE_TOP)
        writer.cells, writer.literals, writer.timed_bodies = self._cells, self._literals, self._timed
        return writer

    @staticmethod
    def _write(writer: Writer, watch: Watch, root: n.Node) -> None:
        out = writer.out
        if isinstance(root, n.ProcessHead):
            assert root.length
            statements.set_variable(writer, TARGET, writer.value(root.length), root, is_own_statement=True)
            return
        writer.watch, writer.is_sure = watch, True
        if isinstance(root, n.Binding):
            skipped = watch.skipped = out.name()
            opening = out.set(skipped, ir.FALSE)
            operand = writer.value(root.value, STALE)
            is_made = [ir.negated(skipped)] if watch.may_skip else []
            with out.block(guard := ir.If(ir.both(any_of(operand.fresh | watch.needed), *is_made))):
                statements.set_variable(writer, TARGET, operand, root.value, is_own_statement=True)
                out.set(TARGET.dot("stamp"), NOW)
            watch.guards.append(guard)
            if not (watch.can_be_quiet and watch.may_skip):
                opening.drop()
        else:
            writer.statement(root, STALE)
        writer.finish_watch()

    @staticmethod
    def _write_body(writer: Writer, node: n.At | n.Each, visible: list[Local]) -> None:
        names = {local: local.name for local in visible}
        if isinstance(variable := writer.unit.uses.get(node.id), Local):
            names[variable] = bodies.TURN
        for local, name in names.items():
            value = writer.out.assign(CAPTURED.dot("get")(writer.out.constant(name), 0.0))
            writer.bind(local, Operand(value, ANY, ALWAYS))
        statements.write_body(writer, node.body)

    def linked(self, name: str, link: tuple[Any, ...]) -> Callable[..., None]:
        """One of the functions, with the link as its default arguments: the quickest way to pass it."""
        return FunctionType(self.namespace[name].__code__, self.namespace, name, link)
