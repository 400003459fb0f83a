"""What the prompt says back, where a bare answer would leave a performer guessing."""

import pytest

from tests.assist.assisting import Desk

LINE = 'hit("clap", sync(2b))'
STILL = "still playing the previous version"


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def reply(desk, *entries):
    for entry in entries:
        desk.heard.statuses.clear()
        desk.enter(entry)
        desk.core.engine.advance(desk.core.world.time + 10)
    return "\n".join(desk.heard.statuses)


@pytest.mark.parametrize("again", [LINE, 'hit("rim", sync(1b))'])
@pytest.mark.parametrize(
    ("commands", "steps"),
    [
        ([], []),
        ([":stop repl"], [":start repl"]),
        ([":pause"], [":resume repl"]),
        ([":mute repl"], [":unmute repl"]),
        ([":solo drums"], [":unmute repl"]),
        ([":mute repl", ":stop"], [":start repl", ":unmute repl"]),
    ],
)
def test_a_line_that_joins_a_silent_process_says_how_to_hear_it(desk, commands, steps, again):
    assert reply(desk, LINE, *commands, again).split("; to hear it, ")[1:] == [" and ".join(steps)] * bool(steps)
    engine = desk.core.engine
    assert (engine.roster.describe(engine.processes["repl"]) == "running") == (not steps)
    assert "to hear it" not in reply(desk, "gain = 1")
    desk.heard.posted.clear()
    reply(desk, *steps)
    engine.advance(3000)
    assert [event for _, process, _, event in desk.heard.posted if process == "repl" and event[0] == "hit"]


def test_so_does_an_edit_of_any_stopped_process(desk):
    assert reply(desk, ":stop lead", "process lead: { print(1) }").endswith("; to hear it, :start lead")


@pytest.mark.parametrize(
    "text",
    ["mute drums", "mute drums, lead", "solo x", "undo", "tempo 90", "watch x", "watch lead: steps", "help play"],
)
def test_a_command_without_its_colon(desk, text):
    assert desk.enter(text)[0].hint.startswith(f"type :{text} at the prompt")


@pytest.mark.parametrize("text", ["stop durms", "solo = zork", "mute(1)", "list + 1"])
def test_code_is_not_taken_for_a_command(desk, text):
    assert "type :" not in desk.enter(text)[0].hint


def test_a_sound_without_its_quotes(desk):
    assert desk.enter("drum = bd")[0].hint.startswith('a drum needs quotes: "bd"')
    assert desk.enter("hhs = 1\nhit(hh)")[0].hint == "a drum needs quotes: \"hh\"; or did you mean 'hhs'?"
    assert not desk.enter("sound = bell\nplay(60, voice=sound)")


def test_a_small_plain_quantum_is_milliseconds_but_draws_a_hint(desk):
    assert reply(desk, ":quant 4").endswith("you probably mean :quant 4b")
    assert desk.core.engine.quantum.ms == 4
    assert not [each for each in ("4b", "4ms", "500", "0", "off", "") if "probably" in reply(desk, f":quant {each}")]
    assert ":quant 4b" in reply(desk, ":help")


@pytest.mark.parametrize("text", ["help", ":watch zzz", "1 + zork", "play(60, amp=zork)", "play(60))", "stop durms"])
def test_a_refusal_that_was_no_edit_speaks_of_no_version(desk, text):
    assert reply(desk, text) == ""
    assert desk.heard.diagnostics


@pytest.mark.parametrize("text", ["gain = zork", "up(x) = )", "process lead: { zork }", "on zork: 1", ":load bad.idyl"])
def test_a_refused_edit_says_that_the_music_goes_on(desk, tmp_path, text):
    (tmp_path / "bad.idyl").write_text("x = zork")
    assert reply(desk, text) == STILL


def test_a_watch_that_has_no_value_says_why_at_once(desk):
    reply(desk, "process p: { on metro(1b): { own = 1 }  n = 1 }")
    assert reply(desk, ":watch own") == "watching p: own, but 'own' lasts only while its handler runs"
    assert reply(desk, ":stop lead", ":watch steps") == "watching lead: steps, but lead is not running"
    assert reply(desk, ":watch gain") == "watching gain"


def test_save_indents_every_line_of_a_statement_but_not_of_a_string(tmp_path):
    desk = Desk(tmp_path, "")
    reply(desk, 'on metro(1b): {\n    print("a\n b")\n\n    print(2)\n}', ":save")
    body = 'process repl: {\n    on metro(1b): {\n        print("a\n b")\n\n        print(2)\n    }\n'
    assert (tmp_path / "set.idyl").read_text() == body + "}\n"
    reply(Desk(tmp_path, body + "}\n"), "on metro(2b):\n    print(3)", ":save")
    assert (tmp_path / "set.idyl").read_text() == body + "    on metro(2b):\n        print(3)\n}\n"
