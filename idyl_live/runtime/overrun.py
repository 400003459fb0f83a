"""Passing a limit."""

from typing import Protocol

from idyl_live.syntax.diagnostics import Diagnostic


class Overrun(Exception):
    """The process that did it stops."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        self.diagnostic = diagnostic


class Spender(Protocol):
    """The place in the code that uses something up, and is blamed if that is too much."""

    @property
    def time(self) -> float: ...

    def overrun(self, message: str) -> Overrun: ...
