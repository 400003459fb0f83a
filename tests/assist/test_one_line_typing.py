"""Completion and checking in a one-line process."""

import pytest

from tests.assist.assisting import Desk


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.enter("wobble = sine(4b)")
    return desk


@pytest.mark.parametrize("head", ["d: ", "d: { ", "process d: ", "process: ", "d: on metro(1b): {\n", "d: print(1,\n"])
def test_the_variables_of_repl_are_out_of_sight(desk, head):
    assert "wobble" not in desk.offers(head + "wob")
    assert "gain" in desk.offers(head + "gai")


@pytest.mark.parametrize("before", ["repl: ", "process repl: on metro(1b): { ", "d: print(1)\n", "d: { 1 } "])
def test_and_in_sight_in_repl_and_afterwards(desk, before):
    assert "wobble" in desk.offers(before + "wob")


def test_its_name_is_offered_and_its_variable_is_its_own(desk):
    assert desk.offers("solo: zest = 1\nstop so") == ["solo"]
    assert desk.offers("solo: zest = 1\nzes") == []


@pytest.mark.parametrize("head", ["groove:", "process groove:"])
@pytest.mark.parametrize(
    "statement",
    [' on metro(1b): hit("kick", gain)', " zz = counter(1b)", " each i in 4: play(60 + i)", " { play(60)  play(64) }"],
)
def test_nothing_is_marked_on_the_way_to_a_sound_line(desk, head, statement):
    for length in range(len(statement) + 1):
        assert desk.problems(head + statement[:length]) == [], statement[:length]


def test_mistakes_are_marked(desk):
    assert desk.marked("d: play(nope)") == ["nope"]
    assert desk.marked("d: play(60)  play(64)") == ["play(64)"]
