"""Sound functions, as the engine knows them: by name. The synth runs their code."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.values import Value

if TYPE_CHECKING:
    from idyl_live.runtime.kernels import Kernel

VOICE = "voice"
FILTERED_VOICE = "filtered voice"  # `play` gives it the low-pass filter that it lacks
EFFECT = "effect"
SEND = "send"  # the hall that `reverb=` feeds

# The bundled libraries whose names need no import, and yield to all others.
LIBRARIES = ("sound", "effects", "synths", "kit")
LIBRARY_KEYS = tuple(f"<{name}>::" for name in LIBRARIES)


class Sound(Handle):
    """The value of a function's name, once that is given as a voice or an effect. An edit leaves it the same."""

    __slots__ = ("key", "name")

    def __init__(self, key: str) -> None:
        self.key = key
        self.name = key.rpartition("::")[2]

    def __str__(self) -> str:
        return f"<sound {self.name}>"


@cache
def _sound(key: str) -> Sound:
    return Sound(key)


def sound_key(key: str) -> str:
    """A copy of a bundled function, as `:edit` makes, takes over what the original has sounding."""
    return key[key.index("::") :] if key.startswith(LIBRARY_KEYS) else key


def sound_of(key: str) -> Sound:
    return _sound(sound_key(key))


class Use(NamedTuple):
    role: str
    key: str  # that of a Sound, or else the name in quotes of a bundled one

    @property
    def is_quoted(self) -> bool:
        return "::" not in self.key

    def __str__(self) -> str:
        """What the synth knows its code by."""
        return self.key if self.role == VOICE else f"{self.key} as {self.role}"


HALL = Use(SEND, "_send")


class SoundCode:
    """One version of a sound function, in one role."""

    name: str
    place: str  # for the synth's warnings
    parameters: tuple[str, ...]  # those that a call may give

    def kernel(self) -> Kernel:
        raise NotImplementedError

    def constant(self, key: str) -> Value:
        """The present value of one that the kernel reads as a table."""
        raise NotImplementedError


class SoundCodes:
    """Those of one version of the program, and the bundled ones."""

    def find(self, use: Use) -> SoundCode | None:
        return None

    def under(self, newer: SoundCodes) -> SoundCodes:
        """With those of an expression at the prompt."""
        return newer
