"""A host that writes to two text streams as things happen, and opens no port."""

from typing import TextIO

from idyl_live.runtime.host import Host
from idyl_live.runtime.text import show_time
from idyl_live.syntax.diagnostics import Diagnostic, printable


def trace_line(time: float, line: str) -> str:
    return f"[{show_time(time):>9} ms] {printable(line)}"


class StreamHost(Host):
    def __init__(self, output: TextIO, messages: TextIO, *, times: bool = False, tracing: bool = False) -> None:
        self._output = output
        self._messages = messages
        self._times = times
        self.tracing = tracing

    def print(self, time: float, line: str) -> None:
        line = printable(line) if self.escapes else line
        if self._times:
            stamp = show_time(time) + " "
            line = stamp + line.replace("\n", "\n" + stamp)
        self._write(self._output, line)

    def report(self, time: float, diagnostic: Diagnostic) -> None:
        self.status(time, str(diagnostic))

    def status(self, time: float, line: str) -> None:
        self._write(self._output, None)
        self._write(self._messages, line)

    def trace(self, time: float, line: str) -> None:
        self.status(time, trace_line(time, line))

    @staticmethod
    def _write(stream: TextIO, line: str | None) -> None:
        try:
            stream.flush() if line is None else stream.write(line + "\n")
        except OSError as problem:
            raise OutputClosed from problem


class OutputClosed(BaseException):
    """No one reads any more. It is no fault of the process that was printing, so it passes through that."""
