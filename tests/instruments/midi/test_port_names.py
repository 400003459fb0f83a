"""Ports as Windows, macOS and ALSA name them. Those systems are mocked."""

import sys
from types import SimpleNamespace

import pytest

from idyl_live.instruments.midi import backends, wiring
from idyl_live.instruments.midi.backends import RtMidi
from idyl_live.instruments.midi.port_names import choose, listed
from idyl_live.instruments.midi.protocol import PULSE, START
from idyl_live.instruments.midi.system import System
from tests.instruments.midi.rack import Rack, device_on

pytestmark = pytest.mark.real  # the device has a clock and a lock
NOTE = (0x90, 60, 90)


def chosen(text, *names, api=""):
    found = choose(text, listed(dict(enumerate(names)), api))
    return found and found.name


def mocked_rtmidi(monkeypatch, api, **methods):
    apis = ("UNSPECIFIED", "LINUX_ALSA", "UNIX_JACK", "MACOSX_CORE", "WINDOWS_MM")
    client = SimpleNamespace(get_current_api=lambda: apis.index(api), ignore_types=lambda **kinds: None, **methods)
    binding = {f"API_{name}": number for number, name in enumerate(apis)}
    mock = SimpleNamespace(MidiIn=lambda *_: client, MidiOut=lambda *_: client, **binding)
    monkeypatch.setitem(sys.modules, "rtmidi", mock)
    return RtMidi("UNSPECIFIED")


def test_choosing_among_names():
    names = ["Hub:Port 10", "Hub:Port 1"]
    assert [chosen(port, *names) for port in ("port 1", "HUB", 1, 2, "x")] == [names[1], names[0], names[1], None, None]
    assert chosen("loop 1", "Keys 0", "loop 1", "loop 1 2", api="WINDOWS_MM") == "loop 1 2"
    assert chosen("Keys #2", "Keys", "Keys", api="MACOSX_CORE") == "Keys #2"
    assert chosen("réseau", "Re\u0301seau") == "Réseau"


def test_a_name_outlasts_its_address():
    before, after = listed({0: "Keys:Keys MIDI 1 20:0", 1: "Keys:Keys MIDI 1 24:0"}, "LINUX_ALSA")
    assert before.label == after.label == "Keys:Keys MIDI 1"


def test_on_windows_unplugging_one_leaves_the_others_alone(monkeypatch):
    rack = Rack("Keys", "Moog", api="WINDOWS_MM")
    keys, moog = rack.gear
    midi = device_on(rack, monkeypatch)
    midi.open(1, "", "out", "moog")
    for message in (NOTE, (START,), (PULSE,)):
        midi.send(1, message)
    rack.unplug(keys)
    for _ in range(24):
        midi.poll()
        midi.send(1, (PULSE,))
    assert (moog.heard, midi.parent, len(rack.opened)) == ([NOTE, (START,), *[(PULSE,)] * 25], [], 1)


@pytest.mark.parametrize("leaving", [0, 1])
def test_on_a_mac_twins_are_told_apart_and_the_one_that_stays_plays_on(monkeypatch, leaving):
    rack = Rack("Keys", "Keys", api="MACOSX_CORE")
    twins, midi = list(rack.gear), device_on(rack, monkeypatch)

    def heard(program):
        for _ in range(2):
            midi.poll()
        for number in (0, 1):
            midi.send(number + 1, (0xC0 + number, program))
        return [[message for message in each.heard if message[1] == program] for each in twins]

    midi.open(1, "", "out", "keys")
    midi.open(2, "", "out", "keys #2")
    assert heard(1) == [[(0xC0, 1)], [(0xC1, 1)]]
    rack.unplug(twins[leaving])
    assert heard(2)[1 - leaving] == [(0xC1 - leaving, 2)]
    twins[leaving] = rack.plug("Keys", leaving)
    assert heard(3) == [[(0xC0, 3)], [(0xC1, 3)]]


def test_on_a_mac_our_virtual_port_is_hidden_and_its_namesake_is_not():
    system = System(Rack("Idyl", "Moog", api="MACOSX_CORE"))
    port = system.open_virtual("out", "Idyl")
    assert [(each.name, each.place) for each in system.ports("in")] == [("Idyl", 0), ("Moog", 1)]
    system.release(port)
    assert port.closed


@pytest.mark.parametrize(
    ("asked", "first", "then"),
    [
        ("fluid", "FLUID Synth (101):port 128:0", "FLUID Synth (202):port 129:0"),
        ("FLUID Synth (101)", "FLUID Synth (101):port", "FLUID Synth (202):port"),
        (1, "FLUID Synth (101):port", "FLUID Synth (202):port"),
        ("synth", "Synth one", "Another synth"),
    ],
)
def test_a_successor_gets_the_notes_and_a_bystander_never_does(monkeypatch, asked, first, then):
    rack = Rack("Pads", first, "fluid synth drums")
    midi, (_, lost, bystander) = device_on(rack, monkeypatch), rack.gear
    midi.open(1, "", "out", asked)
    rack.unplug(lost)
    for _ in range(3):
        midi.poll()
        midi.send(1, NOTE)
    successor = rack.plug(then)
    midi.poll()
    midi.send(1, NOTE)
    assert (successor.heard, bystander.heard) == ([NOTE], [])


@pytest.mark.parametrize("garbling", ["latin-1", "mac_roman"])
def test_names_are_utf8_whatever_python_rtmidi_assumes(monkeypatch, garbling):
    def get_ports(encoding="auto"):
        name = "Clavier électrique ピアノ".encode()
        return [name.decode(garbling) if encoding else name]

    assert mocked_rtmidi(monkeypatch, "MACOSX_CORE", get_ports=get_ports).names("out") == ["Clavier électrique ピアノ"]


def test_jack_clients_leave_with_a_pause_between_them_and_a_lone_one_holds_nothing_up(monkeypatch):
    slept, left = [], []

    def leave():
        left.append(sum(slept))

    monkeypatch.setattr(backends, "sleep", slept.append)
    monkeypatch.setattr(backends, "monotonic", lambda: sum(slept))
    monkeypatch.setattr(wiring.Jack, "join", lambda: SimpleNamespace(close=leave))
    ports = {"open_virtual_port": lambda name: None, "close_port": lambda: None}
    backend = mocked_rtmidi(monkeypatch, "UNIX_JACK", delete=leave, **ports)
    backend.open_virtual("out", "Idyl").close()
    assert not slept
    backend.close()
    assert left == pytest.approx([0, 0.02, 0.04, 0.06])


def test_alsa_tells_whether_a_connection_stands(monkeypatch, tmp_path):
    monkeypatch.setattr(wiring, "ALSA_CLIENTS", tmp_path / "clients")
    assert wiring.is_wired_in_alsa("idyl-7-1")
    wiring.ALSA_CLIENTS.write_text(
        'Client info\n  cur  clients : 4\n\nClient 128 : "idyl-7-1" [User]\n  Port   0 : "RtMidi output" (R-e-)\n'
        'Client 129 : "idyl-7-10" [User Legacy]\n  Port   0 : "RtMidi input" (-We-) [Out]\n    Connected From: 20:0\n'
        'Client 130 : "idyl-7-2" [User]\n  Port   0 : "RtMidi output" (R-e-)\n    Connecting To: 20:0\n'
    )
    assert [wiring.is_wired_in_alsa(f"idyl-7-{each}") for each in (1, 10, 2)] == [False, True, True]
