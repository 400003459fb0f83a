"""The real command, over real ports on a JACK server.

JACK can stall for good if one client leaves just as a process with several makes another. So each run
is over before the next begins.
"""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, suppress
from importlib.util import find_spec
from pathlib import Path

import pytest

from idyl_live.instruments.midi.backends import PACKAGE
from idyl_live.live.feed.client import FeedClient
from idyl_live.live.feed.runs import runs_of
from tests.instruments.midi.support import sounding
from tests.jack import jack_server
from tests.performing import PATIENCE, command, free_port, lacking, packet, until

PULSE, START, STOP = [0xF8], [0xFA], [0xFC]
HAS_RTMIDI = find_spec("rtmidi") or find_spec("supriya_midi")


class Instrument:
    def __init__(self, name, connects=""):
        script = Path(__file__).with_name("instrument.py")
        self.process = subprocess.Popen(
            [sys.executable, "-P", script, name, connects], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        assert self.process.stdout.readline() == "ready\n"
        self.heard = []
        self._reader = threading.Thread(target=lambda: [self.heard.append(json.loads(x)) for x in self.process.stdout])
        self._reader.start()

    def send(self, *messages):
        for message in messages:
            print(json.dumps(message), file=self.process.stdin, flush=True)

    def hears(self, message, times=1):
        until(lambda: self.heard.count(message) >= times, lambda: f"{message} is not in {self.heard[-40:]}")

    def close(self):
        self.process.stdin.close()
        self.process.wait(PATIENCE)
        self._reader.join()
        self.process.stdout.close()


@pytest.fixture(scope="module")
def server():
    if not HAS_RTMIDI:
        lacking(f"{PACKAGE} is not installed")
    with jack_server() as running, pytest.MonkeyPatch.context() as patch:
        # Where there is ALSA, it would be chosen, and with it the instruments of whoever runs the tests.
        if Path("/dev/snd/seq").exists() or sys.platform != "linux":
            patch.setenv("MIDO_BACKEND", "mido.backends.rtmidi/UNIX_JACK")
        yield running


@pytest.fixture
def instrument(server):
    with ExitStack() as cleanup:
        yield lambda *arguments: cleanup.enter_context(closing(Instrument(*arguments)))


@pytest.fixture
def perform(perform):
    def start(*arguments, **options):
        show = perform(*arguments, **options)
        cleanup.callback(show.end)
        return show

    with ExitStack() as cleanup:
        yield start


def children(process):
    return [pid for path in Path(f"/proc/{process.pid}/task").glob("*/children") for pid in path.read_text().split()]


def is_running(pid):
    with suppress(OSError):
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    return False


HELD = """
module("midi")
out = midi_out("MOOG")
process held: {
    midi_note(out, 1, 60, 90, 1000s)
    midi_note_on(out, 2, 62)
    midi_cc(out, 1, 64, 127)
    midi_clock(out)
}
"""


@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_nothing_sounds_after_the_run(instrument, perform, how):
    moog = instrument("Moog")
    show = perform(program=HELD)
    moog.hears(PULSE, 3)
    assert moog.heard[:5] == [[0x90, 60, 90], [0x91, 62, 100], [0xB0, 64, 127], START, PULSE]
    started = children(show.process)
    show.process.send_signal(signal.Signals[how])
    moog.hears(STOP)
    until(lambda: not sounding(moog.heard) and not any(map(is_running, started)))
    show.wait()
    assert "warning" not in show.messages


def test_a_piece_that_ends_waits_for_its_last_note(instrument, perform):
    moog = instrument("Moog")
    show = perform(program='module("midi")\nprocess: { midi_note(midi_out(0), 1, 60, 90, 100ms) }')
    assert show.wait() == 0
    moog.hears([0x80, 60, 0])
    assert moog.heard == [[0x90, 60, 90], [0x80, 60, 0]]


def test_panic(instrument, perform, synth):
    moog, port = instrument("Moog"), free_port()
    perform("--listen", port, "-p", "held", program=HELD)
    moog.hears(PULSE)
    synth.send(port, packet("/idyl/panic"))
    moog.hears([0xBF, 120, 0])
    assert not sounding(moog.heard)
    assert STOP in moog.heard
    assert all([0xB0 + channel, 123, 0] in moog.heard for channel in range(16))


def test_a_port_by_number_and_by_name_is_one_port(instrument, perform):
    moog = instrument("Moog")
    program = """
        module("midi")
        process a: { midi_note(midi_out(0), 1, 60, 90, 200ms)
            @(300ms): midi_program(midi_out(0), 1, 5) }
        process b: { @(100ms): midi_note(midi_out("moog"), 1, 60, 91, 300ms) }
    """
    perform(program=program)
    moog.hears([0x80, 60, 0], 2)
    assert moog.heard == [[0x90, 60, 90], [0x80, 60, 0], [0x90, 60, 91], [0xC0, 5], [0x80, 60, 0]]


def test_a_port_that_comes_late_vanishes_and_comes_back(instrument, perform):
    other = instrument("Other")
    show = perform(program=HELD + "process beat: { on metro(50ms): midi_note(out, 3, 70, 90, 1s) }")
    show.says("waiting for MIDI output 'MOOG', which is not there; found 0 'Other ear:port'")
    assert "set.idyl:3:7" in show.messages
    for visit in (1, 2):
        moog = instrument("Moog")
        moog.hears([0x92, 70, 90])
        moog.hears(START)
        moog.close()
        show.says("has gone", visit)
    assert moog.heard[0] == [0x82, 70, 0]  # what it held when it vanished
    assert show.end() == 0
    assert (show.messages.count("warning"), other.heard) == (3, [])


ECHO = """
module("midi")
port = {}
process: {{
    m = midi_recv(port)
    on m::note_on: print("on", m)
    on m::note_off: print("off", m)
    on m::pitch_bend: print("bend", m[2])
    {}
}}
"""


def test_input_is_recorded_and_played_again(instrument, perform, tmp_path):
    keys = instrument("Keys")
    greeting = 'midi_program(midi_out("keys"), 1, 0)'
    show = perform("--record", "take.jsonl", program=ECHO.format('midi_in("keys")', greeting))
    keys.hears([0xC0, 0])
    keys.send([0x90, 60, 90], PULSE, [0xFE], [0xF0, 1, 0xF7], START, [0x90, 60, 0], [0x91, 64, 5], [0xE0, 0, 65])
    show.prints("bend 128")
    keys.close()
    show.prints("off [8, 2, 64, 0]")  # it was down when the keyboard vanished
    assert show.end() == 0
    assert show.lines == ["on [9, 1, 60, 90]", "off [8, 1, 60, 0]", "on [9, 2, 64, 5]", "bend 128", "off [8, 2, 64, 0]"]
    assert (tmp_path / "take.jsonl").read_text().count('"device"') == 5
    for again in ("render", "replay"):
        assert command(again, "take.jsonl", cwd=tmp_path).stdout.splitlines() == show.lines


def test_a_virtual_port_sends_and_receives_and_does_not_hear_itself(instrument, perform):
    answer = """
        on m::note_on: midi_note(port, 2, m[2] + 7, m[3], 10ms)
        on m::note_on: print(len(midi_ports_in()), len(midi_ports_out()))
    """
    show = perform(program=ECHO.format('midi_virtual("Fifths")', answer))
    daw = instrument("DAW", "Fifths")
    until(lambda: daw.send([0xE0, 0, 64]) or show.lines)  # a new connection takes a moment to carry
    daw.send([0x90, 60, 90])
    daw.hears([0x81, 67, 0])
    assert show.end() == 0
    assert daw.heard == [[0x91, 67, 90], [0x81, 67, 0]]
    assert [line for line in show.lines if line != "bend 0"] == ["on [9, 1, 60, 90]", "0 0"]


def test_a_restart_keeps_what_is_connected_to_a_virtual_port(instrument, perform, synth):
    port = free_port()
    program = 'module("midi")\nprocess p: { midi_program(midi_virtual("Mine"), 1, counter(dt=50ms) > 0) }'
    perform("--listen", port, "-p", "p", program=program)
    daw = instrument("DAW", "Mine")
    until(lambda: any(message[1] for message in daw.heard))
    before = daw.heard.count([0xC0, 0])
    synth.send(port, packet("/idyl/process/start", "p"))
    daw.hears([0xC0, 0], before + 1)


def test_listing_the_ports(instrument, perform):
    instrument("Moog")
    listed = command("-md")
    assert (listed.returncode, listed.stderr) == (0, "")
    assert listed.stdout == "MIDI inputs:\n  0  Moog mouth:port\nMIDI outputs:\n  0  Moog ear:port\n"
    show = perform(program='module("midi")\nprocess: { print(midi_ports_in()[0], midi_ports_out()[0]) }')
    show.prints("Moog mouth:port Moog ear:port")


@pytest.mark.parametrize("lack", ["server", "backend", "package"])
def test_with_no_midi_one_line_says_so_and_the_rest_plays(lack, monkeypatch, tmp_path):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "idyl-test-none")
    monkeypatch.setenv("MIDO_BACKEND", "nothing" if lack == "backend" else "mido.backends.rtmidi/UNIX_JACK")
    if lack == "package":
        (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules.update(rtmidi=None, supriya_midi=None)")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    expected = f"pip install {PACKAGE}" if lack == "package" or not HAS_RTMIDI else "there is no MIDI"
    played = command("-c", 'module("midi")\nprocess: {\nmidi_note(midi_out(0), 1, 60, 9, 9ms)\nprint("on")\n}')
    listed = command("-md")
    assert (played.returncode, played.stdout, listed.returncode) == (0, "on\n", 1)
    for said in (played.stderr, listed.stderr):
        (line,) = said.splitlines()
        assert ("MIDO_BACKEND=nothing" if lack == "backend" else expected) in line


BUSY_BACKEND = """
from pathlib import Path
from mido.ports import BaseOutput

refusals = [1, 2]

def get_devices(**options):
    return [{"name": "Busy", "is_input": False, "is_output": True}]

class Output(BaseOutput):
    def _open(self, **options):
        if refusals and refusals.pop():
            raise OSError("it is in use")

    def _send(self, message):
        Path("heard").write_text(message.hex())
"""


def test_a_port_that_refuses_to_open_is_tried_again(perform, monkeypatch, tmp_path):
    (tmp_path / "busy.py").write_text(BUSY_BACKEND)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("MIDO_BACKEND", "busy")
    show = perform(program='module("midi")\nh = midi_out(0)\nprocess: { on metro(50ms): midi_program(h, 1, 5) }')
    until(lambda: (tmp_path / "heard").exists() and (tmp_path / "heard").read_text() == "C0 05")
    show.says("'Busy' is connected")
    assert show.messages.count("cannot be opened yet: it is in use") == 1


BEAT = 'module("midi")\nh = midi_out("fluid")\nprocess: { on metro(50ms): midi_program(h, 1, 5) }\n'
LISTEN = 'process ear: { m = midi_recv(midi_in("fluid"))  on m::note_on: print("on", m[2]) }'


def plays_both_ways(show, fluid, note):
    fluid.heard.clear()
    fluid.hears([0xC0, 5])
    until(lambda: fluid.send([0x90, note, 1]) or f"on {note}" in show.lines, lambda: show.messages)


def test_a_synth_is_found_again_under_a_new_name_and_behind_the_same_one(server, instrument, perform):
    def our_ports():
        return sorted(each for each in server.ports() if each.startswith("idyl-"))

    fluid = instrument("FLUID Synth (101)")
    show = perform(program=BEAT + LISTEN)
    plays_both_ways(show, fluid, 1)
    first_ports = our_ports()
    fluid.send("again")
    show.says("is connected", 2)
    plays_both_ways(show, fluid, 2)
    for note, name in enumerate(["FLUID Synth (202)", "Qsynth, which is fluid"], 3):
        fluid.close()
        plays_both_ways(show, fluid := instrument(name), note)
    assert show.messages.count("has gone") == 6
    assert our_ports() == first_ports != [], "to leave JACK and come again can stall it"


def test_jack_starts_after_the_session_and_then_restarts(server, instrument, perform):
    server.stop()
    try:
        show = perform(program=BEAT + LISTEN + '\nmine = midi_virtual("Mine")')
        show.says("there is no MIDI")
    finally:
        server.start()
    for note in (1, 2):
        plays_both_ways(show, fluid := instrument("Fluid"), note)
        fluid.close()
        instrument("DAW", "Mine").close()
        if note == 1:
            server.stop()
            server.start()
            show.says("the MIDI system has stopped")
    assert "died" not in show.messages


def test_all_notes_off_ends_the_held_keys(instrument, perform):
    keys = instrument("Keys")
    show = perform(program=ECHO.format('midi_in("keys")', 'midi_program(midi_out("keys"), 1, 0)'))
    keys.hears([0xC0, 0])
    keys.send([0x90, 60, 9], [0x91, 62, 9], [0x92, 64, 9], [0xB0, 123, 0], [0xB1, 120, 0], [0xE0, 0, 64])
    show.prints("bend 0")
    assert show.lines[3:] == ["off [8, 1, 60, 0]", "off [8, 2, 62, 0]", "bend 0"]


def test_following_a_clock_is_recorded(instrument, perform, tmp_path):
    daw = instrument("DAW")
    daw.send(200.0)
    program = 'process: { print("beat", grid(1b)) }'
    show = perform("--midi-clock", "daw", "--record", "take.jsonl", program=program)
    show.says("MIDI clock: tempo")
    assert not show.lines
    daw.send(START)
    show.prints("beat 2")
    daw.send(STOP)
    show.says("MIDI clock: stop")
    daw.send([0xF2, 0, 1], [0xFB])  # 128 sixteenths
    show.prints("beat 33")
    assert show.end() == 0
    beats = [int(line.split()[1]) for line in show.lines]
    jump = beats.index(32)
    assert beats == [*range(jump), *range(32, 32 + len(beats) - jump)]
    assert "MIDI clock: start at 9.1" in show.messages
    assert command("render", "take.jsonl", cwd=tmp_path).stdout.splitlines() == show.lines


def test_a_slider_learns_a_knob_on_any_input_and_a_replay_follows_it(instrument, perform, tmp_path):
    knobs = instrument("knobs")
    program = "k = slider(0, 0, 127)\nj = slider(0, 0, 254, cc=2)\nprocess: { print(k, j) }"
    show = perform("--watch", "--record", "take.jsonl", program=program)
    feed = FeedClient(until(lambda: runs_of(str(tmp_path / "set.idyl")))[0], lambda news: None, lambda: None)
    until(lambda: knobs.send([0xB0, 2, 10]) or "0 20" in show.lines)
    knobs.send([0xB0, 2, 11], [0xB0, 2, 10])  # these come after all of those
    until(lambda: show.lines[-2:] == ["0 22", "0 20"])
    feed.enter(":learn k")
    show.says("turn a knob")
    knobs.send([0x93, 60, 99], [0xB3, 74, 64])
    show.says("controller 74 on channel 4 moves k")
    show.prints("64 20")
    feed.enter(":save")
    show.says("saved")
    assert (tmp_path / "set.idyl").read_text().startswith("k = slider(64, 0, 127, cc=74, channel=4)\nj = slider(20, ")
    knobs.send([0xB3, 74, 1])
    show.prints("1 20")
    assert show.end() == 0
    assert command("render", tmp_path / "take.jsonl").stdout.splitlines() == show.lines
