"""The server with no run. What it knows of the language is tested in tests/assist/files."""

import subprocess
import sys
from pathlib import Path

import pytest
import pytest_asyncio
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

from idyl_live.limits import MAX_EDITED
from idyl_live.lsp.writing import LEGEND
from tests.lsp.editing import attached, eventually, text_in
from tests.performing import PATIENCE

pytestmark = pytest.mark.real
in_the_editor = pytest.mark.asyncio(loop_scope="module")

# Each of these is counted differently by an editor, by Python, and by the parser.
AWKWARD = "/* ƴ 🥁 e\u0301 */ "


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client(tmp_path_factory):
    async with attached(tmp_path_factory.mktemp("editor")) as attached_client:
        yield attached_client


@in_the_editor
async def test_an_error_is_marked_as_it_is_typed_and_goes_when_it_is_mended(edit):
    buffer = edit(f"// 🥁\r\n{AWKWARD}a: print(metor(1b))\r\n")
    assert await buffer.marks(1) == [("metor", "no function named 'metor'; did you mean 'metro'?")]
    buffer.type(buffer.text.replace("metor", "metro"))
    assert await buffer.marks(0) == []


@in_the_editor
async def test_a_file_is_checked_aloud_when_its_library_changes(edit, client, tmp_path):
    buffer = edit('import("mine")\na: print(loud)')
    await buffer.marks(2)
    (tmp_path / "mine.idyl").write_text("loud = 1")
    await buffer.marks(0)
    library = edit(f"{AWKWARD}loud = nope", "mine.idyl")
    assert await buffer.marks(1) == [('import("mine")', "mine.idyl:1: 'nope' is not defined")]
    origin = client.diagnostics[buffer.uri][0].related_information[0].location
    assert (origin.uri, library.text_in(origin.range)) == (library.uri, "nope")


@in_the_editor
async def test_completion_and_signatures_in_a_line_that_is_half_typed(edit):
    buffer = edit(f"process a: {{\r\n{AWKWARD}hit(`bd h‸\r\n}}")
    item = next(each for each in (await buffer.ask("completion")).items if each.label == "hh")
    assert (buffer.text_in(item.text_edit.range), item.text_edit.new_text) == ("h", "hh")
    buffer.type("x = dori‸")
    [item] = (await buffer.ask("completion")).items
    assert [each.new_text for each in item.additional_text_edits] == ['import("music")\n\n']
    buffer.type('// Raises it.\nup(note, sign="🥁", by=12) = note + by\na: print(up(60, by=‸')
    [signature] = (await buffer.ask("signatureHelp")).signatures
    start, end = signature.parameters[0].label
    assert signature.label.encode("utf-16-le")[2 * start : 2 * end].decode("utf-16-le") == "by=12"
    assert signature.documentation == "Raises it."


@in_the_editor
async def test_hover_and_definition_reach_into_the_bundled_libraries(edit):
    buffer = edit(f'import("music")\n{AWKWARD}x = dor‸ian')
    hover, place = await buffer.ask("hover"), await buffer.ask("definition")
    assert buffer.text_in(hover.range) == "dorian"
    assert hover.contents.value.startswith("```idyl\ndorian = ")
    path = Path(to_fs_path(place.uri))
    assert (path.name, text_in(path.read_text(encoding="utf-8"), place.range)) == ("music.idyl", "dorian")


@in_the_editor
async def test_references_and_rename_go_into_a_library_on_the_disk(edit, tmp_path):
    library = f"// 🥁\r\n{AWKWARD}e\u0301te\u0301 = 1"
    (tmp_path / "mine.idyl").write_bytes(library.encode())
    buffer = edit(f'import("mine")\n{AWKWARD}a: print(é‸té, e\u0301te\u0301)')
    assert len(await buffer.ask("references", context=types.ReferenceContext(include_declaration=True))) == 3
    assert len(await buffer.ask("references", context=types.ReferenceContext(include_declaration=False))) == 2
    assert buffer.text_in(await buffer.ask("prepareRename")) == "été"
    changes = (await buffer.ask("rename", new_name="summer")).changes
    assert [buffer.text_in(each.range) for each in changes[buffer.uri]] == ["été", "e\u0301te\u0301"]
    [there] = changes[(tmp_path / "mine.idyl").as_uri()]
    assert (text_in(library, there.range), there.new_text) == ("e\u0301te\u0301", "summer")
    buffer.type("a: print(‸sine(1b))")
    with pytest.raises(JsonRpcException, match="'sine' comes with Idƴl Live"):
        await buffer.ask("prepareRename")


@in_the_editor
async def test_the_outline_and_the_colours(edit):
    buffer = edit("/* 🥁\r\n*/ f(x) = x\r\nprocess a: { n = f(2); hit(`bd*4`) }")
    symbols = await buffer.ask("documentSymbol")
    assert [(buffer.text_in(each.selection_range), len(each.children)) for each in symbols] == [("f", 0), ("a", 1)]
    data, line, column, words = (await buffer.ask("semanticTokens/full")).data, 0, 0, []
    for down, across, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, across + column * (not down)
        place = types.Range(types.Position(line, column), types.Position(line, column + length))
        words.append(f"{buffer.text_in(place)}:{LEGEND.token_types[kind]}")
    assert " ".join(words) == (
        "/* 🥁:comment */:comment f:function x:parameter x:parameter process:keyword a:class n:variable f:function "
        "2:number hit:function bd:string 4:number"
    )


@in_the_editor
@pytest.mark.parametrize(
    "text",
    ["x = " + "(" * 50_000, "a: `\n" * 9_000, '\0\ud83e {"/*', "x = 1" + " + 1" * 5_000, "x" * (MAX_EDITED + 1)],
    ids=["deep", "many errors", "not text", "a long line", "too long"],
)
async def test_no_text_ends_the_server(edit, client, text):
    buffer = edit(text + "‸")
    for what in ("completion", "signatureHelp", "hover", "definition", "documentSymbol", "semanticTokens/full"):
        await buffer.ask(what)
    await eventually(lambda: client.diagnostics.get(buffer.uri))
    assert not any("a fault in" in each.message for each in client.diagnostics[buffer.uri])
    buffer.type("x = y")
    assert await buffer.marks(1) == [("y", "'y' is not defined")]


@in_the_editor
async def test_with_no_run_a_command_says_how_to_start_one(edit, client, tmp_path):
    (tmp_path / "my set.idyl").touch()
    buffer = edit("a: print(1)", "my set.idyl")
    expected = 'my set.idyl is not playing; start it in a terminal with: idyl-live "my set.idyl"'
    for command in (["sendBlock", buffer.cursor], ["undo"], ["panic"], ["mute", "a"]):
        assert await buffer.command(*command) == {"ok": False, "text": expected}
    assert [each.message for each in client.messages] == [expected] * 4
    assert not await buffer.ask("codeLens")


def test_without_pygls_one_line_says_what_to_install():
    code = "import sys; sys.modules['pygls'] = None; from idyl_live.cli import main; sys.exit(main(['lsp']))"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=PATIENCE)
    assert (result.returncode, result.stdout) == (1, "")
    [line] = result.stderr.splitlines()
    assert line.startswith("error: the language server needs pygls: ") and line.endswith("pip install pygls")
