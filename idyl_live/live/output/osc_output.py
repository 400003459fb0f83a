"""The main process's end of the OSC sender."""

import marshal
import os
import struct
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from idyl_live.runtime.host import Datagram

_SENDER = os.path.join(os.path.dirname(__file__), "osc_sender.py")
_LENGTH = struct.Struct("<I")


class OscOutput:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._start()

    def _start(self) -> None:
        command = [sys.executable, "-I", "-S", _SENDER]
        self._sender = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._ready = threading.Event()
        threading.Thread(target=self._listen, args=(self._sender, self._ready), name="OSC sender", daemon=True).start()

    def _listen(self, sender: subprocess.Popen[bytes], ready: threading.Event) -> None:
        assert sender.stdout
        with sender.stdout:
            for line in sender.stdout:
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
        assert self._sender.stdin
        self._sender.stdin.write(_LENGTH.pack(len(batch)) + batch)
        self._sender.stdin.flush()

    def close(self) -> None:
        """It sends what it holds, and then ends."""
        assert self._sender.stdin
        with suppress(OSError):
            self._sender.stdin.close()
        try:
            self._sender.wait(0.6)
        except subprocess.TimeoutExpired:
            self._sender.kill()
            self._sender.wait()
