"""What an instrument is told to do, and the terms in which every event says what it is.

The roll, the pictures, the MIDI writer and `--trace` go by these terms alone, and know no instrument.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cache
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple

from idyl_live.runtime.text import show_number

# Names a sound, so that a later event of the same instrument can end it.
Owner = tuple[int, ...]


class Note(NamedTuple):
    name: str  # of its voice or channel
    pitch: float
    ms: float  # infinite while it is held
    level: float = 1.0
    owner: Owner = ()
    program: int | None = 0  # General MIDI's, from 0; None if a MidiMessage says the same


class Chord(NamedTuple):
    """All that its owner holds from now on. The pitches may glide."""

    name: str
    pitches: tuple[float, ...]
    level: float
    owner: Owner
    program: int = 0


class Hit(NamedTuple):
    """A sound with no pitch."""

    name: str
    level: float = 1.0
    ms: float = 0.0
    owner: Owner = ()
    key: int | None = None  # among General MIDI's drums
    lane: int | None = None  # its place in a picture, if it belongs to a kit
    sign: str = ""  # in the roll, if not its initial


class End(NamedTuple):
    owner: Owner


class EndAll(NamedTuple):
    """The sounds of every owner that begins so; with a name, only those of that name that are held."""

    owners: Owner = ()
    name: str = ""


class Control(NamedTuple):
    name: str
    value: float
    source: int = 0  # tells apart those of one name, such as two drones'
    only_if_moving: bool = False  # standing still, it says no more than its note does


class MidiMessage(NamedTuple):
    port: int
    data: tuple[int, ...]


class Text(NamedTuple):
    text: str


Meaning = Note | Chord | Hit | End | EndAll | Control | MidiMessage | Text


@cache
def _reader(fields: tuple[str, ...]) -> Callable[[object], tuple[Any, ...]]:
    return attrgetter("verb", *fields) if fields else lambda event: (attrgetter("verb")(event),)


@dataclass(slots=True)
class Event:
    """A subclass is a dataclass. Its device's method `verb` gets the fields, in their order."""

    instrument: ClassVar[str]
    verb: ClassVar[str] = ""
    # As `package.module:function`, if it makes sound in `render`: see rendering/audio.py.
    renderer: ClassVar[str] = ""
    is_shared: ClassVar[bool] = False  # it concerns all who use the instrument, whoever posts it

    def message(self) -> tuple[Any, ...]:
        return _reader(self.__match_args__)(self)

    def call(self) -> str:
        """As a program would write it."""
        return written(f"{self.instrument}_{self.verb}", *self.message()[1:])

    def meanings(self) -> Iterable[Meaning]:
        return ()

    def setting(self) -> tuple[int, Hashable] | None:
        """The handle that it sets for good, if any, and what of it. A later one with the same answer replaces it."""
        return None

    def file(self) -> str:
        """The path of one that it plays."""
        return ""


@dataclass(slots=True)
class Panic(Event):
    instrument: str  # type: ignore[misc]
    verb, is_shared = "panic", True

    def message(self) -> tuple[Any, ...]:
        return (self.verb,)

    def call(self) -> str:
        return f"{self.instrument} falls silent"

    def meanings(self) -> Iterable[Meaning]:
        return (EndAll(),)


class Bare(str):
    """An argument that is written as it is."""


def milliseconds(ms: float | None) -> Bare | None:
    return None if ms is None else Bare(f"{show_number(float(ms))}ms")


def written(function: str, /, *arguments: object, **named: object) -> str:
    """A named argument that is None is left out."""
    labelled = (f"{name}={_written(value)}" for name, value in named.items() if value is not None)
    return f"{function}({', '.join([*map(_written, arguments), *labelled])})"


def _written(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str):
        return value if isinstance(value, Bare) else f'"{value}"'
    return show_number(float(value)) if isinstance(value, float | int) else "nil" if value is None else str(value)
