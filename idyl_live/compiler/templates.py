"""Compiles the statements of processes, one function for all the statements of a shape."""

from collections.abc import Callable
from itertools import takewhile
from types import FunctionType
from typing import Any

from idyl_live.analysis.processes import Template
from idyl_live.analysis.symbols import Local
from idyl_live.compiler import statements
from idyl_live.compiler.emitter import LINES, Emitter
from idyl_live.compiler.expressions import NodeWriter
from idyl_live.compiler.linker import Linker
from idyl_live.compiler.operands import ALWAYS, ANY, STALE, Operand
from idyl_live.compiler.writer import Watch, Writer, any_of
from idyl_live.runtime.bodies import TURN
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n


def _acts(part: object) -> bool:
    return isinstance(part, n.Control) or (isinstance(part, Native) and (part.reaches_out or part.name == "tempo"))


class StatementCode:
    """Its functions take a link: the statement itself, its target, its variables, then its literals."""

    def __init__(self, linker: Linker, template: Template) -> None:
        piece, out = template.unit.placed.piece, Emitter(linker.world)
        self.constants = template.constants
        self.has_setting = any(isinstance(each, Native) and each.is_setting for each in template.reachable)
        self.may_act = bool(template.unit.controls) or any(map(_acts, (*template.reachable, *piece.references)))
        self.callees, self.uses = template.unit.callees, template.unit.uses
        self._out = out
        self._cells = {variable: out.name("v") for variable in template.variables}
        self._literals = {literal.id: out.name("k") for literal in piece.shape.literals}
        self._timed: list[tuple[n.At | n.Each, list[Local]]] = []
        self.link_names = ("frame", "me", "target", *self._cells.values(), *self._literals.values())
        link = ", ".join(self.link_names[1:])

        watch = Watch("me", "me.started == now", "me.forced == now", "now")
        with out.block(f"def run(now, frame, {link}):"):
            openings = [out.line("pass")]
            self._write(self._writer(linker, template), watch, piece.root)
        for node, visible in self._timed:
            with out.block(f"def body{node.id}(frame, captured, {link}):"):
                openings.append(out.line("pass"))
                self._write_body(self._writer(linker, template), node, visible)
        for line in openings if out.creates_late else ():
            out.rewrite(line, "T.statement = me")

        self.watches = tuple(position for position, each in enumerate(template.variables) if each in watch.variables)
        self.has_clock = watch.has_clock
        self.may_have_clock = bool(watch.clocks)  # only running it can tell
        self.can_be_quiet = watch.can_be_quiet
        self.has_handlers = any(isinstance(node, n.On | n.Each) for node in piece.nodes)
        self.namespace = out.run()
        self.watched_names = [self._cells[template.variables[position]] for position in self.watches]
        self.body = list(takewhile(lambda line: line.startswith(" "), self.namespace[LINES][1:]))  # of `run`
        del self._out, self._cells, self._literals, self._timed

    def _writer(self, linker: Linker, template: Template) -> Writer:
        writer = NodeWriter(linker, self._out, template.unit, "me.sites", "1")
        writer.cells, writer.literals, writer.timed_bodies = self._cells, self._literals, self._timed
        return writer

    @staticmethod
    def _write(writer: Writer, watch: Watch, root: n.Node) -> None:
        out = writer.out
        if isinstance(root, n.ProcessHead):
            assert root.length
            statements.set_variable(writer, "target", writer.value(root.length), root, is_own_statement=True)
            return
        writer.watch, writer.is_sure = watch, True
        if isinstance(root, n.Binding):
            watch.skipped = out.name()
            opening = out.line(f"{watch.skipped} = False")
            operand = writer.value(root.value, STALE)
            with out.block(f"if {any_of(operand.fresh | watch.needed)} and not {watch.skipped}:") as guard:
                statements.set_variable(writer, "target", operand, root.value, is_own_statement=True)
                out.line("target.stamp = now")
            watch.guards.append(guard)
            if not watch.can_be_quiet:
                out.rewrite(opening, "pass")
        else:
            writer.statement(root, STALE)
        writer.finish_watch()

    @staticmethod
    def _write_body(writer: Writer, node: n.At | n.Each, visible: list[Local]) -> None:
        names = {local: local.name for local in visible}
        if isinstance(variable := writer.unit.uses.get(node.id), Local):
            names[variable] = TURN
        for local, name in names.items():
            writer.bind(
                local, Operand(writer.out.assign(f"captured.get({writer.out.constant(name)}, 0.0)"), ANY, ALWAYS)
            )
        statements.write_body(writer, node.body)

    def linked(self, name: str, link: tuple[Any, ...]) -> Callable[..., None]:
        """One of the functions, with the link as its default arguments: the quickest way to pass it."""
        return FunctionType(self.namespace[name].__code__, self.namespace, name, link)
