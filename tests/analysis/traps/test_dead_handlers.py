"""`on` a number."""

import pytest

from tests.analysis.traps.support import checked, notes, only_warning, played, sounds

COUNTING = "n = counter(0.25b)  a = metro(1b)  b = metro(0.75b)  odd = n % 2  even(x) = x % 2 == 0\n"


@pytest.mark.parametrize(
    ("head", "times"),
    [
        ("n % 4 == 3", 4),
        ("a | b", 8),
        ("a & b", 2),
        ("a & n > 3", 3),
        ("a + b", 8),
        ("~n & 1", 8),
        ("-n", 15),
        ("bit(n, 1)", 8),
        ("max(a, b)", 8),
        ("counter(1b)", 3),
        ("n", 15),
        ("odd", 8),
        ("even(n)", 8),
        ("[1, 0][a]", 2),
        ("levels[n]", 11),
        ("n > 7 ? 1", 8),
        ("sine(4b, dt=0.5b) > 0.1", 3),
    ],
)
def test_on_a_number_and_its_mend(head, times):
    result = played(f'{COUNTING}on {head}: hit("kick")')
    found = only_warning(result)
    assert (found.span.text, "never a trigger" in found.message, sounds(result)) == (head, True, [])
    assert found.hint.startswith(f"write on trigger({head})")
    mended = played(f'{COUNTING}on trigger({head}): hit("kick")')
    assert (mended.messages, len(sounds(mended))) == ("", times)


@pytest.mark.parametrize(
    ("statements", "marked", "hint", "mended"),
    [
        ("on 2 * 1b: play(60)", "2 * 1b", "on metro(2 * 1b)", "on metro(2 * 1b): play(60)"),
        ("on 1: play(60)", "1", "on metro(1b)", "on metro(2b): play(60)"),
        ("on counter(2b): play(60)", "counter(2b)", "use a metro", "on metro(2b): play(60)"),
        ("on saw(4b) < 0: play(60)", "saw(4b) < 0", "give 'saw' a dt", "on trigger(saw(4b, dt=1b) < 0): play(60)"),
        (
            "n = 0  on metro(1b): n = n + 1  on n > 2: play(60)",
            "n > 2",
            "move it into a handler",
            "n = 0  on metro(1b): { n = n + 1  on trigger(n > 2): play(60) }",
        ),
        (
            "n = counter(1b)  on metro(1b): { on n > 1: play(60) }",
            "n > 1",
            "on trigger(n > 1)",
            "n = counter(1b)  on metro(1b): { on trigger(n > 1): play(60) }",
        ),
        (
            "f(dt=1b) = n |> { n = n + 1  on n > 2: play(60) }  f()",
            "n > 2",
            "on trigger(n > 2)",
            "f(dt=1b) = n |> { n = n + 1  on trigger(n > 2): play(60) }  f()",
        ),
        (
            "f(t) = { on t: play(60) }  f(counter(1b) > 1)",
            "f(counter(1b) > 1)",
            "on trigger(t)",
            "f(t) = { on trigger(t): play(60) }  f(counter(1b) > 1)",
        ),
    ],
)
def test_other_dead_handlers(statements, marked, hint, mended):
    result = played(statements)
    found = only_warning(result)
    assert (found.span.text, hint in found.hint, sounds(result)) == (marked, True, [])
    assert (played(mended).messages, notes(played(mended))) == ("", [60, 60])


@pytest.mark.parametrize(
    "head",
    [
        "a",
        "n % 4 == 3 ? !",
        "odd ? a; b",
        "kicks[n]",
        "[1, !][n]",
        "[a, b][n]",
        "'(a, 100ms)",
        "bassline[a].hit",
        "seq(bassline, 1b).hit",
        "seq(bassline, 1b)::tick",
        "sah(a, b, dt=1b)",
        "clkdiv(a, 2)",
        "euclid(3, 8, 0.25b)",
        "sync(1b)",
        "pulses(1b)",
        "trigger([1, 0])[a]",
        "{ x = a; x }",
    ],
)
def test_on_what_can_be_a_trigger(head):
    result = played(f'{COUNTING}on {head}: hit("kick")')
    assert not result.diagnostics, result.messages
    assert sounds(result)


@pytest.mark.parametrize(
    "statements",
    [
        "on [_, _][metro(1b)]: play(60)",
        "f(reset=0) = { on reset: play(60) }  f()  f(0)",
        "t = 0  on metro(1b): { t = !  on t: play(60) }",
        "t = 0  t = metro(1b)  on t: play(60)",
        "f(dt=1b) = out |> { out = late  late = ! }  on f(): play(60)",
        "clocked = metro  on clocked(1b): play(60)",
    ],
)
def test_no_dead_handler(statements):
    assert not checked(statements)


def test_grid_is_a_number_and_no_trigger():
    assert "the 'on' never runs" in only_warning(played('on grid(1b): hit("kick")')).message
