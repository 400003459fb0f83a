import random

import pytest

from idyl_live.assist.text_map import TextMap

BEFORE = "a: hit(`bd sd hh`)\nb: play(`c e g`)\n"


def moved(after, word, before=BEFORE):
    start = before.index(word)
    return TextMap(before, after).moved(start, start + len(word))


@pytest.mark.parametrize(
    "after",
    [
        BEFORE,
        "// a remark\n\n" + BEFORE,
        BEFORE.replace("bd", "bd*4 cp"),
        BEFORE.replace("a: hit", "drums: hit").replace("hh", "oh"),
        "x = 1\n" + BEFORE.replace("a: ", "process a: {\n    ").replace(")\n", ")\n}\n", 1),
        BEFORE.partition("\n")[0],
    ],
)
def test_a_step_is_found_after_changes_around_it(after):
    assert moved(after, "sd") == (after.index("sd"), after.index("sd") + 2)


@pytest.mark.parametrize("step", ["sdx", "s", "cp", "", "s d"])
def test_a_step_that_was_changed_is_gone(step):
    assert moved(BEFORE.replace("sd", step), "sd") is None


def test_a_part_with_something_typed_into_it_is_gone():
    assert moved(BEFORE.replace("sd hh", "sd cp hh"), "sd hh") is None


def test_near_gives_the_beginning_of_a_change():
    moves = TextMap("one two three", "zero one 2 three")
    assert [moves.near(each) for each in (0, 5, 8)] == [5, 9, 11]


def test_the_changes_are_what_is_new():
    after = BEFORE.replace("sd", "clap") + "x = 1"
    assert [after[start:end] for start, end in TextMap(BEFORE, after).changes()] == ["clap", "x = 1"]
    assert TextMap(BEFORE, BEFORE).changes() == TextMap(BEFORE, "").changes() == []
    assert TextMap("", "new").changes() == [(0, 3)]


def test_a_change_too_large_to_compare_keeps_what_is_around_it():
    before, after = (f"first\n{''.join(f'{word}{n}{chr(10)}' for n in range(5_000))}last" for word in ("a", "bb"))
    assert moved(after, "first", before) == (0, 5)
    assert moved(after, "last", before) == (len(after) - 4, len(after))
    assert moved(after, "a2500", before) is None


def test_whatever_is_found_has_the_same_text():
    chance, kept = random.Random(1), 0
    for _ in range(200):
        before = chance.choices(["bd", "sd", " ", " ", "\n", "ƴ", "🥁", "\f"], k=30)
        after = "".join(chance.choice(["", "x", "\n"]) if chance.random() < 0.1 else each for each in before)
        moves, text = TextMap("".join(before), after), "".join(before)
        for start in range(len(text) - 2):
            if place := moves.moved(start, start + 2):
                kept += 1
                assert after[slice(*place)] == text[start : start + 2]
    assert kept > 2_000
