"""`:mark` and `:back`."""

import pytest

from idyl_live.limits import MAX_SCENES
from tests.support import output, run

VERSE = 'import("lib")\nword = "verse"\na: print(word, counter(1b), level)\n'
FILES = {"lib.idyl": "level = 1"}


def test_back_swaps_the_whole_scene_in_and_time_goes_on():
    at = [(10, ":mark verse"), (100, 'word = "chorus"'), (110, 'b: on metro(1b): print("b")'), (700, ":back verse")]
    lines = output(VERSE, 1100, at=at, saves=[(120, {"lib.idyl": "level = 2"})], files=FILES, align=True)
    assert lines == ["0 verse 0 1", "500 chorus 1 2", "500 b", "1000 verse 2 1"]


def test_going_back_can_be_undone_and_waits_for_the_grid():
    at = [(10, ":mark verse"), (20, 'word = "chorus"'), (30, ":quant 2b"), (100, ":back verse"), (1100, ":undo")]
    words = [line.split()[1] for line in output(VERSE, 2100, at=at, files=FILES)]
    assert words == ["verse", "chorus", "verse", "verse", "chorus"]


def test_mark_alone_lists_the_scenes_and_a_name_can_be_marked_anew():
    at = [":mark", ":mark 1", 'word = "b"', ":mark drop", ":mark", ":mark 1", ":mark"]
    statuses = run(VERSE, 100, at=list(enumerate(at)), files=FILES).statuses
    assert statuses[0].startswith("there are no scenes")
    assert (statuses[4], statuses[6]) == ("1\ndrop  (playing)", "1  (playing)\ndrop  (playing)")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (":back vers", "error: no scene named 'vers'; did you mean 'verse'?"),
        (":back", "error: :back needs the name of a scene; there are: verse"),
        (":mark big drop", "error: a scene's name is one word, not 'big drop'; :mark big_drop"),
    ],
)
def test_a_slip_gets_one_line_and_changes_nothing(entry, message):
    result = run(VERSE, 600, at=[(1, ":mark verse"), (2, 'word = "b"'), (3, entry), (4, ":undo")], files=FILES)
    assert result.messages == message
    assert result.lines == ["0 verse 0 1", "500 verse 1 1"]


def test_the_scenes_are_bounded():
    result = run("", 10, at=[(1, f":mark s{number}") for number in [*range(MAX_SCENES + 1), 0]])
    assert result.messages.startswith(f"error: there can be at most {MAX_SCENES} scenes")
    assert len(result.diagnostics) == 1


@pytest.mark.parametrize(
    ("program", "entry", "remark"),
    [
        ("a: tempo(100)", "1", ""),
        ("a: tempo(100)", ":tempo 100", ""),
        ("a: tempo(100)", ":tempo 90", "; the tempo is 90 bpm, but the code gives 100: add tempo(90) to keep it"),
        ("a: print(1)", "tempo(90)", "; the tempo is 90 bpm, but the code gives 120: add tempo(90) to keep it"),
    ],
)
def test_save_says_when_the_tempo_is_not_the_code_s(program, entry, remark):
    assert run(program, 10, at=[(1, entry), (2, ":save")]).statuses[-1] == "saved main.idyl" + remark


def heard_after_a_return(command, away=":back one", back=":back two", part='b: print("b", grid(1b))', **options):
    at = [(0, ":mark one"), (100, part), (200, ":mark two"), (600, command), (700, away), (1100, back)]
    lines = output("a: print(grid(1b))", 2100, at=[*at, (1700, ":unmute b")], align=True, **options)
    return [int(line.split()[0]) for line in lines if " b" in line and int(line.split()[0]) > 1000]


@pytest.mark.parametrize("way", [(":back one", ":back two"), (":remove b", ":undo")])
@pytest.mark.parametrize(
    ("command", "heard"), [(":list", [1500, 2000]), (":mute b", [2000]), (":stop b", []), (":pause b", [])]
)
def test_a_part_comes_back_as_it_was_left(way, command, heard):
    assert heard_after_a_return(command, *way) == heard


def test_a_part_that_is_typed_again_plays_though_it_was_stopped():
    assert heard_after_a_return(":stop b", ":remove b", 'b: print("b", grid(1b))') == [1500, 2000]


def test_a_part_that_had_run_its_length_plays_again():
    assert heard_after_a_return(":list", part='process b, dur=100ms: { print("b") }') == [1100]


def test_a_part_that_was_started_by_hand_plays_on_its_return():
    at = [(0, ":mark one"), (100, 'b: print("b", counter(1s))'), (200, ":start b"), (300, ":mark two")]
    at += [(400, ":back one"), (500, ":back two")]
    assert output("a: print(1)", 600, at=at, only=()) == ["200 b 0", "500 b 0"]
