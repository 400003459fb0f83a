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
        found = (
            _region(placed, mark)
            for mark in marks
            for owner, placed in self._pieces.get(mark.piece, ())
            if owner in ("", process) and mark.node < len(placed.piece.nodes)
        )
        return list(dict.fromkeys(filter(None, found)))


def _region(placed: Placed, mark: Mark) -> Region | None:
    node = placed.piece.nodes[mark.node]
    if isinstance(node, n.Pattern):
        first = placed.offset + placed.piece.text.rindex(f"`{node.text}`", node.start, node.end) + 1
        return Region(placed.source.name, first + mark.start, first + mark.end, False)
    part = node.callee if isinstance(node, n.Call) else _slot(node, mark.start) if type(node) is n.FlowList else None
    return Region(placed.source.name, *placed.span(part)[1:], isinstance(node, n.Call)) if part else None


def _slot(flow: n.FlowList, position: int) -> n.Node | None:
    """A repeat bar makes several slots of one."""
    for slot, repeat in zip(flow.slots, flow.repeats, strict=True):
        inner = slot if repeat is not None and isinstance(slot, n.FlowList) else None
        width = _length(inner) if inner else 1
        if position < (length := width * (1 if repeat is None else repeat)):
            return _slot(inner, position % width) if inner else slot
        position -= length
    return None


def _length(flow: n.FlowList) -> int:
    return sum(
        1 if repeat is None else repeat * (_length(slot) if isinstance(slot, n.FlowList) else 1)
        for slot, repeat in zip(flow.slots, flow.repeats, strict=True)
    )
