"""One file, played by one Csound, which only its own thread touches."""

import os
import re
import threading
from collections import deque
from collections.abc import Sequence
from math import inf, isfinite
from time import perf_counter, sleep
from typing import Any

from idyl_live.extension.device import Parent
from idyl_live.instruments.csound.loading import Loader, Refused, place_in
from idyl_live.instruments.csound.notes import Notes

# All in seconds.
_LOOK_EVERY = 0.02
_CLOCK_WINDOW = 2.0
_SHORTEST_SILENCE = 0.15
_LONGEST_TAIL = 3.0  # after the last note, for an orchestra that never falls silent
_SILENT = 0.0003  # of full scale
_LINES_AT_A_LOOK = 20


class Orchestra:
    def __init__(self, loader: Loader, parent: Parent, number: int, place: str, path: str) -> None:
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.events: deque[tuple[float, str, tuple[Any, ...]]] = deque()  # a deadline, a verb, its arguments
        self.is_over = False
        self._loader, self._parent, self._number, self._path = loader, parent, number, path
        self._place = place
        self._csound: Any = None
        self._is_closing = self._is_ringing = self._is_stopped = False
        self._now = self._loud_at = self._noted_at = 0.0  # seconds of the score
        self._settings: dict[str, float | str] = {}
        self._delivered: dict[str, float] = {}
        self._warned: set[str] = set()

    def is_sounding(self) -> bool:
        return self.thread.is_alive() and (bool(self.events) or self._is_ringing)

    def _run(self) -> None:
        while not self.is_over:
            saved = self._saved()
            try:
                self._csound = self._loader.start(self._path)
            except (Refused, OSError) as problem:
                if saved:  # a missing file has had its warning
                    self._parent.warn(*problem.args if isinstance(problem, Refused) else (str(problem),))
                while self._wait() and self._saved() == saved:
                    self._skip_events(until=())
                continue
            self._perform()
            self._loader.end(self._csound)
            self._csound, self._is_ringing = None, False
            while self._wait() and not self._skip_events(until=("note", "set")):
                pass

    def _saved(self) -> tuple[int, int] | None:
        try:
            status = os.stat(self._path)
        except OSError:
            return None
        return (status.st_mtime_ns, status.st_size) if os.path.isfile(self._path) else None

    def _wait(self) -> bool:
        self.is_over |= self._is_closing
        if not self.is_over:
            sleep(_LOOK_EVERY)
        return not self.is_over

    def _skip_events(self, until: Sequence[str]) -> bool:
        while self.events:
            if self.events[0][1] in until:
                return True
            _, verb, arguments = self.events.popleft()
            self._is_closing |= verb == "close"
            if verb == "set":
                self._settings[arguments[0]] = arguments[1]
        return False

    def _perform(self) -> None:
        csound, period = self._csound, 1 / self._csound.kr()
        self._notes, self._is_stopped = Notes(csound), False
        self._now = self._loud_at = look_at = window_end = 0.0
        for name, value in list(self._settings.items()):
            self._on_set(name, value)
        # Csound computes in bursts, a buffer at a time. The furthest that it has lately been ahead of the wall
        # clock ties the two together, so that an event falls on its own control period wherever in a burst that is.
        origin = next_origin = inf
        while not self._is_stopped and not self.is_over:
            lag = perf_counter() - self._now
            origin, next_origin = min(origin, lag), min(next_origin, lag)
            if self._now >= window_end:
                origin, next_origin, window_end = next_origin, inf, self._now + _CLOCK_WINDOW
            self._take_events(origin + self._now)
            if csound.performKsmps():
                self._is_stopped = True
                self._warn_once("Csound has stopped, and starts again at the next note", self._path)
            self._now += period
            if self._now >= look_at or self._is_stopped:
                look_at = self._now + _LOOK_EVERY
                self._relay_messages()
                self._listen()

    def _take_events(self, due: float) -> None:
        has_played = False
        while self.events and self.events[0][0] <= due and not self._is_stopped:
            _, verb, arguments = self.events[0]
            if has_played and verb in ("release", "close"):
                return  # a note can be turned off only once it has begun
            has_played |= verb == "note"
            getattr(self, f"_on_{verb}")(*arguments)
            self.events.popleft()

    def _listen(self) -> None:
        if self._notes.any_left(self._now):
            self._loud_at = self._noted_at = self._now
        elif self._is_ringing:
            if abs(self._csound.spout()).max() > _SILENT * self._csound.get0dBFS():
                self._loud_at = self._now
            self._is_ringing = self._now < min(self._loud_at + _SHORTEST_SILENCE, self._noted_at + _LONGEST_TAIL)
        self.is_over |= self._is_closing and not self._is_ringing

    def _relay_messages(self) -> None:
        printed, rest = self._loader.said(self._csound)
        for line in printed.strip().splitlines()[:_LINES_AT_A_LOOK]:
            self._parent.status(f"csound: {line}")
        for number in re.findall(r"invalid instrument number or name (\d+)", rest):
            self._warn_of_instrument(number)
        for head, cause in re.findall(r"((?:INIT|PERF) ERROR[^:\n]*):(.*)", rest):
            if head not in self._warned:
                self._warned.add(head)
                self._parent.warn(f"Csound: {head}: {cause.strip()}", place_in(self._path, head))

    def _warn_of_instrument(self, instrument: str) -> None:
        self._warn_once(f"{os.path.basename(self._path)} has no instrument {instrument}", self._place)

    def _warn_once(self, message: str, place: str) -> None:
        if place + message not in self._warned:
            self._warned.add(place + message)
            self._parent.warn(message, place)

    def _ring(self) -> None:
        self._is_ringing, self._loud_at, self._noted_at = True, self._now, self._now

    def _on_note(self, instr: float | str, ms: float, fields: Sequence[float | str], player: int) -> None:
        number = self._notes.number_of(instr) if isinstance(instr, str) else instr
        if number is None:
            self._warn_of_instrument(f"'{instr}'")
            return
        self._notes.play(self._now, number, ms / 1000, fields, player)
        self._ring()

    def _on_release(self, player: int | None) -> None:
        self._notes.release(player)

    def _on_set(self, name: str, value: float | str) -> None:
        self._settings[name] = value
        (self._csound.setStringChannel if isinstance(value, str) else self._csound.setControlChannel)(name, value)

    def _on_get(self, name: str) -> None:
        value = self._csound.controlChannel(name)[0]
        if isfinite(value) and value != self._delivered.get(name, 0.0):
            self._delivered[name] = value
            self._parent.deliver(self._number, name, value)

    def _on_close(self) -> None:
        self._notes.release_held(None)
        self._is_closing = True
        self._ring()

    def _on_panic(self) -> None:
        """Only stopping Csound also silences its reverbs, and the notes that it plays by itself."""
        self._is_stopped = True
