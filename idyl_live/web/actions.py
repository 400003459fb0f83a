"""All that a page can ask for. A command is put together here, from fixed words and names that the run itself gave."""

import json
from collections.abc import Collection
from time import monotonic
from typing import NamedTuple

from idyl_live.limits import MAX_BPM, MAX_PAGE_COMMAND_RATE, MAX_PAGE_MESSAGE_RATE, MIN_BPM
from idyl_live.live.feed.messages import Move, Snapshot

# A wireless network may hold messages back, and then deliver this many seconds' worth together.
_BURST = 2.0


class Ping(NamedTuple):
    sent: float  # by the page's clock


class Command(NamedTuple):
    text: str


class Misuse(Exception):
    """Our page never does this, so the connection is closed."""


class Stale(Exception):
    """It names something that the program does not have, perhaps since an edit a moment ago."""


class Allowance:
    def __init__(self, per_second: float) -> None:
        self._rate, self._left, self._at = per_second, per_second * _BURST, monotonic()

    def spend(self) -> None:
        before, self._at = self._at, monotonic()
        self._left = min(self._left + (self._at - before) * self._rate, self._rate * _BURST) - 1
        if self._left < 0:
            raise Misuse("too many messages")


class ActionReader:
    """One for each page."""

    def __init__(self) -> None:
        self._messages, self._commands = Allowance(MAX_PAGE_MESSAGE_RATE), Allowance(MAX_PAGE_COMMAND_RATE)

    def read(self, data: str | bytes, snapshot: Snapshot) -> Ping | Move | Command:
        """Raises Misuse or Stale."""
        self._messages.spend()
        try:
            message = json.loads(data, parse_int=float) if isinstance(data, str) else None
        except (ValueError, RecursionError):
            message = None
        action = _action(message, snapshot)
        if isinstance(action, Command):
            self._commands.spend()
        return action


def _action(message: object, snapshot: Snapshot) -> Ping | Move | Command:
    processes = [each.name for each in snapshot.players]
    match message:
        case ["ping", float(sent)] if abs(sent) < 1e300:
            return Ping(sent)
        case ["move", str(name), float(value)] if abs(value) < 1e300:
            return Move(_known(name, [each.name for each in snapshot.sliders], "slider"), value)
        case ["start" | "stop" | "mute" | "unmute" | "solo" as verb, *names] if all(type(n) is str for n in names):
            return Command(" ".join([f":{verb}", *(_known(str(each), processes, "process") for each in names)]))
        case ["back", str(name)]:
            return Command(f":back {_known(name, snapshot.scenes, 'scene')}")
        case ["tempo", float(bpm)] if MIN_BPM <= bpm <= MAX_BPM:
            return Command(f":tempo {bpm:g}")
        case ["panic"]:
            return Command(":panic")
    raise Misuse("this is no message of the stage page")


def _known(name: str, names: Collection[str], kind: str) -> str:
    # What follows a line break would be read as code.
    if name not in names or not name.isprintable():
        raise Stale(f"there is no such {kind} now")
    return name
