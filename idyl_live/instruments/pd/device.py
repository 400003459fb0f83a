"""The device of the pd module. Each patch has a Pd of its own, so that none hears another's receivers."""

from collections.abc import Sequence
from time import perf_counter
from typing import Any

from idyl_live.extension.device import Device, Parent, Setup
from idyl_live.instruments.pd.messages import Atom, Version
from idyl_live.instruments.pd.patch import Patch
from idyl_live.instruments.pd.process import SILENT, Pd, audio_choices, find_pd

# All in seconds.
_TIME_TO_START = 2.5
_TIME_TO_SHUT_DOWN = 0.5
_TAIL = 1.0  # for the last note of a piece that has ended


class Patches(Device):
    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        self._patches: dict[int, Patch] = {}  # closed ones too, until their Pd has ended
        self._sent_at = 0.0
        self._spare: Pd | None = None
        self._lacks_card = False
        self._warm_up([*find_pd(), *(["-r", str(setup.sample_rate)] if setup.sample_rate else [])])

    def _warm_up(self, command: list[str]) -> None:
        """Finds a sound system that works. The Pd that does so is kept for the first patch."""
        choices = audio_choices()
        for flags in (*choices, SILENT):
            self._command, self._lacks_card = [*command, *flags], bool(choices) and flags is SILENT
            pd = self._start_pd()
            pd.settled.wait(_TIME_TO_START)
            if pd.has_audio and not pd.has_ended:
                self._spare = pd
                return
            pd.kill()

    def _start_pd(self) -> Pd:
        pd, self._spare = self._spare, None
        if not pd or pd.has_ended:
            pd = Pd(self._command)
            pd.thread.start()
        return pd

    def open(self, number: int, place: str, *version: Any) -> None:
        self._sent_at = perf_counter()
        if number in self._patches:
            self._patches[number].swap(Version(*version))
            return
        if self._lacks_card:
            self._lacks_card = False
            self.parent.warn("Pd found no sound card that it can use, so it plays on in silence", place)
        self._patches[number] = Patch(self.parent, self._start_pd, Version(*version), self.deadline)
        if not self.deadline:  # it was open before this process was started again
            self.parent.deliver(number, "restarted")

    def send(self, number: int, receiver: str, atoms: Sequence[Atom]) -> None:
        self._sent_at = perf_counter()
        if number in self._patches:
            self._patches[number].send(self.deadline, receiver, atoms)

    def restore(self, number: int, values: Sequence[tuple[str, Sequence[Atom]]]) -> None:
        if number in self._patches:
            self._patches[number].restore(self.deadline, values)

    def close(self, number: int) -> None:
        if number in self._patches:
            self._patches[number].close()

    def panic(self) -> None:
        for patch in self._patches.values():
            patch.hush()

    def poll(self) -> None:
        self._patches = {key: each for key, each in self._patches.items() if not (each.is_closed and each.pd.has_ended)}
        for pd in self._running():
            pd.poll()

    def is_sounding(self) -> bool:
        patches = [each for each in self._patches.values() if not each.pd.has_ended]
        return any(each.is_closed or not each.pd.is_ready or perf_counter() < self._sent_at + _TAIL for each in patches)

    def shut_down(self) -> None:
        for patch in self._patches.values():
            patch.close()
        if self._spare:
            self._spare.quit()
        give_up_at = perf_counter() + _TIME_TO_SHUT_DOWN
        for pd in self._running():
            pd.thread.join(max(0, give_up_at - perf_counter()))
            pd.kill()
            pd.thread.join(0.1)

    def _running(self) -> list[Pd]:
        return [pd for pd in (self._spare, *(each.pd for each in self._patches.values())) if pd and not pd.has_ended]
