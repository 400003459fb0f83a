"""The commands that an editor's keys and lenses send to a run."""

import asyncio
import os
import re
from collections.abc import Awaitable, Callable
from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from idyl_live.assist.files.draft import Draft, Refused
from idyl_live.assist.files.playing import Playing
from idyl_live.lsp.documents import Document, Documents
from idyl_live.lsp.runs import Run, Runs

Reply = dict[str, object]

_STEERING = ("start", "stop", "mute", "unmute", "solo")
NAMES = ("sendBlock", "undo", "panic", *_STEERING)

_PROCESS = re.compile(r"(?:#\d+|\w[\w\u0300-\u036f]*)?")
# A message's place in the entry, its line and its caret: the editor shows all that in its own way.
_QUOTATION = re.compile(r"^[^<\n]*<[^>\n]*>:\d+:\d+: |\n *\d+ \| .*\n +\| +\^+ ?(.*)", re.MULTILINE)


class Commands:
    def __init__(self, server: LanguageServer, documents: Documents, runs: Runs) -> None:
        self._server, self._documents, self._runs = server, documents, runs

    def handler(self, name: str) -> Callable[..., Awaitable[Reply]]:
        async def execute(*arguments: Any) -> Reply:
            try:
                reply = await self._execute(name, arguments)
            except Refused as refusal:
                reply = {"ok": False, "text": str(refusal)}
            if not reply["ok"]:
                brief = _QUOTATION.sub(lambda found: f"; {found[1]}" if found[1] else "", str(reply["text"]))
                self._server.window_show_message(types.ShowMessageParams(types.MessageType.Error, brief))
            return reply

        return execute

    async def _execute(self, name: str, arguments: tuple[Any, ...]) -> Reply:
        uri, rest = arguments[0] if arguments else "", arguments[1:]
        document = self._documents.open.get(uri) if isinstance(uri, str) else None
        if name == "panic":
            return await self._panic(document)
        if document is None:
            raise Refused(f"idyl.{name} needs the URI of an open document")
        if (run := await self._runs.reach(document, self._documents.open.values())) is None:
            raise Refused(_how_to_play(document))
        if name == "sendBlock":
            return await self._send(document, run, rest)
        process = rest[0] if rest and name in _STEERING else ""
        if not (isinstance(process, str) and _PROCESS.fullmatch(process)):
            raise Refused(f"{process!r} is not the name of a process")
        answer = await run.enter(f":{name} {process}".rstrip())
        return {"ok": answer.ok, "text": answer.text}

    async def _panic(self, document: Document | None) -> Reply:
        own = self._runs.all_of(document) if document else []
        visited = [] if own else self._runs.visit_all()
        try:
            answers = await asyncio.gather(*(run.enter(":panic") for run in own or visited))
            # The note of a run that was killed stays behind.
            alive = [
                answer for run, answer in zip(own or visited, answers, strict=True) if answer.ok or not run.has_ended
            ]
        finally:
            for run in visited:
                run.close()
        if not alive:
            raise Refused(_how_to_play(document))
        return {"ok": all(each.ok for each in alive), "text": "\n".join(dict.fromkeys(each.text for each in alive))}

    async def _send(self, document: Document, run: Run, places: tuple[Any, ...]) -> Reply:
        if run.path != document.real:
            raise Refused(f"this file is a library of {run.name or 'the run'}; save it to hear a change")
        try:
            selection = places[1] if places[1:] else None
            corners = (selection["start"], selection["end"]) if selection else (places[0], places[0])
            start, end = sorted(document.positions.offset(types.Position(**each)) for each in corners)
        except (LookupError, TypeError, ValueError):
            raise Refused("idyl.sendBlock needs a position, and may take a range") from None
        playing = run.texts[document.real]

        def look(_: Document, draft: Draft) -> tuple[str, int, int]:
            return Playing(draft, playing).entry(start, end)

        text, start, end = await self._documents.look_at(document.uri, look) or ("", start, end)
        answer = await run.enter(text)
        return {"ok": answer.ok, "text": answer.text, "range": document.positions.range(start, end)}


def _how_to_play(document: Document | None) -> str:
    if document and os.path.exists(document.path):
        name = os.path.basename(document.path)
        typed = f'"{name}"' if " " in name else name
        return f"{name} is not playing; start it in a terminal with: idyl-live {typed}"
    return "nothing is playing here; save the file, and start it in a terminal with: idyl-live FILE"
