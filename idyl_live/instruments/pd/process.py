"""One running Pure Data.

We stand in for its window: it connects to a port that takes one connection and then closes. So it listens
nowhere, and it quits when that connection ends, however this process does.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from glob import glob
from itertools import count
from time import perf_counter

from idyl_live.extension.device import Unavailable
from idyl_live.instruments.pd.messages import written
from idyl_live.limits import MAX_PD_BACKLOG, MAX_PD_STALL_SECONDS

SILENT = ("-noaudio",)

# Left to itself, Pd sleeps for 5 ms between two looks at its messages.
_FLAGS = ("-noprefs", "-nomidi", "-noadc", "-nrt", "-stderr", "-sleepgrain", "1")
_USUAL_PLACES = ("/Applications/Pd*.app/Contents/Resources/bin/pd", "C:/Program Files/Pd/bin/pd.com")
_NO_AUDIO = re.compile(r"(?i)output error|couldn't connect|error opening|couldn't open")
_ANSWER = re.compile(r"error: idyl-mark-(\d+): no such object")
_RING = 4096  # bytes in Pd's buffer for this connection
_LONGEST_LINE = 4096


def find_pd() -> list[str]:
    """The command. Raises Unavailable."""
    found = shutil.which("pd") or shutil.which("puredata")
    if not (found := found or max((path for each in _USUAL_PLACES for path in glob(each)), default=None)):
        packaged = "sudo apt install puredata-core, or " * (sys.platform == "linux")
        raise Unavailable(f"pd needs Pure Data: {packaged}get it from https://puredata.info")
    # A Pd that is stuck in a loop would not notice that the connection has ended.
    tied = ["setpriv", "--pdeathsig", "KILL"]
    can_tie = shutil.which(tied[0]) and subprocess.run([*tied, "true"], capture_output=True).returncode == 0
    return [*(tied if can_tie else ()), found, *_FLAGS]


def audio_choices() -> list[Sequence[str]]:
    """Flags for the sound systems that IDYL_AUDIO allows, in the order to try them."""
    choice = os.environ.get("IDYL_AUDIO", "").lower()
    if choice in ("off", "null"):
        return []
    # Left to itself, Pd would take the first card from the synth and the desktop.
    shared = ("-alsa", "-alsaadd", "default", "-audioaddoutdev", "default") if sys.platform == "linux" else ()
    return [("-jack",)] if choice == "jack" else [shared] if choice else [shared, ("-jack",)]


class Pd:
    """No method blocks. The callbacks come on a thread of its own."""

    def __init__(self, command: Sequence[str]) -> None:
        self.on_line: Callable[[str], None] = lambda line: None
        self.on_end: Callable[[Pd], None] = lambda pd: None
        self.has_audio = True
        self.is_ready = self.has_ended = False
        self.cause = ""  # of its end
        self.settled = threading.Event()  # it is ready, or never will be
        self.thread = threading.Thread(target=self._run, args=(command,), daemon=True)
        self._child: subprocess.Popen[bytes] | None = None
        self._socket: socket.socket | None = None
        self._lock = threading.Lock()
        self._unsent, self._offset = bytearray(), 0
        self._marks: dict[int, tuple[float, Callable[[], None]]] = {}
        self._numbers = count()
        self.write(written("pd", "dsp", 1), self.mark(self._become_ready))

    def mark(self, then: Callable[[], None] = lambda: None) -> bytes:
        """A message to nobody. Pd's complaint about it says that all before it has been done, and `then` is called."""
        number = next(self._numbers)
        self._marks[number] = perf_counter(), then
        return written(f"idyl-mark-{number}", "bang")

    @property
    def is_behind(self) -> bool:
        return len(self._unsent) > MAX_PD_BACKLOG

    def write(self, *messages: bytes) -> None:
        with self._lock:
            for message in messages:
                # Pd ends a message at a `;` in the first byte of its ring, even an escaped one.
                at = -self._offset % _RING
                padded = b" " + message if message[at : at + 1] == b";" else message
                self._unsent += padded
                self._offset += len(padded)
            if self._socket and self._unsent:
                with suppress(OSError):
                    del self._unsent[: self._socket.send(self._unsent)]

    def poll(self) -> None:
        """Throws away what it sends to its window, and ends it if it is stuck."""
        with suppress(OSError):
            while self._socket and self._socket.recv(65_536):
                pass
        waiting = [since for since, _ in list(self._marks.values())]
        if waiting and perf_counter() - waiting[0] > MAX_PD_STALL_SECONDS:
            self.kill(f"has not answered for {MAX_PD_STALL_SECONDS} seconds")
        self.write(*[] if waiting else [self.mark()])

    def quit(self) -> None:
        """After all that it has been sent. It closes its files and leaves the sound system in good order."""
        self.write(written("pd", "quit"))

    def kill(self, cause: str = "was ended") -> None:
        self.cause = self.cause or cause
        if self._child:
            self._child.kill()

    def _become_ready(self) -> None:
        self.is_ready = True
        self.settled.set()

    def _run(self, command: Sequence[str]) -> None:
        try:
            with socket.create_server(("127.0.0.1", 0), backlog=1) as server:
                flags = ["-guiport", str(server.getsockname()[1])]
                nowhere = subprocess.DEVNULL
                self._child = subprocess.Popen(
                    [*command, *flags], stdin=nowhere, stdout=nowhere, stderr=subprocess.PIPE
                )
                self._accept(server, self._child)
            self._listen(self._child)
        except OSError as problem:
            self.kill(f"cannot start ({problem.strerror or problem})")
        self.kill("has died")
        if self._child:
            self._child.wait()
        with self._lock:
            if self._socket:
                self._socket.close()
        self.has_ended = True
        self.settled.set()
        self.on_end(self)

    def _accept(self, server: socket.socket, child: "subprocess.Popen[bytes]") -> None:
        server.settimeout(0.05)
        while not self._socket and not self.cause and child.poll() is None:
            with suppress(TimeoutError):
                connection, _ = server.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                connection.setblocking(False)
                self._socket = connection
        self.write()

    def _listen(self, child: "subprocess.Popen[bytes]") -> None:
        assert child.stderr
        with child.stderr as stream:
            while not self.cause and (data := stream.readline(_LONGEST_LINE)):
                line = data.decode(errors="replace").rstrip()
                if (answer := _ANSWER.search(line)) and int(answer[1]) in self._marks:
                    self._marks.pop(int(answer[1]))[1]()
                elif self.is_ready:
                    self.on_line(line)
                elif _NO_AUDIO.search(line):
                    self.has_audio = False
