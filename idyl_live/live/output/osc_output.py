"""The main process's end of the courier."""

import marshal
import os
import struct
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from idyl_live.runtime.host import Datagram

_COURIER = os.path.join(os.path.dirname(__file__), "osc_sender.py")
_LENGTH = struct.Struct("<I")


class Outbox:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._start()

    def _start(self) -> None:
        command = [sys.executable, "-I", "-S", _COURIER]
        self._courier = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._ready = threading.Event()
        threading.Thread(target=self._listen, args=(self._courier, self._ready), name="courier", daemon=True).start()

    def _listen(self, courier: subprocess.Popen[bytes], ready: threading.Event) -> None:
        assert courier.stdout
        with courier.stdout:
            for line in courier.stdout:
                ready.set()
                if line.strip():
                    self._warn(line.decode().strip())
        ready.set()

    def wait_until_ready(self) -> None:
        self._ready.wait(5)

    def post(self, deadline: float, datagrams: list[Datagram]) -> None:
        batch = marshal.dumps((deadline, datagrams))
        try:
            self._write(batch)
        except OSError:
            self._warn("the process that sends OSC has died, and is started again")
            self.close()
            self._start()
            with suppress(OSError):
                self._write(batch)

    def _write(self, batch: bytes) -> None:
        assert self._courier.stdin
        self._courier.stdin.write(_LENGTH.pack(len(batch)) + batch)
        self._courier.stdin.flush()

    def close(self) -> None:
        """It sends what it holds, and then ends."""
        assert self._courier.stdin
        with suppress(OSError):
            self._courier.stdin.close()
        try:
            self._courier.wait(0.6)
        except subprocess.TimeoutExpired:
            self._courier.kill()
            self._courier.wait()
