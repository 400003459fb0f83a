"""A clocked line that is typed again with a change."""

import pytest

from tests.assist.assisting import Desk
from tests.support import run

PROGRAM = 'import("music")\nbass = [36, 43]\nlead = [72, 75]'
KICK, FASTER = 'on metro(1b): hit("kick")', 'on metro(0.5b): hit("kick")'


def entered(*lines, program=PROGRAM):
    return run(program, 1000, at=[(10 * number, line) for number, line in enumerate(lines)])


def mend(warning):
    return warning.hint.partition("replaces itself: ")[2]


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        (KICK, FASTER, "kick"),
        (KICK, 'on metro(1b): hit("kick", 0.4)', "kick"),
        (KICK, 'on euclid(3, 8, 0.25b): hit("kick", amp=0.4)', "kick"),
        (KICK, 'on metro(1b): { hit("kick")  print(1) }', "kick"),
        ("play(60 + counter(1b))", "play(62 + counter(1b))", "part"),
        ("play(60 + counter(1b))", "play(60 - counter(1b))", "part"),
        ("play(60 + counter(1b))", 'play(60 + counter(1b), voice="saw")', "part"),
        ('play(bass[metro(1b)], voice="fm")', 'play(bass[metro(1b)], voice="saw")', "part"),
        ("play(bass[metro(1b)])", "play(bass[metro(1b)] + 12)", "part"),
        ("play([60, 63][metro(1b)])", "play([60, 64, 67][metro(1b)])", "part"),
        ("on metro(1b): play(c4)", "on metro(1b): play(e4)", "part"),
        ('print("init", counter(1b))', 'print("init", counter(2b))', "init2"),
    ],
)
def test_a_changed_line_draws_a_warning_whose_mend_works(old, new, name):
    (warning,) = entered(old, new).diagnostics
    assert (warning.severity, warning.span.text, mend(warning)) == ("warning", new, f"{name}: {new}")
    assert all(words in str(warning) for words in ("plays beside", ":undo", ":edit repl"))
    assert not entered(mend(warning)).diagnostics


@pytest.mark.parametrize(
    "lines",
    [
        (KICK, KICK),
        (KICK, 'on metro( 1b ): { hit("kick") }'),
        (KICK, 'on metro(0.5b): hit("hat")'),
        (KICK, 'on metro(1b): hit("hat")'),
        (KICK, 'on metro(1b): print("kick")'),
        (KICK, ":undo", FASTER),
        (KICK, f"kick: {FASTER}"),
        (f"kick: {KICK}", f"kick: {FASTER}"),
        (f"{KICK}\n{FASTER}", FASTER),
        (KICK, f"{KICK}\n{FASTER}"),
        ("n = counter(1b)", "n = counter(2b)"),
        ("n = counter(1b)", "m = counter(2b)", "print(n)", "print(m)"),
        ("@(1b): play(60)", "@(1b): play(62)"),
        ("each i in 3, 1b: play(60 + i)", "each i in 3, 1b: play(62 + i)"),
        ("catch metro(1b)::end: play(60)", "catch metro(1b)::end: play(62)"),
        ("play(60)", "play(62)"),
        ("play(bass[metro(1b)])", "play(lead[metro(1b)])"),
        ("play([60, 63][metro(1b)])", "play([36, 43][metro(2b)])"),
        ("on metro(1b): play(36)", "on metro(0.5b): play(72)"),
        ("print(counter(1b))", "print(sine(4b))"),
        ('hit(["kick", _][metro(1b)])', 'hit([_, "snare"][metro(1b)])'),
    ],
)
def test_correct_use_is_quiet(lines):
    result = entered(*lines)
    assert "beside" not in result.messages
    assert all(each.severity == "warning" for each in result.diagnostics)


def test_both_lines_play_until_undo():
    result = run("", 450, at=[(0, "on metro(100ms): print(1)"), (0, "on metro(100ms): print(2)"), (150, ":undo")])
    assert result.lines == ["0 1", "100 1", "100 2", "200 1", "300 1", "400 1"]


def test_each_change_warns_once():
    result = entered(KICK, FASTER, FASTER, "k = 1", 'on metro(2b): hit("kick")', ":undo", ":redo")
    assert [each.span.text for each in result.diagnostics] == [FASTER, 'on metro(2b): hit("kick")']


def test_the_mend_replaces_no_process_and_brings_its_variables():
    lines = "m = metro(1b)", "other = metro(2b)", "n = bass[m]", 'print("low", n)', 'print("low", n + 1)'
    (warning,) = entered(*lines, program=PROGRAM + "\nlow: {}").diagnostics
    assert mend(warning) == 'low2: { m = metro(1b)  n = bass[m]  print("low", n + 1) }'
    assert not entered(mend(warning)).diagnostics


def test_the_prompt_warns_before_enter(tmp_path):
    desk = Desk(tmp_path)
    desk.enter(KICK)
    assert desk.marked(FASTER) == [FASTER]
