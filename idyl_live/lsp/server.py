"""Puts the language server together, and runs it on standard input and output."""

import asyncio
import gc
import logging
import os
import sys
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from idyl_live.assist.files.draft import Draft, Refused
from idyl_live.assist.files.typing_help import completions
from idyl_live.lsp import commands, navigation, writing
from idyl_live.lsp.diagnostics import Diagnostics
from idyl_live.lsp.documents import Document, Documents
from idyl_live.lsp.lights import Lights
from idyl_live.lsp.live_view import LiveView
from idyl_live.lsp.runs import Runs

# Seconds between looks for a run, and for imports that changed on the disk.
_LOOK_EVERY = 0.4
# Seconds for which analysis may keep the interpreter from the thread that sends the lights.
_SWITCH_INTERVAL = 0.001
# About what one keystroke makes, so that little of it lives to be an old object.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


class Server:
    def __init__(self, version: str) -> None:
        # pygls would apply partial changes by Python's idea of a line, which is not the protocol's.
        self.lsp = LanguageServer("idyl-live", version, types.TextDocumentSyncKind.Full)
        self.documents, self._runs = Documents(), Runs(self._follow_runs)
        self._diagnostics = Diagnostics(self.lsp, self.documents, self._runs)
        self._view = LiveView(self.lsp, self.documents, self._runs)
        self._warnings: dict[str, object] = {}  # of the run of each document
        self._looking: asyncio.Task[None] | None = None
        self._register()

    def _register(self) -> None:
        ask, finding = self._ask, navigation.Navigation(self.documents)
        completing = types.CompletionOptions(trigger_characters=[".", ":", '"', "/"])
        features: list[tuple[str, Callable[[Any], Any], object]] = [
            (types.INITIALIZE, self._initialize, None),
            (types.SHUTDOWN, self._shut_down, None),
            (types.TEXT_DOCUMENT_DID_OPEN, self._opened, None),
            (types.TEXT_DOCUMENT_DID_CHANGE, self._changed, None),
            (types.TEXT_DOCUMENT_DID_CLOSE, self._closed, None),
            (types.TEXT_DOCUMENT_COMPLETION, ask(writing.completion), completing),
            (
                types.TEXT_DOCUMENT_SIGNATURE_HELP,
                ask(writing.signature_help),
                types.SignatureHelpOptions(["(", ",", "="]),
            ),
            (types.TEXT_DOCUMENT_HOVER, ask(writing.hover), None),
            (types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, ask(writing.semantic_tokens), writing.LEGEND),
            (types.TEXT_DOCUMENT_DEFINITION, ask(finding.definition), None),
            (types.TEXT_DOCUMENT_REFERENCES, ask(finding.references), None),
            (types.TEXT_DOCUMENT_PREPARE_RENAME, ask(finding.prepare_rename), None),
            (types.TEXT_DOCUMENT_RENAME, ask(finding.rename), None),
            (types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, ask(navigation.symbols), None),
            (types.TEXT_DOCUMENT_INLAY_HINT, self._view.hints, None),
            (types.TEXT_DOCUMENT_CODE_LENS, self._view.lenses, None),
        ]
        for method, handler, options in features:
            self.lsp.protocol.fm.feature(method, options)(
                partial(handler)
            )  # pygls sets attributes, which a method cannot take
        sender = commands.Commands(self.lsp, self.documents, self._runs)
        for name in commands.NAMES:
            self.lsp.command(f"idyl.{name}")(sender.handler(name))

    def _ask(self, answer: Callable[[Document, Draft, Any], object]) -> Callable[[Any], Awaitable[object]]:
        async def handle(params: Any) -> object:
            try:
                uri = params.text_document.uri
                return await self.documents.look_at(uri, lambda document, draft: answer(document, draft, params))
            except Refused as refusal:
                raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None

        return handle

    def _initialize(self, params: types.InitializeParams) -> None:
        self.documents.encoding = types.PositionEncodingKind(self.lsp.workspace.position_encoding).value
        options = params.initialization_options
        if isinstance(options, dict) and options.get("sounding") is True:
            self._view.tells_status = True
            self._runs.on_heard = Lights(self.lsp, self.documents, self._runs).schedule
        self._looking = asyncio.create_task(self._keep_looking())

    def _shut_down(self, params: None) -> None:
        if self._looking:
            self._looking.cancel()

    async def _keep_looking(self) -> None:
        disk: asyncio.Future[list[str]] | None = None
        asyncio.get_running_loop().call_later(_LOOK_EVERY, self.documents.later, _warm_up)
        try:
            while True:
                await asyncio.sleep(_LOOK_EVERY)
                self._runs.look(self.documents.open.values())
                if disk is None or disk.done():
                    disk = self._then_renew(self.documents.later(self.documents.workspace.follow_the_disk))
        finally:
            self._runs.close()

    def _then_renew(self, affected: asyncio.Future[list[str]]) -> asyncio.Future[list[str]]:
        def renew(_: object) -> None:
            paths = [] if affected.cancelled() else affected.result()
            self._diagnostics.renew(uri for uri, each in self.documents.open.items() if each.path in paths)

        affected.add_done_callback(renew)
        return affected

    def _opened(self, params: types.DidOpenTextDocumentParams) -> None:
        self._put(params.text_document.uri, params.text_document.text, params.text_document.version)
        self._runs.look(self.documents.open.values())

    def _changed(self, params: types.DidChangeTextDocumentParams) -> None:
        if params.content_changes:
            self._put(params.text_document.uri, params.content_changes[-1].text, params.text_document.version)

    def _put(self, uri: str, text: str, version: int) -> None:
        self._then_renew(self.documents.put(uri, text, version))
        self._diagnostics.renew([uri])

    def _closed(self, params: types.DidCloseTextDocumentParams) -> None:
        if (uri := params.text_document.uri) in self.documents.open:
            self._then_renew(self.documents.close(uri))
            self._diagnostics.clear(uri)
            self._runs.look(self.documents.open.values())

    def _follow_runs(self) -> None:
        self._view.follow()
        runs = ((uri, self._runs.of(each)) for uri, each in self.documents.open.items())
        known, self._warnings = self._warnings, {uri: run.warnings for uri, run in runs if run and run.warnings}
        self._diagnostics.renew(uri for uri in known | self._warnings if known.get(uri) != self._warnings.get(uri))


def _warm_up() -> None:
    """The first full menu reads all the bundled libraries, which no keystroke should wait for."""
    completions(Draft(os.path.abspath("empty.idyl"), "", {}), 0, is_requested=True)
    gc.collect()
    gc.freeze()  # or each full collection would go through all that is loaded


def _is_a_fault(record: logging.LogRecord) -> bool:
    """pygls logs a traceback for a refused rename too, and some editors show all that goes to standard error."""
    return record.levelno >= logging.ERROR and not (record.exc_info and record.exc_info[0] is JsonRpcException)


def serve(version: str) -> int:
    """Until the editor asks it to leave, or goes away."""
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_a_fault)
    server = Server(version)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    try:
        server.lsp.start_io()
    finally:
        server.documents.stop()
    return 0
