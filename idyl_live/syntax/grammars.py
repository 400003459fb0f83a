"""Loads the .peg files, with tokens that are quicker to match than those of parsimonious."""

import os
import pickle
from contextlib import suppress
from importlib.util import cache_from_source
from inspect import getfile
from pathlib import Path
from typing import Any

from parsimonious import expressions
from parsimonious.expressions import Literal, Regex
from parsimonious.grammar import Grammar
from parsimonious.nodes import Node

# No white space or comment begins with one of these.
SOLID = frozenset(map(chr, range(33, 127))) - {"/", "#"}
_SPACES = ("_", "inline")


class _Token(Regex):
    """To match one again is quicker than to remember it."""

    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        if found := self.re.match(text, pos):
            return Node(self, text, pos, found.end())
        if pos >= error.pos:
            error.expr = self
            error.pos = pos
        return None


class _Sign(Literal):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        if text.startswith(self.literal, pos):
            return Node(self, text, pos, pos + len(self.literal))
        if pos >= error.pos:
            error.expr = self
            error.pos = pos
        return None


class _Space(Regex):
    """Nearly always it is nothing or one space, and only its length matters."""

    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        first = text[pos : pos + 1]
        if first in SOLID:
            return _NO_SPACE
        if first == " " and text[pos + 1 : pos + 2] in SOLID:
            return _ONE_SPACE
        return Node(self, text, pos, self.re.match(text, pos).end())  # type: ignore[union-attr]


_NO_SPACE, _ONE_SPACE = (Node(Literal(" ", "_"), " ", 0, length) for length in (0, 1))


def grammar(name: str = "idyl") -> Grammar:
    package = Path(__file__).parent.parent
    # A wheel holds the grammar inside the package; a checkout, beside it.
    folder = package / "grammar" if (package / "grammar").is_dir() else package.parent / "grammar"
    text = (folder / f"{name}.peg").read_text(encoding="utf-8")
    return kept_grammar(text, Path(cache_from_source(__file__)).with_suffix(f".{name}.pickle"))


def kept_grammar(text: str, path: Path) -> Grammar:
    """To build one takes a fifth of the whole start-up, so it is kept beside the bytecode, if that can be written."""
    with suppress(Exception), path.open("rb") as file:  # damage may raise anything
        if pickle.load(file) == (text, _libraries()):
            return pickle.load(file)  # type: ignore[no-any-return]
    built, unfinished = Grammar(text), path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        unfinished.write_bytes(pickle.dumps((text, _libraries())) + pickle.dumps(built))
        unfinished.replace(path)
    return built


def _libraries() -> list[int]:
    """Another release of parsimonious, or of its regular expressions, may lay a grammar out differently."""
    return [os.stat(getfile(module)).st_mtime_ns for module in (expressions, vars(expressions)["re"])]


def with_quick_tokens(rules: Grammar) -> Grammar:
    for name, rule in rules.items():
        if type(rule) in (Regex, Literal):
            rule.__class__ = _Space if name in _SPACES else _Token if type(rule) is Regex else _Sign
    return rules
