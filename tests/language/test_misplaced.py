"""Every form in every position is either taken, or refused with its place."""

import pytest

from idyl_live.assist.checking import Checker
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, run

FORMS = [
    "init: print(2)",
    "init { a = 1 }",
    "init: {}",
    "init: { emit a = 1  stop }",
    "init: init: a = 1",
    "init: g(v) = v",
    "a = 1",
    "a = metro(1b)",
    "emit a = 1",
    "emit a = metro(1b)",
    "emit g(v) = v",
    "a = 1 |> { a = 2 }",
    "flow a = { m: [1] }",
    "g(v) = v",
    "g(dt=1b) = v |> { init: v = 1  emit w = v  stop }",
    "g(v) = v |> { init: v = 1 }",
    "on metro(1b): print(1)",
    "on stop: stop",
    "catch counter(1b)::end: print(1)",
    "counter(1b) catch end: print(1)",
    "catch 1: print(1)",
    "catch ns::major: print(1)",
    "each i in 3: print(i)",
    "each i in 1..3, dt=1ms: print(i)",
    "@(1ms): print(1)",
    "start p",
    "stop p",
    "pause nobody",
    "resume p",
    "stop",
    "pause",
    "resume",
    'import("music")',
    'other = import("music")',
    'module("midi")',
    "process: {}",
    "process q, dur=1b: { print(1) }",
    "1",
    "1b",
    '"text"',
    "!",
    "_",
    "k",
    "age",
    "dt",
    "print",
    "ns",
    "ns::major",
    "ns::deg",
    "k::end",
    "counter(1b)::end",
    "-k",
    "k + 1",
    "k ? 1; 2",
    "1; 2 ? k",
    "k ? stop",
    "k ? stop p",
    "print(1)",
    "k(1)",
    "metro(1b)",
    "[1, 2 |2|]",
    "[]",
    "[1, 2][metro(1b)]",
    "[sine(1b)]",
    "[i in 3 : i]",
    "flow { m: [1]  o on m: [2] }",
    "flow { m: [1] }.m",
    "'(k)",
    "'(metro(1b), 1ms)",
    "{}",
    "{ a = 1; a }",
]

# Where a statement or an expression can be written. FORM marks the place.
OUTERMOST = ["FORM", "z = 1\nFORM", "z = FORM", "{ FORM }"]
PLACES = [
    *OUTERMOST,
    "FORM\nFORM",
    "z = { FORM }",
    "print(FORM)",
    "print({ FORM })",
    "[{ FORM; sine(1b) }][0]",
    "[j in 2 : { FORM }]",
    "1 ? { FORM }",
    "on metro(1b): FORM",
    "on { FORM }: print(1)",
    "catch metro(1ms)::x: FORM",
    "each j in 2: FORM",
    "each j in 2, dt=1ms: FORM",
    "@(1ms): FORM",
    "f() = FORM\nf()",
    "f() = { FORM }\nf()",
    "f(u={ FORM }) = u\nf()",
    "f(dt=1ms) = { FORM }\nf()",
    "f(dt=1ms) = 1 |> { FORM }\nf()",
    "f(dt=1ms) = 1 |> { init: FORM }\nf()",
    "f(t!) = 1 |> { on t: FORM }\nf(!)",
    "f(dt=1ms) = 1 |> { h() = { FORM }\nh() }\nf()",
    "process r, dur={ FORM }: {}",
]

PLAYING = 'ns = import("music")\nk = 1\nprocess p: { y = counter(1b) }\n'


def texts(form, places):
    return [place.replace("FORM", form) for place in places]


def assert_placed(result, text):
    for each in result.diagnostics:
        assert each.span or each.message.startswith("no process named"), f"{text}\n{each}"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.long
def test_in_a_file(form):
    for text in texts(form, OUTERMOST):
        assert_placed(run(PLAYING + text, 3), text)
    for text in texts(form, PLACES):
        assert_placed(run(f"{PLAYING}process: {{\n{text}\n}}", 3), text)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.long
def test_entered_sent_and_watched(form):
    for text in texts(form, OUTERMOST):
        inputs = f":watch {text}", f":watch p: {text}", Input("eval", text), text
        assert_placed(run(PLAYING, 5, at=list(enumerate(inputs))), text)
    entries = texts(form, PLACES)
    assert_placed(run(PLAYING, len(entries) + 2, at=list(enumerate(entries))), form)


@pytest.mark.parametrize("form", FORMS)
def test_while_it_is_typed(form):
    core = Core(Result(), Settings())
    core.take(Input("load", PLAYING, "<stdin>"))
    checker = Checker(core.builder, lambda before: None)  # the prompt's own wrapper would hide a fault
    for text in texts(form, OUTERMOST):
        checker.problems(text, len(text))
    checker.problems(f":watch {form}", 0)


@pytest.mark.parametrize("entry", ["init: print(2)", Input("eval", "init: print(2)"), "a = 1\ninit: print(2)"])
def test_init_at_the_prompt(entry):
    result = run(PLAYING, 10, at=[(1, entry)])
    (refusal,) = result.diagnostics
    assert refusal.message == "'init' can only stand directly in the body of a temporal function"
    assert refusal.span.text == "init: print(2)"
    assert not result.lines


def test_a_watch_cannot_restart_its_process():
    (refusal,) = run(PLAYING, 10, at=[(1, ":watch p: { start p }")]).diagnostics
    assert (refusal.message, refusal.span.text) == ("a watch cannot start a process", "start p")
