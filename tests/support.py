"""Runs programs in logical time, in this process."""

import os
import tempfile
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import dedent

from idyl_live.assist import manual
from idyl_live.runtime.host import Host
from idyl_live.runtime.text import show_time
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.offline import render
from idyl_live.session.recording import read_recording
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import IdylError

ROOT = Path(__file__).parent.parent
# Each of many thousand runs has a folder, which a disk is slow to make and remove.
_IN_MEMORY = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


@dataclass
class Result(Host):
    lines: list = field(default_factory=list)  # as `render --times` prints them
    diagnostics: list = field(default_factory=list)
    statuses: list = field(default_factory=list)
    sent: list = field(default_factory=list)  # (time, (host, port), bytes)
    events: list = field(default_factory=list)  # (time, process, event)
    posted: list = field(default_factory=list)  # (time, process, device, what the device is sent)
    refused: bool = False  # the program did not load

    def print(self, time, line):
        self.lines.append(f"{show_time(time)} {line}")

    def report(self, time, diagnostic):
        self.diagnostics.append(diagnostic)

    def status(self, time, line):
        self.statuses.append(line)

    def send(self, time, datagram):
        self.sent.append((time, datagram[0], datagram[1]))

    def post(self, time, process, event):
        self.events.append((time, process, event))
        self.posted.append((time, process, event.instrument, event.message()))

    @property
    def messages(self):
        """All warnings and errors, as a user reads them."""
        return "\n".join(map(str, self.diagnostics))


def run(program, ms=1000, *, at=(), saves=(), files=None, seed=0, only=None, align=False, result=None):
    """Play `program` as main.idyl, up to but not including `ms`.

    `at` holds (ms, text) pairs to enter as in the REPL, or (ms, Input). `saves` holds (ms, new program), or
    (ms, {file name: new text}), to write to disk and swap in as a save does.
    """
    result = result or Result()
    with tempfile.TemporaryDirectory(dir=_IN_MEMORY) as folder, chdir(folder):
        write({"main.idyl": program, **(files or {})})
        core = Core(result, Settings(seed, only, align=align), manual)
        try:
            core.take(Input("load", name="main.idyl"))
        except IdylError as refusal:
            result.diagnostics += refusal.diagnostics
            result.refused = True
            return result
        render(core, _inputs(at, saves), ms)
        core.close()
    assert "fault in Idƴl Live" not in result.messages, result.messages
    return result


def replayed(path):
    recording, result = read_recording(str(path)), Result()
    core = Core(result, recording.settings)
    core.follow(recording)
    core.take(recording.inputs[0][1])
    render(core, recording.inputs[1:], recording.end, inclusive=True)
    return result


def _inputs(at, saves):
    events = [(time, False, text) for time, text in at] + [(time, True, text) for time, text in saves]
    for time, is_save, text in sorted(events, key=lambda event: event[0]):
        if is_save:
            write(text if isinstance(text, dict) else {"main.idyl": text})
            yield time, Input("save")
        else:
            yield time, text if isinstance(text, Input) else Input("entry", dedent(text))


def write(files):
    for name, text in files.items():
        path = Path(name).expanduser()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else dedent(text).encode())


def output(program, ms=1000, **options):
    """The printed lines of a program that must draw no warning or error."""
    result = run(program, ms, **options)
    assert not result.diagnostics, result.messages
    return result.lines


def value(expression, declarations=""):
    """What `print(expression)` writes."""
    (line,) = output(f"{dedent(declarations)}\nprocess: {{ print({expression}) }}", 1)
    return line.removeprefix("0 ")
