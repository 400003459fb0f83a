"""Writes the present values of sliders, and the knobs that they have learnt, into the text of the program."""

from collections.abc import Iterator

from idyl_live.analysis.program import process_keys
from idyl_live.runtime.sliders import Slider
from idyl_live.syntax import nodes as n
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source

_Change = tuple[int, int, str]


def with_sliders(text: str, sliders: list[Slider], parser: Parser) -> tuple[str, list[str]]:
    """Also gives the names of those that have changed, but are written in another file."""
    changes = {each: list(_changes(each)) for each in sliders}
    if not any(changes.values()):
        return text, []
    items = parser.parse(Source("", text))
    owners = {id(item): key for key, item in process_keys(items).items()}
    places = [(owners.get(id(item), ""), placed) for item in items for placed in (item.head, *item.statements)]
    edits: set[_Change] = set()
    elsewhere = []
    for slider in (each for each in sliders if changes[each]):
        call = slider.call
        own = [
            each for owner, each in places if (owner, each.piece.meaning) == (call.process, call.placed.piece.meaning)
        ]
        elsewhere += [] if own else [slider.name]
        for placed in own:
            for node_id, is_after, written in changes[slider]:
                _, start, end = placed.span(placed.piece.nodes[node_id])
                edits.add((end if is_after else start, end, written))
    for start, end, written in sorted(edits, reverse=True):
        text = text[:start] + written + text[end:]
    return text, elsewhere


def _changes(slider: Slider) -> Iterator[tuple[int, bool, str]]:
    """A node, whether the text follows it or takes its place, and the text."""
    arguments = slider.call.arguments
    if slider.value != slider.first:
        yield arguments["value"].id, False, _number(slider.value) + slider.unit
    if (knob := slider.learned) and knob != slider.written_controller:
        wanted = {"cc": knob.number} | (
            {"channel": knob.channel} if knob.channel != 1 or "channel" in arguments else {}
        )
        yield from ((arguments[name].id, False, str(number)) for name, number in wanted.items() if name in arguments)
        last: n.Node = slider.call.node.arguments[-1]
        yield last.id, True, "".join(f", {name}={number}" for name, number in wanted.items() if name not in arguments)


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")
