"""The prompt alone, through a pipe."""

import io
import threading

import pytest
from prompt_toolkit import utils
from prompt_toolkit.data_structures import Size
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput
from prompt_toolkit.output.vt100 import Vt100_Output

from idyl_live.assist.assistant import Assistant
from idyl_live.live.feed.messages import ProcessRow, Reading, Snapshot
from idyl_live.live.output.printer import Line
from idyl_live.repl.history import history_in
from idyl_live.repl.keys import _depth
from idyl_live.repl.panel import panel
from idyl_live.repl.prompt import Prompt
from idyl_live.repl.scrollback import Scrollback, thinned, wrapped
from idyl_live.repl.tips import Tips
from idyl_live.runtime.host import Host
from idyl_live.session.core import Core
from idyl_live.session.settings import Settings
from tests.performing import PATIENCE, until


def entries(keys, history=None, program="process: {}", **options):
    entered, ended = [], threading.Event()
    with create_pipe_input() as keyboard:
        prompt = Prompt((keyboard, DummyOutput()))
        prompt.on_entry, prompt.on_end = entered.append, ended.set
        prompt.open(
            history or InMemoryHistory(), Assistant(Core(Host(), Settings()).builder, list), Tips(program), **options
        )
        keyboard.send_text(keys + "\x04")
        assert ended.wait(PATIENCE)
    return entered


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("1 + 2\r\r:list\r", ["1 + 2", ":list"]),
        ("process a: {\ron m: {\rprint(1)\r}\r}\r", ["process a: {\n    on m: {\n        print(1)\n    }\n}"]),
        ("x = 1 +\r2\r", ["x = 1 +\n2"]),
        ('print("a\rb")\r', ['print("a\nb")']),
        ("x = 1 // {\r", ["x = 1 // {"]),
        ("on m:\rprint(1)\r", ["on m:\n    print(1)"]),
        ("x = )\r", ["x = )"]),
        ("x = 'kick'\r", ["x = 'kick'"]),
        (":load a(.idyl\r", [":load a(.idyl"]),
        ("process a: {\r\x03x = 1\r", ["x = 1"]),
        ("\x1b[200~:quant 1b\ra = 1\rb = 2\r:list\x1b[201~\r", [":quant 1b", "a = 1\nb = 2", ":list"]),
        ("k = [!, _\r:panic\r]\r", [":panic", "k = [!, _]"]),
        ('s = "bell\r:mute bass\r"\r', [":mute bass", 's = "bell"']),
        ('s = "a\r:-)"\r', ['s = "a\n:-)"']),
        ("a = 1\x1b\rb = 2\r", ["a = 1\nb = 2"]),
        ("\x1b[200~a = 1\r\nb = {\r\n  2\r\n}\x1b[201~\r", ["a = 1\nb = {\n  2\n}"]),
    ],
)
def test_enter_runs_what_is_complete_and_continues_what_is_not(keys, expected):
    assert entries(keys) == expected


@pytest.mark.parametrize(
    "text",
    [
        "on m:\n    each i in 3:\n        print(\n            i\n        )",
        "process a: {\n    on m: // soon\n        print(1)\n    print(2)\n}",
    ],
)
def test_a_body_after_a_colon_is_indented(text):
    assert entries("\r".join(line.lstrip() for line in text.split("\n")) + "\r") == [text]


@pytest.mark.parametrize("step", ["  ", "    ", " " * 8, "\t"])
def test_a_paste_without_brackets_keeps_its_own_indentation(step):
    text = 'process a: {\n>on m: {\n>>print("a\n  b")\n\n>}\n}'.replace(">", step)
    assert entries(text.replace("\n", "\r") + "\r") == [text.replace("\t", "    ")]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (":sol\t a\r:lis\t\r", [":solo a", ":list"]),
        ("hit(k\t, 1)\r", ['hit("kick", 1)']),
        ("hit(\t\t)\r", ['hit("snare")']),
        (":quant \x1b[Z\r", [":quant 4b"]),
        ("zzz\t!\r", ["zzz!"]),
        ("\tf(1)\t// pasted\r", ["    f(1)// pasted"]),
    ],
)
def test_tab_takes_its_turn_in_a_burst_of_keys(keys, expected):
    assert entries(keys) == expected


def test_history_lasts_across_runs(tmp_path):
    entries("a = {\r1 }\r", history_in(tmp_path))
    assert list(history_in(tmp_path).load_history_strings()) == ["a = {\n    1 }"]


def test_a_folder_that_cannot_be_made_costs_only_the_history(tmp_path):
    (tmp_path / "file").touch()
    assert entries("1\r", history_in(tmp_path / "file" / "below")) == ["1"]


