from math import inf

from idyl_live.instruments.midi.events import Send
from idyl_live.instruments.pd.events import Restore
from idyl_live.rendering.notes import Control, Note, Reader, note_name
from tests.support import run


def read(program, ms=2000, **options):
    result, reader = run(program, ms, **options), Reader()
    assert not result.diagnostics, result.messages
    found = [each for posted in result.events for each in reader.read(*posted)]
    notes = [(each.name, each.pitch, each.start, each.end) for each in found if isinstance(each, Note)]
    return notes, [each[:3] for each in found if isinstance(each, Control)]


def test_names():
    assert [note_name(key) for key in (0, 60, 61, 70)] == ["C-1", "C4", "C#4", "Bb4"]


def test_a_stop_ends_only_the_notes_of_that_process():
    notes, _ = read("process a: { play(60, 1s) } process b: { play(62, 1s) }", at=[(300, ":stop a")])
    assert notes == [("pluck", 60, 0, 300), ("pluck", 62, 0, 1000)]


def test_a_drone_is_silent_at_level_0_and_while_paused():
    program = "process a: { drone([48, 55], [0.3, 0, 0.3, 0.3][counter(dt=500ms)], dt=100ms) }"
    notes, _ = read(program, at=[(1250, ":pause a"), (1450, ":resume a")])
    assert [each[2:] for each in notes if each[1] == 55] == [(0, 500), (1000, 1250), (1500, 2000)]


def test_midi():
    notes, controls = read("""module("midi") process a: {
        m = midi_out(0)  midi_note(m, 3, 60, 100, 1b)  midi_cc(m, 1, 7, 90)  midi_pitch_bend(m, 1, -8192) }""")
    assert notes == [("ch 3", 60, 0, 500)]
    assert controls[:2] == [("a", "ch 1 cc 7", 90), ("a", "ch 1 bend", -8192)]


def test_csound():
    program = """module("csound") process a: {
        c = cs_open("a.orc")  cs_note(c, 1.1, -1s)  cs_note(c, "bell", 9s)  @(700ms): cs_note(c, -1.1, 0ms)
        cs_chnset(c, "gain", 2)  cs_chnset(c, "word", "text") }"""
    notes, controls = read(program, files={"a.orc": ""})
    assert notes == [("instr 1.1", None, 0, 700), ("instr bell", None, 0, 2000)]
    assert controls == [("a", "csound gain", 2)]


def test_a_key_is_held_until_it_is_lifted():
    reader = Reader()
    (note,) = reader.read(0, "a", Send(1, (0x90, 60, 127)))
    assert not reader.read(5, "a", Send(1, (0xF8,)))
    assert not reader.read(5, "a", Restore(1, []))
    assert note.end == inf
    reader.read(9, "a", Send(1, (0xB0, 123, 0)))
    assert note.end == 9
