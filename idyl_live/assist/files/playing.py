"""A file beside the program that is playing, which may be an earlier version of it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count

from idyl_live.analysis.program import process_keys
from idyl_live.assist.files.draft import Draft, Refused
from idyl_live.assist.files.outline import Outline
from idyl_live.live.feed.messages import Values
from idyl_live.syntax import nodes as n
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source


@lru_cache(maxsize=8)
def _items_of(parser: Parser, text: str) -> list[Item]:
    return Outline(parser, Source("", text)).items


class Playing:
    def __init__(self, draft: Draft, text: str) -> None:
        self._draft = draft
        self._items = _items_of(draft.builder.parser, "" if draft.is_too_long else text)
        self._unnamed = {key: item for key, item in process_keys(self._items).items() if not item.name}

    def processes(self) -> dict[str, Item]:
        """Those of the file, by the names that the run has for them."""
        written = process_keys(self._draft.outline.items)
        return {key: item for key, item in written.items() if item.name} | self._pair_unnamed()[0]

    def _pair_unnamed(self) -> tuple[dict[str, Item], list[str]]:
        """The run numbers them in order, but the file may have gained or lost some. Also gives those left over."""
        written = [item for item in process_keys(self._draft.outline.items).values() if not item.name]
        paired: dict[str, Item] = {}
        for key, playing in self._unnamed.items():
            if same := next((item for item in written if item.means_the_same(playing)), None):
                paired[key] = same
                written.remove(same)
        left = [key for key in self._unnamed if key not in paired]
        return (paired | dict(zip(left, written, strict=True)), []) if len(left) == len(written) else (paired, left)

    def entry(self, start: int, end: int) -> tuple[str, int, int]:
        """What to enter so that a selection plays, and the part that this covers. Raises Refused.

        With nothing selected, it is the declaration or the process at the cursor.
        """
        if self._draft.is_too_long:
            raise Refused("this file is too long to send a part of it; save it instead")
        if start == end:
            if (block := self._draft.outline.item_on_line(start)) is None:
                raise Refused("there is no declaration or process at the cursor")
            _, start, end = block.span
        text, written = self._draft.source.text, process_keys(self._draft.outline.items).values()
        chosen = [item for item in written if not item.name and start <= item.span.start < end]
        if not chosen:
            return text[start:end], start, end
        paired, left = self._pair_unnamed()
        keys, further = {item: key for key, item in paired.items()}, count(len(self._unnamed) + 1)
        if left and not keys.keys() >= set(chosen):
            raise Refused("it is not clear which process this replaces; give it a name, or save the file")
        # An entry numbers them from 1 too, so those that come earlier go along, unchanged.
        sent = {keys.get(item) or f"#{next(further)}": item for item in chosen}
        slots = list((self._unnamed | sent).items())
        last = max(at for at, (key, _) in enumerate(slots) if key in sent)
        end = max(end, chosen[-1].span.end)
        ends, starts = [start, *(item.span.end for item in chosen)], [*(item.span.start for item in chosen), end]
        rest = "".join(text[first:past] for first, past in zip(ends, starts, strict=True))
        return "\n".join([rest, *(item.span.text for _, item in slots[: last + 1])]).lstrip(), start, end

    def values(self, values: Values) -> Iterator[tuple[int, str]]:
        """Each with the end of the binding that has it. None for a literal, unless another one is playing."""
        unchanged = {each.piece.meaning for item in self._items for each in (item.head, *item.statements)}
        groups: list[tuple[dict[str, str], list[Placed]]] = [
            (values.constants, [item.head for item in self._draft.outline.items]),
            *((values.variables.get(key, {}), list(item.statements)) for key, item in self.processes().items()),
        ]
        for known, statements in groups:
            roots = ((each.piece.root, each) for each in statements)
            # A variable that is bound twice has the value of its last binding.
            last = {root.target.name: (root.value, each) for root, each in roots if isinstance(root, n.Binding)}
            for name, (written, placed) in last.items():
                shown = known.get(name, "")
                # A handler may have changed a variable, but nothing changes a constant.
                is_as_written = known is values.constants or shown == placed.span(written).text
                is_plain = n.is_literal(written) and placed.piece.meaning in unchanged and is_as_written
                if shown and not is_plain and not shown.startswith("<"):  # `<pattern>` tells nothing
                    yield placed.span().end, shown
