"""The Python API. docs/reference/python-api.md lists what is promised."""

import math
import os
from typing import NamedTuple

from idyl_live.assist import manual
from idyl_live.runtime.host import Host
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import Diagnostic


class Printed(NamedTuple):
    """A line that the program printed, at a logical time in milliseconds."""

    time: float
    text: str


class _Collector(Host):
    def __init__(self) -> None:
        self.printed: list[Printed] = []
        self.diagnostics: list[Diagnostic] = []

    def print(self, time: float, line: str) -> None:
        self.printed.append(Printed(time, line))

    def report(self, time: float, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)


class Session:
    """A program in logical time. Nothing waits for a clock, and no port or device is opened."""

    def __init__(self, *, seed: int = 0, align: bool = False) -> None:
        self._host = _Collector()
        self._core = Core(self._host, Settings(seed, align=align), manual)
        self._is_loaded = False

    @property
    def time(self) -> float:
        """Logical milliseconds since the start."""
        return self._core.world.time

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The warnings so far, and the errors that stopped a process."""
        return self._host.diagnostics

    def load(self, path: str | os.PathLike[str]) -> None:
        """Play this file. Called again, it is like saving the file with that text."""
        name = os.path.abspath(path)
        self._take(Input("entry", f':reload "{name}"') if self._is_loaded else Input("load", name=name))

    def evaluate(self, text: str) -> str:
        """Enter text as in the REPL, and give the reply: an expression's value, or what was done."""
        if not self._is_loaded:
            self._take(Input("load", name="<session>"))
        return self._take(Input("entry", text))

    def advance(self, milliseconds: float) -> list[Printed]:
        """Play for that long, up to but not including the end, and give what was printed since the last call."""
        if not 0 <= milliseconds < math.inf:
            raise ValueError(f"time moves forward by a finite amount, not by {milliseconds}")
        self._core.engine.advance(self.time + milliseconds, inclusive=False)
        printed, self._host.printed = self._host.printed, []
        return printed

    def close(self) -> None:
        """Stop every process, and close what they opened, and the modules."""
        self._core.close()

    def _take(self, given: Input) -> str:
        prepared = self._core.prepare(given)
        if prepared.refusal:
            raise prepared.refusal
        if self._is_loaded:
            self._core.engine.advance(self.time)
        self._is_loaded = True
        return prepared.apply().text
