"""A file as the later passes see it: pieces, each a declaration or one statement of a process.

A piece knows nothing of where it stands, so parsing, analysis and compiling can all reuse their
work on the pieces that an edit did not touch.
"""

import re
import sys
from typing import NamedTuple

from idyl_live.syntax import nodes as n
from idyl_live.syntax.commas import decimal_commas
from idyl_live.syntax.lazy import cached_property
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.spelling import Speller, spell

_KEYWORD = re.compile(r"process\b")
_PLAIN_LITERALS = frozenset((n.Number, n.Duration, n.Text, n.Pattern))
_REFERRING = frozenset((n.Control, n.Scoped))


class Shape(NamedTuple):
    """A statement with its literals and names taken out. Statements of one shape can share code."""

    skeleton: str
    names: tuple[str, ...]
    literals: tuple[n.Node, ...]
    called: frozenset[str]


class Piece:
    def __init__(self, root: n.Node, text: str) -> None:
        self.root = root
        self.text = text
        self.nodes = n.walk(root)
        for position, node in enumerate(self.nodes):
            node.id = position

    @cached_property
    def tokens(self) -> tuple[str, ...]:
        return spell(self.root)

    @cached_property
    def meaning(self) -> str:
        """The tokens as one string, which is quicker to compare and to look up."""
        return "\0".join(self.tokens)

    @cached_property
    def references(self) -> tuple[n.Node, ...]:
        """The nodes that name a process or a signal, which only the whole program can vouch for."""
        return tuple([node for node in self.nodes if type(node) in _REFERRING])

    @cached_property
    def label(self) -> tuple[bool, str] | tuple[()] | None:
        """At the top level: whether it is a process, and its name if it has one. None if it declares nothing."""
        match self.root:
            case n.Binding(target=name) | n.Function(target=name):
                return False, name.name
            case n.ProcessHead(name=optional) | n.Import(alias=optional):
                return (type(self.root) is n.ProcessHead, optional.name) if optional else ()
        return None

    @cached_property
    def mentions(self) -> frozenset[str]:
        """Every word in it that may name something outside it."""
        return frozenset([node.name for node in self.nodes if isinstance(node, (n.Name, n.Scoped, n.Member))])

    @cached_property
    def patterns(self) -> tuple[n.Pattern, ...]:
        return tuple(node for node in self.nodes if isinstance(node, n.Pattern)) if "`" in self.text else ()

    @cached_property
    def decimal_commas(self) -> tuple[re.Match[str], ...]:
        return tuple(decimal_commas(self.text))

    @cached_property
    def shape(self) -> Shape:
        speller = _ShapeSpeller()
        # A binding's own name is no part of its code, which is given the variable to set.
        speller.add(*(("=" * (1 + root.emits), root.value) if isinstance(root := self.root, n.Binding) else (root,)))
        skeleton = sys.intern("\0".join(speller.tokens))
        return Shape(skeleton, tuple(speller.names), tuple(speller.literals), frozenset(speller.called))


class _ShapeSpeller(Speller):
    def __init__(self) -> None:
        super().__init__()
        self.names: dict[str, int] = {}
        self.literals: list[n.Node] = []
        self.called: set[str] = set()

    def node(self, node: n.Node) -> None:
        if type(node) is n.Name:
            self.tokens.append(f"${self.names.setdefault(node.name, len(self.names))}")
        elif type(node) in _PLAIN_LITERALS or (type(node) is n.FlowList and n.is_literal(node)):
            self.literals.append(node)
            # The size keeps the ids of the later nodes equal across the shape.
            size = len(n.walk(node)) if type(node) is n.FlowList else 1
            self.tokens.append(f"<{type(node).__name__} {size} {n.is_modest(node)}>")
        else:
            if type(node) is n.Call and type(node.callee) is n.Name:
                self.called.add(node.callee.name)
            elif type(node) is n.Call and type(node.callee) is n.Member:  # it may name a function
                self.names.setdefault(node.callee.name, len(self.names))
                self.called.add(node.callee.name)
            elif type(node) is n.Each or type(node) is n.Generator:
                self.tokens.append(f"${self.names.setdefault(node.variable, len(self.names))}")
            Speller.node(self, node)


class Placed(NamedTuple):
    """A piece at its place in a source."""

    piece: Piece
    source: Source
    offset: int

    def span(self, node: n.Node | None = None) -> Span:
        node = node or self.piece.root
        return Span(self.source, self.offset + node.start, self.offset + node.end)


class Item(NamedTuple):
    """Something at the top level of a file. A process has statements; the rest is all head."""

    head: Placed
    statements: tuple[Placed, ...]
    span: Span

    @property
    def node(self) -> n.Node:
        return self.head.piece.root

    @property
    def name(self) -> n.Name | None:
        match self.node:
            case n.Binding(target=name) | n.Function(target=name):
                return name
            case n.ProcessHead(name=optional) | n.Import(alias=optional):
                return optional
        return None

    @property
    def is_one_line(self) -> bool:
        """Whether it is a process that leaves out the word `process`, its braces, or both."""
        text = self.head.piece.text
        return isinstance(self.node, n.ProcessHead) and not (text.endswith("{") and _KEYWORD.match(text))

    @property
    def has_braces(self) -> bool:
        return self.head.piece.text.endswith("{")

    @property
    def full_head(self) -> str:
        """Of a process: `process name: {`, whichever way it was written."""
        text = self.head.piece.text
        return ("" if _KEYWORD.match(text) else "process ") + text + ("" if self.has_braces else " {")

    def means_the_same(self, other: "Item") -> bool:
        if not (self.statements or other.statements):
            return self.head.piece is other.head.piece or self.head.piece.meaning == other.head.piece.meaning
        mine, theirs = (self.head, *self.statements), (other.head, *other.statements)
        if [placed[0] for placed in mine] == [placed[0] for placed in theirs]:
            return True
        return [placed.piece.meaning for placed in mine] == [placed.piece.meaning for placed in theirs]
