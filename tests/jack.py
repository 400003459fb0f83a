"""A private JACK server with no sound card, for tests that need real ports.

It stalls for seconds if one client leaves just as another comes, or exits without closing. So ports are listed and
connected through one client that stays, and never by jack_lsp or jack_connect.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.performing import PATIENCE, need, until

# JACK has room for eight names, and frees a killed server's only when it is used again. So there is just one.
_NAME = "idyl-test-0"


class Server:
    def __init__(self, name, log):
        self.name = name
        self._log = log
        self._process = self._patchbay = None

    def start(self):
        # jackd leaves its process group, so it would outlive a test run that is killed.
        tied = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []
        # Synchronous, so that a loaded machine makes it slow and loses nothing.
        options = ["-n", self.name, "-r", "-S", "-d", "dummy", "-r", "48000", "-p", "512"]
        self._process = subprocess.Popen(
            [*tied, need("jackd"), *options],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self._log,
            env=os.environ | {"JACK_NO_AUDIO_RESERVATION": "1"},
        )
        script, pipe = [sys.executable, "-IS", Path(__file__).with_name("patchbay.py"), str(PATIENCE)], subprocess.PIPE
        self._patchbay = subprocess.Popen(script, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)
        assert self._patchbay.stdout.readline() == "ready\n", "jackd did not start"

    def _ask(self, *ends):
        print(json.dumps(ends), file=self._patchbay.stdin, flush=True)
        return json.loads(self._patchbay.stdout.readline())

    def ports(self):
        return self._ask()

    def connect(self, source, sink):
        """A port is listed before its client is active, and takes no connection until then."""
        until(lambda: self._ask(source, sink), lambda: f"cannot connect {source} to {sink}, among {self.ports()}")

    def xruns(self):
        """How often its clock has lost time, which happens when the machine stalls."""
        return os.pread(self._log.fileno(), 1 << 24, 0).count(b"XRun")

    def stop(self):
        if self._patchbay:
            self._patchbay.stdin.close()
            self._patchbay.stdout.close()
            _wait_or_kill(self._patchbay)
        if self._process:
            self._process.terminate()
            _wait_or_kill(self._process)


def _wait_or_kill(process):
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


@contextmanager
def _turn():
    """One server on the machine at a time: clients of one name disturb each other, even on different servers."""
    import fcntl

    with open(f"/tmp/{_NAME}-{os.getuid()}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def jack_server():
    """While it runs, this process and its children find it as their default server, and start no other."""
    need("jackd")
    with _turn(), pytest.MonkeyPatch.context() as patch, tempfile.TemporaryFile() as log:
        patch.setenv("JACK_DEFAULT_SERVER", _NAME)
        patch.setenv("JACK_NO_START_SERVER", "1")
        server = Server(_NAME, log)
        try:
            server.start()
            yield server
        finally:
            server.stop()


@pytest.fixture
def jack():
    with jack_server() as server:
        yield server
