"""Quick ways to make named tuples, for loops over every piece of a program."""

from collections.abc import Callable, Iterable
from itertools import repeat
from operator import itemgetter
from typing import Any, TypeVar

Named = TypeVar("Named", bound=tuple[object, ...])

# In a third of the time of the constructor.
new_tuple: Callable[[type[Named], tuple[object, ...]], Named] = tuple.__new__
first: Callable[[tuple[Any, ...]], Any] = itemgetter(0)


def rows(kind: type[Named], *fields: Iterable[object]) -> list[Named]:
    """From a column for each field."""
    return list(map(new_tuple, repeat(kind), zip(*fields, strict=True)))


def columns(table: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    return list(zip(*table, strict=True))
