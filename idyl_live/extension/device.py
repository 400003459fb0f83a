"""What a device is, and how it speaks to the session."""

import json
import os
import threading
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple

from idyl_live.extension.system import python_command


class Setup(NamedTuple):
    latency: float  # seconds by which an event usually comes before its deadline
    sample_rate: int | None = None
    buffer_size: int | None = None
    may_lengthen: bool = False  # the latency was not chosen, so a device may publish a longer "latency" that it needs
    card: int | str | None = None  # its number, or part of its name


class Unavailable(Exception):
    """The device cannot work on this machine. The text is the one line that says so."""


def pip_install(package: str) -> str:
    return f"{python_command()} -m pip install {package}"


def missing(what: str, package: str) -> Unavailable:
    return Unavailable(f"{what} needs {package}: {pip_install(package)}")


class Parent:
    """A line of JSON for each thing said. Any thread may speak."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._lock = threading.Lock()

    def warn(self, message: str, place: str = "") -> None:
        self.say("warn", message, place)

    def status(self, line: str) -> None:
        self.say("status", line)

    def deliver(self, number: int, *message: Any) -> None:
        """Input for the handle of that number. It is recorded."""
        self.say("deliver", number, *message)

    def publish(self, name: str, value: Any) -> None:
        """A fact that the program may ask for at any time, such as the names of the ports."""
        self.say("publish", name, value)

    def say(self, *words: Any) -> None:
        line = json.dumps(words, allow_nan=False).encode() + b"\n"
        with self._lock, suppress(OSError):
            while line:
                line = line[os.write(self._descriptor, line) :]


class Device:
    """An event `(verb, *arguments)` calls the method of that name, on the one thread that also polls and closes."""

    # It keeps time itself, so it gets each event at once, with `deadline` set to a time of `perf_counter`.
    is_early: ClassVar[bool] = False
    deadline = 0.0

    def __init__(self, parent: Parent, setup: Setup) -> None:
        """Raises Unavailable, after which the session plays on without it."""
        self.parent = parent
        self.setup = setup

    def poll(self) -> None:
        """Called a few times a second, when there is room before the next event."""

    def is_sounding(self) -> bool:
        """Whether a piece that has ended should wait for it."""
        return False

    def send_waveform(self) -> None:
        """One that makes sound publishes it as "waveform" for the next few seconds."""

    def panic(self) -> None:
        """Fall silent now."""

    def shut_down(self) -> None:
        """The session is over, however it ended. Leave nothing sounding, within half a second."""
