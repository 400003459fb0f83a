"""Patches and messages as Pd reads them, and the last value that each receiver was sent."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from idyl_live.limits import MAX_PD_RECEIVERS, MAX_PD_SYMBOL_BYTES

Atom = float | str

LARGEST_NUMBER = 3.4e38  # Pd's floats have 32 bits
# The first character of what might be a number is escaped too, which keeps it a symbol.
_SPECIAL = re.compile(r"[\\;,$ \t\r\n]|^[-+.0-9]")


class Version(NamedTuple):
    """Of a patch. Its last three members give the lines for Pd's complaints."""

    name: str
    path: str
    data: bytes  # in Pd's own format
    objects: Sequence[tuple[str, str]]  # the text of each, and its line
    cords: Sequence[tuple[str, str, str]] = ()  # as modules/pd/xipd/cords.py gives these two
    stray_signals: Sequence[tuple[str, str]] = ()


class LastValues(dict[str, Sequence[Atom]]):
    """In the order in which they were last sent. A bang is an event, and leaves the value as it was."""

    def note(self, receiver: str, atoms: Sequence[Atom]) -> None:
        if atoms:
            self.pop(receiver, None)
            self[receiver] = atoms
            if len(self) > MAX_PD_RECEIVERS:
                del self[next(iter(self))]


def as_symbol(text: str) -> str:
    """The nearest text that a message can carry."""
    return text.replace("\0", " ").encode(errors="replace")[:MAX_PD_SYMBOL_BYTES].decode(errors="ignore") or " "


def written(*atoms: Atom) -> bytes:
    """One message: its receiver, its selector, and the rest."""
    words = (_SPECIAL.sub(r"\\\g<0>", each) if isinstance(each, str) else f"{each:.9g}" for each in atoms)
    # With no space before it, Pd would take the `;` after an escaped backslash for an escaped one.
    return (" ".join(words) + " ;\n").encode(errors="surrogateescape")


def encode(receiver: str, atoms: Sequence[Atom]) -> bytes:
    """The selector is always ours, so no string is taken for a command."""
    if len(atoms) == 1:
        return written(receiver, "symbol" if isinstance(atoms[0], str) else "float", *atoms)
    return written(receiver, "list" if atoms else "bang", *atoms)
