"""The device of the csound module: it hands each event to its orchestra."""

from time import perf_counter
from typing import Any

from idyl_live.extension.device import Device, Parent, Setup
from idyl_live.instruments.csound.loading import Loader
from idyl_live.instruments.csound.orchestra import Orchestra

_TIME_TO_SHUT_DOWN = 0.5


class Orchestras(Device):
    is_early = True

    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        self._loader = Loader(parent)
        self._orchestras: dict[int, Orchestra] = {}  # closed ones too, while they ring on

    def open(self, number: int, place: str, path: str) -> None:
        self._orchestras[number] = Orchestra(self._loader, self.parent, number, place, path)
        self._orchestras[number].thread.start()

    def note(self, number: int, *note: Any) -> None:
        self._tell(number, "note", *note)

    def set(self, number: int, name: str, value: float | str) -> None:
        self._tell(number, "set", name, value)

    def get(self, number: int, name: str) -> None:
        self._tell(number, "get", name)

    def end_notes(self, number: int) -> None:
        self._tell(number, "release", None)

    def close(self, number: int) -> None:
        self._tell(number, "close")

    def release(self, player: int) -> None:
        for number in self._orchestras:
            self._tell(number, "release", player)

    def panic(self) -> None:
        for number in self._orchestras:
            self._tell(number, "panic")

    def poll(self) -> None:
        self._orchestras = {number: each for number, each in self._orchestras.items() if each.thread.is_alive()}

    def is_sounding(self) -> bool:
        return any(each.is_sounding() for each in self._orchestras.values())

    def shut_down(self) -> None:
        """Waits for Csound to finish the files that it writes."""
        give_up_at = perf_counter() + _TIME_TO_SHUT_DOWN
        for orchestra in self._orchestras.values():
            orchestra.is_over = True
        for orchestra in self._orchestras.values():
            orchestra.thread.join(max(0, give_up_at - perf_counter()))

    def _tell(self, number: int, verb: str, *arguments: Any) -> None:
        if number in self._orchestras:
            self._orchestras[number].events.append((self.deadline, verb, arguments))
