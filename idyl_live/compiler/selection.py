"""Selections."""

from idyl_live.compiler import ir
from idyl_live.compiler.arithmetic import write_choice
from idyl_live.compiler.freshness import STALE, Fresh, any_of, passing_terms, when_flagged
from idyl_live.compiler.names import rt
from idyl_live.compiler.operands import Operand
from idyl_live.compiler.writer import Writer
from idyl_live.syntax import nodes as n

# A longer chain of selections is written flat, since Python limits how deep blocks nest.
_LONGEST_NESTED_CHAIN = 4


class _Outcome:
    """The result, to which each option adds what it may be."""

    def __init__(self, writer: Writer, tail: Fresh | None, *, returns: bool) -> None:
        self.writer = writer
        self.returns = returns
        self.tail = tail
        self.name = writer.out.name()
        self.kind = 0
        self.fresh = STALE
        self.flag = writer.out.name(ir.FLAG)
        self.flagged = STALE  # the flag's own condition, once something may set it
        if writer.watch:
            writer.out.set_freshness(self.flag, ir.FALSE)

    def note(self, fresh: Fresh) -> None:
        """Every part counts, chosen or not; but what a branch worked out must be saved before it ends."""
        passing = passing_terms(fresh)
        self.fresh |= fresh - passing
        if passing and self.writer.watch:
            self.flag_if(any_of(passing))

    def flag_if(self, test: ir.Expression) -> None:
        self.writer.out.set_freshness(self.flag, ir.either(self.flag, test))
        self.flagged = self.flagged or when_flagged(self.flag)

    def option(self, node: n.Node) -> None:
        writer = self.writer
        with writer.branch():
            around = None if self.tail is None else self.tail | self.so_far()
            with writer.changed(returning=node if self.returns else None):
                operand = writer.value(node, around)
            writer.out.add(ir.Return(operand.code) if self.returns else ir.Assign(self.name, operand.code))
            self.kind |= operand.kind
            self.note(operand.fresh)

    def so_far(self) -> Fresh:
        return self.fresh | self.flagged


def _if_chosen(choice: ir.Expression, position: int) -> ir.If:
    return ir.If(ir.Operation("==", choice, ir.Constant(position)))


def write_selection(writer: Writer, node: n.Selection, tail: Fresh | None) -> Operand:
    out, watch = writer.out, writer.watch
    chain = [node]
    while isinstance(last := chain[-1].options[-1], n.Selection):
        chain.append(last)
    outcome = _Outcome(writer, tail, returns=node is writer.returning)
    choice, fresh = write_choice(writer, node)
    outcome.note(fresh)
    known_clocks = len(watch.clocks) if watch else 0
    if len(chain) > _LONGEST_NESTED_CHAIN:
        _write_chain(outcome, chain, choice)
    elif len(node.options) == 2:
        with out.block(fork := ir.If(choice)):
            outcome.option(node.options[1])
        with out.otherwise(fork):
            outcome.option(node.options[0])
    else:
        for position, option in enumerate(node.options):
            with out.block(_if_chosen(choice, position)):
                outcome.option(option)
    if watch and (clocks := watch.clocks[known_clocks:]):
        outcome.flag_if(rt.is_ticking(writer.frame, watch.now, ir.integers(clocks)))
    return Operand(outcome.name, outcome.kind, outcome.so_far())


def _write_chain(outcome: _Outcome, chain: list[n.Selection], first_choice: ir.Expression) -> None:
    writer, out = outcome.writer, outcome.writer.out
    undecided, choice = out.assign(ir.TRUE), out.assign(first_choice)
    for link in chain:
        with out.block(ir.If(undecided)), writer.branch():
            if link is not chain[0]:
                code, fresh = write_choice(writer, link)
                out.set(choice, code)
                outcome.note(fresh)
            for position, option in enumerate(link.options if link is chain[-1] else link.options[:-1]):
                with out.block(_if_chosen(choice, position)):
                    outcome.option(option)
                    out.set(undecided, ir.FALSE)
