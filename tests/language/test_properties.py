"""What holds for every program."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.language.programs import Author
from tests.support import output, run

# The engine raises that limit, which Hypothesis notices.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")

programs = st.randoms(use_true_random=True).map(lambda random: Author(random).program())


@settings(max_examples=settings().max_examples // 2)
@given(programs)
def test_a_checked_program_plays_without_a_fault(program):
    result = run(program, 100)
    assume(not result.refused)
    assert "error:" not in result.messages or "limit" in result.messages


@settings(max_examples=settings().max_examples // 10)
@given(programs)
def test_the_same_program_gives_the_same_output(program):
    first, second = run(program, 70), run(program, 70)
    assert (first.lines, first.messages) == (second.lines, second.messages)


GATES = """
    hits(t!) = c |> { init: { c = 0 }  c = c + 1 }
    held(x, t!) = x
    slow(x, dt=45ms) = x
    both(t!, dt=55ms) = c |> { c = c + 1 + t }
"""
FORMS = (
    *("({} + {})", "({} ? {}; {})", "({} ? !)", "hits({})", "held({}, {})", "slow({})", "both({})", "'({})"),
    *("'({}, 15ms)", "[1, 2, 3][{}]", "[!, _][{}]", "[{}, {}][{}]", "[i in 2 : {}][{}]", "{{ z = {}\n (z + {}) }}"),
)
signals = st.recursive(
    st.sampled_from(("m", "n", "r", "1", "!", "_", "counter(50ms)", "metro(70ms)")),
    lambda inner: st.one_of([st.builds(form.format, *[inner] * form.count("{}")) for form in FORMS]),
    max_leaves=6,
)


@settings(max_examples=settings().max_examples // 2)
@given(signals)
def test_naming_an_expression_does_not_change_when_it_is_fresh(signal):
    head = GATES + "process: { m = metro(20ms)  n = counter(30ms)  r = [_, !][metro(25ms)]\n"
    expected = output(f"{head} print(string({signal})) }}", 110)
    assert output(f"{head} x = {signal}\n print(string(x)) }}", 110) == expected
    assert output(f"{head} f() = {signal}\n print(string(f())) }}", 110) == expected
