"""Connections that have not yet become pages. Anyone can make these, so they have places and limits of their own."""

import asyncio
from collections import Counter
from typing import Any

from websockets.asyncio.server import ServerConnection

from idyl_live.limits import MAX_PAGE_REQUEST_BYTES, MAX_PAGE_VISITORS


class Visitors:
    def __init__(self) -> None:
        self._addresses: dict[ServerConnection, str] = {}  # oldest first

    def add(self, connection: ServerConnection) -> None:
        """A newcomer always gets a place, so idle connections cannot keep a page out."""
        self._addresses[connection] = (connection.remote_address or ("",))[0]
        if len(self._addresses) > MAX_PAGE_VISITORS:
            [(busiest, _)] = Counter(self._addresses.values()).most_common(1)
            oldest = next(each for each, address in self._addresses.items() if address == busiest)
            self.remove(oldest)
            oldest.transport.abort()

    def remove(self, connection: ServerConnection) -> None:
        self._addresses.pop(connection, None)

    def __contains__(self, connection: ServerConnection) -> bool:
        return connection in self._addresses


class CountedConnection(ServerConnection):
    def __init__(self, visitors: Visitors, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._visitors, self._bytes_received = visitors, 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._visitors.add(self)

    def data_received(self, data: bytes) -> None:
        self._bytes_received += len(data)
        if self in self._visitors and self._bytes_received > MAX_PAGE_REQUEST_BYTES:
            self.transport.abort()
        else:
            super().data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._visitors.remove(self)
        super().connection_lost(exc)
