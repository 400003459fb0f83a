"""The versions that `:undo` and `:redo` can reach, kept as text and parsed again when they are wanted."""

import json
from collections import defaultdict
from typing import Any
from weakref import WeakKeyDictionary

from idyl_live.analysis.imports import File
from idyl_live.session.deltas import TextStack
from idyl_live.session.versions import Version, keyed
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source


class RankingParser(Parser):
    """Notes the order of the items in each source, so that remembering a version needs no second parse."""

    def __init__(self) -> None:
        super().__init__()
        self._ranks: WeakKeyDictionary[Source, dict[int, int]] = WeakKeyDictionary()

    def parse(self, source: Source) -> list[Item]:
        items = super().parse(source)
        self._ranks[source] = {item.span.start: rank for rank, item in enumerate(items)}
        return items

    def ranks(self, source: Source) -> dict[int, int]:
        """By the offsets of its items."""
        return self._ranks[source]


class History:
    """A stack of versions. Each keeps the whole sources of its declarations, so messages point where they did."""

    def __init__(self, parser: RankingParser) -> None:
        self._parser = parser
        self._texts = TextStack(line_end="\\n")  # as JSON writes it

    def __len__(self) -> int:
        return len(self._texts)

    def push(self, version: Version) -> None:
        libraries = [[path, *file] for path, file in version.libraries.items()]
        runs = _Packer(self._parser).runs(list(version.declarations.values()))
        self._texts.push(json.dumps([libraries, runs], ensure_ascii=False, separators=(",", ":")))

    def peek(self) -> Version:
        libraries, runs = json.loads(self._texts.top)
        return Version(keyed(_Unpacker(self._parser).items(runs)), {path: File(*file) for path, *file in libraries})

    def drop(self) -> None:
        self._texts.pop()

    def clear(self) -> None:
        self._texts.clear()


class _Packer:
    """Writes declarations as runs: a source, the rank of the first in it, and how many follow on.

    Ranks, unlike offsets, stay the same when the text above them is edited.
    """

    def __init__(self, parser: RankingParser) -> None:
        self._parser = parser
        self._sources: dict[str, dict[Source, int]] = defaultdict(dict)

    def runs(self, items: list[Item]) -> list[list[Any]]:
        runs: list[list[Any]] = []
        following = None
        ranks = {source: self._parser.ranks(source) for source in {item.span.source for item in items}}
        for item in items:
            source, start, _ = item.span
            rank = ranks[source][start]
            if item.statements and item.statements[0].source is not source:
                # The process `repl`, whose statements point to where each was typed.
                head = [self._source(source), rank, 1]
                runs.append([*head, *([self._source(each.source), each.offset] for each in item.statements)])
                following = None
                continue
            if (source, rank) == following:
                runs[-1][2] += 1
            else:
                runs.append([self._source(source), rank, 1])
            following = source, rank + 1
        return runs

    def _source(self, source: Source) -> list[str | int]:
        """Its name and its text; after the first time, its name and its number among those of that name."""
        known = self._sources[source.name]
        if source in known:
            return [source.name, known[source]]
        known[source] = len(known)
        return [source.name, source.text + "\n"]  # so that even one typed line is a line of its own


class _Unpacker:
    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self._sources: dict[str, list[list[Item]]] = defaultdict(list)

    def items(self, runs: list[list[Any]]) -> list[Item]:
        items: list[Item] = []
        for source, rank, count, *statements in runs:
            items += self._parsed(*source)[rank : rank + count]
            if statements:
                items[-1] = items[-1]._replace(statements=tuple(self._placed(*each) for each in statements))
        return items

    def _placed(self, source: list[Any], offset: int) -> Placed:
        everything = (placed for item in self._parsed(*source) for placed in (item.head, *item.statements))
        return next(placed for placed in everything if placed.offset == offset)

    def _parsed(self, name: str, text: str | int) -> list[Item]:
        if isinstance(text, int):
            return self._sources[name][text]
        self._sources[name].append(self._parser.parse(Source(name, text[:-1])))
        return self._sources[name][-1]
