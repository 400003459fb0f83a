"""The serial module, over pseudo-terminals."""

import os
import select
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.instruments.serial.lines import Lines
from idyl_live.limits import MAX_SERIAL_LINE
from idyl_live.session.inputs import Input
from tests.performing import command, free_port, until
from tests.support import ROOT, run, value

tty = pytest.importorskip("tty")

OPEN = 'module("serial")\nboard = serial_open("board", 9600)\n'
ECHO = """
process ear: {
    line = serial_recv(board)
    on line::received: print("<" + line + ">")
}
process greeting: { serial_write(board, "hello") }
"""


class Board:
    """The far end of a pty, behind a link that comes and goes as a device's name does."""

    def __init__(self, link):
        self.link = link
        self.plug_in()

    def plug_in(self):
        self.heard = b""
        self.end, self.port = os.openpty()
        tty.setraw(self.port)
        self.link.symlink_to(os.ttyname(self.port))

    def close(self):
        if self.link.is_symlink():
            self.link.unlink()
            os.close(self.end)
            os.close(self.port)

    def say(self, data):
        os.write(self.end, data)

    def hears(self, data, times=1):
        def has_heard():
            while select.select([self.end], [], [], 0)[0]:
                self.heard += os.read(self.end, 65_536)
            return self.heard.count(data) >= times

        until(has_heard, lambda: self.heard[-200:])


@pytest.fixture
def board(tmp_path):
    pytest.importorskip("serial")
    with closing(Board(tmp_path / "board")) as made:
        yield made


def test_text_goes_out_as_it_is_and_the_piece_waits_for_it(perform, board):
    late = f'@(20ms): serial_write(board, "\n{"x" * 30_000}.")'
    show = perform(program=OPEN + 'process: { serial_write(board, "é ƴ\\n") serial_write(board, 1.5) ' + late + " }")
    board.hears(b".", 2)
    assert show.wait() == 0
    assert board.heard.decode() == "é ƴ\\n1.5\n" + "x" * 30_000 + "."
    assert "warning" not in show.messages


def test_lines_come_in_and_a_recording_has_them(perform, board, tmp_path):
    show = perform("--record", "take.jsonl", program=OPEN + ECHO)
    board.hears(b"hello")
    board.say("one\r\ntwo\n\nƴ\n".encode() + b"bad\xff\nno end")
    show.prints("<no end>")
    board.say(b"\r\nlast\n")
    show.prints("<last>")
    assert show.end() == 0
    assert show.lines == ["<one>", "<two>", "<>", "<ƴ>", "<bad\ufffd>", "<no end>", "<last>"]
    board.close()
    assert command("render", "take.jsonl", cwd=tmp_path).stdout.splitlines() == show.lines


def test_a_missing_or_unplugged_port_warns_once_and_is_picked_up(perform, board):
    board.close()
    ticks = 'process: { n = counter(dt=50ms) print(n) serial_write(board, "tick" + n) }'
    show = perform(program=OPEN + ECHO + ticks)
    show.says(f"set.idyl:2:9: warning: cannot open {board.link}: No such file or directory")
    show.prints("12")
    for turn in (1, 2):
        board.plug_in()
        board.hears(b"tick")
        assert b"hello" not in board.heard
        board.say(b"back %d\n" % turn)
        show.prints(f"<back {turn}>")
        board.close()
        show.says(f"set.idyl:2:9: warning: {board.link} is gone", turn)
    assert show.messages.count("warning") == 3


def test_a_stuck_reader_holds_up_neither_another_port_nor_input(perform, board, tmp_path):
    flood = f'process: {{ on metro(10ms): serial_write(board, "{"x" * 10_000}") }}\n'
    other = 'process: { serial_write(serial_open("other", 9600), counter(dt=10ms) + ",") }'
    with closing(Board(tmp_path / "other")) as second:
        show = perform(program=OPEN + ECHO + flood + other)
        show.says("is not keeping up")
        board.say(b"still here\n")
        show.prints("<still here>")
        second.hears(b",80,")
        assert show.end() == 0
    assert second.heard.startswith(",".join(map(str, range(81))).encode())
    assert show.messages.count("warning") == 1


