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
