"""A kernel once it is loaded, and how the state of one version goes to the next."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from idyl_live.instruments.synth.machine import Machine
from idyl_live.runtime import kernels as k

Arguments = Mapping[str, float | str]


class Program:
    def __init__(
        self, machine: Machine, name: str, place: str, kernel: k.Kernel, tables: Sequence[Sequence[float]], seed: int
    ) -> None:
        self.name, self.place, self.kernel, self.seed = name, place, kernel, seed
        self.run = machine.load(kernel.code)
        self.begin = self.run + 1
        self.has_warned = False
        self.line_sizes: dict[int, int] = {}  # by slot: what its lines have grown to
        self._machine = machine
        self.tables = [
            (slot, machine.put(numbers or [0]), max(len(numbers), 1))
            for (slot, _), numbers in zip(kernel.tables, tables, strict=True)
        ]
        self._inputs = [(slot * k.LANES, self._reader(name)) for name, slot in kernel.inputs.items()]
        self._carried: dict[Program, tuple[int, int]] = {}

    def _reader(self, name: str) -> Callable[[Arguments], object]:
        kind, _, parameter = name.rpartition(" ")
        default = self.kernel.defaults.get(name, 0.0)
        if kind == "given":
            return lambda given: parameter in given
        if kind == "time":
            return lambda given: name in given if parameter in given else default
        if f"given {name}" in self.kernel.inputs:
            return lambda given: given.get(name)
        return lambda given: given.get(name, default)

    def inputs(self, arguments: Arguments) -> Iterator[tuple[int, float]]:
        """The place of each among the numbers of a state, and its value. One that may stay as it is is left out."""
        for place, read in self._inputs:
            if isinstance(value := read(arguments), float | int):
                yield place, value

    def listens_to(self, arguments: Arguments) -> Iterator[tuple[int, str]]:
        for slot, source, is_parameter in self.kernel.levels:
            yield slot, str(arguments.get(source, self.kernel.defaults.get(source, ""))) if is_parameter else source

    def carried_from(self, before: "Program") -> tuple[int, int]:
        """Where the list of what to copy begins and ends."""
        if before not in self._carried:
            pairs = matched(before.kernel.states, self.kernel.states) + [(each, each) for each in (k.RAMP, k.GLIDE)]
            old, new = before.kernel.inputs.get("note"), self.kernel.inputs.get("note")
            pairs += [(old + each, new + each) for each in range(k.INPUT)] if old and new else []
            address = self._machine.put(np.array(pairs) * k.SLOT, np.int32)
            self._forget_carried()
            self._carried[before] = address, address + 8 * len(pairs)
        return self._carried[before]

    def _forget_carried(self) -> None:
        while self._carried:
            first, end = self._carried.popitem()[1]
            self._machine.give_back(first, end - first)

    def close(self) -> None:
        self._forget_carried()
        for _, address, length in self.tables:
            self._machine.give_back(address, 4 * length)


def matched(old: list[tuple[k.Names, int]], new: list[tuple[k.Names, int]]) -> list[tuple[int, int]]:
    """Pairs of slots. Namesakes go in order."""
    pairs: dict[int, int] = {}
    for looseness in range(3):
        free = defaultdict(list)
        taken = set(pairs.values())
        for names, slot in reversed(old):
            if slot not in taken:
                free[names[looseness]].append(slot)
        for names, slot in new:
            if slot not in pairs and free[names[looseness]]:
                pairs[slot] = free[names[looseness]].pop()
    return [(was, now) for now, was in pairs.items()]
