"""Finds again, without looking at each, the items and statements that lie before and after all that an edit changed."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from idyl_live.syntax.overlap import common_ends
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.tuples import new_tuple

Part = TypeVar("Part")


class Parse(NamedTuple):
    text: str
    items: list[Item]
    unsettled: list[int]  # where pieces begin whose end depends on the text further on


class EarlierParse:
    def __init__(self, earlier: Parse, source: Source) -> None:
        self._earlier, self._source = earlier, source
        old, new = earlier.text, source.text
        self._head, tail = common_ends(old, new)
        self._tail_from, self._shift = len(new) - tail, len(new) - len(old)

    def items_at(self, position: int, unsettled: list[int]) -> list[Item]:
        """All that follow one another from there, if any."""
        items, shift = self._run(self._earlier.items, _start_of_item, position, unsettled)
        source, place = self._source, self._place
        return [
            new_tuple(
                Item,
                (
                    new_tuple(Placed, (head[0], source, head[2] + shift)),
                    statements and tuple(place(statements, shift)),
                    new_tuple(Span, (source, span[1] + shift, span[2] + shift)),
                ),
            )
            for head, statements, span in items
        ]

    def statements_at(self, position: int, unsettled: list[int]) -> list[Placed]:
        """The same, between the braces of a process."""
        if self._head <= position < self._tail_from:
            return []
        items = self._earlier.items
        after = bisect_left(items, position - self._shift * (position >= self._tail_from), key=_start_of_item)
        around = items[after - 1].statements if after and items[after - 1].has_braces else ()
        return self._place(*self._run(around, _start_of_statement, position, unsettled))

    def _place(self, statements: Sequence[Placed], shift: int) -> list[Placed]:
        source = self._source
        return [new_tuple(Placed, (piece, source, offset + shift)) for piece, _, offset in statements]

    def _run(
        self, parts: Sequence[Part], start_of: Callable[[Part], int], position: int, unsettled: list[int]
    ) -> tuple[Sequence[Part], int]:
        shift = self._shift if position >= self._tail_from else 0
        first, doubtful = bisect_left(parts, position - shift, key=start_of), self._earlier.unsettled
        if (
            self._head <= position < self._tail_from
            or first == len(parts)
            or start_of(parts[first]) != position - shift
        ):
            return (), 0
        doubtful = doubtful[bisect_left(doubtful, position - shift) :]
        if position >= self._tail_from:
            unsettled += [each + shift for each in doubtful]
            return parts[first:], shift
        # What follows the last must begin as it did.
        last = bisect_left(parts, min(self._head, doubtful[0] + 1) if doubtful else self._head, key=start_of) - 1
        return parts[first : max(last, first)], 0


def _start_of_item(item: Item) -> int:
    return item.span.start


def _start_of_statement(statement: Placed) -> int:
    return statement.offset
