"""What is said of a faulty program, and where."""

import pytest

from tests.language.notation import played, warned
from tests.support import run


def found(program, **options):
    result = run(program, 1, **options)
    return result.refused, [(str(each.span).removeprefix("main.idyl:"), str(each)) for each in result.diagnostics]


@pytest.mark.parametrize(
    ("program", "place", "words"),
    [
        ("x = ", "1:4", "expected a value, but the text ends here"),
        ("x = 1 +\n", "1:8", "expected a value"),
        ("x = (1 + 2\ny = 3", "1:5", "this '(' is never closed"),
        ("x = [1, 2\ny = 3", "1:5", "this '[' is never closed"),
        ("process a: {\n print(1)\n\nprocess b: {\n print(2)\n}", "1:12", "this '{' is never closed"),
        ("process: {\n on m: {\n  f(1)\n}\nprocess, dur=1s: {\n}", "2:8", "this '{' is never closed"),
        ("process: {\n print(1)\n", "1:10", "this '{' is never closed"),
        ('x = "abc\ny = 1', "1:5", "this string is never closed"),
        ('x = "abc\ny = "d"', "1:5", "this string is never closed"),
        ("x = 1 /* so", "1:7", "this comment is never closed"),
        ("x = max(1,, 2)", "1:11", "expected a value, but found ','"),
        ("x = max(1 2)", "1:11", "expected ',' or ')', but found '2'"),
        ("x = [1, 2 3]", "1:11", "expected ',' or ']'"),
        ("x = 1\n}", "2:1", "unexpected '}'"),
        ("x = 1 $ 2", "1:7", "unexpected '$'"),
        ("x = 1 && 2", "1:8", "write '&'"),
        ("x = 1 || 2", "1:8", "write '|'"),
        ("x = 2 ** 3", "1:8", "pow(x, y)"),
        ("root = c#4", "1:9", "a sharp is written s"),
        ("x = 1 # note", "1:7", "a comment begins with '//'"),
        ("x = \u201chi\u201d", "1:5", "curly quote"),
        ("x = 'hi'", "1:6", "double quotes"),
        ("x = 10sec", "1:5", "the units are"),
        ("x = 100 ms", "1:9", "glued to its number"),
        ("x = 1 ? 2 : 3", "1:11", "if_false; if_true"),
        ("x = 1e999", "1:5", "too large"),
        ("x = 1e305b", "1:5", "too large"),
        ("process a { }", "1:11", "process name: { ... }"),
        ("process: { x = 1  x += 1 }", "1:22", "x = x + 1"),
        ("process: { on metro() print(1) }", "1:23", "expected ':'"),
        ("process: { each i 4: print(i) }", "1:19", "expected 'in'"),
        ("process: { print(metor()) }", "1:18", "did you mean 'metro'?"),
        ("level = 1\nx = levle", "2:5", "did you mean 'level'?"),
        ("abc = 1\nx = bac", "2:5", "did you mean 'abc'?"),
        ("f(a) = a\nx = f(1, 2)", "2:10", "too many arguments"),
        ("f(a, b) = a\nx = f(1)", "2:5", "needs an argument for 'b'"),
        ("f(rate) = 1\nx = f(rtae=1)", "2:7", "did you mean 'rate'?"),
        ("f(a) = a\nx = f(a=1, a=2)", "2:12", "given twice"),
        ("x = sin()", "1:5", "needs an argument"),
        ('import("musik")', "1:8", "did you mean 'music'?"),
        ('module("nothing")', "1:8", "no module named 'nothing'"),
        ("x = 1\nx() = 2", "2:1", "'x' is declared twice"),
        ("process a: {}\nprocess a: {}", "2:9", "'a' is declared twice"),
        ("f(a, a) = 1", "1:6", "declared twice"),
        ("x = flow { a: 1  a: 2 }", "1:18", "declared twice"),
        ("x = flow { a on b: 1 }", "1:12", "no member of this flow"),
        ("x = flow { a on a: 1 }", "1:12", "cannot gate itself"),
        ("process: { emit x = 1 }", "1:12", "'emit' can only stand"),
        ("f() = { emit x = 1 }", "1:9", "'emit' can only stand"),
        ("process: { init: { x = 1 } }", "1:12", "'init' can only stand"),
        ("f() = { @(1s): print(1) }", "1:9", "only stand in a process"),
        ("f() = age", "1:7", "only a temporal function"),
        ("process: { x = 1 }\nprocess: { print(x) }", "2:18", "'x' is not defined"),
        ("x = { a = 1 } + a", "1:17", "'a' is not defined"),
    ],
)
def test_errors(program, place, words):
    refused, ((where, text),) = found(program)
    assert refused
    assert where == place
    assert words in text


