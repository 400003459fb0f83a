"""How much the programs hold, estimated from a sample of what they build.

Walking all the state would make a tick late, and the system's own figure would differ in a replay. So
about one value in every 64 kB built is remembered, and stands for those 64 kB for as long as it lives.
"""

from __future__ import annotations

import gc
from collections.abc import Callable
from dataclasses import dataclass
from sys import getrefcount
from weakref import ref

from idyl_live.limits import MAX_MEMORY_BYTES
from idyl_live.runtime.overrun import Spender

# Roughly what things take, in bytes.
SLOT = 32
SMALL_VALUE = 128  # a short flow, a row or a function, which is counted where it is put
PLACE = 800  # over twice its bytes, for what its several objects cost the garbage collector
INSTANCE = 800

_USUAL_GAP = 65_536
_BETWEEN_SWEEPS = MAX_MEMORY_BYTES // 64
# A process that holds less is not the cause, and plays on.
_BLAMELESS = MAX_MEMORY_BYTES // 100


@dataclass(slots=True)
class _Sample:
    value: str | ref[object]  # a string takes no weak reference
    size: int
    builder: str

    @property
    def is_alive(self) -> bool:
        if isinstance(self.value, str):
            return getrefcount(self.value) > 2  # this sample's reference, and the argument
        return self.value() is not None


class Memory:
    __slots__ = ("_builder", "_gap", "_left", "_samples", "_unswept")

    def __init__(self, builder: Callable[[], str]) -> None:
        """`builder` names the process that is running."""
        self._builder = builder
        self._gap = self._left = _USUAL_GAP
        self._samples: dict[int, _Sample] = {}
        self._unswept = 0

    def note(self, site: Spender, value: object, size: int) -> None:
        """The value was built, or has grown by that much."""
        self._left -= size
        if self._left < 0:
            self._sample(site, value, max(size, self._gap))

    def _sample(self, site: Spender, value: object, size: int) -> None:
        # Uneven gaps, so that a loop cannot fall in step with them.
        self._gap = self._left = _USUAL_GAP // 2 + (self._gap * 5 + 12_345) % _USUAL_GAP
        builder, known = self._builder(), self._samples.get(id(value))
        if known is None or not known.is_alive:
            self._samples[id(value)] = _Sample(value if isinstance(value, str) else ref(value), size, builder)
        elif not isinstance(value, str):
            known.size += size
        self._unswept += size
        if self._unswept > _BETWEEN_SWEEPS and self._is_past_limit(builder):
            gc.collect()  # whether it is refused must not depend on when Python last did this
            if self._is_past_limit(builder):
                raise site.overrun(f"flows, strings and state would pass the limit of {MAX_MEMORY_BYTES:,} bytes")

    def _is_past_limit(self, builder: str) -> bool:
        self._samples = {key: each for key, each in self._samples.items() if each.is_alive}
        self._unswept = 0
        samples = self._samples.values()
        return (
            sum(each.size for each in samples) > MAX_MEMORY_BYTES
            and sum(each.size for each in samples if each.builder == builder) > _BLAMELESS
        )
