"""Runs the real command, and listens to it as a synth and a terminal would."""

import errno
import os
import random
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from tests import forking

COMMAND = [sys.executable, "-m", "idyl_live"]
# Only a failing test waits this long.
PATIENCE = 30
# Below those that the system hands out by itself, to any socket that sends before it is bound.
_PORTS = range(20_000, 32_000)
port_claims = ExitStack()


def need(program):
    if not shutil.which(program):
        lacking(f"{program} is not installed")
    return program


def lacking(reason):
    """A plain machine skips the test. CI, which installs everything, fails it."""
    (pytest.fail if os.environ.get("IDYL_REQUIRE_PROGRAMS") else pytest.skip)(reason)


def until(condition, what=None):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, what() if what else "it never happened"
        time.sleep(0.005)
    return result


def command(*arguments, **options):
    if options.keys() <= {"cwd"} and forking.is_possible():
        return forking.run(arguments, PATIENCE, **options)
    options = {"stdin": subprocess.DEVNULL} | options if "input" not in options else options
    return subprocess.run([*COMMAND, *arguments], capture_output=True, encoding="utf-8", timeout=PATIENCE, **options)


def free_port():
    """A UDP port that no other test is given until this one is over. The TCP port of that number is the claim."""
    while True:
        port, claim = random.SystemRandom().choice(_PORTS), socket.socket()
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            try:
                claim.bind(("127.0.0.1", port))
                probe.bind(("127.0.0.1", port))
            except OSError as problem:
                claim.close()
                if problem.errno != errno.EADDRINUSE:
                    raise
            else:
                port_claims.enter_context(claim)
                return port


def packet(address, *arguments):
    builder = OscMessageBuilder(address)
    for argument in arguments:
        builder.add_arg(argument)
    return builder.build().dgram


class Synth:
    """A UDP port on the loopback that keeps all it is sent."""

    def __init__(self):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self.port = free_port()
        self.socket.bind(("127.0.0.1", self.port))
        self.socket.settimeout(0.05)
        self.packets = []
        self._is_open = True
        self._thread = threading.Thread(target=self._listen)
        self._thread.start()

    def _listen(self):
        while self._is_open:
            try:
                self.packets.append(self.socket.recv(65_535))
            except TimeoutError:
                continue

    def messages(self, address=None):
        """The arguments of those to one address; with none given, each with its address first."""
        found = map(OscMessage, list(self.packets))
        if address is None:
            return [[each.address, *each.params] for each in found]
        return [each.params for each in found if each.address == address]

    def hear_more(self, count=10):
        goal = len(self.packets) + count
        until(lambda: len(self.packets) >= goal)

    def send(self, port, data):
        self.socket.sendto(data, ("127.0.0.1", port))

    def ask(self, port, address, *arguments):
        """Send a message, and give the reply."""
        known = len(self.packets)
        self.send(port, packet(address, *arguments))
        until(lambda: len(self.packets) > known)
        return self.messages()[known]

    def close(self):
        self._is_open = False
        self._thread.join()
        self.socket.close()


class Performance:
    """The command, running with no terminal."""

    def __init__(self, arguments, cwd, *, reads_output=True, command=COMMAND):
        if command == COMMAND and forking.is_possible():
            self.process = forking.Fork(arguments, cwd)
        else:
            pipe = subprocess.PIPE
            self.process = subprocess.Popen(
                [*command, *arguments], cwd=cwd, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe
            )
        self.lines, self._messages = [], []
        streams = [(self.process.stderr, self._messages), *[(self.process.stdout, self.lines)] * reads_output]
        self._readers = [threading.Thread(target=self._read, args=each) for each in streams]
        for reader in self._readers:
            reader.start()

    @staticmethod
    def _read(stream, lines):
        for line in stream:
            lines.append(line.decode().rstrip("\n"))

    @property
    def messages(self):
        return "\n".join(self._messages)

    def says(self, text, times=1):
        until(lambda: self.messages.count(text) >= times, lambda: f"{text!r} is not in:\n{self.messages}")

    def prints(self, line):
        until(lambda: line in self.lines, lambda: f"{line!r} is not in {self.lines[-20:]}\n{self.messages}")

    def wait(self):
        status = self.process.wait(PATIENCE)
        for reader in self._readers:
            reader.join()
        assert "Traceback" not in self.messages
        return status

    def end(self):
        self.process.terminate()
        return self.wait()

    def close(self):
        self.process.kill()
        self.wait()
        self.process.stdout.close()
        self.process.stderr.close()


def counter_program(port, version=0, extra=""):
    """Sends /n with a count and the version, a hundred times a second."""
    return (
        f'process beat: {{\n  out = osc_out("127.0.0.1", {port})\n'
        f'  osc_send(out, "/n", counter(dt=10ms), {version})\n}}\n{extra}'
    )


def assert_unbroken(synth):
    counts = [message[0] for message in synth.messages("/n")]
    assert counts
    assert counts == list(range(len(counts)))


def hear_version(synth, version):
    until(lambda: [message[1] for message in synth.messages("/n")[-1:]] == [version])
