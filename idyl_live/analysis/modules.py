"""The built-in functions, and finding the modules that `module("name")` loads."""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from idyl_live.extension.faults import FAULTS, explain
from idyl_live.extension.module import Module
from idyl_live.instruments import IMPLICIT, INSTRUMENTS
from idyl_live.runtime.natives import Choices, Native

BUNDLED = (*INSTRUMENTS, "score", "patterns")
# These came after users could make modules of their own, which win.
_YIELDING = ("dirt", "patterns")
# They need no import, and are listed here so that a program that uses none of them loads none of that.
PATTERN_FUNCTIONS = (
    *("pat", "cycle", "events", "fast", "slow", "early", "late", "rev", "palindrome", "iter", "ply", "linger", "swing"),
    *("segment", "struct", "mask", "stack", "cat", "arrange", "every", "last_of", "off", "superimpose", "degrade"),
    *("sometimes", "add", "map", "in_scale", "chord", "arp"),
)
ENTRY_POINTS = "idyl_live.modules"
_BUILT_IN = ("maths", "chance", "timing", "printing", "files", "sliders")


class Found(NamedTuple):
    module: Module
    source: str = ""  # where its part in Idƴl would be


class Broken(Exception):
    """The module is there, but cannot be loaded. The arguments are the cause and its place."""


def own_folder() -> str:
    return os.path.join(os.path.expanduser("~"), ".idyl", "modules")


def find(name: str) -> Found | None:
    """A bundled module, one of the user's own, or an installed one, in that order."""
    if name in BUNDLED:
        return (_not_bundled(name) if name in _YIELDING else None) or Found(bundled(name))
    return _not_bundled(name)


def is_newer(module: Module) -> bool:
    """Than recordings of versions 1 and 2."""
    return module.name in _YIELDING and module is bundled(module.name)


def _not_bundled(name: str) -> Found | None:
    if not name.replace("-", "_").isidentifier():
        return None
    stem = os.path.join(own_folder(), name)
    for path in (stem + ".py", os.path.join(stem, "__init__.py")):
        if os.path.isfile(path):
            return _from_python(name, lambda: _run_file(name, path))  # noqa: B023
    if os.path.isfile(stem + ".idyl"):
        return Found(_source_only(name), stem + ".idyl")
    if name not in BUNDLED and name not in _installed():
        _installed.cache_clear()  # it may have been installed since
    entry = _installed().get(name)
    return _from_python(name, lambda: import_module(entry.module), entry.attr) if entry else None


def available() -> list[str]:
    names = os.listdir(own_folder()) if os.path.isdir(own_folder()) else []
    own = [name.removesuffix(".py") for name in sorted(names) if name.endswith(".py")]
    return list(dict.fromkeys([*BUNDLED, *own, *_installed()]))


def bundled(name: str) -> Module:
    home = f"instruments.{name}.functions" if name in INSTRUMENTS else f"builtins.{name}"
    module: Module = import_module(f"idyl_live.{home}").module
    return module


@cache
def built_ins() -> Module:
    merged = Module("built-in", about="Numbers, time, chance, text and files.")
    for name in _BUILT_IN:
        merged.names.update(bundled(name).names)
    return merged


@cache
def implicit_choices() -> dict[str, tuple[Choices, str]]:
    """By kind, those of the functions that need no import, each with the name of its module."""
    natives = ((name, each) for name in IMPLICIT for each in bundled(name).names.values() if isinstance(each, Native))
    return {each.kind: (each, name) for name, native in natives for each in native.choices.values()}


_source_only = cache(Module)


@cache
def _installed() -> dict[str, Any]:
    """Looking takes longer than all the rest of an edit."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}


def _from_python(name: str, load: Callable[[], Any], attribute: str | None = None) -> Found:
    try:
        python = load()
    except FAULTS as problem:
        raise Broken(*explain(problem)) from None
    module = getattr(python, attribute or "module", None)
    source = os.path.join(os.path.dirname(python.__file__ or ""), name + ".idyl")
    if module is None and os.path.isfile(source):
        module = _source_only(name)
    if not isinstance(module, Module):
        raise Broken(f"{python.__file__} makes no Module", f'add: {attribute or "module"} = Module("{name}")')
    return Found(module, source)


@cache
def _run_file(name: str, path: str) -> Any:
    """Once, unless it fails. Its name in Python has a prefix, so that a `random.py` hides nothing."""
    from importlib.util import module_from_spec, spec_from_file_location

    spec = spec_from_file_location(f"idyl_module_{name}", path)
    assert spec and spec.loader
    python = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(python)
    return python
