"""Telling ports apart by their names, which each system makes in its own way, and choosing among them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from idyl_live.syntax.source import composed

# Windows ends a name in the port's present place in the list, and ALSA in an address that a new cable changes.
_PLACE, _ADDRESS = re.compile(r" \d+$"), re.compile(r" \d+:\d+$")
# Some programs put their process id into the name.
_RUN = re.compile(r"\(\d+\)")


class Listed(NamedTuple):
    name: str  # as the user sees it, unlike any other
    label: str  # without what the system adds
    key: str  # stays the same while it is plugged in; but CoreMIDI lets twins share one
    twins_before: int
    place: int  # in the backend's list

    def is_same(self, other: "Listed") -> bool:
        return (self.key, self.twins_before) == (other.key, other.twins_before)


def listed(names: dict[int, str], api: str) -> list[Listed]:
    found, seen = [], Counter[str]()
    for place, written in names.items():
        name = composed(written)
        label = (_PLACE if api == "WINDOWS_MM" else _ADDRESS).sub("", name)
        key = label if api == "WINDOWS_MM" else name
        shown = f"{name} #{seen[key] + 1}" if seen[key] and key == name else name
        found.append(Listed(shown, label, key, seen[key], place))
        seen[key] += 1
    return found


def choose(port: int | str, ports: list[Listed]) -> Listed | None:
    """By number, or by part of a name. A whole name comes first, so that "Port 1" is not "Port 10"."""
    if isinstance(port, int):
        return ports[port] if port < len(ports) else None
    part = port.casefold()
    found = [each for each in ports if part in each.name.casefold()]
    return min(found, key=lambda each: not each.label.casefold().endswith(part), default=None)


def successor(lost: Listed, free: list[Listed], asked: Iterable[int | str], others: Collection[str]) -> Listed | None:
    """What stands in for a port that has gone: one named like it, or a newcomer that the user's text matches.

    `others` are the keys of those that were there beside it. They are other instruments, whatever their names.
    """
    alike = [each for each in free if _RUN.sub("", each.label) == _RUN.sub("", lost.label)]
    newcomers = [each for each in free if each.key not in others]
    matches = (choose(text, newcomers) for text in asked if isinstance(text, str))
    return min(alike, key=lambda each: not each.is_same(lost), default=None) or next(filter(None, matches), None)
