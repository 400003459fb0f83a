"""Finds the .peg files."""

from pathlib import Path

from parsimonious.grammar import Grammar


def grammar(name: str = "idyl") -> Grammar:
    package = Path(__file__).parent.parent
    # A wheel holds the grammar inside the package; a checkout, beside it.
    folder = package / "grammar" if (package / "grammar").is_dir() else package.parent / "grammar"
    return Grammar((folder / f"{name}.peg").read_text(encoding="utf-8"))
