"""The real command in a pseudo-terminal, seen through a terminal emulator."""

import re
from contextlib import suppress

import pexpect
import pyte

from tests.performing import COMMAND, until

HIDE_CURSOR, SHOW_CURSOR = b"\x1b[?25l", b"\x1b[?25h"


class Terminal:
    def __init__(self, arguments, cwd, size):
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(COMMAND[0], [*COMMAND[1:], *arguments], cwd=cwd, dimensions=size[::-1])
        self.screen.write_process_input = self.child.send
        self.child.delaybeforesend = None
        self.type = self.child.send
        self.unshown = b""
        self._text = ""

    def text(self):
        """Never half a frame, which is drawn between hiding the cursor and showing it."""
        with suppress(pexpect.TIMEOUT, pexpect.EOF):
            for _ in range(50):
                self.unshown += self.child.read_nonblocking(1 << 16, timeout=0)
        before, hide, frame = self.unshown.rpartition(HIDE_CURSOR)
        shown, self.unshown = (before, hide + frame) if hide and SHOW_CURSOR not in frame else (self.unshown, b"")
        self._stream.feed(shown)
        if self.screen.dirty:  # to read 20,000 cells at every look would cost more than the command does
            self.screen.dirty.clear()
            self._text = "\n".join(map(self._line, range(self.screen.lines))).rstrip()
        return self._text

    def _line(self, number):
        """`screen.display` would measure every cell, even the empty ones."""
        row = self.screen.buffer[number]
        return "".join([row[at].data for at in range(min(max(row, default=-1) + 1, self.screen.columns))]).rstrip()

    def shows(self, words):
        until(lambda: words in self.text(), lambda: f"{words!r} is not in:\n{self.text()}")

    def matches(self, pattern):
        return until(lambda: re.search(pattern, self.text(), re.MULTILINE), lambda: f"no {pattern} in:\n{self.text()}")

    def lacks(self, words):
        until(lambda: words not in self.text(), lambda: f"{words!r} is still in:\n{self.text()}")

    def cells(self):
        return [cell for row in self.screen.buffer.values() for cell in row.values()]

    def ends(self):
        until(lambda: self.text() is not None and not self.child.isalive(), self.text)
        assert "Traceback" not in self.text()
        return self.child.exitstatus
