"""Finds the marks that a run sends in the text of its program."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from idyl_live.analysis.program import process_keys
from idyl_live.live.feed.messages import Mark, Program, piece_key
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Source


class Region(NamedTuple):
    path: str  # of the program, or of one of its libraries
    start: int  # in characters of that text
    end: int
    is_call: bool  # it is the name of the function that was called, and not a step or a slot


class MarkFinder:
    def __init__(self) -> None:
        self._parser = Parser()
        self._pieces: dict[str, list[tuple[str, Placed]]] = {}  # each with its process

    def follow(self, program: Program) -> None:
        pieces: dict[str, list[tuple[str, Placed]]] = {}
        for path, text in (program.libraries | {program.path: program.text}).items():
            with suppress(IdylError):
                items = self._parser.parse(Source(path, text))
                processes = {id(item): key for key, item in process_keys(items).items()}
                for item in items:
                    for placed in (item.head, *item.statements):
                        key = piece_key(placed.piece.meaning)
                        pieces.setdefault(key, []).append((processes.get(id(item), ""), placed))
        self._pieces = pieces

    def regions(self, process: str, marks: Iterable[Mark]) -> list[Region]:
        """Two processes may hold the same line, and only that of the one which sounds is meant."""
        return [
            _region(placed, mark)
            for mark in marks
            for owner, placed in self._pieces.get(mark.piece, ())
            if owner in ("", process) and mark.node < len(placed.piece.nodes)
        ]


def _region(placed: Placed, mark: Mark) -> Region:
    node = placed.piece.nodes[mark.node]
    if mark.end:
        start = placed.offset + node.start
        return Region(placed.source.name, start + mark.start, start + mark.end, False)
    is_call = mark.start < 0
    span = placed.span(node.callee if is_call and isinstance(node, n.Call) else node)
    return Region(placed.source.name, span.start, span.end, is_call)
