"""Keeps count of what waits in a queue, by number and by size."""

import threading

from idyl_live.limits import MAX_WAITING_INPUTS, MAX_WAITING_SIZE


def size_of(value: object) -> int:
    if isinstance(value, list | tuple):
        return 1 + sum(map(size_of, value))
    return 1 + len(value) if isinstance(value, str) else 1


class Backlog:
    def __init__(self) -> None:
        self._count = self._size = 0
        self._lock = threading.Lock()

    def admit(self, size: int) -> bool:
        with self._lock:
            has_room = self._count < MAX_WAITING_INPUTS and self._size + size <= MAX_WAITING_SIZE
            self._count, self._size = self._count + has_room, self._size + size * has_room
        return has_room

    def discharge(self, size: int) -> None:
        with self._lock:
            self._count, self._size = self._count - 1, self._size - size
