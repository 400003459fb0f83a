"""What holds for every program."""

import marshal
from math import isfinite
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.language.programs import COMMANDS, FITTING, HANDLES, SOUND, Author, Performer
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


def is_plain(part):
    if type(part) in (tuple, dict):
        return all(map(is_plain, part.items() if type(part) is dict else part))
    return isfinite(part) if type(part) is float else type(part) in (int, str, bool, type(None))


def assert_no_fault(result):
    assert not result.refused, result.messages
    assert "' failed:" not in result.messages, result.messages
    for *_, event in result.posted:
        assert is_plain(event), event
        marshal.dumps(event)


@settings(max_examples=settings().max_examples // 2)
@given(st.randoms(use_true_random=True).map(lambda random: Performer(random).performance()))
def test_the_modules_take_any_argument_at_any_moment(performance):
    program, at, saves = performance
    result = run(program, 120, at=at, saves=saves)
    assume("cannot stand in a handler" not in result.messages)
    assert_no_fault(result)


def each_parameter_given(wild):
    """Calls in which one argument is wild and the others fit."""
    for function in dict.fromkeys(Performer(Random()).functions):
        names = [each.name for each in function.signature.parameters]
        usual = FITTING | {"h": HANDLES.get(function.name.partition("_")[0])}
        for odd in names:
            yield f"{function.name}({', '.join(wild if each == odd else usual.get(each, '1') for each in names)})"


@pytest.mark.parametrize("wild", ['"\0"', '"\ud800"', '"~\0"'], ids=ascii)
@pytest.mark.long
def test_the_modules_take_text_that_no_file_can_hold(wild):
    calls = [f"process a: {{ {SOUND}\n{call} }}" for call in each_parameter_given(wild)]
    result = run(Performer(Random()).program([]), len(calls), at=[*enumerate(calls)])
    assert_no_fault(result)
    assert "error:" not in result.messages


@settings(max_examples=settings().max_examples // 5)
@given(programs, programs, st.lists(st.sampled_from(COMMANDS), min_size=3, max_size=3))
def test_any_program_can_be_swapped_for_any_other(first, second, commands):
    first, second = (each.replace("process:", "process a:") for each in (first, second))
    result = run(first, 100, saves=[(30, second), (70, first)], at=list(zip((20, 45, 80), commands, strict=True)))
    assume(not result.refused)
    assert_no_fault(result)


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
