"""Collects the lines of generated Python.

Nothing that a user wrote enters these lines: names are numbered, and strings and other values are
passed in through `constant`. So no text in a program can become Python code.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from idyl_live.compiler.support import SUPPORT
from idyl_live.runtime.world import World

GENERATED_FILE = "<idyl>"


class Emitter:
    def __init__(self, world: World) -> None:
        self.lines: list[str] = []
        self.namespace: dict[str, Any] = {"__builtins__": SUPPORT, "W": world}
        self.counter = 0
        self.is_freshness_read = False
        self._indent = ""
        self._names: dict[int, str] = {}
        self._freshness_lines: list[int] = []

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

    def text(self) -> str:
        for position in () if self.is_freshness_read else self._freshness_lines:
            self.rewrite(position, "pass")
        # A `pass` costs an instruction, so keep only those that a block needs.
        kept: list[str] = []
        for line in self.lines:
            if kept and kept[-1].lstrip() == "pass" and _indent_of(line) == _indent_of(kept[-1]):
                kept.pop()
            if line.lstrip() != "pass" or kept[-1].endswith(":"):
                kept.append(line)
        return "\n".join(kept)

    def run(self) -> dict[str, Any]:
        exec(compile(self.text(), GENERATED_FILE, "exec"), self.namespace)
        return self.namespace


def _indent_of(line: str) -> int:
    return len(line) - len(line.lstrip())
