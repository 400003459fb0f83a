"""Finds the live runs of the open documents, and keeps what each has last said."""

import asyncio
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from idyl_live.assist.marks import MarkFinder, Region
from idyl_live.live.feed import messages as m
from idyl_live.live.feed.client import FeedClient
from idyl_live.live.feed.runs import RunAddress, all_runs
from idyl_live.lsp.documents import Document
from idyl_live.syntax.source import Source

# Seconds. Longer than any compile that a performer would wait for.
_ANSWER_WITHIN = 20.0
_GREETS_WITHIN, _POLL = 3.0, 0.01


class Heard(NamedTuple):
    at: float
    texts: dict[str, str]  # that were playing, by real path
    regions: list[tuple[Region, float]]  # each with the length of its sound; the path is the real one


class Run:
    """All but `_read` is for the thread of the event loop."""

    def __init__(self, address: RunAddress, on_change: Callable[[], None], on_heard: "OnHeard | None") -> None:
        self.address = address
        self.path = ""  # the real one, of the session's file
        self.name = ""
        self.texts: dict[str, str] = {}  # of that and of its libraries, by real path
        self.bpm: float | None = None
        self.states: dict[str, str] = {}  # of its processes
        self.values = m.Values({}, {})
        self.warnings: tuple[m.Problem, ...] = ()
        self._on_change, self._on_heard = on_change, on_heard
        self._loop = asyncio.get_running_loop()
        self._ended: asyncio.Future[None] = self._loop.create_future()
        # A run that is suspended reads nothing, and writing to it may then block.
        self._writer = ThreadPoolExecutor(1, "to a run")
        self._finder, self._real, self._texts = MarkFinder(), dict[str, str](), self.texts
        self._client = self._writer.submit(self._connect)

    @property
    def has_ended(self) -> bool:
        return self._ended.done()

    async def enter(self, text: str) -> m.Answer:
        answered: asyncio.Future[m.Answer] = self._loop.create_future()

        def send() -> None:
            if client := self._client.result():
                client.enter(text, lambda answer: self._soon(lambda: answered.set_result(answer)))

        if not self.has_ended:
            self._writer.submit(send)
        awaited: list[asyncio.Future[m.Answer] | asyncio.Future[None]] = [answered, self._ended]
        await asyncio.wait(awaited, timeout=_ANSWER_WITHIN, return_when=asyncio.FIRST_COMPLETED)
        if answered.done():
            return answered.result()
        return m.Answer(0, False, "the run has ended" if self.has_ended else "the run does not answer")

    def close(self) -> None:
        if not self.has_ended:
            self._ended.set_result(None)
            self._client.add_done_callback(_hang_up)
            self._writer.shutdown(wait=False)

    def _connect(self) -> FeedClient | None:
        try:
            return FeedClient(self.address, self._read, lambda: self._soon(self._end), [m.VALUES])
        except OSError:
            self._soon(self._end)
            return None

    def _end(self) -> None:
        self.close()
        self._on_change()

    def _soon(self, action: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # the server is leaving
            self._loop.call_soon_threadsafe(action)

    def _read(self, news: m.News) -> None:
        """On the feed's thread, which does the parsing too, so that marks always meet the program that they are of."""
        if isinstance(news, m.Program):
            given = news.libraries | {news.path: news.text}
            self._real = {path: path and os.path.realpath(path) for path in given}
            self._texts = texts = {self._real[path]: Source("", text).text for path, text in given.items()}
            own = self._real[news.path]
            self._soon(lambda: self._follow(own, news.name, texts))
            if self._on_heard:
                self._finder.follow(news)
        elif not isinstance(news, m.Sounding):
            self._soon(lambda: self._keep(news))
        elif on_heard := self._on_heard:
            found = (
                (each, sound.ms) for sound in news.sounds for each in self._finder.regions(sound.process, sound.marks)
            )
            heard = Heard(news.at, self._texts, [(each._replace(path=self._real[each.path]), ms) for each, ms in found])
            self._soon(lambda: on_heard(self, heard))

    def _follow(self, path: str, name: str, texts: dict[str, str]) -> None:
        self.path, self.name, self.texts = path, name, texts
        self._on_change()

    def _keep(self, news: m.News) -> None:
        if isinstance(news, m.Snapshot):
            self.bpm, self.states = round(news.bpm, 2), {each.name: each.state for each in news.players}
        elif isinstance(news, m.Values):
            self.values = news
        elif isinstance(news, m.Problems):
            self.warnings = tuple(each for each in news.problems if not each.is_refusal)
        self._on_change()


OnHeard = Callable[[Run, Heard], None]


def _hang_up(connecting: Future[FeedClient | None]) -> None:
    if client := connecting.result():
        client.close()


class Runs:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self.on_heard: OnHeard | None = None  # if the editor wants that
        self._on_change = on_change
        self._runs: dict[str, Run] = {}  # by address, newest first

    def look(self, documents: Iterable[Document]) -> None:
        """Connects to those that list one of these files, and leaves the others."""
        paths, known = {each.real for each in documents}, self._runs
        self._runs = {}
        for address in (each for each in all_runs() if not paths.isdisjoint(each.files)) if paths else ():
            run = known.pop(address.address, None)
            run = run if run and not run.has_ended else Run(address, self._on_change, self.on_heard)
            run.address, self._runs[address.address] = address, run
        for run in known.values():
            run.close()
        self._on_change()

    def close(self) -> None:
        for run in self._runs.values():
            run.close()

    def all_of(self, document: Document) -> list[Run]:
        """Those that play it come before those that import it."""
        runs = (each for each in self._runs.values() if document.real in each.address.files and not each.has_ended)
        return sorted(
            (each for each in runs if document.real in each.texts), key=lambda each: each.path != document.real
        )

    def of(self, document: Document) -> Run | None:
        return next(iter(self.all_of(document)), None)

    async def reach(self, document: Document, documents: Iterable[Document]) -> Run | None:
        """For a command, which may come before the run has been found, or has said what it plays."""
        if not self.of(document):
            self.look(documents)
        for _ in range(round(_GREETS_WITHIN / _POLL)):
            waiting = (each for each in self._runs.values() if document.real in each.address.files)
            if self.of(document) or all(each.texts or each.has_ended for each in waiting):
                break
            await asyncio.sleep(_POLL)
        return self.of(document)

    def visit_all(self) -> list[Run]:
        """A connection to every run of this user, for the caller to close."""
        return [Run(each, lambda: None, None) for each in all_runs()]
