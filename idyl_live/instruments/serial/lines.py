"""Cuts the bytes of a serial port into messages."""

import re
from codecs import getincrementaldecoder

from idyl_live.limits import MAX_SERIAL_LINE


class Lines:
    def __init__(self) -> None:
        self._decoder = getincrementaldecoder("utf-8")(errors="replace")
        self._text = ""
        self._was_return = False
        self._is_delivered = False  # the line so far has gone out, so its end is no message

    def feed(self, data: bytes) -> list[str]:
        """A line ends in LF, CR or both."""
        lines = []
        for part in filter(None, re.split(r"([\r\n])", self._decoder.decode(data))):
            if part not in ("\r", "\n"):
                self._text += part
                while len(self._text) >= MAX_SERIAL_LINE:
                    lines.append(self._text[:MAX_SERIAL_LINE])
                    self._text, self._is_delivered = self._text[MAX_SERIAL_LINE:], True
            elif not (part == "\n" and self._was_return):
                if self._text or not self._is_delivered:
                    lines.append(self._text)
                self._text, self._is_delivered = "", False
            self._was_return = part == "\r"
        return lines

    def flush(self) -> list[str]:
        """After a silence: the text that has had no line end."""
        text, self._text = self._text, ""
        self._is_delivered |= bool(text)
        return [text] if text else []
