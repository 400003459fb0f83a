"""The open documents, and the thread on which they are analysed."""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from hashlib import blake2b
from typing import TypeVar

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.workspace import Workspace
from idyl_live.limits import MAX_EDITED
from idyl_live.lsp.positions import Positions
from idyl_live.syntax.source import Source, Span

Result = TypeVar("Result")


class Document:
    """One version of one, as the editor has it."""

    def __init__(self, uri: str, text: str, version: int | None, encoding: str) -> None:
        self.uri, self.text, self.version, self._encoding = uri, text, version, encoding
        path = to_fs_path(uri) if uri.startswith("file:") else None
        # One that was never saved finds its imports in the editor's folder.
        self.path = os.path.abspath(path or f"untitled-{blake2b(ascii(uri).encode(), digest_size=4).hexdigest()}")
        self.real = os.path.realpath(self.path)

    @cached_property
    def positions(self) -> Positions:
        return Positions(self._within_limit, self._encoding)

    @cached_property
    def normalised(self) -> str:
        return Source("", self._within_limit).text

    @property
    def _within_limit(self) -> str:
        return self.text if len(self.text) <= MAX_EDITED else ""


class Documents:
    """Analysis takes its turn on one thread, so that the lights and panic never wait for it."""

    def __init__(self) -> None:
        self.encoding = "utf-16"
        self.open: dict[str, Document] = {}  # by URI
        self.workspace = Workspace()  # for that thread alone
        self._thread = ThreadPoolExecutor(1, "analysis")

    def later(self, work: Callable[[], Result]) -> asyncio.Future[Result]:
        """In the order of asking, so it sees just the changes that came before."""
        return asyncio.wrap_future(self._thread.submit(work))

    async def look_at(self, uri: str, look: Callable[[Document, Draft], Result]) -> Result | None:
        if (document := self.open.get(uri)) is None:
            return None
        return await self.later(lambda: look(document, self.workspace.drafts[document.path]))

    def put(self, uri: str, text: str, version: int) -> asyncio.Future[list[str]]:
        """Gives the paths of the others that it affects."""
        document = self.open[uri] = Document(uri, text, version, self.encoding)
        return self.later(lambda: self.workspace.put(document.path, text))

    def close(self, uri: str) -> asyncio.Future[list[str]]:
        path = self.open.pop(uri).path
        return self.later(lambda: self.workspace.close(path))

    def of(self, draft: Draft) -> Document:
        """It need not be open."""
        known = next((each for each in list(self.open.values()) if each.path == draft.path), None)
        if known and known.text is draft.text:
            return known
        return Document(known.uri if known else from_fs_path(draft.path) or "", draft.text, None, self.encoding)

    def location(self, span: Span) -> types.Location | None:
        """Of a span whose source is named by its real path."""
        if (draft := self.workspace.draft_of(span.source.name)) is None:
            return None
        document = self.of(draft)
        return types.Location(document.uri, document.positions.range(span.start, span.end))

    def stop(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
