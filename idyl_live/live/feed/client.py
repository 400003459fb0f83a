"""A listener's end of the feed."""

import os
import socket
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from multiprocessing.connection import Client
from typing import Any

from idyl_live.live.feed.messages import Answer, Entry, Hello, Move, News, Request, decode, encode
from idyl_live.live.feed.runs import RunAddress, withdraw


def hang_up(connection: Any) -> None:
    """Also wakes a thread that is reading from it, or writing to it."""
    with suppress(OSError):
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.kernel32.CancelIoEx(ctypes.c_void_p(connection.fileno()), None)
        else:
            with socket.socket(fileno=os.dup(connection.fileno())) as same:
                same.shutdown(socket.SHUT_RDWR)


class FeedClient:
    """The callbacks come on a thread of its own. `on_end` comes once, when the run has gone or `close` was called."""

    def __init__(
        self, run: RunAddress, on_news: Callable[[News], None], on_end: Callable[[], None], wants: Iterable[str] = ()
    ) -> None:
        """Raises OSError if the run is not there."""
        try:
            self._connection = Client(run.address)
        except (FileNotFoundError, ConnectionRefusedError):
            withdraw(run)
            raise
        self._on_news, self._on_end = on_news, on_end
        self._numbers = count(1)
        self._awaited: dict[int, Callable[[Answer], None]] = {}
        self._sending = threading.Lock()
        self._send(Hello(run.key, tuple(wants)))
        threading.Thread(target=self._read, name="feed", daemon=True).start()

    def enter(self, text: str, on_answer: Callable[[Answer], None] = lambda answer: None) -> None:
        """No answer comes if the run ends first."""
        number = next(self._numbers)
        self._awaited[number] = on_answer
        self._send(Entry(number, text))

    def move(self, slider: str, value: float) -> None:
        self._send(Move(slider, value))

    def close(self) -> None:
        hang_up(self._connection)

    def _send(self, request: Request) -> None:
        with self._sending, suppress(OSError):
            self._connection.send_bytes(encode(request))

    def _read(self) -> None:
        try:
            while news := self._next():
                if isinstance(news, Answer):
                    self._awaited.pop(news.number)(news)
                else:
                    self._on_news(news)
        finally:
            with self._sending:
                self._connection.close()
            self._on_end()

    def _next(self) -> Any:
        try:
            return decode(self._connection.recv_bytes())
        except (OSError, EOFError, ValueError):
            return None