def test_a_flood_is_thinned_but_no_message_is_lost():
    lines = [Line(0, "oops", "error"), *(Line(0, str(count), "output") for count in range(1000))]
    assert [line.text for line in thinned(lines, 200)] == ["(800 lines left out)", "oops", *map(str, range(800, 1000))]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("b + c\x01a + \x05 + d\x17e\r", ["a + b + c + e"]),
        ("x = [\r1\x02\t\x05\r]\r", ["x = [\n        1\n]"]),
        ("a = 1\x0fb = 2\r", ["a = 1\nb = 2"]),
        ("ab\x01\x04\x1a\r", ["b"]),
        ("\x1bOSone two\x1bbcwsix\r", ["one six"]),
    ],
)
def test_emacs_keys_and_f4(keys, expected):
    assert entries(keys) == expected


def test_vi_keys():
    assert entries("x = 1\x1b0sgain\x1bA0\x1b\rnext\r", vi=True) == ["gain = 10", "next"]


def test_output_neither_hides_the_prompt_nor_turns_pasting_off():
    class Tty(io.StringIO):
        def write(self, text):
            writes.append(text)

    writes = []
    with create_pipe_input() as keyboard:
        prompt = Prompt((keyboard, Vt100_Output(Tty(), lambda: Size(24, 80))))
        prompt.open(InMemoryHistory(), Assistant(Core(Host(), Settings()).builder, list), Tips(""))
        keyboard.send_text("typed")
        until(lambda: "typed" in "".join(writes))
        prompt.show([Line(0.0, "printed", "output")])
        assert "\x1b[?2004l" not in "".join(writes)
        prompt.close()
    (write,) = [each for each in writes if "printed" in each]
    assert "typed" in write.partition("printed")[2]
    assert "\x1b[?2004l" in "".join(writes)


def test_the_right_arrow_takes_each_of_the_pieces_tips_in_turn():
    program = "// Fast. Try: speed = 2\nspeed = 1 // Try: root = 3\n// Try this"
    assert entries("\x1b[C\r:list\r\x1b[C\r\x1b[C\r", program=program) == ["speed = 2", ":list", "root = 3"]


def test_a_fault_in_a_key_does_not_end_the_prompt(monkeypatch):
    monkeypatch.setattr("idyl_live.repl.keys._depth", lambda text: 1 / 0)
    entered = []
    with create_pipe_input() as keyboard:
        prompt = Prompt((keyboard, DummyOutput()))
        prompt.on_entry = entered.append
        prompt.open(InMemoryHistory(), Assistant(Core(Host(), Settings()).builder, list), Tips(""))
        keyboard.send_text("f(\r")
        until(lambda: keyboard.send_text("\x031\r") or entered)
        prompt.close()
    assert entered[0] == "1"


def test_long_lines_are_cut_and_count_as_many():
    text = "".join(text for _, text in Scrollback().styled([Line(0, "x" * 50_000, "output")] * 500, 80))
    assert len(text) < 250_000
    assert "(40,000 characters left out)" in text
    assert "lines left out" in text


def test_messages_break_between_words_but_carets_stay_under_their_place():
    source = "    1 | " + "a + " * 10 + "\n      | " + " " * 36 + "^"
    assert (
        wrapped(f"error: something went rather wrong\n{source}", 30) == f"error: something went rather\nwrong\n{source}"
    )


def test_a_hint_that_does_not_fit_beside_its_caret_goes_below():
    caret = "      |           ^^^^^"
    assert wrapped(f"{caret} write it as one word", 50) == f"{caret} write it as one word"
    assert wrapped(f"{caret} write it as one word, with no space", 30).split("\n") == [
        caret,
        "      | write it as one word,",
        "      | with no space",
    ]


def test_drawing_the_panel_leaves_nothing_in_prompt_toolkits_cache_of_widths():
    def draw(count):
        player, reading = (
            ProcessRow("p", "running", False, f"{count:b}", f"/x {count}"),
            Reading("x", str(count), (0, 1)),
        )
        panel(Snapshot(beat=count, players=(player,), readings=(reading,)), 80, 10, has_roll=True)

    draw(1234567890)
    known = len(utils._CHAR_SIZES_CACHE)
    for count in range(200):
        draw(count)
    assert len(utils._CHAR_SIZES_CACHE) < known + 10


def test_the_further_lines_of_a_pattern_are_indented():
    assert [_depth(text) for text in ("a: hit(`<bd sd", "a: hit(`<bd\n    [sd", "x = `a")] == [2, 2, 1]
