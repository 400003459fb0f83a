"""Runs the command in a fork of a process that has loaded it and has done nothing else.

Loading is most of what a short run costs. The fork has its own folder, environment, streams, signals and exit
status, and unlike a fork of pytest it inherits no thread or patch from earlier tests. IDYL_NO_FORK=1 turns this off.
"""

import atexit
import gc
import io
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module

_PRELOADED = (
    *("cli.options", "cli.offline", "cli.live", "cli.patch", "cli.send"),
    *("live.input.control", "live.input.file_watcher", "live.output.devices", "extension.adapters"),
)
_FIRST_ENVIRONMENT = dict(os.environ)
_ASKING = threading.Lock()


def is_possible():
    """Not if the test has changed what Python reads only as it starts."""

    def read_at_start(environment):
        return {name: environment[name] for name in environment if name.startswith(("PYTHON", "LC_", "LANG"))}

    is_wanted = hasattr(os, "fork") and not os.environ.get("IDYL_NO_FORK")
    return is_wanted and read_at_start(os.environ) == read_at_start(_FIRST_ENVIRONMENT)


class Fork:
    """As much of a `subprocess.Popen` as the tests use. It has no input, and its outputs are pipes."""

    def __init__(self, arguments, cwd=None, address_space=None):
        self.args, self.returncode = list(map(os.fspath, arguments)), None
        with ExitStack() as handed_over:
            request = handed_over.enter_context(tempfile.TemporaryFile("w+"))
            json.dump([self.args, os.path.abspath(cwd or "."), dict(os.environ), address_space], request)
            request.seek(0)
            readers, writers = zip(*(os.pipe() for _ in range(3)), strict=True)
            for writer in writers:
                handed_over.callback(os.close, writer)
            with _ASKING:
                socket.send_fds(_server(), [b"!"], [request.fileno(), *writers])
        self.stdout, self.stderr = (open(each, "rb") for each in readers[:2])  # noqa: SIM115
        self._news = open(readers[2], "rb", buffering=0)  # noqa: SIM115
        self.pid = int(self._news.readline())

    def wait(self, timeout=None):
        if self.returncode is None:
            if not select.select([self._news], [], [], timeout)[0]:
                raise subprocess.TimeoutExpired(self.args, timeout)
            with self._news:
                self.returncode = int(self._news.readline())
        return self.returncode

    def poll(self):
        with suppress(subprocess.TimeoutExpired):
            return self.wait(0)

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def run(arguments, timeout, **options):
    """As `subprocess.run`, with both outputs captured as text."""
    fork = Fork(arguments, **options)
    with (
        io.TextIOWrapper(fork.stdout, "utf-8") as out,
        io.TextIOWrapper(fork.stderr, "utf-8") as err,
        ThreadPoolExecutor(2) as readers,
    ):
        texts = readers.submit(out.read), readers.submit(err.read)
        try:
            return subprocess.CompletedProcess(arguments, fork.wait(timeout), *(each.result() for each in texts))
        finally:
            fork.kill()
            fork.wait()


@cache
def _server():
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, str(theirs.fileno())],
            cwd=os.path.dirname(os.path.dirname(__file__)),
            env=_FIRST_ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,  # so that Python sets its stream up as it would for the command
            stderr=subprocess.PIPE,
            pass_fds=[theirs.fileno()],
        )
    atexit.register(lambda: (ours.close(), process.communicate()))
    assert ours.recv(1), process.stderr.read().decode()
    return ours


def _serve(requests):
    """Returns only in a fork, with the arguments for it."""
    requests.send(b"!")
    while descriptors := socket.recv_fds(requests, 1, 4)[1]:
        if not os.fork():
            requests.close()
            return _start(*descriptors)
        for each in descriptors:
            os.close(each)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while True:
            os.wait()


def _start(request, out, err, news):
    """Only a parent learns how a process ended, so this one stays to tell the test."""
    if child := os.fork():
        try:
            os.close(out)
            os.close(err)
            os.write(news, b"%d\n" % child)
            os.write(news, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        finally:
            os._exit(0)
    with open(request) as file:
        arguments, cwd, environment, address_space = json.load(file)
    if address_space:
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))
    os.dup2(out, 1)
    os.dup2(err, 2)
    for each in (out, err, news):
        os.close(each)
    os.chdir(cwd)
    sys.path[0] = cwd
    os.environ.clear()
    os.environ.update(environment)
    return arguments


def _main():
    from idyl_live.analysis.modules import BUNDLED, built_ins, bundled
    from idyl_live.cli import main
    from idyl_live.syntax.parser import Parser
    from idyl_live.syntax.source import Source
    from tests.speed import with_room

    for name in _PRELOADED:
        import_module(f"idyl_live.{name}")
    for name in BUNDLED:
        bundled(name)
    built_ins()
    Parser().parse(Source("grammar", "x = 1"))  # which builds the grammar
    gc.freeze()  # or each fork would copy every page, to collect nothing
    if (arguments := _serve(socket.socket(fileno=int(sys.argv[1])))) is not None:
        sys.argv[1:] = arguments
        sys.exit(with_room(main))


if __name__ == "__main__":
    _main()
