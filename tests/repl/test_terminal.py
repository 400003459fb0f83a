"""The real command in a pseudo-terminal, seen through a terminal emulator."""

import signal
import termios
from contextlib import suppress

import pexpect
import pyte
import pytest

from tests.live.test_real_time import ENDLESS
from tests.performing import COMMAND, until

PIECE = 'word = "tick"\nprocess a: { print(word, counter(dt=50ms)) }\n'


class Terminal:
    def __init__(self, arguments, cwd):
        self.screen = pyte.Screen(100, 200)
        self._stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(COMMAND[0], [*COMMAND[1:], *arguments], cwd=cwd, dimensions=(200, 100))
        self.screen.write_process_input = self.child.send
        self.child.delaybeforesend = None
        self.type = self.child.send

    def text(self):
        with suppress(pexpect.TIMEOUT, pexpect.EOF):
            for _ in range(50):
                self._stream.feed(self.child.read_nonblocking(1 << 16, timeout=0))
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def shows(self, words):
        until(lambda: words in self.text(), lambda: f"{words!r} is not in:\n{self.text()}")

    def ends(self):
        until(lambda: self.text() is not None and not self.child.isalive(), self.text)
        assert "Traceback" not in self.text()
        return self.child.exitstatus


@pytest.fixture
def terminal(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    opened = []

    def start(program, *arguments):
        (tmp_path / "set.idyl").write_text(program or "")
        opened.append(Terminal(["set.idyl"] * (program is not None) + list(arguments), tmp_path))
        return opened[-1]

    yield start
    for each in opened:
        each.child.close(force=True)


def test_a_save_and_an_entry_change_the_piece_while_typing_goes_on(terminal, tmp_path):
    screen = terminal(PIECE)
    screen.shows("tick 2")
    screen.type('word = "half ')
    (tmp_path / "set.idyl").write_text(PIECE.replace("tick", "saved"))
    screen.shows("\nsaved ")
    screen.shows('idƴl> word = "half')
    screen.type('typed"\r')
    screen.shows("\nhalf typed ")
    screen.type(":stop\r")
    screen.shows("a: stopped")
    counts = [
        int(line.split()[-1]) for line in screen.text().splitlines() if line.startswith(("tick", "saved", "half"))
    ]
    assert counts == list(range(counts[0], counts[-1] + 1))


def test_input_is_highlighted(terminal):
    screen = terminal(None)
    screen.shows("idƴl>")
    screen.type('on x: print(1b, "a")')
    screen.shows('"a")')
    row = screen.screen.buffer[screen.screen.cursor.y]
    colours = [row[len("idƴl> ") + column].fg for column in (0, 3, 6, 12, 16)]
    assert colours == ["magenta", "default", "blue", "cyan", "green"]


def test_history_comes_back_in_the_next_run(terminal):
    first = terminal(None)
    first.shows("idƴl>")
    first.type("mtof(57)\r")
    first.shows("220")
    first.type("\x04")
    first.ends()
    second = terminal(None)
    second.shows("idƴl>")
    second.type("\x1b[A")
    second.shows("idƴl> mtof(57)")


def test_ctrl_c_interrupts_an_evaluation_and_never_the_session(terminal):
    screen = terminal(ENDLESS)
    screen.shows("idƴl>")
    screen.type("forever(99)\r")
    until(lambda: screen.type("\x03") and "the evaluation was interrupted" in screen.text(), screen.text)
    screen.type("6 * 7\r")
    screen.shows("\n42")


@pytest.mark.parametrize("way", ["\x04", ":quit\r", signal.SIGTERM])
def test_leaving_restores_the_terminal(terminal, way):
    screen = terminal(PIECE)
    screen.shows("tick 1")
    screen.shows("idƴl>")
    assert not termios.tcgetattr(screen.child.child_fd)[3] & termios.ECHO
    (screen.type if isinstance(way, str) else screen.child.kill)(way)
    assert screen.ends() == 0
    assert termios.tcgetattr(screen.child.child_fd)[3] & termios.ECHO
    assert not screen.screen.cursor.hidden


def test_a_flood_of_output_leaves_the_prompt_working(terminal):
    screen = terminal("process a: { on metro(dt=1ms): each i in 30: print(i) }")
    screen.shows("lines left out")
    screen.type(":stop\r")
    screen.shows("a: stopped")


def test_no_repl_plays_and_exits(terminal):
    screen = terminal('process: { print("done") }', "--no-repl")
    assert screen.ends() == 0
    assert screen.text() == "done"


def test_a_faulty_program_ends_with_its_report(terminal):
    screen = terminal("process: { print(nope) }")
    assert screen.ends() == 1
    assert screen.text().startswith("set.idyl:1:18: error")
