"""Passes the feed on to the pages. It listens to the run only while one is open, so the run pays nothing otherwise."""

import asyncio
from functools import partial

from idyl_live.live.feed.client import FeedClient
from idyl_live.live.feed.messages import WAVEFORM, Answer, News, Snapshot
from idyl_live.live.feed.runs import RunAddress
from idyl_live.web.news import Translator, written
from idyl_live.web.outbox import Outbox

_TRY_AGAIN_AFTER = 0.5
# A page that opens later is given the latest of each of these.
_STANDING = "program", "snapshot", "problems"


class Relay:
    def __init__(self, run: RunAddress) -> None:
        self.pages: list[Outbox] = []
        self.snapshot = Snapshot()
        self._run, self._translator = run, Translator()
        self._standing: dict[str, str] = {}
        self._client: FeedClient | None = None
        self._follower: asyncio.Task[None] | None = None

    def join(self, page: Outbox) -> None:
        self.pages.append(page)
        for kind in (each for each in _STANDING if each in self._standing):
            page.put(self._standing[kind])
        self._follower = self._follower or asyncio.create_task(self._follow())

    def leave(self, page: Outbox) -> None:
        self.pages.remove(page)
        if self._client and not self.pages:
            self._client.close()
            self._forget()

    def move(self, name: str, value: float) -> None:
        if self._client:
            self._client.move(name, value)

    def enter(self, command: str, page: Outbox) -> None:
        loop = asyncio.get_running_loop()

        def answered(answer: Answer) -> None:
            if not answer.ok:
                loop.call_soon_threadsafe(page.put, written("refused", text=answer.text))

        if self._client:
            self._client.enter(command, answered)
        else:
            page.put(written("refused", text="the run is not answering"))

    async def _follow(self) -> None:
        """One client at a time, so the translator is never on two threads."""
        loop, ended = asyncio.get_running_loop(), asyncio.Event()

        def on_end() -> None:
            loop.call_soon_threadsafe(ended.set)

        while self.pages:
            ended.clear()
            try:
                self._client = FeedClient(self._run, partial(self._hear, loop), on_end, [WAVEFORM])
            except OSError:
                was_dropped = True
            else:
                await ended.wait()
                was_dropped = self._client is not None
            self._forget()
            if was_dropped:
                self._tell(written("away"))
                await asyncio.sleep(_TRY_AGAIN_AFTER)
        self._follower = None

    def _forget(self) -> None:
        self._client, self.snapshot, self._standing = None, Snapshot(), {}

    def _hear(self, loop: asyncio.AbstractEventLoop, news: News) -> None:
        """On the feed's thread, where reading a long program holds up no fader."""
        loop.call_soon_threadsafe(self._pass_on, news, self._translator.translate(news))

    def _pass_on(self, news: News, messages: dict[str, str]) -> None:
        if not self._client:
            return
        if isinstance(news, Snapshot):
            self.snapshot = news
        for kind, message in messages.items():
            if kind in _STANDING:
                self._standing[kind] = message
            self._tell(message)

    def _tell(self, message: str) -> None:
        for page in self.pages:
            page.put(message)
