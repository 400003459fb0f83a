"""What xipd compiles to, and what it says of a faulty file."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idyl_live import limits
from idyl_live.syntax.diagnostics import IdylError
from tests.notation.xipd.xipd_support import STD, boxes, compiled, cords, refusal
from tests.support import ROOT


def test_nodes_are_numbered_in_order_of_creation():
    patch = compiled(STD + 'array "t"\n`osc~ 440` *~ 0.2 -> `dac~`:1')
    assert patch.startswith("#N canvas ")
    assert boxes(patch) == ["loadbang", "table t", "*~", "osc~ 440", "0.2", "dac~"]
    assert cords(patch) == [(0, 0, 4, 0), (3, 0, 2, 0), (4, 0, 2, 1), (2, 0, 5, 1)]


@pytest.mark.parametrize("name", ["_", "h\xf6he", "2nd", "include", "array", "return", "returned", "1e", "\u97f3"])
def test_names(name):
    patch = compiled(f"{name}({name}) {{\n{name} -> `print`\nreturn {name}\n}}\n{name} = `f`\nx = {name}({name})")
    assert cords(patch) == [(1, 0, 2, 0)]


def test_white_space_and_comments_change_nothing():
    tight = 'include"std.xipd"\nf(a,b){\nreturn(a+b):0\n}\nx=f(1,"#")\nx->`print #`'
    loose = (
        ' include "std.xipd" # it\'s "\r\n\r\n\t# (\r\nf ( a , b )  {  \r\n\treturn ( a\xa0+ b ) : 0\r\n } # f\r\n'
        '\ufeffx = f ( 1 , "#" )\u200b\r\nx  ->  `print #`  \r\n'
    )
    assert compiled(loose) == compiled(tight)


def test_each_call_makes_new_nodes_and_stops_at_its_return():
    assert boxes(compiled("f() {\nreturn `a`\n`b`\n}\nf()\nf()\nf() {\nreturn `c`\n}\nf()")) == ["loadbang", *"aac"]


def test_an_operator_calls_the_op_in_scope():
    patch = compiled(STD + "f() {\nop(o, a, b) {\nreturn b\n}\nreturn `a` + `b`\n}\nf() -> `c`")
    assert (boxes(patch), cords(patch)) == (["loadbang", "+", *"abc"], [(3, 0, 4, 0)])


def test_includes_lie_beside_their_file_and_run_each_time():
    files = {"lib/one.xipd": 'include "two.xipd"\ninclude "../std.xipd"', "lib/two.xipd": "`two`", "std.xipd": "`own`"}
    assert boxes(compiled('include "lib/one.xipd"\ninclude "lib/two.xipd"\n' + STD, files))[1:] == ["two", "own"] * 2


def test_an_include_in_a_function_shares_its_scope():
    text, files = 'f(x) {\ninclude "b"\nreturn y\n}\nf(`a`) -> `c`\n', {"b": "y = x:1"}
    assert cords(compiled(text, files)) == [(1, 1, 2, 0)]
    assert "no node named 'y'" in str(refusal(text + "y", files))


FAULTS = [
    ("a = `f`\n  a -> b", "2:8", "no node named 'b'"),
    ("pitch = 1\npitch -> ptich", "2:10", "did you mean 'pitch'?"),
    (STD + "pwo(1, 2)", "2:1", "did you mean 'pow'?"),
    ("x -> `f`\nx = 1", "1:1", "not defined until a.xipd:2:1"),
    (STD + "bng -> `f`", "2:1", "call it as bng(x)"),
    ("x = 1\nx(2)", "2:1", "that is a node"),
    ("1 + 2", "1:3", "the operator '+' needs the function 'op'"),
    ("1 *~ 2", "1:3", 'put include "std.xipd" above'),
    (STD + "x = pow(1)", "2:5", "'pow' takes 2 arguments, but is given 1"),
    ("f() {\nreturn no\n}\ng() {\nreturn f()\n}\ng()", "2:8", "(reached from a.xipd:5:8, a.xipd:7:1)"),
    (STD + "op(1, 2, 3)", "2:1", "a number or a string has no port 1, in the bundled std.xipd:"),
    ("f() {\n1\n}\nf()", "1:1", "'f' does not return"),
    ("f() {\ng() {\nreturn 1\n}\n}", "1:1", "'f' does not return"),
    ("f() {\nreturn 1 +\n}", "2:11", "the line ends too soon"),
    ("return 1", "1:1", "'return' belongs in a function"),
    ("f() {\nreturn f()\n}\nf()", "2:8", "runaway recursion"),
    ("f() {\nreturn g()\n}\ng() {\nreturn f()\n}\nf()", "5:8", "f -> g -> f"),
    ("op(o, a, b) {\nreturn a + b\n}\n1 + 2", "2:10", "op -> op"),
    ('include "a.xipd"', "1:9", "include cycle"),
    ('include "std"', "1:9", "did you mean 'std.xipd'?"),
    ('include "nowhere.xipd"', "1:9", "there is no file 'nowhere.xipd'"),
    ("include std.xipd", "1:9", "in double quotes"),
    ('x = "abc\ny = 1', "1:5", "this string is never closed"),
    ("x = `osc~ 440", "1:5", "this backtick is never closed"),
    ("x = f((1)", "1:6", "this '(' is never closed"),
    ("x = 1)", "1:6", "closes nothing"),
    ("\nf(a) {\nreturn a\n", "2:6", "the '{' of 'f' is never closed"),
    ("}", "1:1", "closes nothing"),
    ("f(a) { return a }", "1:8", "a line of their own"),
    ("f(1 + 2) {\nreturn 1\n}", "1:10", "a function begins with"),
    ("a -> b -> c", "1:8", "one connection"),
    ("a = -b", "1:5", "write '0 - x'"),
    ("a = osc~ 440", "1:8", "in backticks"),
    ("a = 'x'", "1:5", "plain quotes"),
    ("a = \u22125", "1:5", "this is a typographic dash; write '-'"),
    ("`f` \u2013> `f`", "1:5", "typographic dash"),
    ("a = \u201cx\u201d", "1:5", "this is a curly quote; a string needs straight"),
    ("include \u201cstd.xipd\u201d", "1:9", "curly quote"),
    ("a = \u2018osc~\u2019", "1:5", "curly quote"),
    ('a = "x\u201d', "1:5", "curly quote"),
    ("a = 0,5", "1:6", "write decimals with a point"),
    (STD + "bng(0,5)", "2:1", "write decimals with a point"),
    ("a:x -> b", "1:3", "a port is a whole number"),
    ("a:" + "9" * 5000, "1:3", "a port is a whole number"),
    ("// no", "1:1", "begins with '#'"),
    ('array "12"', "1:7", "not empty or a number"),
    ('array "$0"', "1:7", "not empty or a number"),
    ('"' + "\xe9" * 500 + '"', "1:1", "the limit is 999 bytes"),
    ("(" * 5000 + "1" + ")" * 5000, "1:41", "nested too deeply"),
    ("f() {\n" * 5000, "41:5", "nested too deeply"),
    ("1" + " + 1" * 30_000, "1:1", "this line is too long"),
]


@pytest.mark.parametrize(("text", "place", "words"), FAULTS, ids=[each[0][:30] for each in FAULTS])
def test_a_fault_gets_one_message_with_its_place(text, place, words):
    (diagnostic,) = refusal(text).diagnostics
    assert str(diagnostic).startswith(f"a.xipd:{place}: error: ")
    assert words in str(diagnostic)


def test_every_faulty_line_is_reported():
    assert [str(each.span) for each in refusal("a =\nb = 1\nc d").diagnostics] == ["a.xipd:1:4", "a.xipd:3:3"]


def test_a_fault_in_an_included_file_is_placed_there():
    shown = str(refusal('include "b"', {"b": 'include "c"', "c": '\ninclude "./b"'}))
    assert shown.startswith("c:2:9: error: include cycle")
    assert shown.endswith("b -> c -> b")
    assert str(refusal('include "b"', {"b": "1 1"})).startswith("b:1:3: error: unexpected '1'")


def tower(height, base, twice=False):
    levels = (f"f{at + 1}(x) {{\n{f'f{at}(x)' * twice}\nreturn f{at}(x)\n}}\n" for at in range(height))
    return f"f0(x) {{\nreturn {base}\n}}\n{''.join(levels)}f{height}(1)"


@pytest.mark.parametrize(
    ("base", "limit"), [("`f`", "boxes"), ("x", "steps"), (f"`{'a ' * 9000}`", "characters")], ids=len
)
@pytest.mark.long
def test_exponential_growth_is_refused_at_the_outermost_call(base, limit):
    (diagnostic,) = refusal(tower(60, base, twice=True)).diagnostics
    assert (diagnostic.message.split()[-1], diagnostic.span.text) == (limit, "f60")


@pytest.mark.long
def test_includes_that_double_are_refused():
    files = {f"{at}": f'include "{at + 1}"\n' * 2 for at in range(60)} | {"60": ""}
    assert "grows too large" in str(refusal('include "0"', files))


def test_depth_up_to_the_limits_compiles():
    assert boxes(compiled(tower(limits.MAX_CALL_DEPTH - 1, "x"))) == ["loadbang", "1"]
    assert "go too deep" in str(refusal(tower(limits.MAX_CALL_DEPTH, "x")))
    assert compiled(STD + "bng(1 | 1 & 1 << 1 + 1 * " * limits.MAX_NESTING + "1" + ")" * limits.MAX_NESTING)


PIECES = [
    *'(){}",:`#\\;$=-\n\n\n ',
    "a",
    "f",
    "f(a) {\n",
    "return ",
    "\n}\n",
    "->",
    "*~",
    "+",
    "1",
    ".5",
    STD,
    "array ",
]


@settings(max_examples=500)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_text_gives_a_patch_or_a_placed_message(text):
    try:
        assert boxes(compiled(text))[0] == "loadbang"
    except IdylError as refused:
        assert all(each.span.source.name == "a.xipd" and ": error: " in str(each) for each in refused.diagnostics)


@given(st.text("\\;,$ 1af\t"), st.sampled_from(['"{}"', "`{}`", 'array "x{}"']))
def test_no_text_ends_its_line_of_the_file_early_or_late(text, form):
    _, _, line, *_ = compiled(form.format(text)).split("\n")
    assert re.fullmatch(r"(?:\\.|[^\\;])*;", line)


def test_the_examples_in_the_manual_compile():
    examples = re.findall(r"(?s)```xipd\n(.*?)```", (ROOT / "docs/reference/xipd.md").read_text(encoding="utf-8"))
    assert examples
    assert all(cords(compiled(each)) for each in examples)
