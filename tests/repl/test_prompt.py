"""The prompt alone, through a pipe."""

import threading

import pytest
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from idyl_live.live.printer import Line
from idyl_live.repl.prompt import Prompt, history_in, thinned
from tests.performing import PATIENCE


def entries(keys, history=None):
    entered, ended = [], threading.Event()
    with create_pipe_input() as keyboard:
        prompt = Prompt(history or InMemoryHistory(), (keyboard, DummyOutput()))
        prompt.on_entry, prompt.on_end = entered.append, ended.set
        prompt.start()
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
        ("on m:\rprint(1)\r", ["on m:\nprint(1)"]),
        ("x = )\r", ["x = )"]),
        (":load a(.idyl\r", [":load a(.idyl"]),
        ("process a: {\r\x03x = 1\r", ["x = 1"]),
        ("\x1b[200~:quant 1b\ra = 1\rb = 2\r:list\x1b[201~\r", [":quant 1b", "a = 1\nb = 2", ":list"]),
        ("a = 1\x1b\rb = 2\r", ["a = 1\nb = 2"]),
        ("\x1b[200~a = 1\r\nb = {\r\n  2\r\n}\x1b[201~\r", ["a = 1\nb = {\n  2\n}"]),
    ],
)
def test_enter_runs_what_is_complete_and_continues_what_is_not(keys, expected):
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
