"""The built-in functions and the modules that `module("name")` loads."""

from functools import cache
from importlib import import_module

from idyl_live.modules.interface import Module

# Names that are otherwise undefined are looked up in these.
IMPLICIT = ("osc",)
AVAILABLE = ("osc",)
_BUILT_IN = ("maths", "chance", "timing", "printing", "files")


def find(name: str) -> Module | None:
    return _load(name) if name in AVAILABLE else None


@cache
def built_ins() -> Module:
    merged = Module("built-in")
    for name in _BUILT_IN:
        merged.names.update(_load(name).names)
    return merged


def _load(name: str) -> Module:
    module: Module = import_module(f"{__name__}.{name}").module
    return module
