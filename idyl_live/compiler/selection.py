"""Selections."""

from idyl_live.compiler.arithmetic import write_choice
from idyl_live.compiler.operands import STALE, Fresh, Operand, passing_terms
from idyl_live.compiler.writer import Writer, any_of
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
        self.flag = writer.out.name("g")
        self.is_flagged = False
        if writer.watch:
            writer.out.freshness_line(f"{self.flag} = False")

    def note(self, fresh: Fresh) -> None:
        """Every part counts, chosen or not; but what a branch worked out must be saved before it ends."""
        passing = passing_terms(fresh)
        self.fresh |= fresh - passing
        if passing and self.writer.watch:
            self.writer.out.freshness_line(f"{self.flag} = {self.flag} or {any_of(passing)}")
            self.is_flagged = True

    def option(self, header: str, node: n.Node, then: str = "") -> None:
        writer = self.writer
        with writer.out.block(header), writer.branch():
            around = None if self.tail is None else self.tail | self.so_far()
            with writer.changed(returning=node if self.returns else None):
                operand = writer.value(node, around)
            writer.out.line(f"return {operand.code}" if self.returns else f"{self.name} = {operand.code}")
            self.kind |= operand.kind
            self.note(operand.fresh)
            if then:
                writer.out.line(then)

    def so_far(self) -> Fresh:
        return self.fresh | {self.flag} if self.is_flagged else self.fresh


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
        outcome.option(f"if {choice}:", node.options[1])
        outcome.option("else:", node.options[0])
    else:
        for position, option in enumerate(node.options):
            outcome.option(f"if {choice} == {position}:", option)
    if watch and (clocks := tuple(watch.clocks[known_clocks:])):
        out.freshness_line(f"{outcome.flag} = {outcome.flag} or is_ticking({writer.frame}, {watch.now}, {clocks})")
        outcome.is_flagged = True
    return Operand(outcome.name, outcome.kind, outcome.so_far())


def _write_chain(outcome: _Outcome, chain: list[n.Selection], first_choice: str) -> None:
    writer, out = outcome.writer, outcome.writer.out
    undecided, choice = out.assign("True"), out.assign(first_choice)
    for link in chain:
        with out.block(f"if {undecided}:"), writer.branch():
            if link is not chain[0]:
                code, fresh = write_choice(writer, link)
                out.line(f"{choice} = {code}")
                outcome.note(fresh)
            for position, option in enumerate(link.options if link is chain[-1] else link.options[:-1]):
                outcome.option(f"if {choice} == {position}:", option, then=f"{undecided} = False")
