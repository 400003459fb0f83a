"""Where kernels run: one memory, one table of functions, and one call for all the jobs of a block."""

import atexit
from collections import defaultdict
from functools import cache
from pathlib import Path
from struct import Struct
from typing import Any

import numpy as np
import wasmtime

from idyl_live.extension.audio import Signal, eased
from idyl_live.runtime import kernels as k

# The functions of mixing.wat, by their places in the table.
_MIXING = "set", "carry", "clear_lane", "blend", "mix", "guard", "gather", "clear", "follow", "resample"
SET, CARRY, CLEAR_LANE, BLEND, MIX, GUARD, GATHER, CLEAR, FOLLOW, RESAMPLE = range(len(_MIXING))

_JOB, _WITH_A_NUMBER = Struct("<7i"), Struct("<2if4i")
_REPORTS_END, _JOBS, _JOBS_END = 20, 24, 28  # the addresses of those addresses
_JOB_BYTES = _JOB.size * 8_192
_REPORT_BYTES = 8 * _JOB_BYTES // _JOB.size


def job(function: int, a: int, b: int = 0, c: int = 0, d: int = 0, e: int = 0, f: int = 0) -> bytes:
    return _JOB.pack(function, a, b, c, d, e, f)


def set_job(address: int, number: float) -> bytes:
    return _WITH_A_NUMBER.pack(SET, address, number, 0, 0, 0, 0)


def block_size(rate: int) -> int:
    """10 ms, as a drone's tick is."""
    return rate // 100


@cache
def _mixing() -> wasmtime.Module:
    atexit.register(_mixing.cache_clear)
    return wasmtime.Module(k.wasm_engine(), Path(__file__).with_name("mixing.wat").read_text(encoding="utf-8"))


class Machine:
    def __init__(self, rate: int) -> None:
        self.rate, self.block = rate, block_size(rate)
        self.now = 0  # the first frame of the coming block
        self.delay_bytes = 0
        self._store = store = wasmtime.Store(k.wasm_engine())
        store.set_limits(instances=2**30)
        # It never grows, so the views of it stay good.
        self._memory = wasmtime.Memory(store, wasmtime.MemoryType(wasmtime.Limits(k.PAGES, k.PAGES)))
        self._bytes = np.ctypeslib.as_array(self._memory.data_ptr(store), (self._memory.data_len(store),))
        self.array: Signal = self._bytes.view(np.float32)
        self.floats, self.integers = (self._bytes.data.cast("B").cast(each) for each in "fi")  # type: ignore[call-overload]
        kind = wasmtime.TableType(wasmtime.ValType.funcref(), wasmtime.Limits(1, None))
        self._table = wasmtime.Table(store, kind, None)
        exports: Any = wasmtime.Instance(store, _mixing(), [self._memory, self._table]).exports(store)
        self._table.set(store, 0, exports[_MIXING[0]])
        for name in _MIXING[1:]:
            self._table.grow(store, 1, exports[name])
        self._run = exports["run"]
        self._functions: dict[bytes, int] = {}

        self._top = 64
        self._free: defaultdict[int, list[int]] = defaultdict(list)
        self._leaving: list[tuple[int, int]] = []
        self.floats[k.RATE // 4], self.floats[k.BEAT_MS // 4], self.integers[k.BLOCK // 4] = rate, 500, self.block
        self._jobs, self._reports = self.take(_JOB_BYTES), self.take(_REPORT_BYTES)
        self.integers[_JOBS // 4] = self._jobs
        self.sums = self.take(3 * k.BUFFER)
        # What a kernel gives, and what the version before it gives. Each has room for two sides.
        self.wet, self.older, self.spare = self.take(2 * k.BUFFER), self.take(2 * k.BUFFER), self.take(k.BUFFER)
        rising = eased(np.arange(1, self.block + 1) / self.block)
        curves = np.zeros_like(rising), np.ones_like(rising), rising, 1 - rising, np.minimum(4 * rising, 1)
        self.none, self.whole, self.rising, self.falling, self.leaping = map(self.put, curves)

    def load(self, code: bytes) -> int:
        """The number of its `run`. That of its `begin` is the next."""
        if code not in self._functions:
            module = wasmtime.Module.deserialize(k.wasm_engine(), code)
            exports: Any = wasmtime.Instance(self._store, module, [self._memory]).exports(self._store)
            self._functions[code] = self._table.grow(self._store, 1, exports["run"])
            self._table.grow(self._store, 1, exports["begin"])
        return self._functions[code]

    def take(self, size: int) -> int:
        """The address of so many zeros."""
        rounded = _rounded(size)
        if free := self._free[rounded]:
            address = free.pop()
            self._bytes[address : address + size] = 0
            return address
        if self._top + rounded > len(self._bytes):
            raise MemoryError
        self._top += rounded
        return self._top - rounded

    def give_back(self, address: int, size: int) -> None:
        """Once the jobs that have been listed are done."""
        self._leaving.append((address, size))

    def put(self, numbers: Any, kind: Any = np.float32) -> int:
        data = np.asarray(numbers, kind).ravel().view(np.uint8)
        address = self.take(max(len(data), 4))
        self._bytes[address : address + len(data)] = data
        return address

    def slots(self, address: int, count: int) -> Signal:
        return self.array[address // 4 : address // 4 + k.LANES * count].reshape(count, k.LANES)

    def write(self, address: int, data: bytes) -> None:
        self._bytes.data[address : address + len(data)] = data

    def run(self, jobs: bytes) -> list[tuple[int, int, int]]:
        """A block. Gives the meters that have news, each with the lanes that ended and those that ran away."""
        integers, reports = self.integers, []
        integers[k.POSITION // 4] = self.now % 2**26
        for first in range(0, len(jobs), _JOB_BYTES):
            part = jobs[first : first + _JOB_BYTES]
            self.write(self._jobs, part)
            integers[_REPORTS_END // 4], integers[_JOBS_END // 4] = self._reports, self._jobs + len(part)
            self._run(self._store)  # each argument would take ten microseconds to pass
            for at in range(self._reports // 4, integers[_REPORTS_END // 4] // 4, 2):
                reports.append((integers[at], integers[at + 1] & 15, integers[at + 1] >> 4))
        self.now += self.block
        while self._leaving:
            address, size = self._leaving.pop()
            self._free[_rounded(size)].append(address)
        return reports

    def needs_room(self) -> bool:
        """Whether a delay line has asked for more since the last call."""
        needs, self.integers[k.NEEDS_ROOM // 4] = self.integers[k.NEEDS_ROOM // 4], 0
        return bool(needs)


def _rounded(size: int) -> int:
    return max(1 << (size - 1).bit_length(), 64)
