"""Errors before Enter."""

import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idyl_live.assist.signatures import signature_at
from idyl_live.limits import MAX_ASSISTED, MAX_WATCHES
from tests.assist.assisting import PROGRAM, Desk
from tests.support import write


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    return Desk(tmp_path_factory.mktemp("desk"))


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("metor(1b)", "metor"),
        ("x = 1\ny = gian * 2", "gian"),
        ("up(1, 2, 3)", "3"),
        ("gain && 1", "&"),
        ("play 60", "play"),
        ('import("musik")', '"musik"'),
        ('module("nothing")', '"nothing"'),
        ("stop durms", "durms"),
        ("on 1s: print(1)", "1s"),
        ("process p: { print(x)  x = 1 }", "x"),
        ("e\u0301e\u0301 = 1 + zork", "zork"),
        ('hit("kik")', '"kik"'),
        ('play(60, voice="piano")', '"piano"'),
        ('play(60, 1b, 1, ["piano", "fm"][0])', '"piano"'),
        ("drum = bd", "bd"),
        ("mute drums", "mute"),
        (":stpo", ":stpo"),
        (":mute drums laed", "laed"),
        (":tempo fast", "fast"),
        (":quant soon", "soon"),
        (":list all", "all"),
        (":load nowhere.idyl", "nowhere.idyl"),
        (":watch lead: stpes + 1", "stpes"),
        (":edit zork", "zork"),
        (":vars zork", "zork"),
    ],
)
def test_the_words_are_those_of_enter(tmp_path, text, marked):
    desk = Desk(tmp_path)
    assert desk.marked(text) == [marked]
    before = [each[2:] for each in desk.problems(text)]
    assert before == [(each.severity, each.message, each.hint) for each in desk.enter(text)]


@pytest.mark.parametrize(
    "text",
    [
        "wobble(depth, rate=2hz, dt=10ms) = sine(rate) * depth",
        'on metro(dt=0.5b): play(up(60, by=7), voice="saw", cutoff=800hz)',
        'process fill, dur=4b: {\n  c = countdown(3)\n  catch c::low: hit("rim") // soon\n  @(1b): stop drums\n}',
        'module("midi")',
        'hit(gain == "x" ? "hat"; "open_hat")',
        "each i in 1..4, dt=100ms: print(bass[i].note, mu::c4)",
        "gain > 0.5 ? 1e3; 120bpm",
        ":mute drums lead",
        ":quant 4b",
        ":quant 500ms",
        ":tempo 90bpm",
        ":watch lead: up(steps) * 2",
        ":load set.idyl",
        ":help metro",
    ],
)
def test_sound_text_draws_no_complaint_while_it_is_typed(desk, text):
    complaints = {text[:end]: desk.marked(text[:end]) for end in range(len(text) + 1)}
    # These are whole entries as they stand, which Enter would refuse.
    whole = {"wobble"[:end] for end in range(1, 7)} | {"wobble(depth, rate=2hz, dt=10ms)"}
    assert {typed: found for typed, found in complaints.items() if found and typed.strip() not in whole} == {}


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("process p: {\n  print(zork)\n  on metro(", ["zork"]),
        ("zork + ", ["zork"]),
        ('print(zork, "un', ["zork"]),
        ("pley(", ["pley"]),
        ("process drums {", ["{"]),
        ("'kick'", ["kick"]),
        ("gai + 1", ["gai"]),
        ("gai‸ + zork", ["zork"]),
        ("zork", ["zork"]),
        ("c4", ["c4"]),
        ('process p: {\n  on metro(1b): hit("kik")\n', ['"kik"']),
        ('process p: { hit(x) = x  print(hit("kik")) }', []),
        ("x = 1\n:stop zork\nx + zonk", ["zork", "zonk"]),
        ("process p: {}\n:stop p", []),
    ],
)
def test_real_errors_still_show(desk, text, marked):
    assert desk.marked(text) == marked


def test_an_error_elsewhere_comes_with_its_place(desk):
    ((start, end, severity, message, _),) = desk.problems("up(a, b) = a")
    assert (start, severity) == (end, "error")
    assert message == "set.idyl:23:11: 'up' needs an argument for 'b'"


