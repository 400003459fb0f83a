"""Files in other notations are read, watched, undone and recorded as imports are."""

import pytest

from tests.performing import command
from tests.support import output, run, write

MODULE = """
    from idyl_live import Module
    from idyl_live.extension.documents import Format, content_of
    from idyl_live.syntax.diagnostics import IdylError, error
    from idyl_live.syntax.paths import folder_of, within
    from idyl_live.syntax.source import Source, Span

    module = Module("lists")

    def load(document, fetch):
        numbers = []
        for word in document.text.split():
            if word.endswith(".list"):
                numbers += load(fetch(within(folder_of(document.path), word)), fetch)
            elif word.isdigit():
                numbers.append(int(word))
            else:
                at = document.text.index(word)
                raise IdylError(error("no number", Span(Source(document.name, document.text), at, at + len(word))))
        return numbers

    LIST = Format((".list",), load)

    @module.function
    def numbers(site, path: str):
        return content_of(site, LIST, path)

    module.mark_reading("numbers", LIST)
"""
FILES = {"a.list": "1 2 3 4"}
PROGRAMS = {
    "constant": 'tune = numbers("a.list")\nprocess: { print(tune[metro(100ms)]) }',
    "variable": 'process: { tune = numbers("a.list")  print(tune[metro(100ms)]) }',
    "in place": 'process: { print(numbers("a.list")[metro(100ms)]) }',
    "by name": 'name = "a.list"\nget(x) = numbers(x)\ntune = get(name)\nprocess: { print(tune[metro(100ms)]) }',
}
HEAD = 'module("lists")\n'


@pytest.fixture(autouse=True)
def module():
    write({"~/.idyl/modules/lists.py": MODULE})


def values(result):
    return " ".join(line.split()[1] for line in result.lines)


@pytest.mark.parametrize("program", PROGRAMS.values(), ids=PROGRAMS)
def test_an_edit_keeps_the_place_a_faulty_one_is_refused_and_undo_goes_back(program):
    saves = [(150, {"a.list": "5 6 7 8"}), (350, {"a.list": "9 x"})]
    result = run(HEAD + program, 800, files=FILES, saves=saves, at=[(550, ":undo")])
    assert values(result) == "1 2 7 8 5 6 3 4"
    assert result.messages.startswith("a.list:1:3: error: no number")
    assert "a.list set" in result.statuses[0]


def test_what_it_includes_counts_and_other_edits_run_nothing_again():
    program = HEAD + 'x = 1\nprocess: { print(numbers("a.list")) }'
    saves = [(10, program.replace("x = 1", "x = 2")), (20, {"b.list": "3"})]
    assert output(program, files={"a.list": "1 b.list", "b.list": "2"}, saves=saves) == ["0 [1, 2]", "20 [1, 3]"]


def test_a_path_starts_beside_the_source_that_names_it():
    files = FILES | {"lib/a.list": "9", "lib/parts.idyl": HEAD + 'theirs = numbers("a.list")'}
    assert output('import("lib/parts")\nprocess: { print(theirs, numbers("a.list")) }', files=files) == [
        "0 [9] [1, 2, 3, 4]"
    ]


def test_a_computed_path_is_read_when_it_is_needed():
    result = run(HEAD + 'process: { each x in ["a", "b"]: print(numbers(x + ".li" + "st")) }', files=FILES)
    assert result.lines == ["0 [1, 2, 3, 4]", "0 nil"]
    assert "warning: there is no file" in result.messages


def test_a_missing_file_is_an_error_only_where_it_is_plainly_read():
    assert "main.idyl:2:13: error: there is no file 'b.list'" in run(HEAD + 'x = numbers("b.list")').messages
    assert output(HEAD + 'process: { print("b.list") }') == ["0 b.list"]


def test_the_prompt_can_read_one():
    assert output(HEAD, files=FILES, at=[(5, 'numbers("a.list")')]) == ["5 [1, 2, 3, 4]"]


@pytest.mark.parametrize("has_file", [True, False])
def test_a_live_save_is_noticed_and_recorded(perform, tmp_path, has_file):
    (tmp_path / "a.list").write_text("1")
    program, flags = HEAD + PROGRAMS["constant"], ("--watch", "--record", "take")
    performance = perform(*flags, program=program) if has_file else perform("-c", program, *flags)
    performance.prints("1")
    (tmp_path / "a.list").write_text("2")
    performance.prints("2")
    assert performance.end() == 0
    (tmp_path / "a.list").unlink()
    assert command("render", "take", cwd=tmp_path).stdout.splitlines() == performance.lines


@pytest.mark.parametrize("call", ['pd_open("main.idyl")', 'score("main.idyl", "S")', 'midi_file("main.idyl")'])
def test_a_wrong_ending_that_is_written_out_is_an_error(call):
    result = run(f'module("pd")\nmodule("score")\nq = {call}')
    assert result.refused
    assert result.messages.startswith(f"main.idyl:3:{6 + call.index('(')}: error: 'main.idyl' does not end in .")


NOTATIONS = {
    "a.xipd": ("a = `osc~`\na -> `dac~`\n" * 20, 'pd_open("a.xipd"), or compile it with: idyl-live patch a.xipd'),
    "a.pd": ("#N canvas 0 0 450 300 12;\n#X obj 0 0 osc~;", 'pd_open("a.pd")'),
    "a.mus": ("# A round\nS = $ @c ||;", 'score("a.mus", "NAME")'),
    "a.mid": ("MThd\0\0\0\6\0\0\0\1\0\x60", 'midi_file("a.mid")'),
}


@pytest.mark.parametrize("name", NOTATIONS)
def test_another_notation_taken_for_a_program_gets_one_line(name, tmp_path):
    text, advice = NOTATIONS[name]
    (tmp_path / name).write_text(text)
    played = command(name, cwd=tmp_path)
    loaded, imported = (
        run("", files={name: text}, at=[(5, f":load {name}")]),
        run(f'import("{name}")', files={name: text}),
    )
    assert played.returncode == 1
    for said in (played.stderr, loaded.messages, imported.messages):
        (line,) = said.splitlines()
        assert line.startswith(f"error: '{name}' is a") and line.endswith(advice)


def test_the_ending_alone_hides_no_error():
    assert "a.mus:1:5: error: 'y' is not defined" in run('import("a.mus")\nz = x', files={"a.mus": "x = y"}).messages
    assert "a.xipd:1:5: error" in run('module("pd")\npd = pd_open("a.xipd")', files={"a.xipd": "a = ("}).messages
