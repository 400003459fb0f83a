"""One serial port. A thread opens and reads it and another writes, since all three may block."""

import os
import threading
from collections import deque
from contextlib import suppress
from time import sleep
from typing import TYPE_CHECKING

from idyl_live.extension.device import Parent
from idyl_live.instruments.serial.lines import Lines
from idyl_live.limits import MAX_SERIAL_BACKLOG

if TYPE_CHECKING:
    from serial import Serial


# Seconds. The silence is longer than a character takes at 300 baud.
_SILENCE = 0.1
_RETRY_EVERY = 0.2
_FAULTS = (OSError, ValueError)  # pyserial's own exception is an OSError


class Port:
    def __init__(self, parent: Parent, serial: "Serial", path: str) -> None:
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.places: dict[int, str] = {}  # of its handles, by number; replaced whole, as other threads read it
        self.baud = 0
        self.backlog_size = 0
        self.written = 0
        self.is_over = False
        self._parent, self._serial, self._path = parent, serial, path
        self._backlog: deque[bytes] = deque()
        self._changed = threading.Condition()
        self._is_connected = self._is_away = self._has_overflowed = False

    def write(self, data: bytes) -> None:
        with self._changed:
            if self.backlog_size >= MAX_SERIAL_BACKLOG:
                if not self._has_overflowed:
                    self._has_overflowed = True
                    self._warn(f"{self._path} is not keeping up, so some of what is written to it is dropped")
            elif not self._is_away:  # a cue that came minutes late would be worse than none
                # In pieces, so that a slow port can be told from a stuck one.
                self._backlog.extend(data[start : start + 64] for start in range(0, len(data), 64))
                self.backlog_size += len(data)
                self._changed.notify()

    def _run(self) -> None:
        while not self.is_over:
            try:
                self._serial.port, self._serial.baudrate, self._serial.timeout = self._path, self.baud, _SILENCE
                self._serial.open()
            except _FAULTS as problem:
                code = getattr(problem, "errno", None)
                self._lose(f"cannot open {self._path}: {os.strerror(code) if code else problem}")
                sleep(_RETRY_EVERY)
                continue
            was_away, self._is_away, self._is_connected = self._is_away, False, True
            if was_away:
                self._parent.status(f"{self._path} is connected")
            self._converse()

    def _converse(self) -> None:
        lines, writer = Lines(), threading.Thread(target=self._write_backlog, daemon=True)
        writer.start()
        try:
            while not self.is_over:
                if self._serial.baudrate != self.baud:
                    self._serial.baudrate = self.baud
                data = self._serial.read(self._serial.in_waiting or 1)
                self._deliver(lines.feed(data) if data else lines.flush())
        except _FAULTS:
            self._deliver(lines.flush())
            self._lose(f"{self._path} is gone")
        with self._changed:
            self._is_connected = False
            self._changed.notify()
        while writer.is_alive():
            self._serial.cancel_write()
            writer.join(_SILENCE)
        with suppress(*_FAULTS):
            self._serial.close()

    def _write_backlog(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._backlog or not self._is_connected)
                if not self._is_connected:
                    return
                data = self._backlog.popleft()
            with suppress(*_FAULTS):  # the reader meets the same fault, and reports it
                self._serial.write(data)
            with self._changed:
                self.backlog_size -= len(data)
                self.written += len(data)

    def _deliver(self, lines: list[str]) -> None:
        for line in lines:
            for number in self.places:
                self._parent.deliver(number, line)

    def _lose(self, cause: str) -> None:
        with self._changed:
            self.backlog_size -= sum(map(len, self._backlog))
            self._backlog.clear()
            was_away, self._is_away = self._is_away, True
        if not was_away:
            self._warn(f"{cause}; waiting for it")

    def _warn(self, message: str) -> None:
        self._parent.warn(message, next(iter(self.places.values()), ""))
