"""A sound function as machine code, and the layout of the memory that it shares with the synth.

A kernel computes four *lanes* at once: four voices, or the two channels of an effect. Its state is a run of *slots*,
each of four 32-bit numbers. It exports two functions, with six integers each:

    run(state, first frame, end frame, source, out, frames between moves of the inputs or 0)
    begin(state, frame, lanes as bits, source, out, 1 if they sound already)     the first sample of those lanes
"""

import atexit
from functools import cache
from typing import Any, NamedTuple

SLOT = 16
LANES = 4
PAGES = 2_560  # of 64 kB. Only those that are written take up memory

# The addresses of what all kernels share.
RATE, BEAT_MS, POSITION, BLOCK, NEEDS_ROOM = 0, 4, 8, 12, 16
# A buffer has a slot for each frame of the longest block. A stereo voice writes its right side to the next.
BUFFER = 1_920 * SLOT

# The first slots of every state. RAMP and GLIDE count the frames in which the inputs, and the note, reach their goals.
LIVE, GATE, SEED, RAMP, GLIDE, HEADER = range(6)
# The slots of an input, which moves in a straight line and is then smoothed.
SMOOTH, STRAIGHT, GOAL, INPUT = range(4)
SMOOTHING_SECONDS = 0.004
# Those of a delay line. The first holds its address, and its size less one.
RING, ROOM, LONGEST, ALARM, LINE = range(5)

# What a piece of state is known by across edits: first the most exact, and last the loosest.
Names = tuple[str, str, str]


class Kernel(NamedTuple):
    """Plain data, which can be sent to another process."""

    code: bytes
    slots: int
    inputs: dict[str, int]  # besides parameters, `given x` and `time x` say whether x was given, and as a time
    defaults: dict[str, float | str]
    onset: int  # the slot that restarts `perc`, or 0
    states: list[tuple[Names, int]]
    lines: list[tuple[Names, int]]
    tables: list[tuple[int, str | tuple[float, ...]]]  # each with a constant's key, or its numbers
    levels: list[tuple[int, str, bool]]  # each with a process, or with the parameter that names one
    is_stereo: bool
    has_gate: bool
    cost: int  # operations for each sample


@cache
def wasm_engine() -> Any:
    import wasmtime

    config = wasmtime.Config()
    config.parallel_compilation = False  # its threads would take the cores from the music
    atexit.register(wasm_engine.cache_clear)  # any later, and wasmtime could no longer free it
    return wasmtime.Engine(config)
