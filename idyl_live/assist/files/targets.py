"""What a name in a file stands for, told apart by the place where that is declared."""

import os
from typing import Literal, NamedTuple

from idyl_live import analysis
from idyl_live.analysis.symbols import Symbol
from idyl_live.syntax.pieces import Placed

Kind = Literal["constant", "function", "parameter", "variable", "process", "namespace", "library"]

_LIBRARY = os.path.join(os.path.dirname(os.path.dirname(os.path.realpath(analysis.__file__))), "library")


def bundled_path(file_name: str) -> str:
    return os.path.join(_LIBRARY, file_name)


def is_bundled(path: str) -> bool:
    return os.path.dirname(path) == _LIBRARY


class Target(NamedTuple):
    kind: Kind
    name: str
    path: str  # the real one; empty if no text declares it, as for a function written in Python
    start: int

    @property
    def is_own(self) -> bool:
        return bool(self.path) and not is_bundled(self.path)


class Occurrence(NamedTuple):
    start: int
    end: int
    target: Target
    symbol: Symbol | None = None  # what there is help on; for a parameter, that is its function
    declaration: Placed | None = None  # of a process, or of one of its variables
