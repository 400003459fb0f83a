"""Serves the page's files and its socket on one port."""

import socket
from contextlib import suppress
from functools import partial
from time import perf_counter
from typing import Any

from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.http11 import Request, Response

from idyl_live.limits import MAX_PAGE_MESSAGE_BYTES, MAX_PAGE_REQUEST_SECONDS, MAX_PAGES
from idyl_live.live.feed.messages import Move
from idyl_live.live.feed.runs import RunAddress
from idyl_live.web.actions import ActionReader, Command, Misuse, Ping, Stale
from idyl_live.web.gate import Gate
from idyl_live.web.news import written
from idyl_live.web.outbox import Outbox
from idyl_live.web.relay import Relay
from idyl_live.web.visitors import CountedConnection, Visitors

# A tablet that has gone to sleep says nothing, and gives up its place after both of these.
_PING_EVERY, _PONG_WITHIN = 5.0, 10.0
_CLOSES_WITHIN = 2.0


class Server:
    def __init__(self, run: RunAddress, host: str, token: str) -> None:
        self._gate, self._visitors, self._relay = Gate(host, token), Visitors(), Relay(run)

    async def serve(self, listener: socket.socket) -> None:
        counted: Any = partial(CountedConnection, self._visitors)
        async with serve(
            self._attend,
            sock=listener,
            create_connection=counted,
            process_request=self._answer,
            server_header=None,
            compression=None,
            max_size=MAX_PAGE_MESSAGE_BYTES,
            open_timeout=MAX_PAGE_REQUEST_SECONDS,
            ping_interval=_PING_EVERY,
            ping_timeout=_PONG_WITHIN,
            close_timeout=_CLOSES_WITHIN,
        ) as server:
            await server.serve_forever()

    def _answer(self, connection: ServerConnection, request: Request) -> Response | None:
        return self._gate.answer(request, *connection.local_address[:2])

    async def _attend(self, connection: ServerConnection) -> None:
        if len(self._relay.pages) >= MAX_PAGES:
            await connection.close(CloseCode.TRY_AGAIN_LATER, "too many pages are open")
            return
        self._visitors.remove(connection)
        page = Outbox(connection)
        self._relay.join(page)
        try:
            with suppress(ConnectionClosed):
                await self._listen(connection, page)
        except Misuse as misuse:
            await connection.close(CloseCode.POLICY_VIOLATION, str(misuse))
        finally:
            self._relay.leave(page)
            page.close()

    async def _listen(self, connection: ServerConnection, page: Outbox) -> None:
        reader = ActionReader()
        async for data in connection:
            try:
                match reader.read(data, self._relay.snapshot):
                    case Ping(sent):
                        page.put(written("pong", sent=sent, at=perf_counter()))
                    case Move(name, value):
                        self._relay.move(name, value)
                    case Command(text):
                        self._relay.enter(text, page)
            except Stale as stale:
                page.put(written("refused", text=str(stale)))
