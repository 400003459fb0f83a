"""A pattern as it is written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias


class Atom(NamedTuple):
    """A number, a word, or None for a rest. Its place counts from just after the opening backtick."""

    value: float | str | None
    start: int
    end: int


class Steps(NamedTuple):
    """They share a cycle by their weights."""

    parts: tuple[Tree, ...]
    weights: tuple[float, ...]


class Layers(NamedTuple):
    parts: tuple[Tree, ...]


class Choice(NamedTuple):
    parts: tuple[Tree, ...]


class Changed(NamedTuple):
    """`repeat` plays each cycle of its tree so many times. `pace` plays so many of its steps in a cycle."""

    kind: Literal["fast", "slow", "pace", "repeat", "chance", "euclid", "range", "index"]
    tree: Tree
    arguments: tuple[Tree, ...]


Tree: TypeAlias = Atom | Steps | Layers | Choice | Changed


def atoms(tree: Tree, *, with_arguments: bool = False) -> Iterator[Atom]:
    """The steps that give it its values, other than rests."""
    if isinstance(tree, Atom):
        yield from () if tree.value is None else (tree,)
        return
    parts = (tree.tree, *tree.arguments * with_arguments) if isinstance(tree, Changed) else tree.parts
    for part in parts:
        yield from atoms(part, with_arguments=with_arguments)


def weight_of(tree: Tree) -> float:
    return sum(tree.weights) if isinstance(tree, Steps) else 1.0
