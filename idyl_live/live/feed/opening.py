"""Opens the feed beside the music, so that the first note does not wait for it."""

import os
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from idyl_live.session.inputs import Input, Reply
from idyl_live.session.program_builder import ProgramBuilder

if TYPE_CHECKING:
    from idyl_live.live.feed.server import FeedServer, Listener

# Seconds. A run that is over by then has had no use for it.
_OPENS_AFTER = 0.25


class Feed:
    def __init__(
        self,
        builder: ProgramBuilder,
        submit: Callable[[Input, Callable[[Reply], None] | None], None],
        wake: Callable[[], None],
    ) -> None:
        self.listeners: tuple[Listener, ...] = ()
        self._builder, self._submit, self._wake = builder, submit, wake
        self._server: FeedServer | None = None
        self._files: tuple[str | None, frozenset[str]] | None = None
        self._lock = threading.RLock()
        self._is_closed = False

    def start(self) -> None:
        timer = threading.Timer(_OPENS_AFTER, self._open_if_possible)
        timer.daemon = True
        timer.start()

    def _open_if_possible(self) -> None:
        try:
            self.server()
        except OSError:
            return  # with no state folder there is no recording either, and that is warned of

    def server(self) -> "FeedServer":
        """From any thread. Raises OSError."""
        with self._lock:
            if self._is_closed:
                raise OSError("the run is over")
            if not self._server:
                # The engine's thread will need this, and must not wait for it to load.
                import idyl_live.live.feed.publisher
                import idyl_live.live.monitor  # noqa: F401
                from idyl_live.live.feed.server import FeedServer

                self._server = FeedServer(self._enter, self._follow_listeners)
                self.follow_files()
            return self._server

    def _enter(self, given: Input, on_reply: Callable[[Reply], None] | None) -> None:
        """Code from an editor is a part of the file, so the paths in it start from the folder of that."""
        builder = self._builder
        if given.kind == "entry" and (folder := builder.path and os.path.dirname(builder.folders.shown(builder.path))):
            given = given._replace(name=os.path.join(folder, "<repl>"))
        self._submit(given, on_reply)

    def follow_files(self) -> None:
        """After each edit, off the playing path."""
        with self._lock:
            path, watched = files = self._builder.path, self._builder.watched
            if self._server and files != self._files:
                self._files = files
                self._server.announce([*filter(None, [path]), *watched])

    def _follow_listeners(self) -> None:
        with self._lock:
            self.listeners = self._server.listeners if self._server else ()
        self._wake()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._server:
            self._server.close()
