"""Hands each node to the code that writes it."""

from idyl_live.analysis.symbols import Constant, Definition, Local, ProcessVariable
from idyl_live.compiler import arithmetic, calls, flows, ir, selection, statements
from idyl_live.compiler.arguments import write_closure
from idyl_live.compiler.freshness import STALE, Fresh, passing_terms
from idyl_live.compiler.names import rt
from idyl_live.compiler.operands import ANY, NUMBER, OTHER, Operand, literal_operand, literal_value
from idyl_live.compiler.writer import Writer
from idyl_live.syntax import nodes as n


class NodeWriter(Writer):
    def value(self, node: n.Node, tail: Fresh | None = None) -> Operand:
        if node.id in self.literals:
            return literal_operand(self.literals[node.id], node, self.starting, is_shared=True)
        if n.is_literal(node):
            return self._literal(node)
        if option := arithmetic.foregone_option(self, node):
            return self.value(option, tail)
        if arithmetic.is_arithmetic(self, node):
            return arithmetic.write_arithmetic(self, node)
        match node:
            case n.Name() if node.id in self.unit.controls:
                return statements.write_control(self, node, node.name, None, tail)
            case n.Name() | n.Scoped() if node.id in self.unit.uses:
                return self._name(node)
            case n.Scoped():
                return statements.write_signal(self, node)
            case n.Call():
                return calls.write_call(self, node, tail)
            case n.Selection():
                return selection.write_selection(self, node, tail)
            case n.Index():
                return flows.write_index(self, node)
            case n.Member():
                return flows.write_member(self, node)
            case n.FlowList():
                return flows.write_list(self, node)
            case n.Generator():
                return flows.write_generator(self, node)
            case n.Record():
                return flows.write_record(self, node)
            case n.Delay():
                return self._delay(node)
            case n.Block():
                return self._block(node, tail)
        assert isinstance(node, n.Control)
        return statements.write_control(self, node, node.verb, node.process, tail)

    def statement(self, node: n.Node, tail: Fresh | None = None) -> Operand:
        match node:
            case n.Binding():
                return statements.write_binding(self, node)
            case n.Function():
                return statements.NIL
            case n.On():
                return statements.write_on(self, node)
            case n.Catch():
                return statements.write_catch(self, node)
            case n.Each(spacing=None):
                return statements.write_each(self, node)
            case n.At() | n.Each():
                return statements.write_timed(self, node)
        return self.value(node, tail)

    def _literal(self, node: n.Node) -> Operand:
        if isinstance(node, n.Pulse):
            return literal_operand(rt.TRIGGER if node.live else rt.REST, node, self.starting)
        piece = self.unit.placed.piece
        value = literal_value(node, self.linker.world.clock, lambda node_id: (piece.meaning, node_id))
        return literal_operand(self.out.constant(value), node, self.starting)

    def _name(self, node: n.Node) -> Operand:
        out, symbol = self.out, self.unit.uses[node.id]
        if isinstance(symbol, Local):
            return self.read(symbol)
        if isinstance(symbol, ProcessVariable):
            if self.watch and self.is_heard:
                self.watch.variables.add(symbol)
            cell = self.cells[symbol]
            return Operand(out.assign(cell.dot("value")), ANY, self.stamped(cell), pulse=cell.dot("pulse"))
        if isinstance(symbol, Constant):
            return Operand(out.assign(out.constant(self.linker.cell(symbol.key)).dot("value")), ANY, self.starting)
        if isinstance(symbol, Definition):
            return write_closure(self, symbol)
        if isinstance(symbol, float):
            return Operand(out.constant(symbol), NUMBER, self.starting, abs(symbol), least=abs(symbol))
        return Operand(out.constant(symbol), OTHER, self.starting)

    def _delay(self, node: n.Delay) -> Operand:
        with self.changed(is_heard=True):
            operand = self.value(node.operand)
        with self.changed(is_heard=False, is_sampled=True):
            length = self.value(node.length) if node.length else Operand(ir.ONE, NUMBER)
        if length.kind != NUMBER:
            self.note_clock(node, is_sure=not length.kind & NUMBER)
        update = operand.code, self.gate(operand.fresh), length.code
        delay = self.out.assign(rt.reach_delay(self.frame, node.id, self.sites, *update, self.owner), ir.INSTANCE)
        return Operand(self.out.assign(delay.dot("value")), ANY, self.stamped(delay))

    def _block(self, node: n.Block, tail: Fresh | None) -> Operand:
        outer, result, fresh = set(self.locals), statements.NIL, STALE
        for statement in node.statements:
            around = None if tail is None else tail | fresh
            if statement is node.statements[-1] or not self.watch:
                result = self.statement(statement, around)
            else:
                result = self._inner_statement(statement, around)
            fresh |= result.fresh
        self.locals = {local: operand for local, operand in self.locals.items() if local in outer}
        return result._replace(fresh=fresh | self.starting)

    def _inner_statement(self, node: n.Node, around: Fresh | None) -> Operand:
        """A call before the end of a block is outermost too, but is held back only by a gate up to it."""
        watch = self.watch
        assert watch
        known, skipped, watch.skipped = len(watch.guards), watch.skipped, None
        result = self.statement(node, around)
        watch.skipped = skipped
        if not passing_terms(result.fresh | (around or STALE)):
            for guard in watch.guards[known:]:
                guard.set_test(ir.TRUE)
        return result
