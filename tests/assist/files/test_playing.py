import pytest

from idyl_live.assist.files.draft import Refused
from idyl_live.assist.files.playing import Playing
from idyl_live.live.feed.messages import Values
from tests.assist.files.drafting import Editor

A, B, C = (f'process: print("{each}")' for each in "abc")
EDITED = 'process: print("edited")'


def entry(tmp_path, text, playing=""):
    editor = Editor(tmp_path, text)
    return Playing(editor.draft, playing).entry(editor.cursor, editor.cursor)[0]


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("x = 1\nprocess a: {\n  print(1)\n‸\n  print(2)\n}\ny = 2", "process a: {\n  print(1)\n\n  print(2)\n}"),
        ("x = 1  // a remark‸\ny = 2", "x = 1"),
        ("x = 1\n‸  y = 2", "y = 2"),
        ("x = 1; y‸ = 2", "y = 2"),
        ("a: hit(`bd‸\n\n// Next.\nb: hit(`sd`)", "a: hit(`bd"),
    ],
)
def test_the_block_at_the_cursor(tmp_path, text, block):
    assert entry(tmp_path, text) == block


def test_between_blocks_nothing_is_sent(tmp_path):
    with pytest.raises(Refused, match="no declaration or process"):
        entry(tmp_path, "x = 1\n‸\ny = 2")


@pytest.mark.parametrize(
    ("written", "playing", "entered"),
    [
        ([f"‸{EDITED}", B], [A, B], [EDITED]),
        ([A, f"‸{EDITED}", C], [A, B, C], [A, EDITED]),
        ([C, f"‸{EDITED}"], [A, B], [A, EDITED]),  # the unsent edit above it stays unsent
        ([f"‸{C}", A, B], [A, B], [A, B, C]),  # a new one replaces nothing
        ([f"‸{EDITED}", A, B], [A, B, C], [A, B, EDITED]),
    ],
)
def test_an_unnamed_process_replaces_only_itself(tmp_path, written, playing, entered):
    assert entry(tmp_path, "\n".join(written), "\n".join(playing)) == "\n".join(entered)


def test_an_unnamed_process_that_could_be_either_is_refused(tmp_path):
    with pytest.raises(Refused, match="give it a name"):
        entry(tmp_path, f"‸{EDITED}", f"{A}\n{B}")


def test_a_selection_takes_in_the_whole_of_an_unnamed_process(tmp_path):
    text = f"{A}\nx = 1\n{EDITED}"
    playing = Playing(Editor(tmp_path, text).draft, f"{A}\n{B}")
    assert playing.entry(len(A) + 1, len(text) - 3) == (f"x = 1\n\n{A}\n{EDITED}", len(A) + 1, len(text))


def test_values_are_shown_where_the_text_does_not_tell_them(tmp_path):
    text = "plain = 1\nretyped = 2\nsum = 1 + 2\np = rev(`1`)\n"
    text += "process: {\n  t = 1b\n  k = 0\n  n = counter()\n  on metro(1b): k = 7\n}"
    constants, variables = (
        {"plain": "1", "retyped": "5", "sum": "3", "p": "<pattern>"},
        {"#1": {"t": "1b", "k": "7", "n": "42"}},
    )
    found = Playing(Editor(tmp_path, text).draft, text.replace("= 2", "= 5")).values(Values(constants, variables))
    lines = [(text[:end].rpartition("\n")[2].strip(), value) for end, value in found]
    assert lines == [("retyped = 2", "5"), ("sum = 1 + 2", "3"), ("k = 0", "7"), ("n = counter()", "42")]
