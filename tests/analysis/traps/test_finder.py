"""Traps across edits."""

import pytest

from idyl_live.analysis.traps.finder import TrapFinder
from tests.analysis.traps.support import checked, only_warning
from tests.support import run

TRAPS = [
    "play(60, cutoff=900 + sine(8b, 500))",
    "on counter(1b) % 4 == 3: play(60)",
    "on metro(5): play(60)",
    "play([60, _][metro(1b)] + 12)",
]


@pytest.mark.parametrize("trap", TRAPS)
def test_a_save_warns_once(trap):
    versions = [f"process: {{ {trap} }}", f"k = 1\n\nprocess: {{ print(k)\n{trap} }}"]
    result = run("process: {}", 30, saves=list(zip((10, 20), versions, strict=True)), at=[(25, "k = 2")])
    assert str(only_warning(result).span).startswith("main.idyl:1:")


@pytest.mark.parametrize("trap", TRAPS)
def test_an_entry_warns_once(trap):
    result = run("", 30, at=[(5, trap), (10, "k = 1"), (15, "on metro(1b): print(k)"), (20, "k + 1")])
    assert str(only_warning(result).span).startswith("<repl>:1:")


def test_statements_of_one_shape_are_told_apart():
    found = checked(
        "a = metro(250)  b = metro(2)  c = 1 + 1  on a: print(1)  on c: print(2)  "
        "play([60, 61][a] + 1)  play([60, _][a] + 2)  play([60, !][a] + 3)"
    )
    assert [each.span.text for each in found] == ["2", "c", "[60, _][a] + 2"]


@pytest.mark.parametrize(
    ("statement", "good", "bad"),
    [
        ("on metro(k): play(60)", "k = 1b", "k = 1"),
        ("on f(): play(60)", "k = 1b  f() = metro(k)", "k = 1  f() = metro(k)"),
        ("play(k[metro(1b)] + 12)", "k = [60, 62]", "k = [60, _]"),
        ("on k[metro(1b)]: play(60)", "k = [!, _]", "k = [1, 0]"),
        ("play(f())", "f() = 60", "f() = 60 + sine(1b)"),
    ],
)
def test_a_changed_declaration_is_seen_by_an_unchanged_statement(statement, good, bad):
    good, bad = (f"{each}\nprocess: {{ {statement} }}" for each in (good, bad))
    assert len(run(good, 10, saves=[(5, bad)]).diagnostics) == 1
    assert len(run(bad, 10, saves=[(3, good), (6, bad)]).diagnostics) == 2


def test_a_function_that_moved_is_shown_where_it_now_is():
    text = "f() = metro(k)\nprocess: { on f(): play(60) }"
    result = run(f"k = 1b\n{text}", 10, saves=[(5, f"k = 1\n\n\n{text}")])
    assert str(only_warning(result).span) == "main.idyl:4:13"


def test_an_edit_looks_again_only_at_what_it_touched(monkeypatch):
    looked, look = [], TrapFinder._statement
    monkeypatch.setattr(TrapFinder, "_statement", lambda *arguments: looked.append(1) or look(*arguments))
    lines = "".join(f"v{i} = sine({i + 1}b)\n" for i in range(50))
    run(f"process: {{\n{lines}}}", 10, saves=[(5, f"process: {{\n{lines}x = 1\n}}")])
    assert len(looked) == 51


def test_calls_that_multiply_are_not_all_followed():
    chain = "".join(f"f{i + 1}(x) = f{i}(x * 0.9) + f{i}(x * 0.7) + f{i}(x * 0.3)\n" for i in range(40))
    assert not checked("print(f40(1))", f"f0(x) = counter(x * 1b)\n{chain}")


def test_an_expression_at_the_prompt_is_warned_of_too():
    result = run("", 10, at=[(1, "play([60, _] + 7)"), (2, "play(60)")])
    assert [str(each.span) for each in result.diagnostics] == ["<repl>:1:6"]


def test_each_of_two_like_traps_is_shown_once():
    result = run("a: on metro(1): print(1)", 3, at=[(1, "b: on metro(1): print(2)"), (2, "x = 1")])
    assert [str(each.span) for each in result.diagnostics] == ["main.idyl:1:13", "<repl>:1:13"]
