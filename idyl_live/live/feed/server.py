"""The run's end of the feed. It has threads for each listener, so the engine only ever adds to a queue."""

import os
import secrets
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from hmac import compare_digest
from math import isfinite
from multiprocessing.connection import Listener as Acceptor
from queue import SimpleQueue
from tempfile import mkdtemp
from time import sleep
from typing import Any

from idyl_live.limits import MAX_FEED_BACKLOG, MAX_FEED_LISTENERS, MAX_SOURCE_BYTES
from idyl_live.live.feed.client import hang_up
from idyl_live.live.feed.messages import Answer, Entry, Hello, Move, News, decode, encode
from idyl_live.live.feed.runs import RunAddress, announce, forget_the_dead, runs_folder, withdraw
from idyl_live.session.inputs import Input, Reply

Submit = Callable[[Input, Callable[[Reply], None] | None], None]

# macOS has the shortest limit on a socket's path.
_LONGEST_PATH = 100
_LONGEST_HELLO, _HELLO_WITHIN = 1_000, 2.0
# JSON may spell a character in six bytes.
_LONGEST_REQUEST = 6 * MAX_SOURCE_BYTES


class Listener:
    def __init__(self, connection: Any, wants: Iterable[str]) -> None:
        self.wants = frozenset(wants)
        self.is_new = True  # it has yet to be told how things stand
        self._connection = connection
        self._outbox: SimpleQueue[News | Callable[[], News] | None] = SimpleQueue()
        self._is_dropped = False
        self._writer = threading.Thread(target=self._write, name="to a listener", daemon=True)
        self._writer.start()

    def tell(self, news: News | Callable[[], News]) -> None:
        """From any thread. What takes time to put together comes as a function."""
        if self._outbox.qsize() < MAX_FEED_BACKLOG:
            self._outbox.put(news)
        else:
            self.drop()

    def drop(self) -> None:
        if not self._is_dropped:
            self._is_dropped = True
            self._outbox.put(None)
            hang_up(self._connection)

    def close(self) -> None:
        self.drop()
        self._writer.join()

    def _write(self) -> None:
        with suppress(OSError):
            while (news := self._outbox.get()) and not self._is_dropped:
                self._connection.send_bytes(encode(news() if callable(news) else news))


class FeedServer:
    def __init__(self, submit: Submit, on_change: Callable[[], None]) -> None:
        """Raises OSError. `on_change` is called, on any thread, when a listener has come or gone."""
        self.listeners: tuple[Listener, ...] = ()
        self._submit, self._on_change = submit, on_change
        self._lock = threading.Lock()
        self._places = threading.Semaphore(MAX_FEED_LISTENERS)
        self._spare_folder = ""
        self._is_closed = False
        self.run = RunAddress(self._address(), secrets.token_hex(16), os.getpid(), ())
        self._acceptor = Acceptor(self.run.address, backlog=MAX_FEED_LISTENERS)
        threading.Thread(target=self._accept, name="feed", daemon=True).start()

    def _address(self) -> str:
        folder, name = runs_folder(), f"{os.getpid()}-{secrets.token_hex(4)}"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)
        forget_the_dead()
        if sys.platform == "win32":
            return rf"\\.\pipe\idyl-live-{name}"
        if len(os.fsencode(folder / name)) > _LONGEST_PATH:
            self._spare_folder = mkdtemp(prefix="idyl-")
        return os.path.join(self._spare_folder or folder, name)

    def announce(self, files: Iterable[str]) -> None:
        """Again whenever the run may have other files."""
        with self._lock, suppress(OSError):
            self.run = self.run._replace(files=tuple(map(os.path.realpath, files)))
            if not self._is_closed:
                announce(self.run)

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._is_closed = True
            withdraw(self.run)
            self._acceptor.close()
            if self._spare_folder:
                os.rmdir(self._spare_folder)
        for listener in self.listeners:
            listener.drop()

    def _accept(self) -> None:
        while not self._is_closed:
            try:
                connection = self._acceptor.accept()
            except (OSError, AttributeError):  # closed; or out of descriptors, which may pass
                sleep(0.1)
                continue
            if self._places.acquire(blocking=False):
                threading.Thread(target=self._serve, args=(connection,), name="from a listener", daemon=True).start()
            else:
                connection.close()

    def _serve(self, connection: Any) -> None:
        with connection, suppress(OSError, EOFError, ValueError, TypeError, AttributeError):
            hello = connection.poll(_HELLO_WITHIN) and decode(connection.recv_bytes(_LONGEST_HELLO))
            if isinstance(hello, Hello) and compare_digest(hello.key.encode(), self.run.key.encode()):
                self._follow(connection, Listener(connection, hello.wants))
        self._places.release()

    def _follow(self, connection: Any, listener: Listener) -> None:
        with self._lock:
            self.listeners += (listener,)
        self._on_change()
        try:
            while True:
                self._take(decode(connection.recv_bytes(_LONGEST_REQUEST)), listener)
        finally:
            with self._lock:
                self.listeners = tuple(each for each in self.listeners if each is not listener)
            self._on_change()
            listener.close()

    def _take(self, request: object, listener: Listener) -> None:
        match request:
            case Entry(number, str(text)):
                self._submit(Input("entry", text), lambda reply: listener.tell(Answer(number, reply.ok, reply.text)))
            case Move(str(name), int(value) | float(value)) if abs(value) < 1e300 and isfinite(value):
                self._submit(Input("slider", message=(name, float(value), False)), None)
            case _:
                raise ValueError
