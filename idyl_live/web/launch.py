"""The run's end of the process that serves the stage page."""

import json
import secrets
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from idyl_live.extension.system import apart_from_the_terminal
from idyl_live.live.feed.runs import RunAddress

_ROOT = str(Path(__file__).parents[2])
# With -P, no file in the performer's folder stands in for a library.
_START = "import sys; sys.path.append(sys.argv.pop()); from idyl_live.web.process import main; main()"
_STARTS_WITHIN, _ENDS_WITHIN = 20.0, 1.5
_MOST_RESTARTS = 3


class PageServer:
    """If the process dies, it is started again at the same address, and open pages find it by themselves."""

    def __init__(self, run: RunAddress, host: str, port: int | None, warn: Callable[[str], None]) -> None:
        """Waits until it is listening, or raises OSError. With no port it takes the usual one, or else any."""
        self._run, self._host, self._port, self._warn = run, host, port, warn
        self._token = secrets.token_urlsafe(16)
        self._lock = threading.Lock()
        self._is_closed = False
        origin, is_local = self._start()
        address = f"{origin}/?token={self._token}"
        self.greeting = f"the stage page is at {address}" + ("" if is_local else f"\n{_qr_code(address)}")
        threading.Thread(target=self._keep_running, name="stage page", daemon=True).start()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._end()

    def _start(self) -> tuple[str, bool]:
        command, pipe = [sys.executable, "-P", "-c", _START, _ROOT], subprocess.PIPE
        child = self._child = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, **apart_from_the_terminal()
        )
        assert child.stdin and child.stdout
        patience = threading.Timer(_STARTS_WITHIN, child.kill)
        patience.daemon = True
        patience.start()
        reply = {"problem": "its process did not start"}
        with child.stdout, suppress(OSError, ValueError):
            # Other users can read a command line, so the secrets go through the pipe.
            child.stdin.write(json.dumps([self._run, self._host, self._port, self._token]).encode() + b"\n")
            child.stdin.flush()
            reply = json.loads(child.stdout.readline())
        patience.cancel()
        if "problem" in reply:
            self._end()
            raise OSError(reply["problem"])
        self._port = int(reply["port"])
        return reply["origin"], bool(reply["is_local"])

    def _end(self) -> None:
        with suppress(OSError):
            if self._child.stdin:
                self._child.stdin.close()
        try:
            self._child.wait(_ENDS_WITHIN)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()

    def _keep_running(self) -> None:
        for restarts in range(_MOST_RESTARTS + 1):
            self._child.wait()
            with self._lock, suppress(OSError):
                if self._is_closed:
                    return
                self._end()
                if restarts < _MOST_RESTARTS:
                    self._start()
                    self._warn("the process for the stage page has died; it is started again")
                    continue
            break
        self._warn("the process for the stage page has died; playing on without it")


def _qr_code(text: str) -> str:
    """Two rows to a line. The light squares are the ones drawn, as suits a dark terminal."""
    import segno

    rows = [list(row) for row in segno.make(text, error="l", micro=False).matrix_iter(border=2)]
    rows += [[1] * len(rows[0])] * (len(rows) % 2)
    return "\n".join(
        "".join("█▀▄ "[2 * bool(top) + bool(bottom)] for top, bottom in zip(*rows[at : at + 2], strict=True))
        for at in range(0, len(rows), 2)
    )
