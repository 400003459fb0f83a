"""Checks on flows with members."""

from collections.abc import Iterator

from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, error
from idyl_live.syntax.pieces import Placed


def check_members(placed: Placed, record: n.Record) -> Iterator[Diagnostic]:
    gates: dict[str, str | None] = {}
    for member in record.members:
        if member.name in gates:
            yield error(f"the member '{member.name}' is declared twice", placed.span(member))
        gates[member.name] = member.gate
    for member in record.members:
        if member.gate and member.gate not in gates:
            message = f"'{member.name}' is gated by '{member.gate}', which is no member of this flow"
            yield error(message, placed.span(member), did_you_mean(member.gate, gates))
        chain, gate = [member.name], member.gate
        while gate and gate not in chain:
            chain.append(gate)
            gate = gates.get(gate)
        if gate == member.name == min(chain):
            yield error("a member cannot gate itself: " + " on ".join([*chain, gate]), placed.span(member))
