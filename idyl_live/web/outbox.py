"""What one page has yet to be sent. Each has its own, so one that stops reading delays no other."""

import asyncio
import socket
from contextlib import suppress

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from idyl_live.limits import MAX_PAGE_BACKLOG

# The system would otherwise keep megabytes for a stuck page, which is minutes of music.
_SYSTEM_BUFFER = 65_536


class Outbox:
    def __init__(self, connection: ServerConnection) -> None:
        self._connection = connection
        self._messages: asyncio.Queue[str] = asyncio.Queue()
        self._writer = asyncio.create_task(self._write())
        with suppress(OSError):
            own = connection.transport.get_extra_info("socket")
            own.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SYSTEM_BUFFER)
            # asyncio does this only for sockets of its own making. Without it a small message may wait 40 ms.
            own.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def put(self, message: str) -> None:
        if self._messages.qsize() < MAX_PAGE_BACKLOG:
            self._messages.put_nowait(message)
        else:
            self._connection.transport.abort()

    def close(self) -> None:
        self._writer.cancel()

    async def _write(self) -> None:
        with suppress(ConnectionClosed):
            while True:
                await self._connection.send(await self._messages.get())
