"""The server beside a real run, which it finds by itself."""

import pytest
import pytest_asyncio
from lsprotocol import types

from tests.lsp.editing import attached, eventually, position_after

pytestmark = [pytest.mark.real, pytest.mark.asyncio(loop_scope="module")]

EVERYWHERE = types.Range(types.Position(0, 0), types.Position(999, 0))


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client(tmp_path_factory):
    async with attached(tmp_path_factory.mktemp("editor"), {"sounding": True}) as attached_client:
        yield attached_client


@pytest.fixture(autouse=True)
def same_state_folder(own_home, client, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(client.state_folder))


async def is_playing(buffer, expected=True):
    def latest():
        return [each for each in buffer.client.statuses if each.uri == buffer.uri][-1:]

    await eventually(lambda: [each.playing for each in latest()] == [expected])
    return latest()[0]


async def lit(buffer, count=12):
    """What the next notifications light, in the text as it is now."""
    await buffer.ask("documentSymbol")  # whatever was sent before the last change has come by then
    buffer.client.sounding.clear()

    def news():
        return [each for each in buffer.client.sounding if each.uri == buffer.uri]

    await eventually(lambda: len(news()) >= count)
    return {(buffer.text_in(span.range), span.call) for each in news() for span in each.spans}


async def lenses(buffer, expected):
    async def have_come():
        found = await buffer.ask("codeLens")
        return [f"{each.range.start.line} {each.command.title}" for each in found] == expected and found

    return [each.command for each in await eventually(have_come)]


async def test_steps_light_up_and_follow_unsaved_typing(edit, perform, client, tmp_path):
    (tmp_path / "mine.idyl").write_text("hats = `hh*16`")
    program = 'import("mine")\r\n/* 🥁 e\u0301 */ a: hit(`[bd sd]*8`)\r\nb: hit(hats)\r\nc: tempo(240)\r\n'
    buffer, library = edit(program), edit("\nhats = `hh*16`", "mine.idyl")
    perform(program=program.replace("\r\n", "\n"))
    await eventually(lambda: any(getattr(each, "bpm", 0) == 240 for each in client.statuses))
    assert await lit(buffer) == {("bd", False), ("sd", False), ("hit", True)}
    assert all(90 <= span.ms <= 2_000 for each in client.sounding for span in each.spans)
    assert await lit(library, 2) == {("hh", False)}
    buffer.type("// new\r\n" + program.replace("[bd sd]", "[cp   bd sdx]"))
    assert await lit(buffer) == {("bd", False), ("hit", True)}
    reply = await library.command("sendBlock", types.Position(1, 0))
    assert reply == {"ok": False, "text": "this file is a library of set.idyl; save it to hear a change"}


async def test_a_block_is_sent_and_undone_and_replaces_only_itself(edit, perform, client):
    program = 'process: on metro(30ms): print("first")\nprocess: {\n  on metro(30ms): print("second")\n}\n'
    buffer, run = edit(program), perform(program=program)
    await is_playing(buffer)
    buffer.type(program.replace("first", "unsent").replace("second", "🥁‸"))
    reply = await buffer.command("sendBlock", buffer.cursor)
    assert reply["ok"]
    assert reply["range"] == {"start": {"line": 1, "character": 0}, "end": {"line": 3, "character": 1}}
    run.prints("🥁")
    run.lines.clear()
    await eventually(lambda: len(run.lines) > 6)
    assert set(run.lines) == {"first", "🥁"}
    assert (await buffer.command("undo"))["ok"]
    run.prints("second")

    buffer.type(f"{program}// Try: 6 * 7")
    selection = types.Range(position_after(f"{program}// Try: "), position_after(buffer.text))
    assert (await buffer.command("sendBlock", selection.start, selection))["text"] == "42"
    assert not client.messages

    buffer.type(f"{program}x = metor(‸1)")
    assert not (await buffer.command("sendBlock", buffer.cursor))["ok"]
    assert client.messages[0].message.startswith("error: no function named 'metor'; did you mean 'metro'?")
    for arguments in (
        ["sendBlock"],
        ["sendBlock", "here"],
        ["sendBlock", {"line": -1}],
        ["stop", "a\n:quit"],
        ["stop", 1],
    ):
        assert not (await buffer.command(*arguments))["ok"]
    assert len(client.messages) == 6


async def test_lenses_steer_the_processes(edit, perform, client):
    program = "a: print(counter(dt=1b))\nprocess: print(counter(dt=1b))\n"
    buffer = edit(program)
    perform(program=program)

    async def press(lens):
        assert (await buffer.command(lens.command.removeprefix("idyl."), *lens.arguments[1:]))["ok"]

    await press((await lenses(buffer, ["0 stop", "0 mute", "0 solo", "1 stop", "1 mute", "1 solo"]))[5])
    await press((await lenses(buffer, ["0 stop", "0 solo", "0 end solo", "1 stop", "1 mute", "1 end solo"]))[5])
    await press((await lenses(buffer, ["0 stop", "0 mute", "0 solo", "1 stop", "1 mute", "1 solo"]))[0])
    await press((await lenses(buffer, ["0 start", "1 stop", "1 mute", "1 solo"]))[2])
    await press((await lenses(buffer, ["0 start", "1 stop", "1 unmute", "1 solo"]))[0])
    assert (await buffer.command("panic"))["ok"]
    await lenses(buffer, ["0 stop", "0 unmute", "0 solo", "1 stop", "1 unmute", "1 solo"])
    assert (await buffer.command("unmute"))["ok"]
    await lenses(buffer, ["0 stop", "0 mute", "0 solo", "1 stop", "1 mute", "1 solo"])
    assert client.refreshes["lenses"] > 1


async def test_values_and_warnings_come_and_go_with_the_run(edit, perform, client):
    program = 'cutoff = slider(800, 100, 4000)\nprocess a: {\n  n = counter(dt=50ms)\n  x = [1, "two"][n] * 2\n}\n'
    buffer = edit(program)

    async def hints():
        return {each.position.line: each.label for each in await buffer.ask("inlayHint", range=EVERYWHERE)}

    for _ in range(2):
        run = perform(program=program)
        first = await eventually(hints)
        assert first[0] == "= 800"
        known = client.refreshes["hints"]
        await eventually(lambda: client.refreshes["hints"] > known + 1)  # noqa: B023
        assert int((await hints())[2][2:]) > int(first[2][2:])
        buffer.type("// 🥁\n" + program)
        assert [place for place, _ in await buffer.marks(1)] == ['[1, "two"][n] * 2']
        assert client.diagnostics[buffer.uri][0].source == "idyl, while playing"
        run.close()  # it is killed, and leaves its note behind
        await is_playing(buffer, False)
        assert (await buffer.marks(0), await hints()) == ([], {})
        buffer.type(program)


async def test_panic_from_another_file_reaches_every_run(edit, perform, client):
    run = perform(program="a: print(counter(dt=1b))")
    await eventually(lambda: list(client.state_folder.glob(f"*/runs/{run.process.pid}.json")))
    assert (await edit("", "other.idyl").command("panic"))["ok"]
    run.says("all is silent")
