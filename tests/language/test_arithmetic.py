"""The compiler's quick arithmetic gives what the careful operators give."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.compiler import arithmetic
from idyl_live.runtime.operators import BINARY
from tests.support import run

# The engine raises that limit, which Hypothesis notices.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")

NUMBERS = "0 -0 1 -1 2 0.5 -2.5 64 710 1e-320 1e-200 1e18 1e19 -1e19 1e200 1e289 1.7e308 -1.7e308".split()  # noqa: SIM905
OTHERS = ["0ms", "30ms", "-2b", "1e308ms", "1e299b", "!", "_", "{}", '"a"', "[1, 0]", "[]", "sin", "osc_int(3)"]
UNARY = ("-", "~", "sin", "cos", "tan", "log", "log10", "exp", "sqrt", "abs", "floor", "ceil", "frac", "int", "float")

values = st.sampled_from(NUMBERS) | st.sampled_from(NUMBERS + OTHERS)
expressions = st.recursive(
    st.sampled_from("abc") | values,
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(sorted(BINARY)), inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from("+-*/%"), inner)
        | st.builds("{}({})".format, st.sampled_from((*UNARY, "mtof", "ftom")), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(("pow", "fmod", "min", "max")), inner, inner)
        | st.builds("({} ? {}; {})".format, inner, inner, inner)
    ),
    max_leaves=8,
)


def outcome(expression, a, b, c):
    """Where the operands are variables, where their types are known, and where they are written out."""
    result = run(f"""
        f(a, b, c) = {expression}
        g() = {{ a = {a}\n b = {b}\n c = {c}\n x = {expression}\n [x, x * 1e308] }}
        process: {{ a = {a}  b = {b}  c = {c}  print(string([{expression}, f({a}, {b}, {c}), g(),])) }}
    """)
    assert not result.refused, result.messages
    return result.lines, sorted(map(str, result.diagnostics))


def check(*case):
    quick = outcome(*case)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arithmetic, "_is_plain", lambda term: False)
        assert quick == outcome(*case)
    assert "inf" not in quick[0][0]
    assert "nan" not in quick[0][0]


@given(expressions, values, values, values)
def test_quick_and_careful_agree(expression, a, b, c):
    check(expression, a, b, c)
