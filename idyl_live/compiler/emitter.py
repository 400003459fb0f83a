"""Collects the statements of generated code, and turns them into functions.

Nothing that a user wrote enters them: names are numbered, and strings and other values are passed in
through `constant`. So no text in a program can become Python code.
"""

import marshal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from idyl_live.compiler.ir import GLOBAL, TEMPORARY, Assign, Compound, Constant, Do, Expression, Name, Statement
from idyl_live.compiler.names import TURN, WORLD
from idyl_live.compiler.printing import printed
from idyl_live.compiler.support import SUPPORT
from idyl_live.compiler.tidying import tidy
from idyl_live.runtime.world import World

GENERATED_FILE = "<idyl>"
BLAMED = "__blamed__"  # where a namespace keeps the site that each of its lines is blamed on

_LONGEST_KEPT = 10_000


class _Blocks(list[list[Statement]]):
    """The blocks that are open. Leaving a `with` closes the innermost."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        self.pop()


class Emitter:
    def __init__(self, world: World) -> None:
        self.namespace: dict[str, Any] = {"__builtins__": SUPPORT, WORLD.text: world, TURN.text: world.turn}
        self.site: Expression | None = None
        self.is_freshness_read = False
        self.creates_late = False  # an instance or a cursor may be first reached long after the start
        self._serial = 0
        self._blocks = _Blocks([[]])
        self._globals: dict[int, Name] = {}
        self._freshness: list[Statement] = []

    @property
    def is_shallow(self) -> bool:
        """Whether there is room to nest a few more blocks and loops, of which Python allows only twenty."""
        return len(self._blocks) <= 8

    @property
    def globals(self) -> tuple[Name, ...]:
        return tuple(self._globals.values())

    def name(self, role: str = TEMPORARY) -> Name:
        self._serial += 1
        return Name(f"{role}{self._serial}", role, self._serial)

    def constant(self, value: object) -> Expression:
        if type(value) is float:
            return Constant(value)
        name = self._globals.get(id(value))
        if name is None:
            name = self._globals[id(value)] = self.name(GLOBAL)
            self.namespace[name.text] = value
        return name

    def add(self, statement: Statement) -> Statement:
        statement.site = self.site
        self._blocks[-1].append(statement)
        return statement

    def do(self, call: Expression) -> None:
        self.add(Do(call))

    def set(self, *targets_and_value: Expression) -> Statement:
        return self.add(Assign(*targets_and_value))

    def set_freshness(self, *targets_and_value: Expression) -> None:
        """An assignment that only tracks freshness, and is dropped if nothing asks."""
        self._freshness.append(self.add(Assign(*targets_and_value)))

    def assign(self, value: Expression, role: str = TEMPORARY) -> Name:
        name = self.name(role)
        self.add(Assign(name, value))
        return name

    def block(self, statement: Compound) -> _Blocks:
        """Add the statement, and write its body within a `with`."""
        self.add(statement)
        self._blocks.append(statement.body)
        return self._blocks

    def otherwise(self, statement: Compound) -> _Blocks:
        """Write its other block within a `with`."""
        self._blocks.append(statement.other)
        return self._blocks

    @contextmanager
    def blaming(self, site: Expression) -> Iterator[None]:
        """Around a call into a bundled library. See blame.py."""
        outer, self.site = self.site, site
        yield
        self.site = outer

    def run(self) -> dict[str, Any]:
        for statement in () if self.is_freshness_read else self._freshness:
            statement.drop()
        lines, self.namespace[BLAMED] = printed(tidy(self._blocks[0]))
        execute(lines, self.namespace)
        return self.namespace


def execute(lines: list[str], namespace: dict[str, Any]) -> None:
    text = "\n".join(lines)
    exec(marshal.loads((_compiled if len(text) < _LONGEST_KEPT else _compiled.__wrapped__)(text)), namespace)


@lru_cache(maxsize=256)
def _compiled(text: str) -> bytes:
    """Code that differs only in what it names has the same text. Each use gets a copy, which Python tunes apart."""
    return marshal.dumps(compile(text, GENERATED_FILE, "exec"))
