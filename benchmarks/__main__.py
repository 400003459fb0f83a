"""Runs the benchmarks that are named, or all of them."""

import argparse
import os
import platform
import tempfile

from benchmarks import (
    editing,
    footprint,
    link,
    loading,
    midi_clock,
    patterns,
    scaling,
    slow,
    sound,
    stage,
    ticks,
    timing,
)

BENCHMARKS = {
    "ticks": ticks.voices,
    "processes": ticks.processes,
    "loading": loading.loads,
    "line_edits": loading.edits,
    "saves": loading.saves,
    "fib": ticks.recursion,
    "patterns": patterns.costs,
    "scaling": scaling.all_three,
    "wire": timing.precision,
    "capacity": timing.capacity,
    "edits": timing.edits,
    "floods": timing.floods,
    "stall": timing.stall,
    "slow": slow.gaps,
    "sound": sound.cost,
    "voices": sound.live,
    "sound_edits": sound.edits,
    "editing": editing.keystrokes,
    "lights": stage.lights,
    "faders": stage.faders,
    "onlookers": stage.engine_cost,
    "stuck_page": stage.stuck_page,
    "link": link.phase,
    "midi_clock": midi_clock.phase,
    "start": footprint.start_and_end,
    "memory": footprint.memory,
    "idle": footprint.idle,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
    parser.add_argument("--rounds", type=int, default=5, help="of each run and its baseline, in turn")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as state:
        os.environ["XDG_STATE_HOME"] = state  # the runs record, as real ones do, but not among the user's own
        for name in options.names or BENCHMARKS:
            for line in BENCHMARKS[name](options.rounds):
                print(line, flush=True)
