"""Idƴl Live: live coding in Idƴl, a small language in which time is a value."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from idyl_live.session.api import Printed, Session
    from idyl_live.syntax.diagnostics import Diagnostic, IdylError

__all__ = ["Diagnostic", "IdylError", "Printed", "Session"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # Loaded at first use, so that `--help` and the Pygments lexer need no compiler.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "session.api" if name in ("Printed", "Session") else "syntax.diagnostics"
    return getattr(import_module(f"{__name__}.{home}"), name)
