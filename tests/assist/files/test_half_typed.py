import pytest

from idyl_live.assist.files import typing_help
from idyl_live.assist.files.colours import colours
from idyl_live.assist.files.hover import help_at
from idyl_live.assist.files.problems import findings
from idyl_live.assist.files.symbols import declared_in
from tests.assist.files.drafting import Editor

AROUND = """\
// Raises a note.
up(note, by=12) = note + by
{}
process lead: {{
    // How far it has come.
    steps = counter(dt=1b)
    on metro(1b): play(up(steps, by=gain), voice="bell")
    hit(`bd*2 <c4 sd>`)
}}
gain = 0.5
"""


def offers(tmp_path, typed):
    editor = Editor(tmp_path, AROUND.format(typed))
    return [each.text for each in typing_help.completions(editor.draft, editor.cursor, is_requested=True)[1]]


@pytest.mark.parametrize(
    ("typed", "offer"),
    [
        ("a: print(gai‸", "gain"),
        ("a: print(up(1, b‸", "by="),
        ("process a: {\n    beat = 1\n    print(bea‸\n}", "beat"),
        ("process a: {\n    hit(`bd h‸\n}", "hh"),
        ("process a: {\n    hit(`bd h‸`)\n}", "hh"),
        ("a: play(`c e`.ev‸", "every"),
        ('a: play(60, voice="pl‸', "pluck"),
        ("a: stop le‸", "lead"),
        ("f(depth) = dep‸", "depth"),
        ("broken = [1, (\na: print(gai‸", "gain"),
        ("lead: print(gai‸", "gain"),
        ("unfinished(x) = (\na: print(unf‸)", "unfinished"),
    ],
)
def test_completion_knows_the_whole_file_whatever_is_unfinished(tmp_path, typed, offer):
    assert offer in offers(tmp_path, typed)


@pytest.mark.parametrize("typed", ["// gai‸", ":mu‸", "a: print(ste‸)"])
def test_comments_commands_and_the_variables_of_others_are_not_completed(tmp_path, typed):
    assert not {"gain", "mute", "steps"} & set(offers(tmp_path, typed))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("// A piece.\n\n// The key.\nx = dori‸", '// A piece.\n\nimport("music")\n\n// The key.\nx = dori'),
        ('// Of it.\nimport("chaos")\nx = dori‸', '// Of it.\nimport("music")\nimport("chaos")\nx = dori'),
    ],
)
def test_a_name_from_a_library_brings_its_import(tmp_path, text, expected):
    editor = Editor(tmp_path, text)
    _, [offer] = typing_help.completions(editor.draft, editor.cursor, is_requested=True)
    at, line = typing_help.import_for(editor.draft, offer)
    assert editor.draft.text[:at] + line + editor.draft.text[at:] == expected


def test_the_outline_keeps_what_is_broken_and_all_around_it(tmp_path):
    editor = Editor(tmp_path, AROUND.format("process: {\n  x = 1\n  hit(`bd\n  y = 2\n}\n\n// Next.\nhalf = 1 +* 2"))
    found = list(declared_in(editor.draft))
    assert [(each.name, [inner.name for inner in each.inner]) for each in found] == [
        *(("up", []), ("#1", ["x", "y"]), ("half", []), ("lead", ["steps"]), ("gain", [])),
    ]
    assert found[1].whole.text.endswith("y = 2\n}")


@pytest.mark.parametrize(
    ("place", "about", "words"),
    [
        ("up(steps", "up", "Raises a note."),
        ("steps, by", "steps", "How far it has come."),
        ("by=gain", "by", "up(note, by=12)"),
        ("gain)", "gain", "gain = 0.5"),
        ("counter", "counter", "dt="),
        ("on metro", "on", "Runs the body at each trigger."),
        ("bell", '"bell"', "voice"),
        ("bd*", "bd", "drum"),
        ("c4", "c4", "Note 60."),
        ("<c4", "<", "one of these steps in each cycle"),
    ],
)
def test_hover_works_beside_an_error(tmp_path, place, about, words):
    editor = Editor(tmp_path, AROUND.format("a: print(1 +)"))
    start, end, entry = help_at(editor.draft, editor.draft.text.index(place))
    assert editor.text_at(start, end) == about
    assert words in " ".join(entry)


def test_every_stage_of_typing_a_file_is_answered(tmp_path):
    whole = AROUND.format('m = import("music")\nflow r = { a: [1]  b on a: [m::c4] }\nt: each i in 1..2: stop lead')
    editor = Editor(tmp_path, "")
    for end in range(0, len(whole), 3):
        for text in (whole[:end], whole[:end] + whole[end + 4 :])[: 1 + end % 2]:
            editor.open("set.idyl", text)
            draft = editor.draft
            places = [*findings(draft), *colours(draft), *filter(None, [help_at(draft, max(end - 1, 0))])]
            assert all(0 <= each[0] <= each[1] <= len(text) + 1 for each in places), text
            assert all(
                each.whole.start <= each.title.start < each.title.end <= each.whole.end for each in declared_in(draft)
            )
            assert text[:end].endswith(typing_help.completions(draft, end, is_requested=False)[0])
            typing_help.signature(draft, end)
