"""Loads the .peg files."""

import os
import pickle
from contextlib import suppress
from importlib.util import cache_from_source
from inspect import getfile
from pathlib import Path

from parsimonious import expressions
from parsimonious.grammar import Grammar


def grammar(name: str = "idyl") -> Grammar:
    package = Path(__file__).parent.parent
    # A wheel holds the grammar inside the package; a checkout, beside it.
    folder = package / "grammar" if (package / "grammar").is_dir() else package.parent / "grammar"
    text = (folder / f"{name}.peg").read_text(encoding="utf-8")
    return kept_grammar(text, Path(cache_from_source(__file__)).with_suffix(f".{name}.pickle"))


def kept_grammar(text: str, path: Path) -> Grammar:
    """To build one takes a fifth of the whole start-up, so it is kept beside the bytecode, if that can be written."""
    with suppress(Exception), path.open("rb") as file:  # damage may raise anything
        if pickle.load(file) == (text, _libraries()):
            return pickle.load(file)  # type: ignore[no-any-return]
    built, unfinished = Grammar(text), path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        unfinished.write_bytes(pickle.dumps((text, _libraries())) + pickle.dumps(built))
        unfinished.replace(path)
    return built


def _libraries() -> list[int]:
    """Another release of parsimonious, or of its regular expressions, may lay a grammar out differently."""
    return [os.stat(getfile(module)).st_mtime_ns for module in (expressions, vars(expressions)["re"])]
