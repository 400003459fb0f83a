"""Tells the editor what is sounding, at the moment that it is heard."""

import asyncio
from time import perf_counter
from weakref import WeakKeyDictionary

from pygls.lsp.server import LanguageServer

from idyl_live.assist.text_map import TextMap
from idyl_live.lsp.documents import Document, Documents
from idyl_live.lsp.runs import Heard, Run, Runs

# Long enough to be seen, and short enough that a drone does not stay lit once it is stopped.
_SHORTEST_MS, _LONGEST_MS = 90, 2_000
# Seconds. What comes later than this would light a step that is over.
_TOO_LATE = 0.15


class Lights:
    def __init__(self, server: LanguageServer, documents: Documents, runs: Runs) -> None:
        self._server, self._documents, self._runs = server, documents, runs
        self._maps: WeakKeyDictionary[Document, tuple[str, TextMap]] = WeakKeyDictionary()

    def schedule(self, run: Run, heard: Heard) -> None:
        if heard.regions:
            asyncio.get_running_loop().call_later(heard.at - perf_counter(), self._show, run, heard)

    def _show(self, run: Run, heard: Heard) -> None:
        if perf_counter() > heard.at + _TOO_LATE:
            return
        for document in self._documents.open.values():
            if self._runs.of(document) is run and (spans := self._spans(document, heard)):
                news = {"uri": document.uri, "version": document.version, "spans": spans}
                self._server.protocol.notify("idyl/sounding", news)

    def _spans(self, document: Document, heard: Heard) -> list[dict[str, object]]:
        longest: dict[tuple[int, int, bool], float] = {}
        for region, ms in heard.regions:
            if region.path == document.real:
                place = self._map(document, heard.texts[region.path]).moved(region.start, region.end)
                if place and longest.get((*place, region.is_call), -1) < ms:
                    longest[*place, region.is_call] = ms
        return [
            {"range": document.positions.range(start, end), "ms": _clamped(ms), "call": is_call}
            for (start, end, is_call), ms in longest.items()
        ]

    def _map(self, document: Document, playing: str) -> TextMap:
        if document not in self._maps or self._maps[document][0] is not playing:
            self._maps[document] = playing, TextMap(playing, document.normalised)
        return self._maps[document][1]


def _clamped(ms: float) -> int:
    return round(min(max(ms, _SHORTEST_MS), _LONGEST_MS))
