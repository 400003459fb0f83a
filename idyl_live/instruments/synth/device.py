"""The synth as a device: the mixer, played through the sound card."""

import gc
import sys
import threading
from contextlib import suppress
from time import perf_counter, sleep
from typing import Any

from idyl_live.extension.audio import DEFAULT_RATE, RATES, within
from idyl_live.extension.device import Device, Parent, Setup, Unavailable
from idyl_live.instruments.synth.card import Card, chosen_backends
from idyl_live.instruments.synth.samples import Samples
from idyl_live.instruments.synth.scope import Scope
from idyl_live.instruments.synth.stream import Stream, in_order

_DEFAULT_PERIOD = 0.01
# The card's thread must not wait long for Python's lock.
_SWITCH_INTERVAL = 0.0005
_BUFFER_SIZES = 64, 8_192
_FIRST_PAUSE = 30.0  # between two warnings of a kind; it grows, since no one restarts in mid-performance
_RETRY_EVERY = 1.0
# Polls in a row that find the card no further on. Time alone would mistake a suspended laptop for a lost card.
_POLLS_TO_LOSS = 8
_LONGEST_FADE = 0.3


class Speaker(Device):
    is_early = True

    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        self._output: tuple[Card, Stream] | None = None
        self._warned: dict[str, tuple[float, float]] = {}  # when each kind may be repeated, and the pause after that
        self._calls = self._idle_polls = self._underruns = 0
        self._sounded_at = float("-inf")
        self._lasting: dict[int, tuple[Any, ...]] = {}  # for a card that comes later
        self._scope = Scope(parent)
        self._opening = threading.Lock()
        self._backends = chosen_backends()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        if self._backends:
            asked = DEFAULT_RATE if setup.sample_rate is None else setup.sample_rate
            self._rate = self._within("sample rate", asked, RATES)
            asked = round(_DEFAULT_PERIOD * self._rate) if setup.buffer_size is None else setup.buffer_size
            self._frames = self._within("buffer size", asked, _BUFFER_SIZES)
            self._samples = Samples(parent.warn)
            try:
                self._open()
            except Unavailable as problem:
                parent.warn(str(problem))
                threading.Thread(target=self._wait_for_card, args=("is there",), daemon=True).start()
            gc.freeze()  # a full collection would take longer than a buffer lasts

    def _within(self, what: str, number: int, limits: tuple[int, int]) -> int:
        number, complaint = within(what, number, *limits)
        if complaint:
            self.parent.warn(complaint)
        return number

    def _open(self) -> None:
        card = Card(self._backends, self._rate, self._frames, self.setup.card)
        stream = Stream(self._rate, self.setup.latency, card.latency, card.frames, self._report_fault, self.parent.warn)
        if self.setup.may_lengthen and stream.lateness:
            self.setup = self.setup._replace(latency=self.setup.latency + stream.lateness)
            self.parent.publish("latency", self.setup.latency)
            stream.lateness = 0.0
        card.source = stream.read
        self._idle_polls = self._underruns = 0
        with self._opening:
            for event in in_order(self._lasting):
                stream.post(0.0, event)
            self._output = card, stream

    def open(self, number: int, *arguments: Any) -> None:
        with self._opening:
            self._lasting[number] = "open", number, *arguments
            self._post(*self._lasting[number])

    def _post(self, *event: Any) -> None:
        if output := self._output:
            output[1].post(self.deadline, event)

    def note(self, *arguments: Any) -> None:
        self._post("note", *arguments)

    def hit(self, *arguments: Any) -> None:
        self._post("hit", *arguments)

    def drone(self, *arguments: Any) -> None:
        self._post("drone", *arguments)

    def sample(self, owner: int, path: str, place: str, *settings: Any) -> None:
        if self._output:
            self._post("sample", owner, self._samples.fetch(path, place), *settings)

    def release(self, owner: int) -> None:
        self._post("release", owner)

    def send_waveform(self) -> None:
        if output := self._output:
            self._scope.follow(output[1])

    def panic(self) -> None:
        self._post("panic")

    def is_sounding(self) -> bool:
        if not (output := self._output):
            return False
        card, stream = output
        if stream.is_sounding:
            self._sounded_at = perf_counter()
        return perf_counter() < self._sounded_at + 2 * card.latency  # the card has yet to play the last of it

    def poll(self) -> None:
        if not self._output:
            return
        card = self._output[0]
        if self.is_sounding() and card.underruns > self._underruns:
            self._warn_rarely(f"the synth fell behind the sound card; if it crackles, try -abs {2 * self._frames}")
        self._idle_polls = self._idle_polls + 1 if card.calls == self._calls else 0
        self._calls, self._underruns = card.calls, card.underruns
        if self._idle_polls >= _POLLS_TO_LOSS:
            self._output = None
            self.parent.warn("the sound card has gone; the synth is silent until it is back")
            threading.Thread(target=self._reopen, args=(card,), daemon=True).start()

    def _reopen(self, lost: Card) -> None:
        # Closing what has gone may never return.
        closing = threading.Thread(target=lost.close, daemon=True)
        closing.start()
        closing.join(_RETRY_EVERY)
        self._wait_for_card("is back")

    def _wait_for_card(self, news: str) -> None:
        while not self._output:
            sleep(_RETRY_EVERY)
            with suppress(Unavailable):
                self._open()
        self.parent.status(f"the sound card {news}")

    def shut_down(self) -> None:
        if output := self._output:
            card, stream = output
            give_up_at = perf_counter() + _LONGEST_FADE
            stream.end()
            while self.is_sounding() and perf_counter() < give_up_at:
                sleep(0.005)
            card.close()

    def _report_fault(self, problem: Exception) -> None:
        self._warn_rarely(f"the synth failed, and plays on: {problem!r}")

    def _warn_rarely(self, message: str) -> None:
        kind = message[:16]
        again_at, pause = self._warned.get(kind, (0.0, _FIRST_PAUSE))
        if perf_counter() >= again_at:
            self._warned[kind] = perf_counter() + pause, pause * 4
            self.parent.warn(message)