def test_a_restart_and_an_edit_open_the_same_port_again(perform, board, synth, tmp_path):
    import termios

    program = """module("serial")
    process p: {
        board = serial_open("board", 9600)
        serial_write(board, "hello")
        line = serial_recv(board)
        on line::received: print(line)
    }"""
    port = free_port()
    show = perform("--watch", "--listen", port, "-p", "p", program=program)
    board.hears(b"hello")
    synth.ask(port, "/idyl/process/start", "p")
    board.hears(b"hello", 2)
    board.say(b"restarted\n")
    show.prints("restarted")
    (tmp_path / "set.idyl").write_text(program.replace("9600", "115200"))
    until(lambda: termios.tcgetattr(board.port)[4] == termios.B115200)
    board.say(b"edited\n")
    show.prints("edited")
    assert show.lines == ["restarted", "edited"]
    assert "warning" not in show.messages


def test_closing_lets_go_of_the_port(perform, board):
    show = perform("--watch", program=OPEN + 'process: { serial_write(board, "bye") serial_close(board) }')
    board.hears(b"bye")
    os.close(board.port)
    board.port = os.open(os.devnull, os.O_RDONLY)
    watch = select.poll()
    watch.register(board.end, select.POLLHUP)
    until(lambda: watch.poll(0))
    assert show.process.poll() is None


def test_a_plain_file_is_no_port_and_is_left_alone(perform, tmp_path):
    pytest.importorskip("serial")
    (tmp_path / "board").write_text("notes")
    show = perform(program=OPEN + ECHO)
    show.says("warning: cannot open")
    assert show.end() == 0
    assert (tmp_path / "board").read_text() == "notes"


def test_without_pyserial_one_line_says_how_to_get_it(perform, tmp_path, monkeypatch):
    (tmp_path / "serial.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    show = perform(program=OPEN + 'process: { serial_write(board, "a") print("on") }')
    assert show.wait() == 0
    assert show.lines == ["on"]
    assert show.messages.count("-m pip install pyserial") == 1


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [('"loop://", 9600', "path of a device"), ('"", 9600', "path of a device"), ('"board", 0', "not a baud rate")],
)
def test_what_is_no_port_is_refused_before_the_device(arguments, complaint):
    result = run(f'module("serial") process: {{ serial_write(serial_open({arguments}), "a") }}')
    assert len(result.diagnostics) == 1
    assert complaint in result.messages
    assert not result.posted


def test_a_line_has_a_bounded_length():
    lines = Lines()
    assert list(map(len, lines.feed(b"x" * (2 * MAX_SERIAL_LINE + 5) + b"\n"))) == [MAX_SERIAL_LINE, MAX_SERIAL_LINE, 5]
    assert list(map(len, lines.feed(b"x" * MAX_SERIAL_LINE + b"\r\n"))) == [MAX_SERIAL_LINE]


@given(st.lists(st.text("aé€ ")), st.sampled_from(["\n", "\r\n", "\r"]), st.integers(1, 5))
def test_it_does_not_matter_where_the_bytes_are_cut(sent, end, size):
    data, lines = "".join(line + end for line in sent).encode(), Lines()
    assert [line for start in range(0, len(data), size) for line in lines.feed(data[start : start + size])] == sent


def test_the_piece_lights_the_lamp_and_the_button_changes_the_key():
    piece = (ROOT / "sessions" / "09_serial.idyl").read_text(encoding="utf-8")
    said = [(600, "noise"), (1100, "button"), (1150, "noise")]
    plain = run(piece, 2000)
    pressed = run(piece, 2000, at=[(ms, Input("device", message=("serial", 1, text))) for ms, text in said])
    written = [(time, event[2]) for time, _, _, event in plain.posted if event[0] == "write"]
    assert written[:4] == [(500, "lamp 255\n"), (580, "lamp 0\n"), (1000, "lamp 90\n"), (1080, "lamp 0\n")]
    steps = [int(new.split()[-1]) - int(old.split()[-1]) for old, new in zip(plain.lines, pressed.lines, strict=True)]
    assert steps == [0, 0, 3, 3]


@pytest.mark.parametrize(
    ("line", "numbers"),
    [("512", "[512]"), ("A0: 512,A1=-3.5\t.5 2e3mV", "[512, -3.5, 0.5, 2000]"), ("ready", "[]"), ("1e999 7", "[7]")],
)
def test_the_numbers_in_a_line(line, numbers):
    assert value(f'serial_numbers("{line}")', 'module("serial")\n') == numbers


def test_a_knob_is_0_until_it_has_spoken():
    program = 'module("serial")\nprocess: { print(serial_numbers(serial_recv(serial_open("knob", 9600)))[0]) }'
    result = run(program, at=[(100, Input("device", message=("serial", 1, "512")))])
    assert (result.lines, result.messages) == (["0 0", "100 512"], "")
