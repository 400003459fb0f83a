"""Comments, names, literals, line breaks and keywords."""

import keyword

import pytest

from tests.language.notation import played, table
from tests.support import value

KEYWORDS = "flow process import module init emit catch on each in start stop pause resume end dur age".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("42, 3.14, .5, 1e-3, 2E3, 1e+2, 007", "42 3.14 0.5 0.001 2000 100 7"),
        ("9007199254740993 - 9007199254740992", "0"),
        ("5ms, 2s, 4hz, 60bpm, 2b, .5s, 1e3ms", "5ms 2000ms 250ms 1000ms 1000ms 500ms 1000ms"),
        ("500Hz, 120BPM, 3MS, 1S, 1B", "2ms 500ms 3ms 1000ms 500ms"),
        (r'"a\n", "b\"', "a\\n b\\"),
        ('"two\nlines"', "two\nlines"),
        ('"// /* kept */"', "// /* kept */"),
        ("!, _", "! _"),
        ("1 /* a /* b */ + 2 // c\n", "3"),
        ("6 /* x */ / /* y */ 2", "3"),
    ],
)
def test_literals_and_comments(text, shown):
    assert value(text) == shown


@table(
    ("text", "lines"),
    {
        "names of any script": ("é = 1  音 = 2  _x1 = 3  ж_9 = 4  print(é, 音, _x1, ж_9)", "0 1 2 3 4"),
        "names with vowel marks": ("ताल = 1  เสียง = 2  print(ताल, เสียง)", "0 1 2"),
        "case matters": ("a = 1  A = 2  print(a, A)", "0 1 2"),
        "no separators": ("a = 0  b = 1 print(a) print(b)", "0 0 / 0 1"),
        "an operator ends the line": ("a = 1 +\n 2\n print(a)", "0 3"),
        "an operator begins the line": ("a = 5\n - 2\n * 2\n print(a)", "0 1"),
        "a comment in between": ("a = 5 // five\n\n // more\n + 2\n print(a)", "0 7"),
        "selection, marks last": ("a = 1 ?\n 5;\n 6\n print(a)", "0 6"),
        "selection, marks first": ("a = 1\n ? 5\n ; 6\n print(a)", "0 6"),
        "early selection": ("a = 5\n ; 6\n ? 1\n print(a)", "0 6"),
        "a body on the next line": ("f(dt=1s) = n\n |>\n { n = 4 }\n print(f())", "0 4"),
        "a parenthesis begins a statement": ("b = 3\n a = b\n (1) ? print(a)", "0 3"),
        "a bracket begins a statement": ("b = [3]\n a = b\n [print(a)]", "0 [3]"),
        "a space before a call": ("print (max (1, 2), [4, 5] [1])", "0 2 5"),
        "an operand is still required": ("a =\n (1)\n b = 2 *\n [3]\n print(\na,\nb\n)", "0 1 [6]"),
        "stray semicolons": ("; a = 1; b = 2;; print(a); print(b);", "0 1 / 0 2"),
        "dt as a name": ("dt = 5  print(dt)", "0 5"),
        "a name on the next line is no process": ('x = 1 print("a")\n stop\n x', "0 a"),
        "a call after stop": ('stop print("a")', "0 a"),
        "a binding after stop": ("on !: { stop x = 1 print(x) }", "0 1"),
        "names that begin like keywords": (
            "once = 1 flows = 2 eachx = 3 inner = 4 print(once, flows, eachx)",
            "0 1 2 3",
        ),
        "a variable called start before a member": ("start = 1 print(flow { a: start b: 2 })", "0 {a: [1], b: [2]}"),
        "a handler after a name": ("a = 1 b = a on !: print(b) c = a each i in 1: print(c)", "0 1 / 0 1"),
        "a catch on the line after a name": (
            "f(dt=1s) = 1 |> { emit s = 1 } x = f() y = x\n catch x::s: print(y)",
            "0 1",
        ),
        "a catch in the line of a name": ("f(dt=1s) = 1 |> { emit s = 1 } x = f() y = x catch x::s: print(y)", "0 1"),
    },
)
def test_statements(text, lines):
    assert played(text) == lines


@pytest.mark.parametrize(
    "name", [*KEYWORDS, *sorted({*keyword.kwlist} - {*KEYWORDS}), "frame", "me", "W", "t1", "depth"]
)
def test_a_keyword_elsewhere_is_a_name(name):
    program = f"""
        {name} = 1
        f({name}) = {name} + 1
        g(dt=1s) = {name} |> {{ {name} = 7 }}
        process one: {{ print({name}, f({name}={name}), g(), [{name} in 2 : {name}], flow {{ {name}: 4 }}.{name}) }}
        process two: {{
            {name} = 5
            x = {name}
            y = {name} * 2
            print(x, y)
        }}
        process three: {{
            {name}(x) = x + 1
            print({name}(2))
        }}
    """
    assert played(program) == "0 1 2 7 [0, 1] 4 / 0 5 10 / 0 3"
