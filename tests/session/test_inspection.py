"""`:vars`, `:watch`, `:show` and `:edit`, in logical time."""

import pytest

from idyl_live.session.commands import COMMANDS
from tests.support import output, run

PIECE = """
    // How loud.
    gain = 2
    notes = [60, 62, 64]
    climb(dt=100ms) = height |> {
        init: { height = 0 }
        height = height + 3
        emit high = height > 5
    }
    process lead: {
        m = metro(100ms)
        up = climb()
        note = notes[m]
        on m: { own = rndi(0, 999)  print(own)  @(1s): print("late") }
    }
    process other: { up = 7 }
"""


def said(*entries, saves=()):
    """The reply to the last entry. The first comes at 250 ms, and one more every 100."""
    result = run(
        PIECE, 200 + 100 * len(entries), at=list(zip(range(250, 9999, 100), entries, strict=False)), saves=saves
    )
    return result.messages or result.statuses[-1]


def test_vars_lists_values_and_the_state_behind_them():
    assert said(":vars lead").splitlines() == [
        "lead: running",
        "  m = _",
        "    metro: every 100ms",
        "  up = 6",
        "    climb: every 100ms, height = 6, high = 1, ::high = 1",
        "  note = 64",
        "    cursor: next is slot 0",
        '  on m: { own = rndi(0, 999)  print(own)  @(1s): print("la ...',
        "    3 waiting to run",
    ]
    assert said(":vars") == "gain = 2\nnotes = [60, 62, 64]"
    assert said(":stop lead", ":vars lead") == "lead is not running, and holds nothing"
    assert "did you mean 'lead'?" in said(":vars laed")


def test_vars_stays_short():
    result = run("process a: { many = [i in 5000 : counter(dt=1s)] }", at=[(1, ":vars a")])
    assert len(result.statuses[0].splitlines()) == 202
    assert max(map(len, result.statuses[0].splitlines())) < 70


@pytest.mark.parametrize(
    ("entries", "reading"),
    [
        ([":watch up * gain"], "lead: up * gain = 18"),
        ([":watch other: up"], "other: up = 7"),
        ([":watch up::high"], "lead: up::high = 1"),
        ([":watch counter(dt=30ms)"], "counter(dt=30ms) = 3"),
        ([":watch now()"], "now() = 300ms"),
        ([":watch gain", "gain = 5"], "gain = 5"),
        ([":watch up", ":restart lead"], "lead: up = 3"),
        ([":watch up", ":stop lead"], "lead: up = (lead is not running)"),
        ([":watch up", ":pause lead"], "lead: up = 9"),
        ([":watch own"], "lead: own = ('own' lasts only while its handler runs)"),
        ([":watch up", "process lead: { x = 1 }"], "lead: up = ('up' is not defined)"),
        ([":watch up", "process lead: { x = 1 }", "process lead: { up = 1 }"], "lead: up = 1"),
        (["n = counter(dt=50ms)", ":watch n"], "n = 4"),
        ([":watch gain", ":watch up", ":unwatch up"], "gain = 2"),
        (["process h: { x = 0  on metro(30ms): x = x + 1 }", ":watch x"], "h: x = 7"),
        ([":watch gain", ":unwatch"], "nothing is being watched"),
    ],
)
def test_a_watch_follows_its_value_through_edits(entries, reading):
    assert said(*entries, ":watch") == reading


def test_watching_is_inaudible():
    watches = ["up + rnd()", "notes[m]", "rndt(0, 1, 30ms)", "print(up)", "play(note)", "lead: rndi(0, up)"]
    result = run(PIECE, 2000, at=[(150, f":watch {each}") for each in watches])
    assert (result.lines, result.diagnostics) == (output(PIECE, 2000), [])
    assert {event[0] for *_, event in result.posted} <= {"release"}


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([":watch gian"], "did you mean 'gain'?"),
        ([":watch x = 1"], ":watch takes one expression"),
        ([':watch open("made")'], "a watched expression opens nothing"),
        ([":unwatch up"], "'up' is not being watched"),
        ([f":watch {number}" for number in range(9)], "at most 8 values"),
        (["f(n) = f(n + 1) + 1", ":watch f(0)"], "limit of 2,000 nested calls"),
        ([":show gian"], "did you mean 'gain'?"),
        ([":show play"], "try :help play"),
        ([":edit"], ":edit needs a name"),
    ],
)
def test_a_slip_is_explained(entries, words):
    assert words in said(*entries)


def test_show_and_edit_give_the_present_source():
    assert said(":show gain") == "// How loud.\ngain = 2"
    assert said(":edit gain") == "gain = 2"
    assert said("gain = 3", ":edit gain") == "gain = 3"
    assert said(":edit other") == "process other: { up = 7 }"
    assert said(":edit metro").startswith("metro(dt")
    assert said("k = metro(1b)", ":edit repl") == "process repl: {\n    k = metro(1b)\n}"
    assert "process other" in said(":show")


@pytest.mark.parametrize("name", ["lead", "climb", "notes"])
def test_entering_what_edit_gave_changes_nothing(name):
    assert output(PIECE, at=[(250, said(f":edit {name}"))]) == output(PIECE)


def test_help_names_every_command():
    result = run(PIECE, at=[(1, ":help"), (2, ":help commands")])
    assert all(f":{name}" in result.statuses[0] and COMMANDS[name].help in result.statuses[2] for name in COMMANDS)


def test_a_watch_steers_no_process():
    program = "again() = { start a; 1 }\na: print(counter(1b))"
    assert run(program, 600, at=[(100, ":watch a: again()")]).lines == ["0 0", "500 1"]
