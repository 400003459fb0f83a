"""What the strings that some functions take may hold."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from idyl_live.analysis import modules
from idyl_live.analysis.imports import Folders, bundled_names
from idyl_live.analysis.symbols import Definition
from idyl_live.runtime.natives import Native
from idyl_live.session.sounds import choices_of

_MOST_FILES = 5_000  # looked at in one folder


class Offer(NamedTuple):
    text: str
    meta: str = ""
    shown: str = ""  # if not the text


# Given what was typed so far, and where the session is.
Choices = Callable[[str, Folders], Iterator[Offer]]


def one_of(described: dict[str, str]) -> Choices:
    return lambda typed, folders: (Offer(*each) for each in described.items() if each[0].startswith(typed))


def files(*endings: str) -> Choices:
    """Folders, and the files with one of these endings; with none, all files."""

    def choices(typed: str, folders: Folders) -> Iterator[Offer]:
        folder, begun = os.path.split(typed)
        found = []
        with suppress(OSError, ValueError), os.scandir(os.path.join(folders.working, os.path.expanduser(folder))) as it:
            for entry in islice(it, _MOST_FILES):
                name = entry.name
                if not (name.startswith(begun) and name.isprintable()) or (name[0] == "." and not begun):
                    continue
                if entry.is_dir() or name.lower().endswith(endings or ""):
                    found.append((entry.is_dir(), name + "/" * entry.is_dir()))
        return (Offer(typed.removesuffix(begun) + name, shown=name) for _, name in sorted(found))

    return choices


def libraries(typed: str, folders: Folders) -> Iterator[Offer]:
    yield from one_of(dict.fromkeys(bundled_names(), "a bundled library"))(typed, folders)
    for folder in folders:
        for offer in files(".idyl")(typed, folders._replace(working=folder)):
            yield Offer(offer.text.removesuffix(".idyl"), shown=offer.shown)


def module_names(typed: str, folders: Folders) -> Iterator[Offer]:
    described = {name: "a bundled module" if name in modules.BUNDLED else "a module" for name in modules.available()}
    return one_of(described)(typed, folders)


def choices_for(function: Native | Definition, parameter: str) -> Choices | None:
    if words := choices_of(function, parameter):
        return one_of(words.words)
    return files(*function.endings if isinstance(function, Native) else ()) if parameter == "path" else None
