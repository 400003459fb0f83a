"""An editor, attached to the real server. In a text, ‸ is the cursor."""

import asyncio
import os
import re
import time
from collections import Counter
from contextlib import asynccontextmanager

from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities, make_test_lsp_client

from tests.performing import COMMAND, PATIENCE


async def eventually(condition):
    """It may be a coroutine function."""
    deadline = time.monotonic() + PATIENCE
    while not (result := await found if asyncio.iscoroutine(found := condition()) else found):
        assert time.monotonic() < deadline, "it never happened"
        await asyncio.sleep(0.02)
    return result


def _client():
    client = make_test_lsp_client()
    client.sounding, client.statuses, client.refreshes = [], [], Counter()
    client.feature("idyl/sounding")(lambda news: client.sounding.append(news))
    client.feature("idyl/status")(lambda news: client.statuses.append(news))
    client.feature(types.WORKSPACE_INLAY_HINT_REFRESH)(lambda _: client.refreshes.update(["hints"]))
    client.feature(types.WORKSPACE_CODE_LENS_REFRESH)(lambda _: client.refreshes.update(["lenses"]))
    return client


@asynccontextmanager
async def attached(home, options=None):
    folders = {"HOME": str(home), "USERPROFILE": str(home), "XDG_STATE_HOME": str(home / "state")}
    client = await ClientServerConfig([*COMMAND, "lsp", "--stdio"], _client, os.environ | folders).start()
    client.state_folder = home / "state"
    capabilities = client_capabilities("visual-studio-code")
    capabilities.workspace.inlay_hint = types.InlayHintWorkspaceClientCapabilities(refresh_support=True)
    try:
        await client.initialize_session(types.InitializeParams(capabilities, initialization_options=options))
        yield client
        await asyncio.wait_for(client.shutdown_session(), PATIENCE)
        assert client._server.returncode == 0
    finally:
        if client._server.returncode is None:
            client._server.kill()
        await client.stop()


class Buffer:
    def __init__(self, client, path, text):
        self.client, self.uri, self._version = client, path.as_uri(), 1
        self.id = types.TextDocumentIdentifier(self.uri)
        self._take(text)
        client.text_document_did_open(
            types.DidOpenTextDocumentParams(types.TextDocumentItem(self.uri, "idyl", 1, self.text))
        )

    def _take(self, text):
        self.text, self.cursor = text.replace("‸", ""), position_after(text.partition("‸")[0])
        self.client.diagnostics.pop(self.uri, None)

    def type(self, text):
        self._take(text)
        self._version += 1
        name, change = (
            types.VersionedTextDocumentIdentifier(self._version, self.uri),
            types.TextDocumentContentChangeWholeDocument(self.text),
        )
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(name, [change]))

    def close(self):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id))

    def text_in(self, place):
        return text_in(self.text, place)

    async def marks(self, count):
        """Once there are that many."""
        await eventually(
            lambda: self.uri in self.client.diagnostics and len(self.client.diagnostics[self.uri]) == count
        )
        return [(self.text_in(each.range), each.message) for each in self.client.diagnostics[self.uri]]

    async def ask(self, what, **more):
        """At the cursor, where the request takes a place."""
        method = f"textDocument/{what}"
        kind = types.METHOD_TO_TYPES[method][2]
        more |= {"position": self.cursor} if hasattr(kind, "position") else {}
        return await self.client.protocol.send_request_async(method, kind(text_document=self.id, **more))

    async def command(self, name, *arguments):
        params = types.ExecuteCommandParams(f"idyl.{name}", [self.uri, *arguments])
        return await self.client.workspace_execute_command_async(params)


def position_after(text):
    lines = re.split(r"\r?\n", text)
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le", "surrogatepass")) // 2)


def text_in(text, place):
    def offset(position):
        before = sum(len(line.encode("utf-16-le")) + 2 for line in text.split("\n")[: position.line])
        return before + 2 * position.character

    return text.encode("utf-16-le")[offset(place.start) : offset(place.end)].decode("utf-16-le")
