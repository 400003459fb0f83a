"""The operations that compute one sample. Equal ones are one node, and those on constants are done at once."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from idyl_live.runtime.kernels import Names

# What a node depends on. One that does not vary is computed outside the loop over samples.
VARIES, PER_VOICE, PER_CHANNEL, PITCHED = 1, 2, 4, 8


class Node:
    __slots__ = ("about", "depends", "op", "parts")

    def __init__(self, op: str, parts: tuple[Term, ...], depends: int, about: Any = None) -> None:
        self.op = op
        self.parts = parts
        self.depends = depends
        self.about = about  # of a leaf: which one it is


# A bool is a mask, which is what a comparison gives.
Term: TypeAlias = Node | float | bool


def _divided(a: float, b: float) -> float:
    return a / b if b else a * math.inf


def _whole(rounding: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: float(rounding(x)) if math.isfinite(x) else x


_FOLDS: dict[str, Callable[..., Term]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": _divided,
    "neg": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
    "floor": _whole(math.floor),
    "ceil": _whole(math.ceil),
    "trunc": _whole(math.trunc),
    "nearest": _whole(round),
    "frac": lambda x: x % 1.0 if math.isfinite(x) else math.nan,
    "sqrt": lambda x: math.sqrt(x) if x >= 0 else math.nan,
    "lt": operator.lt,
    "le": operator.le,
    "eq": operator.eq,
    "ne": operator.ne,
    "not": operator.not_,
    "number": float,
}
_ROUNDINGS = ("floor", "ceil", "trunc", "nearest")


def op_of(term: Term) -> str:
    return term.op if isinstance(term, Node) else ""


def is_whole(term: Term) -> bool:
    return term.op in (*_ROUNDINGS, "number") if isinstance(term, Node) else float(term).is_integer()


class Graph:
    def __init__(self) -> None:
        self.nodes: dict[object, Node] = {}  # each after its parts
        self.nexts: dict[Node, Term] = {}  # for each state, what it holds at the next sample
        self.rate, self.beat_ms = self.leaf("rate"), self.leaf("beat")
        self.is_first = self.leaf("first", depends=VARIES)

    def leaf(self, op: str, about: Any = None, depends: int = 0) -> Node:
        return self.nodes.get((op, about)) or self.nodes.setdefault((op, about), Node(op, (), depends, about))

    def state(self, names: Names, *, is_mask: bool = False) -> Node:
        """At the first sample it is 0, or false."""
        node = Node("flag" if is_mask else "state", (), VARIES | PER_VOICE | PER_CHANNEL, names)
        self.nodes[node] = self.nexts[node] = node
        return node

    def __call__(self, op: str, *parts: Term) -> Term:
        depends, is_constant = 0, True
        for part in parts:
            if isinstance(part, Node):
                depends, is_constant = depends | part.depends, False
        if is_constant and op in _FOLDS:
            return _FOLDS[op](*parts)
        if op in _RULES and (simpler := _RULES[op](self, *parts)) is not None:
            return simpler
        key = op, *parts
        return self.nodes.get(key) or self.nodes.setdefault(key, Node(op, parts, depends))

    def truth(self, number: Term) -> Term:
        return self("ne", number, 0.0)

    def clamp(self, x: Term, low: Term, high: Term) -> Term:
        """NaN becomes `low`, so the result is safe as an index."""
        return self("min", self("max", low, x), high)


def _add(graph: Graph, a: Term, b: Term) -> Term | None:
    return b if a == 0.0 else a if b == 0.0 else None


def _mul(graph: Graph, a: Term, b: Term) -> Term | None:
    for one, other in (a, b), (b, a):
        if one == 1.0:
            return other
        if one == 0.0:
            return 0.0
        if isinstance(one, Node) and one.op == "number":
            return graph("keep", other, one.parts[0])
        # Factors that stand still are gathered, so that they are multiplied outside the loop.
        if isinstance(one, Node) and one.op == "mul" and _pace(other) < _pace(one):
            still, moving = sorted(one.parts, key=_pace)
            if _pace(still) < _pace(moving):
                return graph("mul", moving, graph("mul", still, other))
    return None


def _pace(term: Term) -> int:
    return 1 + (term.depends & VARIES) if isinstance(term, Node) else 0


def _div(graph: Graph, a: Term, b: Term) -> Term | None:
    # Only a division is exact where the result is whole, which `floor` and the like rely on.
    is_power_of_two = isinstance(b, float) and abs(math.frexp(b)[0]) == 0.5
    return graph("mul", a, 1 / b) if isinstance(b, float) and is_power_of_two else None


def _ne(graph: Graph, a: Term, b: Term) -> Term | None:
    return a.parts[0] if isinstance(a, Node) and a.op == "number" and b == 0.0 else None


def _eq(graph: Graph, a: Term, b: Term) -> Term | None:
    mask = _ne(graph, a, b)
    return None if mask is None else graph("not", mask)


def _and(graph: Graph, a: Term, b: Term) -> Term | None:
    return False if a is False or b is False else b if a is True or a is b else a if b is True else None


def _or(graph: Graph, a: Term, b: Term) -> Term | None:
    return True if a is True or b is True else b if a is False or a is b else a if b is False else None


def _keep(graph: Graph, x: Term, mask: Term) -> Term | None:
    return x if mask is True else 0.0 if mask is False or x == 0.0 else graph("number", mask) if x == 1.0 else None


def _select(graph: Graph, mask: Term, yes: Term, no: Term) -> Term | None:
    if isinstance(mask, bool) or yes == no:
        return yes if mask else no
    if isinstance(mask, Node) and mask.op == "not":
        return graph("select", mask.parts[0], no, yes)
    if type(no) is float and no == 0.0:
        return graph("keep", yes, mask)
    return graph("keep", no, graph("not", mask)) if type(yes) is float and yes == 0.0 else None


def _rounded(graph: Graph, x: Term) -> Term | None:
    return x if is_whole(x) else None


_RULES: dict[str, Callable[..., Term | None]] = {
    "add": _add,
    "sub": lambda graph, a, b: a if b == 0.0 else None,
    "mul": _mul,
    "div": _div,
    "ne": _ne,
    "eq": _eq,
    "lt": lambda graph, a, b: _ne(graph, b, a),
    "not": lambda graph, a: a.parts[0] if a.op == "not" else None,
    "and": _and,
    "or": _or,
    "keep": _keep,
    "select": _select,
    "frac": lambda graph, a: a if a.op == "frac" else None,
    **dict.fromkeys(_ROUNDINGS, _rounded),
}