@pytest.mark.parametrize(
    ("program", "place", "words"),
    [
        ('f() = "a" * 2', "1:7", "type mismatch"),
        ("f() = 5[0]", "1:7", "cannot be indexed"),
        ("process: { on 1s: print(1) }", "1:15", "never a trigger"),
        ("process: { x = counter()  catch x::done: stop }", "1:33", "never emits 'done'"),
        ("process drums: { @(1s): stop durms }", "1:25", "did you mean 'drums'?"),
        ("process: { print(x)  x = 1 }", "1:18", "read before it is bound"),
        ("m = metro(1s)", "1:5", "keeps this call's first value"),
    ],
)
def test_warnings_at_load(program, place, words):
    refused, ((where, text),) = found(program)
    assert not refused
    assert where == place
    assert words in text


@pytest.mark.parametrize(
    ("slip", "hint"),
    [
        ("if x > 1 { }", "there is no 'if'"),
        ("if (x) print(1)", "there is no 'if'"),
        ("if x > 1: print(1)", "there is no 'if'"),
        ("y = x && 1", "write '&'"),
        ("y = x || 1", "write '|'"),
        ("print(x and 1)", "write '&'"),
        ("y = x ? 1 : 2", "if_false; if_true"),
        ("y = 100 ms", "100ms"),
        ("print(100 ms)", "100ms"),
        ("# a note", "begins with '//'"),
        ("play 60", "play(60)"),
        ('hit "kick"', 'hit("kick")'),
        ("play 60, amp: 1", "play(...)"),
        ("play(60, amp: 1)", "amp=0.5"),
        ("play :C4", "play(c4)"),
        ("hit(:kick)", 'write "kick"'),
        ("sleep 1", "@(1b)"),
        ("use_bpm 90", "tempo(120)"),
        ("live_loop :a do\n play 60\nend", "process drums:"),
        ("on metro(1b) { play(60) }", "a colon comes before"),
        ("for i in range(4): print(i)", "each i in 4"),
        ("def f(y):\n return y", "name(x) = x * 2"),
        ("function f(y) { return y }", "name(x) = x * 2"),
        ("f = y => y", "name(x) = x * 2"),
        ("let y = 1", "no keyword"),
        ("x++", "x = x + 1"),
        ("help", ":help"),
        ("quit", ":quit"),
        ("exit()", ":quit"),
        ("ls", ":list"),
        ("print('hi')", "double quotes"),
        ("y = c4", 'import("music")'),
        ("y = C4", "'c4'"),
    ],
)
def test_a_slip_has_its_hint_in_a_file_in_a_process_and_at_the_prompt(slip, hint):
    results = run(f"x = 1\n{slip}", 1), run(f"x = 1\nprocess: {{\n{slip}\n}}", 1), run("x = 1", 1, at=[(0, slip)])
    assert [hint in result.diagnostics[0].hint for result in results] == [True] * 3


@pytest.mark.parametrize("slip", ["process drums { }", "process { }", "process drums\n{ }", "process :drums { }"])
def test_a_process_without_its_colon(slip):
    assert "process name: { ... }" in run(slip, 1).messages
    assert "process name: { ... }" in run("", 1, at=[(0, slip)]).messages


