"""How closely `--midi-clock` follows a clock that comes over JACK, with cycles of 512 frames at 48 kHz."""

import json
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from benchmarks.wire import SO_TIMESTAMPNS, Run

_TEMPOS = 126, 140
_BEATS_AT_EACH = 28
_SETTLING_BEATS = 4


def _round(folder: Path) -> tuple[list[float], list[float], list[float], int]:
    """By how many ms each sixteenth left after its pulse was due: the first, while settling, and later."""
    import rtmidi

    mouth = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "Sequencer")
    mouth.open_virtual_port("out")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as synth:
        synth.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        synth.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        synth.bind(("127.0.0.1", 0))
        synth.settimeout(5)
        program = f'process: {{ osc_send(osc_out("127.0.0.1", {synth.getsockname()[1]}), "/n", grid(0.25b), 0) }}'
        flags = "--midi-clock", "sequencer", "--record", folder / "take.jsonl", "-c", program
        with subprocess.Popen([sys.executable, "-m", "idyl_live", *flags], stderr=subprocess.PIPE) as process:
            process.stderr.readline()
            time.sleep(0.5)
            dues, due = [], time.time()
            mouth.send_message([0xFA])
            for bpm in _TEMPOS:
                for _ in range(24 * _BEATS_AT_EACH):
                    time.sleep(max(0.0, due - time.time()))
                    mouth.send_message([0xF8])
                    dues.append(due * 1000)
                    due += 2.5 / bpm
            run = Run(process, synth, ("", 0))
            errors = [each.ms - dues[6 * each.step] for each in (run.receive() for _ in dues[::6])]
            process.terminate()
    mouth.delete()
    lines = map(json.loads, (folder / "take.jsonl").read_text().splitlines())
    changes = sum(each.get("text", "").startswith(":tempo") for each in lines)
    is_settling = [step % (4 * _BEATS_AT_EACH) < 4 * _SETTLING_BEATS for step in range(len(errors))]
    settling = [error for error, settles in zip(errors, is_settling, strict=True) if settles]
    steady = [error for error, settles in zip(errors, is_settling, strict=True) if not settles]
    return errors[:1], settling, steady, changes


def phase(rounds: int) -> Iterator[str]:
    if not (shutil.which("jackd") and find_spec("rtmidi") and find_spec("pytest")):
        yield "MIDI clock phase error: not measured, as it needs jackd, python-rtmidi and pytest"
        return
    import pytest

    from tests.jack import jack_server

    with jack_server(), tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("MIDO_BACKEND", "mido.backends.rtmidi/UNIX_JACK")
        *kinds, changes = zip(*(_round(Path(folder)) for _ in range(rounds)), strict=True)
    names = "the first note", f"the {_SETTLING_BEATS} beats after Start or a jump of tempo", "from then on"
    for name, parts in zip(names, kinds, strict=True):
        errors = sorted(error for part in parts for error in part)
        low, high = errors[int(len(errors) * 0.01)], errors[int(len(errors) * 0.99)]
        yield f"MIDI clock, {name}: late by p50 {median(errors):.1f} ms, p1 {low:.1f}, p99 {high:.1f}, of {len(errors)}"
    yield f"MIDI clock: {median(changes):g} changes of our tempo in a run, for {len(_TEMPOS)} of the leader's"
