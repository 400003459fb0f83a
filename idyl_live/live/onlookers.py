"""Keeps a monitor at work for as long as the prompt's panel, an editor or a page looks at the run, and no longer."""

from collections.abc import Callable
from time import perf_counter
from typing import TYPE_CHECKING

from idyl_live.live.feed.opening import Feed
from idyl_live.live.host import LiveHost
from idyl_live.live.input.input_queue import InputQueue
from idyl_live.live.problems import StandingProblems
from idyl_live.session.core import Core

if TYPE_CHECKING:
    from idyl_live.live.feed.messages import Snapshot
    from idyl_live.live.feed.server import Listener
    from idyl_live.live.monitor import Monitor

_ASK_FOR_WAVEFORMS_EVERY = 1.0


class Onlookers:
    def __init__(self, core: Core, host: LiveHost, inputs: InputQueue) -> None:
        self.feed = Feed(core.builder, inputs.submit, inputs.wake)
        self.problems = StandingProblems(core)
        self._core, self._host = core, host
        self._listeners: tuple[Listener, ...] = ()
        self._ask_at = 0.0
        host.on_report, inputs.after_prepared = self.problems.note_report, self.feed.follow_files

    def add_panel(self, show: Callable[["Snapshot"], None], wants_roll: Callable[[], bool]) -> None:
        monitor = self._started()
        monitor.show, monitor.wants_roll = show, wants_roll

    def monitor(self) -> "Monitor | None":
        """On the engine's thread, between two instants."""
        if self.feed.listeners is not self._listeners:
            self._follow(self.feed.listeners)
        if self._host.on_waveform and perf_counter() >= self._ask_at:
            self._ask_at = perf_counter() + _ASK_FOR_WAVEFORMS_EVERY
            self._host.ask_for_waveforms()
        return self._host.monitor

    def _started(self) -> "Monitor":
        from idyl_live.live.monitor import Monitor

        monitor = self._host.monitor = self._host.monitor or Monitor(self._core)
        return monitor

    def _follow(self, listeners: "tuple[Listener, ...]") -> None:
        from idyl_live.live.feed.messages import WAVEFORM, Waveform
        from idyl_live.live.feed.publisher import Publisher

        self._listeners, host, monitor = listeners, self._host, self._started()
        publisher = monitor.publisher or Publisher(self._core, self.problems)
        publisher.follow(listeners)
        monitor.publisher = publisher if listeners else None
        monitor.look_now()
        host.monitor = monitor if listeners or monitor.show else None
        host.on_waveform, self._ask_at = None, 0.0
        if publisher.wants(WAVEFORM):
            host.on_waveform = lambda *fields: publisher.tell(Waveform(*fields), WAVEFORM)