def test_a_function_can_be_looked_at_but_not_called_without_brackets():
    result = run("", 2, at=[(0, "play"), (1, "play 60")])
    assert result.lines == ["0 <function play>"]
    assert [each.message for each in result.diagnostics] == ["'play' is not called"]
    assert not run("process: { on metro(1b): play 60 }", 1).refused


def test_a_name_of_ones_own_is_not_taken_for_another_language():
    assert "sleeps" not in run("wait = 1\nx = max(wait,, 2)").messages


def test_a_sound_unit_draws_no_hint_about_units():
    assert "units" not in run("process: { @ 100ms: stop }").messages


def test_one_report_holds_every_error_and_nothing_runs():
    result = run('a = print("no")\nb = nope\nprocess: {\n sin(1, 2)\n emit c = 1\n}')
    assert [str(each.span) for each in result.diagnostics] == ["main.idyl:2:5", "main.idyl:4:9", "main.idyl:5:2"]
    assert not result.lines


def test_one_report_holds_several_syntax_errors():
    assert [place for place, _ in found("a = * 2\nb = 1\nc = )\n")[1]] == ["1:5", "3:5"]


def test_the_caret_stands_under_the_place():
    assert run("音 = 1\nx =\t音 + zork").messages.splitlines() == [
        "main.idyl:2:9: error: 'zork' is not defined",
        "    2 | x = 音 + zork",
        "      |          ^^^^",
    ]


def test_an_error_in_a_library_names_its_file():
    assert found('import("lib")', files={"lib.idyl": "\nx = nope"})[1][0][0] == "lib.idyl:2:5"


@pytest.mark.parametrize(
    ("expression", "shown", "words"),
    [
        ("1 / z", "0", "division by zero"),
        ("1 % z", "0", "division by zero"),
        ("1s / z", "0", "division by zero"),
        ("5 + fmod(1, z)", "5", "division by zero"),
        ("sqrt(z - 1) + 2", "2", "not defined for -1"),
        ("log(z)", "0", "not defined for 0"),
        ("exp(1000 + z)", "0", "too large"),
        ("(1e308 + z) * 10 + 1", "1", "too large"),
        ("1e300b * (1e5 + z)", "0ms", "too large"),
        ('["a"][z] * 2 + 1', "1", "a string is used as a number"),
        ("[sin][z] - 1", "-1", "a function is used as a number"),
        ("z[0]", "0", "cannot be indexed"),
        ("[1][z](2)", "0", "cannot be called"),
        ("[sin][z](1, 2)", "0", "too many arguments"),
    ],
)
def test_a_fault_while_running_warns_once(expression, shown, words):
    lines, (message,) = warned(f"z = counter(200ms) * 0  print({expression})")
    assert lines == f"0 {shown} / 200 {shown}"
    assert words in message


def test_each_place_warns_for_itself():
    assert len(warned("z = 0  print(1 / z)  print(1 / z, 2 / z)")[1]) == 3


def test_nil_and_triggers_are_numbers_without_a_warning():
    assert played("x = {}  print(x + 1, ! * 3)") == "0 1 3"


def places(program):
    return [str(each.span).removeprefix("main.idyl:") for each in run(program).diagnostics]


def test_each_broken_line_of_a_process_is_reported():
    assert places("process: {\n x = * 2\n y = 1\n z = / 3\n}") == ["2:6", "4:6"]


def test_a_missing_library_hides_no_other_error_and_adds_none():
    assert places('lib = import("nope")\nprocess: {\n emit x = 1\n print(lib::f(), mtfo(1))\n}') == [
        "1:14",
        "3:2",
        "4:18",
    ]


def test_a_handler_that_cannot_keep_listening_draws_a_warning():
    program = 'process: {\n each i in 1..2: on metro(i * 100ms): print(i)\n on metro(1b): on metro(2b): print("ok")\n}'
    assert places(program) == ["2:18"]
