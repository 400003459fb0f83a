"""Joins the stage page to a live run, for `--web` and `:web`."""

import threading
from typing import TYPE_CHECKING

from idyl_live.live.driver import Driver
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import reason

if TYPE_CHECKING:
    from idyl_live.web.launch import PageServer


class StagePage:
    def __init__(self, driver: Driver, address: str | None) -> None:
        self._feed, self._host, self._address = driver.onlookers.feed, driver.host, address or "127.0.0.1"
        self._server: PageServer | None = None
        self._port = ""
        self._lock = threading.Lock()

    def serve(self, port: str) -> None:
        """With no port, it stays where it is. Raises IdylError."""
        from idyl_live.web.launch import PageServer

        with self._lock:
            if not self._server or port not in ("", self._port):
                try:
                    server = PageServer(
                        self._feed.server().run, self._address, int(port) if port else None, self._host.warn
                    )
                except OSError as problem:
                    raise IdylError(error(f"cannot serve the stage page: {reason(problem)}")) from None
                self.close()
                self._server, self._port = server, port
            self._host.say(self._server.greeting)

    def request(self, word: str) -> None:
        """From the engine's thread, which cannot wait for a server to start."""
        threading.Thread(target=self._take, args=(word,), name="stage page", daemon=True).start()

    def _take(self, word: str) -> None:
        if word == "off":
            with self._lock:
                self.close()
            self._host.say("the stage page is off")
            return
        try:
            self.serve(word)
        except IdylError as refusal:
            self._host.say(str(refusal), "error")

    def close(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()
