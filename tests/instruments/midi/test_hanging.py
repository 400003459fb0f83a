"""No note is left hanging, and none is cut for no reason."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idyl_live.session.inputs import Input
from tests.instruments.midi.support import notes, play, sent, sounding_at

HELD = "process p: {\nmidi_note(out, 1, 60, 90, 9s)\nmidi_note_on(out, 2, 62)\nmidi_cc(out, 1, 64, 127)\n}"


@pytest.mark.parametrize(
    "entry", [":stop p", ":pause p", ":panic", "midi_close(out)", "process p: { x = 1 }", "stop p"]
)
def test_notes_and_pedals_end(entry):
    result = play(HELD, at=[(300, entry)])
    assert sounding_at(result, 299) == {(0, 60), (1, 62), (0, "pedal")}
    assert [time for time, _ in sent(result)] == [0, 0, 0, 300, 300, 300]
    assert not sounding_at(result, 300)


def test_they_end_with_an_error():
    program = "f(n) = f(n + 1) + 1\nprocess: {\nmidi_note_on(out, 1, 60)\n@(200ms): print(f(0))\n}"
    assert notes(play(program, warns=True)) == "0+60 200-60"


def test_they_end_before_their_port_closes():
    result = play("process p: {\nh = midi_out(3)\nmidi_note_on(h, 1, 60)\n}", at=[(300, ":stop p")])
    assert [event[0] for time, _, _, event in result.posted if time == 300] == ["send", "close"]


def test_a_note_ends_before_the_next_begins():
    assert notes(play("process: { on metro(1b): midi_note(out, 1, 60) }")) == "0+60 500-60 500+60 1000-60"


def test_an_earlier_note_does_not_cut_a_later_one():
    program = "process: {\nmidi_note(out, 1, 60, 90, 300ms)\n@(200ms): midi_note(out, 1, 60, 90, 300ms)\n}"
    assert notes(play(program)) == "0+60 200-60 200+60 500-60"


@pytest.mark.parametrize("port", ["out", 'midi_out("SYNTH")'])
@pytest.mark.parametrize(
    "first",
    ["midi_note(out, 1, 60, 90, 300ms)", "midi_note_on(out, 1, 60)\n@(300ms): midi_note_off(out, 1, 60)"],
)
def test_nor_one_of_another_process(first, port):
    result = play(f"process a: {{ {first} }}\nprocess b: {{ @(200ms): midi_note({port}, 1, 60, 90, 300ms) }}")
    assert notes(result) == "0+60 200-60 200+60 500-60"
    assert [process for _, process, _, event in result.posted if event[0] == "send"] == ["a", "a", "b", "b"]


def test_a_stop_leaves_what_another_process_holds():
    result = play(HELD + HELD.replace("process p", "\nprocess q"), at=[(300, ":stop q"), (600, ":stop p")])
    assert len(sounding_at(result, 599)) == 3
    assert not sounding_at(result, 600)


def test_a_note_off_that_comes_after_a_pause_leaves_another_process_alone():
    program = """
        process a: { midi_note_on(out, 1, 60)
            @(300ms): midi_note_off(out, 1, 60) }
        process b: { @(200ms): midi_note_on(out, 1, 60) }
    """
    assert notes(play(program, at=[(100, ":pause a"), (150, ":resume a")])) == "0+60 100-60 200+60 1000-60"


def test_one_process_may_end_the_notes_of_another():
    program = """
        process a: { on metro(400ms): midi_note_on(out, 1, 60) }
        process b: { on metro(400ms): { @(200ms): midi_note_off(out, 1, 60) } }
    """
    assert notes(play(program, 700, at=[(500, ":stop b")])) == "0+60 200-60 400+60 500-60"


def test_one_note_off_ends_a_key_that_was_struck_twice():
    program = "process: {\neach n in [1, 2], dt=100ms: midi_note_on(out, 1, 60)\n@(300ms): midi_note_off(out, 1, 60)\n}"
    assert notes(play(program)) == "0+60 100-60 100+60 300-60"


def test_typed_notes():
    entries = [
        (100, "midi_note(out, 1, 60, 90, 250ms)"),
        (200, "midi_note_on(out, 1, 62)"),
        (300, "midi_note_on(out, 1, 64)"),
        (400, "midi_note_off(out, 1, 62)"),
        (450, ":stop #1"),
        (500, ":panic"),
        (600, "midi_note(out, 1, 64, 90, 100ms)"),
    ]
    result = play("process: { x = 1 }", at=entries)
    assert notes(result) == "100+60 200+62 300+64 350-60 400-62 500-64 600+64 700-64"


def test_an_edited_drone_moves():
    drone = "root = {}\nprocess: {{ each n in [0, 7]: midi_note_on(out, 1, root + n) }}"
    result = play(drone.format(48), saves=[(300, drone.format(50))])
    assert (sounding_at(result, 299), sounding_at(result, 999)) == ({(0, 48), (0, 55)}, {(0, 50), (0, 57)})


def test_an_edited_pedal_moves():
    pedal = "process: {{ midi_cc(out, {}, 64, 127) }}"
    assert sounding_at(play(pedal.format(1), saves=[(300, pedal.format(2))]), 300) == {(1, "pedal")}


def pair(on="60", off="60", extra=""):
    ending = f"on m: {{ @(200ms): midi_note_off(out, 1, {off}) }}" if off else ""
    starting = f"on m: midi_note_on(out, 1, {on})" if on else ""
    return f"process p: {{\nm = metro(400ms)\n{starting}\n{ending}\n{extra}\n}}"


@pytest.mark.parametrize(
    ("edit", "then"),
    [
        (pair("62", "62"), "600-60 600-62 800+62 1000-62"),
        (pair(off="62"), "600-60 600-62 800+60 1000-62 1100-60"),
        (pair(on=""), "500-60 600-60 1000-60"),
        (pair(off=""), "500-60 800+60 1100-60"),
        (pair(on="60, 30"), "600-60 800+60 1000-60"),
    ],
)
def test_an_edit_between_a_note_on_and_its_note_off(edit, then):
    assert notes(play(pair(), 1100, saves=[(500, edit)])) == "0+60 200-60 400+60 " + then


def test_notes_do_not_pile_up_once_their_note_off_is_removed():
    rising = "60 + scheduler_time() / 400"
    before = pair(rising, "59.5 + scheduler_time() / 400")
    result = play(before, 5000, saves=[(700, pair(rising, ""))])
    assert sounding_at(result, 4999) == {(0, 72)}


def test_a_key_that_is_held_through_a_transposition():
    program = """
        keys = midi_in(0)
        up = 0
        process: {
            k = midi_recv(keys)
            on k::note_on: midi_note_on(out, 1, k[2] + up, k[3])
            on k::note_off: midi_note_off(out, 1, k[2] + up)
        }
    """
    down, up = (Input("device", message=("midi", 2, status, 60, 90)) for status in (0x90, 0x80))
    result = play(program, at=[(100, down), (200, "up = 12"), (300, up)])
    assert (sounding_at(result, 299), sounding_at(result, 300)) == ({(0, 60)}, set())


def test_a_function_that_ends_by_itself_lets_its_note_ring():
    program = """
        once(dt=100ms) = x |> {
            x = midi_note(out, 1, 60, 90, 5s)
            stop
        }
        process p: { once() }
    """
    assert notes(play(program, at=[(700, ":stop p")])) == "0+60 700-60"


VOICES = [
    "on m: midi_note(out, {ch}, tune[m] + {up}, 90, {ms}ms)",
    "on m: {{\nn = tune[m] + {up}\nmidi_note_on(out, {ch}, n)\n@({ms}ms): midi_note_off(out, {ch}, n)\n}}",
    "on m: midi_note_on(out, {ch}, root + {up})\non m: {{ @({ms}ms): midi_note_off(out, {ch}, root + {up}) }}",
    "on m: press({ch}, root + {up})\non m: {{ @({ms}ms): lift({ch}, root + {up}) }}",
    "on m: {{\nmidi_cc(out, {ch}, 64, 127)\n@({ms}ms): midi_cc(out, {ch}, 64, 0)\n}}",
]
voices = st.builds(
    lambda text, **numbers: text.format(**numbers),
    st.sampled_from(VOICES),
    ch=st.integers(1, 2),
    up=st.integers(0, 2),
    ms=st.sampled_from([30, 90, 170]),
)


def piece(root, a, b, extra=""):
    # The voices fall silent after 20 steps, so that whatever sounds well after that has been left hanging.
    return (
        f"root = {root}\ntune = [root, 62, root + 1]\n"
        "press(c, n) = midi_note_on(out, c, n)\nlift(c, n) = midi_note_off(out, c, n)\n"
        + f"process a: {{\nt = metro(100ms)\nm = steps[t]\n{a}\n{extra}\n}}\n"
        + f"process b: {{\nt = metro(100ms)\nm = steps[t]\n{b}\n{extra}\n}}\n"
        + f"steps = [{'!, ' * 20}{'_, ' * 30}_]\n"
    )


pieces = st.tuples(st.integers(60, 62), voices, voices)
moments = st.integers(1, 1200)
commands = st.sampled_from([":pause a", ":resume", ":stop b", ":restart a", ":panic", "root = 65"])


@settings(max_examples=120)
@given(pieces, st.lists(st.tuples(moments, pieces), max_size=3), st.lists(st.tuples(moments, commands), max_size=3))
def test_no_edit_or_command_leaves_a_note(first, edits, entries):
    result = play(piece(*first), 4000, saves=[(time, piece(*each)) for time, each in edits], at=entries)
    assert not sounding_at(result, 3999)


@settings(max_examples=30)
@given(pieces, moments)
def test_an_unrelated_edit_is_inaudible(parts, time):
    edited = "other = 1\n" + piece(*parts, extra="on t: print(other)")
    assert sent(play(piece(*parts), 2500, saves=[(time, edited)])) == sent(play(piece(*parts), 2500))


def test_panic_ends_a_note_that_the_prompt_played_through_a_paused_process():
    entries = ["process repl: { own = midi_out(1) }", ":pause", "0 + midi_note_on(own, 1, 60)", ":panic"]
    assert notes(play("", at=[(100 * at, entry) for at, entry in enumerate(entries, 1)])) == "300+60 400-60"


THRU = """
    keys = midi_in(0)
    other = midi_in(1)
    process thru: {
        k = midi_recv(keys)
        on k::note_on: midi_note_on(out, 1, k[2] + 4, k[3])
        on k::note_off: midi_note_off(out, 1, k[2] + 4)
        on k::cc: midi_cc(out, 1, k[2], k[3])
    }
"""


@pytest.mark.parametrize(
    ("change", "left"),
    [
        ({"at": ['keys = midi_in("pads")']}, set()),
        ({"at": ["midi_close(keys)"]}, set()),
        ({"saves": [THRU.replace("recv(keys)", "recv(other)")]}, set()),
        ({"saves": [THRU.replace("recv(keys)", "recv(keys, dt=1ms)")]}, {(0, 64), (0, 66), (0, "pedal")}),
    ],
)
def test_keys_that_are_down_when_an_edit_takes_their_input_away(change, left):
    messages = (0x90, 60, 90), (0x90, 62, 90), (0xB0, 64, 127), (0x90, 65, 90), (0x90, 65, 0)
    played = [(100, Input("device", message=("midi", 2, *each))) for each in messages]
    edits = {how: [(200, text) for text in change.get(how, [])] for how in ("at", "saves")}
    result = play(THRU, at=played + edits["at"], saves=edits["saves"])
    assert (len(sounding_at(result, 199)), sounding_at(result, 200)) == (3, left)
