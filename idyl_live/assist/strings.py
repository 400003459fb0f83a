"""What the strings that some functions take may hold."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from idyl_live.analysis import modules
from idyl_live.analysis.imports import Folders, bundled_names
from idyl_live.session.sounds import SOUNDS, TAKING_SOUNDS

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


# By a function's key and one of its parameters. Any other parameter called `path` takes any file.
_STRINGS: dict[tuple[str, str], Choices] = {
    **{place: one_of(SOUNDS[kind]) for place, kind in TAKING_SOUNDS.items()},
    ("synth::sample", "path"): files(".wav", ".flac", ".mp3", ".ogg"),
    ("pd::pd_open", "path"): files(".xipd", ".pd"),
    ("csound::cs_open", "path"): files(".csd", ".orc"),
    ("score::score", "path"): files(".mus"),
    ("score::midi_file", "path"): files(".mid", ".midi"),
}


def choices_for(function: str, parameter: str) -> Choices | None:
    return _STRINGS.get((function, parameter), files() if parameter == "path" else None)
