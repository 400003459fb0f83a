"""A device's process: what it is told, and what happens when it dies or sticks."""

import os
import signal

import pytest

from tests.performing import command, until
from tests.support import write

MODULE = """
    from dataclasses import dataclass

    from idyl_live import Module
    from idyl_live.extension.inlets import Receiver
    from idyl_live.extension.remote import Remote
    from idyl_live.runtime.events import Event

    @dataclass
    class Echo(Event):
        line: int
        n: float
        instrument, verb = "echo", "echo"

    module = Module("echo", device="echo_device:Echo")

    @module.function("echo_open")
    class Line(Remote):
        device = "echo"

    @module.function(effect=True)
    def echo(h: Line, n: float):
        h.world.post(Echo(h.number, n))

    @module.native("echoes")
    class Echoes(Receiver):
        accepts, wanted = Line, ("a line", "")

        def decode(self, message):
            return message[0]
"""
DEVICE = """
    import os
    from idyl_live.extension.device import Device, missing

    class Echo(Device):
        def __init__(self, parent, setup):
            super().__init__(parent, setup)
            if os.path.exists("absent"):
                raise missing("Echo", "a-package")
            if os.path.exists("doomed"):
                os.abort()
            self.lines = set()
            print("noise from a library")
            parent.status(f"pid {os.getpid()}")

        def open(self, number, place):
            self.lines.add(number)

        def close(self, number):
            self.lines.remove(number)

        def echo(self, number, n):
            assert n != 3, "three"
            if number in self.lines:
                self.parent.deliver(number, n)

        def shut_down(self):
            open("shut down", "w").close()
"""
PROGRAM = 'module("echo")\nprocess: { h = echo_open()\n echo(h, counter(dt=10ms))\n print(echoes(h)) }'


@pytest.fixture(autouse=True)
def echo(own_home, tmp_path, monkeypatch):
    write({str(own_home / ".idyl/modules/echo.py"): MODULE, str(tmp_path / "site/echo_device.py"): DEVICE})
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)


def device_of(performance, times=1):
    performance.says("pid ", times)
    return int(performance.messages.split("pid ")[-1].split()[0])


def test_input_is_recorded_and_a_fault_in_the_device_is_one_warning(perform, tmp_path):
    performance = perform("--record", "take.jsonl", program=PROGRAM)
    performance.prints("9")
    assert performance.end() == 0
    assert performance.lines[:6] == ["nil", "0", "1", "2", "4", "5"]
    assert performance.messages.count("Echo failed in 'echo'") == 1
    assert command("render", "take.jsonl", cwd=tmp_path).stdout.splitlines() == performance.lines


def test_one_that_dies_comes_back_with_its_handles_open(perform):
    performance = perform(program=PROGRAM)
    os.kill(device_of(performance), signal.SIGKILL)
    performance.says("the process for echo has died; it is started again")
    device_of(performance, 2)
    heard = len(performance.lines)
    until(lambda: len(performance.lines) > heard + 10)


@pytest.mark.parametrize(("cause", "words"), [("absent", "-m pip install a-package"), ("doomed", "without it")])
def test_the_rest_plays_without_it(perform, tmp_path, cause, words):
    (tmp_path / cause).touch()
    performance = perform(program='module("echo")\nprocess, dur=50ms: { echo(echo_open(), metro(10ms))  print(1) }')
    assert (performance.wait(), performance.lines) == (0, ["1"])
    assert words in performance.messages.splitlines()[-1]


def test_one_that_is_stuck_holds_nothing_up_and_is_not_left_behind(perform):
    flood = "process: { h = echo_open()\n on metro(5ms): each i in 50: echo(h, i + 4)\n print(counter(5ms)) }"
    performance = perform(program='module("echo")\n' + flood)
    device = device_of(performance)
    os.kill(device, signal.SIGSTOP)
    performance.prints("200")
    assert performance.end() == 0
    until(lambda: not os.path.exists(f"/proc/{device}") or " Z " in open(f"/proc/{device}/stat").read())  # noqa: SIM115


def test_it_is_shut_down_even_when_the_session_is_killed(perform, tmp_path):
    performance = perform(program=PROGRAM)
    performance.prints("1")
    performance.process.kill()
    until((tmp_path / "shut down").exists)
