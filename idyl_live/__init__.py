"""Idƴl Live: live coding in Idƴl, a small language in which time is a value."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from idyl_live.api import Printed, Session
    from idyl_live.extension.module import Module
    from idyl_live.runtime.clock import Handle
    from idyl_live.runtime.natives import Temporal
    from idyl_live.runtime.sites import Site
    from idyl_live.syntax.diagnostics import Diagnostic, IdylError

__all__ = ["Diagnostic", "Handle", "IdylError", "Module", "Printed", "Session", "Site", "Temporal"]
__version__ = "0.1.0"

_HOMES = {
    "Diagnostic": "syntax.diagnostics",
    "Handle": "runtime.clock",
    "IdylError": "syntax.diagnostics",
    "Module": "extension.module",
    "Printed": "api",
    "Session": "api",
    "Site": "runtime.sites",
    "Temporal": "runtime.natives",
}


def __getattr__(name: str) -> Any:
    # Loaded at first use, so that `--help` and the Pygments lexer need no compiler.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