def test_an_earlier_entry_is_elsewhere_too(tmp_path):
    desk = Desk(tmp_path)
    desk.enter("high = up(1)")
    assert [each.start == each.end for each in desk.problems("up(a, b) = a // high = up(1)")] == [True, True]


def test_old_warnings_are_no_news(tmp_path):
    desk = Desk(tmp_path, "process p: { print(x)  x = 1 }\ny = 1")
    assert desk.problems("y = 2") == desk.problems("z = 2\n:list\ny = 2") == []


def test_a_watch_that_was_only_typed_takes_no_place(desk):
    assert [desk.problems(f":watch gain * {number}") for number in range(MAX_WATCHES + 1)] == [[]] * (MAX_WATCHES + 1)
    assert not desk.core.probes.sources


def test_checking_changes_nothing(tmp_path):
    desk = Desk(tmp_path)
    editor = desk.core.builder
    before = editor.version, editor.scope, editor.modules, editor.watched, len(desk.heard.lines)
    for text in ("wobble = 1", 'module("midi")', 'open("made.txt")', ":save made.idyl", ":undo", ":quit", ":stop"):
        assert desk.problems(text) == []
    assert (editor.version, editor.scope, editor.modules, editor.watched, len(desk.heard.lines)) == before
    assert os.listdir(tmp_path) == ["set.idyl"]
    assert desk.marked("wobble + 1") == ["wobble"]


def test_a_module_runs_only_when_it_is_entered(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    python = f"""
        from idyl_live.extension.module import Module
        open({str(tmp_path / "ran")!r}, "a").write("x")
        module = Module("lamp")
        @module.function
        def lamp_on(level: float) -> None: ...
    """
    write({"~/.idyl/modules/lamp.py": python, tmp_path / "lights.idyl": 'module("lamp")'})
    desk = Desk(tmp_path)
    assert desk.offers('module("la') == ["lamp"]
    for text in ('module("lamp")\nlamp_on(1)', 'import("lights")\nlamp_on(ga', ":load lights.idyl", 'module("lamp'):
        assert desk.problems(text) == []
        desk.menu(text, tab=True)
        desk.signature(text)
    assert not (tmp_path / "ran").exists()
    assert not desk.enter('import("lights")')
    assert desk.offers("lamp_") == ["lamp_on"]
    assert desk.marked("lamp_on(1, 2)") == ["2"]
    assert (tmp_path / "ran").read_text() == "x"


def test_a_huge_text_waits_for_enter(desk):
    text = " " * MAX_ASSISTED + "zork + up(ga"
    assert (desk.problems(text), desk.offers(text), desk.signature(text)) == ([], [], None)


@pytest.mark.posix
def test_a_pipe_is_not_opened(tmp_path):
    desk = Desk(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    assert desk.problems('import("pipe")') == desk.problems(":load pipe") == []
    assert desk.offers('import("pipe")\ngai') == ["gain"]


_PARTS = [
    *"()[]{},;:.=?!_'\"@#|&-\n ",
    *("::", "|>", "//", "/*", "1", "1b", "up", "bass", "mu", "play", "hit", "dt", "x", "e\u0301", "\r", "\0"),
    *("process ", "on ", "each ", "in ", "stop ", "import", "module", "flow ", ":watch ", ":help ", ":show ", ":load "),
]
_TEXTS = st.one_of(
    st.text(max_size=20),
    st.lists(st.sampled_from(_PARTS), max_size=12).map("".join),
    st.tuples(st.integers(0, len(PROGRAM)), st.integers(0, 120)).map(lambda cut: PROGRAM[cut[0] :][: cut[1]]),
)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(text=_TEXTS, back=st.integers(0, 5))
def test_any_text_is_survived(desk, text, back):
    """Beneath the assistant's own guards, which would hide a fault."""
    cursor, assistant = max(0, len(text) - back), desk.assistant
    for each in assistant._checker.problems(text, cursor):
        assert 0 <= each.start <= each.end <= len(text)
    for each in desk.menu(text[:cursor].replace("‸", ""), tab=True):
        assert -cursor <= each.start_position <= 0
    signature_at(assistant._vocabulary, text[:cursor])
