"""Makes warnings and status lines of what Pd writes to its console."""

import re
from time import perf_counter

from idyl_live.extension.device import Parent
from idyl_live.instruments.pd.messages import Version
from idyl_live.limits import MAX_PD_LINES_PER_SECOND, MAX_REPORTED

_LEVEL = re.compile(r"(error|warning|verbose\((\d)\)): ?")
_NO_RECEIVER = re.compile(r"(.*): no such object")
_NO_CORD = re.compile(r"(.*) (\d+ (\d+) \d+ (\d+)) \((.*?)->(.*)\) connection failed")
_STRAY_SIGNAL = re.compile(r"signal outlet connect\w* to nonsignal inlet")
_CHATTER = 2  # and the levels above it


def _plain(text: str) -> tuple[object, ...]:
    """An object's text, whichever way its numbers, spaces and escapes are written."""
    words = text.replace("\\", "").replace(",", " , ").split()
    return tuple(
        f"{float(word):g}" if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", word) else word for word in words
    )


class Console:
    """For one opening of a patch. It gives each complaint once."""

    def __init__(self, parent: Parent, version: Version, alias: str) -> None:
        """Pd knows the file by its `alias`."""
        self.is_restoring = False  # values are being sent again, to receivers that an edit may have removed
        self._parent, self._name, self._version, self._alias = parent, version.name, version, alias
        self._objects = {_plain(text): place for text, place in reversed(version.objects)}
        self._warned: set[tuple[str, str]] = set()
        self._subject = ""  # an object that cannot be made is named a line before the complaint
        self._second_ends = 0.0
        self._printed = 0
        self._has_overflowed = False

    def hear(self, line: str) -> None:
        line = line.replace(self._alias, self._name)
        level = _LEVEL.match(line)
        text = line[level.end() :].strip() if level else line
        if "... couldn't create" in text:
            self._warn(f"Pd cannot make [{self._subject}]", self._objects.get(_plain(self._subject), ""))
        # From 0.55-2 on, only the Pd for Windows puts a level before the object's text.
        elif level[2] == "0" if level else _plain(text) in self._objects:
            self._subject = text.strip()
        elif level and (missing := _NO_RECEIVER.fullmatch(text)):
            if not self.is_restoring:
                self._warn(f"this patch has no [receive {missing[1]}]")
        elif cord := _NO_CORD.fullmatch(text):
            self._warn_of_cord(*cord.groups())
        elif level and _STRAY_SIGNAL.search(text):
            unplaced = "a signal is lost: somewhere in this patch it goes into an inlet that takes no signal"
            for message, place in self._version.stray_signals[: MAX_REPORTED + 1] or [(unplaced, "")]:
                self._warn(message, place)
        elif level or text.endswith("connection failed"):
            if not (level and int(level[2] or 0) > _CHATTER):
                self._warn(f"Pd: {text.removeprefix(self._name + ' ')}")
        elif text:
            self._subject = text.strip()  # perhaps, of an abstraction
            self._print(text)

    def _warn_of_cord(self, canvas: str, numbers: str, outlet: str, inlet: str, source: str, sink: str) -> None:
        """An abstraction or a subpatch numbers its own boxes."""
        cords, within = (self._version.cords, "") if canvas == self._name else ((), f" in {canvas}")
        place, within = next((rest for each, *rest in cords if each == numbers), ("", within))
        # That is Pd's class for a box that it could not make.
        source, sink = ("an unknown object" if each == "text" else f"[{each}]" for each in (source, sink))
        message = f"Pd cannot connect outlet {outlet} of {source} to inlet {inlet} of {sink}{within}"
        self._warn(f"{message}; one of them has no such port, counting from 0", place)

    def _warn(self, message: str, place: str = "") -> None:
        if (message, place) not in self._warned and len(self._warned) <= MAX_REPORTED:
            self._warned.add((message, place))
            is_last = len(self._warned) > MAX_REPORTED
            self._parent.warn("Pd has more complaints, which are left out" if is_last else message, place or self._name)

    def _print(self, text: str) -> None:
        if perf_counter() > self._second_ends:
            self._second_ends, self._printed = perf_counter() + 1, 0
        self._printed += 1
        if self._printed <= MAX_PD_LINES_PER_SECOND:
            self._parent.status(f"pd: {text}")
        elif not self._has_overflowed:
            self._has_overflowed = True
            limit = f"{MAX_PD_LINES_PER_SECOND:,} lines a second"
            self._parent.warn(f"this patch prints over {limit}, so some are left out", self._name)
