"""The host of `render -o`: it prints as `render` does, and fills a take."""

import os
from collections.abc import Collection, Iterable
from math import inf
from typing import Literal, TextIO

from idyl_live.instruments.osc.events import Sent
from idyl_live.limits import MAX_OPEN_EVENTS, MAX_OPEN_MINUTES
from idyl_live.rendering.notes import Control, Note, Reader
from idyl_live.rendering.progress import Progress
from idyl_live.rendering.take import Posted, Take
from idyl_live.runtime.clock import DEFAULT_BPM
from idyl_live.runtime.events import End, EndAll, Event, MidiMessage, Panic
from idyl_live.runtime.host import Datagram
from idyl_live.runtime.world import World
from idyl_live.session.streams import OutputClosed, StreamHost
from idyl_live.syntax.diagnostics import IdylError, error

# The events that make sound or are MIDI messages, or what all events amount to.
Need = Literal["sound", "midi", "notes", "curves"]


class TakeHost(StreamHost):
    def __init__(
        self, output: TextIO, messages: TextIO, progress: Progress, needs: Collection[Need], **options: bool
    ) -> None:
        super().__init__(output, messages, **options)
        self.take = Take(tempos=[(0.0, DEFAULT_BPM)])
        self._progress = progress
        self._needs, self.makes_sound = needs, "sound" in needs
        self._reader = Reader()
        self._prints_on_terminal = output.isatty()
        self._world: World | None = None
        self._give_up_at = inf
        self._rings_on = False
        self.start = 0.0  # the logical time at which the take begins

    def begin(self, world: World, until: float, last_input: float) -> None:
        self._world = world
        self._progress.begin("playing", until / 1000)
        if until == inf:
            self._give_up_at = max(last_input, self.start) + MAX_OPEN_MINUTES * 60_000

    def watch(self, time: float) -> None:
        self._progress.show(time / 1000)
        if self._give_up_at == inf:
            return
        if time > self._give_up_at:
            raise _endless(f"{MAX_OPEN_MINUTES} minutes")
        if len(self.take.events) + len(self.take.notes) + len(self.take.tempos) > MAX_OPEN_EVENTS:
            raise _endless(f"{MAX_OPEN_EVENTS:,} events")

    def end(self, time: float, *, is_cut: bool, rings_on: bool) -> None:
        """Called before the session closes. If the piece ended by itself, closing cuts none of its notes short."""
        self.take.end, self.take.is_cut, self._rings_on = self._in_take(time), is_cut, rings_on

    def _in_take(self, time: float) -> float:
        return max(time - self.start, 0.0)

    def print(self, time: float, line: str) -> None:
        if self._prints_on_terminal:
            self._progress.clear()
        try:
            super().print(time, line)
        except OutputClosed as closed:
            self._drop_output(closed)

    def status(self, time: float, line: str) -> None:
        self._progress.clear()
        try:
            super().status(time, line)
        except OutputClosed as closed:
            self._drop_output(closed)
            super().status(time, line)

    def _drop_output(self, closed: OutputClosed) -> None:
        """With `| head`, the files are still wanted."""
        if not isinstance(closed.__cause__, BrokenPipeError):
            raise closed
        with open(os.devnull, "wb") as nowhere:
            if os.path.sameopenfile(self._messages.fileno(), self._output.fileno()):
                os.dup2(nowhere.fileno(), self._messages.fileno())
            os.dup2(nowhere.fileno(), self._output.fileno())

    def tempo(self, time: float, bpm: float) -> None:
        time = self._in_take(time)
        if self.take.tempos[-1][0] == time:
            self.take.tempos.pop()
        self.take.tempos.append((time, bpm))

    def send(self, time: float, datagram: Datagram) -> None:
        self.take.silent_instruments.add(Sent.instrument)
        if "curves" in self._needs:
            self.post(time, self._world.process_name if self._world else "", Sent(datagram[1]))

    def post(self, time: float, process: str, event: Event) -> None:
        take, time = self.take, self._in_take(time)
        first, is_panic = next(iter(event.meanings()), None), isinstance(event, Panic)
        if self._rings_on and isinstance(first, End):
            return
        if not (event.renderer or is_panic):
            take.silent_instruments.add(event.instrument)
        is_sound, is_midi = event.renderer or is_panic, isinstance(first, MidiMessage | EndAll)
        if (is_sound and "sound" in self._needs) or (is_midi and "midi" in self._needs):
            take.events.append(Posted(time, process, event))
        if path := event.file():
            take.samples.add(path)
        if "notes" in self._needs:
            self._keep(time, self._reader.read(time, process, event))

    def _keep(self, time: float, found: Iterable[Note | Control]) -> None:
        for each in found:
            if isinstance(each, Note):
                self.take.notes.append(each)
            elif "curves" in self._needs:
                self.take.curves.add(time, each)


def _endless(bound: str) -> IdylError:
    message = f"the piece has not ended after {bound}, so nothing was written"
    return IdylError(error(message, None, "say how much of it you want, as in --for 90s"))
