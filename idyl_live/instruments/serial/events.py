"""What the serial device is told."""

from collections.abc import Iterable
from dataclasses import dataclass

from idyl_live.runtime.events import Event, Meaning, Text, written


@dataclass(slots=True)
class Write(Event):
    port: int
    text: str
    instrument, verb = "serial", "write"

    def call(self) -> str:
        return written("serial_write", self.text)

    def meanings(self) -> Iterable[Meaning]:
        return (Text(f"serial {self.text}"),)
