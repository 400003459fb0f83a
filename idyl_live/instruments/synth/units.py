"""One running copy of a kernel: its state, its delay lines, and the jobs that compute its next block."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from idyl_live.instruments.synth.machine import BLEND, CARRY, CLEAR_LANE, Machine, job, set_job
from idyl_live.instruments.synth.programs import Arguments, Program, matched
from idyl_live.limits import MAX_DELAY_BYTES, MAX_DELAY_SECONDS
from idyl_live.runtime import kernels as k

_RAMP_SECONDS = 0.01
_SETTLING_SECONDS = 14 * k.SMOOTHING_SECONDS
# A line grows before it is full, so that a time that glides upwards finds its past there.
_FULLEST = 0.7
_LARGEST = 3e38


class Ring(NamedTuple):
    address: int
    frames: int  # a power of two


class _State:
    def __init__(self, machine: Machine, program: Program) -> None:
        self.program, self.size = program, program.kernel.slots * k.SLOT
        self.address = machine.take(self.size)
        self.first = self.address // 4
        self.rings: dict[int, Ring] = {}  # by slot
        for slot, address, length in program.tables:
            at = self.first + slot * k.LANES
            machine.integers[at], machine.array[at + k.LANES : at + 2 * k.LANES] = address, length
        for slot, _, _ in program.kernel.levels:
            machine.integers[self.first + slot * k.LANES] = machine.none


class Unit:
    def __init__(self, machine: Machine, program: Program, step: int) -> None:
        """While its inputs move, they do so every `step` frames."""
        self._machine, self._step = machine, step
        self._state = _State(machine, program)
        self._before: _State | None = None  # which is heard for one more block
        self._changes: list[tuple[int, int, Callable[[], bytes]]] = []  # by frame; a first sample comes ahead
        self._moves_until = 0
        self._plain: tuple[int, bytes] = 0, b""
        for _, slot in program.kernel.lines:
            self._give_line(slot, self._new_ring(slot))

    @property
    def program(self) -> Program:
        return self._state.program

    @property
    def longest_line(self) -> int:
        return max((each.frames for each in self._state.rings.values()), default=0)

    def _at(self, slot: int, lane: int) -> int:
        return self._state.first + slot * k.LANES + lane

    # Lanes

    def fill(self, lane: int, arguments: Arguments, seed: int, gate: float = 1.0) -> None:
        floats, first = self._machine.floats, self._state.first + lane
        for place, value in self.program.inputs(arguments):
            at = first + place
            floats[at] = floats[at + k.LANES] = floats[at + 2 * k.LANES] = _finite(value)
        floats[first + k.GATE * k.LANES] = gate
        self._machine.integers[first + k.SEED * k.LANES] = (seed ^ self.program.seed) & 0x7FFFFFFF

    def begin(self, lanes: int, frame: int, source: int = 0) -> None:
        """The lanes are bits, and the frame is one of the coming block."""

        def first_sample() -> bytes:
            chosen = [lane for lane in range(k.LANES) if lanes >> lane & 1]
            rings = self._state.rings.values()
            clear = (job(CLEAR_LANE, at + 4 * lane, at + frames * k.SLOT) for at, frames in rings for lane in chosen)
            return b"".join(clear) + job(
                self.program.begin, self._state.address, frame, lanes, source, self._machine.wet
            )

        self._changes.append((frame + 1, 0, first_sample))

    def stop(self, lane: int) -> None:
        self._machine.integers[self._at(k.LIVE, lane)] = 0

    def set_gate(self, lane: int, frame: int, gate: float) -> None:
        self._changes.append((frame, 1, lambda: set_job(4 * self._at(k.GATE, lane), gate)))

    def strike(self, lane: int, frame: int) -> None:
        self.set_gate(lane, frame, 1.0)
        onset = lambda: set_job(4 * self._at(self.program.kernel.onset, lane), 1.0) * bool(self.program.kernel.onset)  # noqa: E731
        self._changes.append((frame, 1, onset))

    def move(self, lane: int, frame: int, arguments: Arguments, glide_seconds: float | None = None) -> None:
        """With no glide, the note moves as quickly as the rest."""
        machine, glide = self._machine, _RAMP_SECONDS if glide_seconds is None else glide_seconds

        def goals() -> bytes:
            first, note = self._state.first + lane, self.program.kernel.inputs.get("note", -1) * k.LANES
            jobs = [set_job(4 * self._at(k.RAMP, lane), _RAMP_SECONDS * machine.rate)]
            for place, value in self.program.inputs(arguments):
                at, value = first + place + k.GOAL * k.LANES, _finite(value)
                if place == note and np.float32(value) != machine.floats[at]:
                    jobs.append(set_job(4 * self._at(k.GLIDE, lane), glide * machine.rate))
                jobs.append(set_job(4 * at, value))
            return b"".join(jobs)

        self._changes.append((frame, 1, goals))
        until = machine.now + frame + round((max(glide, _RAMP_SECONDS) + _SETTLING_SECONDS) * machine.rate)
        self._moves_until = max(self._moves_until, until)

    def listen(self, slot: int, levels: int) -> None:
        self._machine.integers[self._at(slot, 0)] = levels

    def take_lane(self, lane: int, other: "Unit", its_lane: int) -> bool:
        """Between blocks. Says False if its delay lines do not fit."""
        mine, its, slots = self._state, other._state, self._machine.slots
        if [each.frames for each in mine.rings.values()] != [each.frames for each in its.rings.values()]:
            return False
        kernel = self.program.kernel
        moved = [*range(k.HEADER), *(slot for _, slot in kernel.states)]
        moved += [slot + each for slot in kernel.inputs.values() for each in range(k.INPUT)]
        slots(mine.address, kernel.slots)[moved, lane] = slots(its.address, kernel.slots)[moved, its_lane]
        for ring, its_ring in zip(mine.rings.values(), its.rings.values(), strict=True):
            slots(*ring)[:, lane] = slots(*its_ring)[:, its_lane]
        self._moves_until = max(self._moves_until, other._moves_until)
        other.stop(its_lane)
        return True

    # Edits

    def replace(self, program: Program) -> None:
        """Just before a block. Its inputs must then be filled again."""
        self._before = self._state
        self._state, self._plain = _State(self._machine, program), (0, b"")
        lines = self._before.program.kernel.lines
        kept = {now: self._before.rings[was] for was, now in matched(lines, program.kernel.lines)} if lines else {}
        for _, slot in program.kernel.lines:
            self._give_line(slot, kept.get(slot) or self._new_ring(slot))

    def _hand_over(self, before: _State, source: int) -> bytes:
        """The two share their delay lines. The old version runs first, and the new one writes over what it wrote."""
        machine, state, live = self._machine, self._state, before.first + k.LIVE * k.LANES
        lanes = sum(1 << lane for lane in range(k.LANES) if machine.integers[live + lane])
        return (
            job(self.program.begin, state.address, 0, lanes, source, machine.wet, 1)
            + job(CARRY, before.address, state.address, *self.program.carried_from(before.program))
            + job(before.program.run, before.address, 0, machine.block, source, machine.older)
        )

    # Blocks

    def jobs(self, source: int = 0) -> tuple[bytes, int]:
        """They leave the left side in `machine.wet`. Also gives where the right side is."""
        machine, state, before = self._machine, self._state, self._before
        step = self._step if machine.now < self._moves_until else 0
        right = machine.wet + k.BUFFER * state.program.kernel.is_stereo
        if not (self._changes or before or step):
            if not self._plain[1] or self._plain[0] != source:
                self._plain = source, job(state.program.run, state.address, 0, machine.block, source, machine.wet)
            return self._plain[1], right
        jobs, done = [self._hand_over(before, source)] if before else [], 0
        for frame, _, change in [*sorted(self._changes, key=lambda each: each[:2]), (machine.block, 0, bytes)]:
            if frame > done:
                jobs.append(job(state.program.run, state.address, done, frame, source, machine.wet, step))
            jobs.append(change())
            done = frame
        self._changes.clear()
        if before:
            its_right, mine = machine.older + k.BUFFER * before.program.kernel.is_stereo, right
            if mine != machine.wet or its_right != machine.older:
                right = machine.wet + k.BUFFER
                jobs.append(job(BLEND, right, its_right, machine.falling, mine, machine.rising))
            jobs.append(job(BLEND, machine.wet, machine.older, machine.falling, machine.wet, machine.rising))
            self._drop(before, *state.rings.values())
            self._before = None
        return b"".join(jobs), right

    # Delay lines

    def _new_ring(self, slot: int, frames: int = 0) -> Ring:
        """The least has room for a block of silence before the first block, and is given whatever the limit."""
        machine = self._machine
        least = 1 << (2 * machine.block + 4).bit_length()
        wanted = frames or self.program.line_sizes.get(slot, least)
        wanted = wanted if frames or machine.delay_bytes + wanted * k.SLOT <= MAX_DELAY_BYTES else least
        ring = Ring(machine.take(wanted * k.SLOT), wanted)
        machine.delay_bytes += wanted * k.SLOT
        return ring

    def _give_line(self, slot: int, ring: Ring) -> None:
        machine, at = self._machine, self._at(slot, 0)
        self._state.rings[slot] = ring
        machine.integers[at], machine.integers[at + 1] = ring.address, ring.frames - 1
        line = machine.slots(4 * at, k.LINE)
        line[k.ROOM] = room = min(ring.frames - machine.block - 2, MAX_DELAY_SECONDS * machine.rate)
        line[k.ALARM] = room if room == MAX_DELAY_SECONDS * machine.rate else _FULLEST * room

    def grow_lines(self) -> str:
        """Between blocks. Gives a complaint, if one cannot have what it asks for."""
        machine, complaint = self._machine, ""
        for slot, ring in self._state.rings.items():
            line = machine.slots(4 * self._at(slot, 0), k.LINE)
            longest = float(line[k.LONGEST].max())
            if longest <= line[k.ALARM, 0]:
                continue
            most = MAX_DELAY_SECONDS * machine.rate
            frames = 1 << int(min(longest / _FULLEST, most) + machine.block + 2).bit_length()
            fits = machine.delay_bytes + (frames - ring.frames) * k.SLOT <= MAX_DELAY_BYTES
            if fits and frames > ring.frames:
                self._give_line(slot, self._grown(slot, ring, frames))
            if longest > line[k.ROOM, 0]:
                limit = f"{MAX_DELAY_SECONDS} seconds" if fits else f"{MAX_DELAY_BYTES // 2**20} MB for all delays"
                complaint, line[k.ALARM] = f"a delay in '{self.program.name}' is cut short by the limit of {limit}", inf
            elif not fits:
                line[k.ALARM] = line[k.ROOM]
        return complaint

    def _grown(self, slot: int, ring: Ring, frames: int) -> Ring:
        machine, larger = self._machine, self._new_ring(slot, frames)
        self.program.line_sizes[slot] = frames
        old, new = machine.slots(*ring), machine.slots(*larger)
        split, start = machine.now % ring.frames, machine.now % frames - machine.now % ring.frames
        new[start : start + split] = old[:split]
        new[(start - ring.frames) % frames :][split : ring.frames] = old[split:]
        self._free(ring)
        return larger

    def _free(self, ring: Ring) -> None:
        self._machine.delay_bytes -= ring.frames * k.SLOT
        self._machine.give_back(ring.address, ring.frames * k.SLOT)

    def _drop(self, state: _State, *spared: Ring) -> None:
        self._machine.give_back(state.address, state.size)
        for ring in set(state.rings.values()).difference(spared):
            self._free(ring)

    def close(self) -> None:
        self._drop(self._state)


def _finite(number: float) -> float:
    return number if -_LARGEST < number < _LARGEST else _LARGEST if number > 0 else -_LARGEST
