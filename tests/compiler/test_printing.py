"""The printer writes Python that means what the nodes mean."""

import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.compiler import ir
from idyl_live.compiler.printing import printed

# The engine raises that limit, which Hypothesis notices.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")

a, b, f = map(ir.Name, "abf")

INFIXES = ("<", "==", "is", "is not", "in", "|", "^", "&", "+", "-", "*", "/", "//", "%", "**", "and", "or")

# Each builds a node, beside Python that has every bracket.
FORMS = [
    *((lambda x, y, _, each=each: ir.Operation(each, x, y), f"({{}}) {each} ({{}})") for each in INFIXES),
    (lambda x, *_: ir.Operation("-", x), "-({})"),
    (lambda x, *_: ir.negated(x), "not ({})"),
    (lambda x, *_: x.dot("ms"), "({}).ms"),
    (lambda x, y, _: x[y], "({})[({})]"),
    (lambda x, y, z: x(y, z), "({})(({}), ({}))"),
    (ir.Choice, "({1}) if ({0}) else ({2})"),
    (lambda x, y, _: ir.HasType(x, y), "({}).__class__ is ({})"),
    (lambda x, *_: ir.Named(a, x), "(a := ({}))"),
    (lambda x, *_: ir.Seldom(x), "{}"),
    (lambda x, *_: ir.Tuple(x), "(({}),)"),
    (lambda x, y, _: ir.Tuple(x, ir.Operation("*", y)), "(({}), *({}))"),
    (lambda x, *_: ir.List(x), "[({})]"),
    (lambda x, y, _: ir.Dict(x, y), "{{({}): ({})}}"),
]


def built(form, parts):
    return form[0](*(node for node, _ in parts)), form[1].format(*(text for _, text in parts))


leaves = st.sampled_from([(a, "a"), *((ir.Constant(each), repr(each)) for each in (2, -1.5, 1e300, None))])
expressions = st.recursive(leaves, lambda inner: st.builds(built, st.sampled_from(FORMS), st.tuples(*[inner] * 3)))


def meaning(text):
    """The tree, in which `and` and `or` are free to group either way."""
    tree = ast.parse(text)
    for node in reversed(list(ast.walk(tree))):
        if isinstance(node, ast.BoolOp):
            groups = (each.values if getattr(each, "op", None) is node.op else [each] for each in node.values)
            node.values = [each for group in groups for each in group]
    return ast.dump(tree)


def check(node, bracketed):
    (line,), _ = printed([ir.Return(node)])
    assert meaning(line) == meaning(f"return ({bracketed})")


@given(expressions)
def test_no_bracket_that_matters_is_left_out(expression):
    check(*expression)


def test_each_form_within_each_other():
    for outer in FORMS:
        for inner in FORMS:
            check(*built(outer, [built(inner, [(a, "a"), (ir.Constant(-1.5), "-1.5"), (b, "b")])] * 3))


def test_statements():
    body = [
        ir.Lookup(a, b, ir.Constant(3), ir.NONE),
        ir.Try(f, body=[ir.Assign(a, b[0], ir.ONE)], other=[ir.Raise(f)]),
        ir.For(a, b, body=[ir.If(a, other=[ir.Do(f()), ir.Do(f(1))])]),
        ir.Finally(body=[ir.Return(a)], other=[ir.Do(f())]),
    ]
    assert printed([ir.Def(f, a, ir.Named(b, b), body=body)])[0] == [
        "def f(a, b=b):",
        " try: a = b[3]",
        " except KeyError: a = None",
        " try: a = b[0] = 1.0",
        " except f: raise f",
        " for a in b:",
        "  if a: pass",
        "  else: f(); f(1)",
        " try: return a",
        " finally: f()",
    ]


def test_statements_that_are_blamed_on_different_sites_share_no_line():
    first, second = ir.Do(f(1)), ir.Do(f(2))
    outer = ir.If(a, body=[first, second])
    outer.site, second.site = a[1], a[2]
    lines, sites = printed([ir.Do(f()), outer])
    assert lines == ["f()", "if a:", " f(1)", " f(2)"]
    assert sites == {2: outer.site, 3: outer.site, 4: second.site}


@pytest.mark.parametrize("build", [ir.Constant, f, f.__getitem__])
def test_a_string_cannot_become_a_node(build):
    with pytest.raises(TypeError):
        build("fail()")
