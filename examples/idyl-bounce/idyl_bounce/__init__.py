"""A bouncing ball for Idƴl Live. bounce.idyl, beside this file, is the other half of the module."""

from dataclasses import dataclass

from idyl_live import Handle, Module, Site, Temporal
from idyl_live.runtime.events import Event, Meaning, Note, written

module = Module("bounce")


@module.function
def gaps(first: float, keep: float = 0.7, count: int = 8) -> list[float]:
    """The milliseconds between the bounces of a ball that keeps this much of its speed."""
    return [first * keep**bounce for bounce in range(count)]


@module.function("ball")
class Ball(Temporal):
    """The height of a ball that is dropped from 1. It emits `bounced`."""

    signals = ("bounced",)

    def __init__(self) -> None:
        self.height, self.speed = 1.0, 0.0

    def first(self, keep: float, dt: float) -> float:
        return self.height

    def step(self, keep: float = 0.7, dt: float = 10) -> float:
        self.speed -= 9.8 * dt / 1000
        self.height += self.speed * dt / 1000
        if self.height < 0:
            self.height, self.speed = 0.0, -self.speed * keep
            self.emit("bounced")
        return self.height


@module.function("bounce_log")
class Log(Handle):
    """A file in which to note bounces."""

    def __init__(self, site: Site, path: str) -> None:
        self.file = open(site.locate(path), "w", encoding="utf-8")  # noqa: SIM115

    def close(self) -> None:
        self.file.close()


@module.function(effect=True)
def note_bounce(site: Site, log: Log) -> None:
    """Write down the present time."""
    print(f"{site.time:g}", file=log.file)


@dataclass(slots=True)
class Thud(Event):
    """What it says of itself here is all that the roll, the picture, the MIDI file and `--trace` need."""

    pitch: float
    instrument = "bounce"

    def call(self) -> str:
        return written("thud", self.pitch)

    def meanings(self) -> list[Meaning]:
        return [Note("ball", self.pitch, ms=100)]


@module.function(effect=True)
def thud(site: Site, pitch: float) -> None:
    """A short note."""
    site.world.post(Thud(pitch))
