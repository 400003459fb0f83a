"""Collects the lines of generated Python.

Nothing that a user wrote enters these lines: names are numbered, and strings and other values are
passed in through `constant`. So no text in a program can become Python code.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from idyl_live.compiler.support import SUPPORT
from idyl_live.compiler.tidying import tidy
from idyl_live.runtime.world import World

GENERATED_FILE = "<idyl>"
LINES = "__lines__"  # where a namespace keeps its own source


class Emitter:
    def __init__(self, world: World) -> None:
        self.lines: list[str] = []
        self.namespace: dict[str, Any] = {"__builtins__": SUPPORT, "W": world, "T": world.turn}
        self.counter = 0
        self.is_freshness_read = False
        self.creates_late = False  # an instance or a cursor may be first reached long after the start
        self._indent = ""
        self._names: dict[int, str] = {}
        self._freshness_lines: list[int] = []
        self._blamed: dict[int, str] = {}

    @property
    def is_shallow(self) -> bool:
        """Whether there is room to nest a few more blocks and loops, of which Python allows only twenty."""
        return len(self._indent) < 8

    def name(self, prefix: str = "t") -> str:
        self.counter += 1
        return f"{prefix}{self.counter}"

    def constant(self, value: object) -> str:
        if type(value) is float:
            return f"({value!r})"
        if id(value) not in self._names:
            self._names[id(value)] = self.name("K")
            self.namespace[self._names[id(value)]] = value
        return self._names[id(value)]

    def line(self, text: str) -> int:
        self.lines.append(self._indent + text)
        return len(self.lines) - 1

    def freshness_line(self, text: str) -> None:
        """A line that only tracks freshness, and is dropped if nothing asks."""
        self._freshness_lines.append(self.line(text))

    def rewrite(self, position: int, text: str) -> None:
        line = self.lines[position]
        self.lines[position] = line[: len(line) - len(line.lstrip())] + text

    def assign(self, expression: str, prefix: str = "t") -> str:
        name = self.name(prefix)
        self.line(f"{name} = {expression}")
        return name

    @contextmanager
    def block(self, header: str) -> Iterator[int]:
        position = self.line(header)
        self._indent += " "
        yield position
        if len(self.lines) == position + 1:
            self.line("pass")
        self._indent = self._indent[:-1]

    @contextmanager
    def blaming(self, site: str) -> Iterator[None]:
        """Around a call into a bundled library. See blame.py."""
        first = len(self.lines)
        yield
        self._blamed = dict.fromkeys(range(first, len(self.lines)), site) | self._blamed

    def finished_lines(self) -> list[str]:
        for position in () if self.is_freshness_read else self._freshness_lines:
            self.rewrite(position, "pass")
        blamed = self._blamed
        return tidy([(line, blamed.get(position, "")) for position, line in enumerate(self.lines)])

    def run(self) -> dict[str, Any]:
        execute(self.finished_lines(), self.namespace)
        return self.namespace


def execute(lines: list[str], namespace: dict[str, Any]) -> None:
    namespace[LINES] = lines
    exec(compile("\n".join(lines), GENERATED_FILE, "exec"), namespace)
