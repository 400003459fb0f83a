"""A long night: 10,000 swaps leave nothing behind but their entries in the history."""

import gc
import sys
import threading
from types import FunctionType, ModuleType

import pytest

from idyl_live.session.inputs import Input

SWAPS = 10_000
# Undo reaches over the whole run, so each swap keeps the few characters that it changed, and where they were.
BYTES_PER_SWAP = 100

PIECE = """\
// A history that kept whole texts would pay for this comment, and for every line below it, at each swap.
gain = {}
up(dt=30ms) = n |> {{ n = n + {} }}
process a: {{
    h = osc_in({})
    m = osc_recv(h)
    c = clock({})
    x = gain * up(dt=c({}b))
    on metro(dt=40ms): @(90ms): y = '(x, {}ms)
    {}z = sine(1hz, dt=20ms)
}}
"""
CHOICES = [(1, 2, 3), (1, 2), (7001, 7002, 7003), (90, 140), (0.25, 0.5), (10, 70), ("", "//")]


@pytest.fixture
def shared_work():
    """None, since what earlier tests have left would be measured too."""


def size_of(root):
    """The bytes of all that can be reached from it, other than what belongs to modules."""
    seen, waiting, size = {id(vars(each)) for each in list(sys.modules.values())}, [root], 0
    while waiting:
        each = waiting.pop()
        if id(each) not in seen and not isinstance(each, type | ModuleType):
            seen.add(id(each))
            size += sys.getsizeof(each)
            is_ours = not isinstance(each, FunctionType) or each.__code__.co_filename == "<idyl>"
            waiting += gc.get_referents(each) if is_ours else each.__closure__ or ()
    return size


@pytest.mark.long
def test_10_000_swaps_leave_memory_timers_sockets_and_threads_flat(session):
    values = [each[0] for each in CHOICES]
    live = session(PIECE.format(*values))
    world, path = live.core.world, live.core.builder.path
    file = live.taken[0][1].files[path]
    threads, most_timers, measured = threading.active_count(), 0, []
    for swap in range(1, SWAPS + 1):
        at = swap % len(CHOICES)
        values[at] = CHOICES[at][(CHOICES[at].index(values[at]) + 1) % len(CHOICES[at])]
        reply = live.take(swap * 7, Input("save", files={path: file._replace(text=PIECE.format(*values))}))
        assert reply.ok and "no change" not in reply.text
        assert (live.host.ports, len(world.clocks)) == ([values[2]], 2)
        most_timers = max(most_timers, len(world.agenda))
        live.taken.clear()
        live.host.statuses.clear()
        if swap in (SWAPS // 10, SWAPS):
            gc.collect()
            measured.append((size_of(live.core), sys.getallocatedblocks()))
    (size, blocks), (last_size, last_blocks) = measured
    assert last_size - size < BYTES_PER_SWAP * SWAPS * 0.9
    assert last_blocks - blocks < SWAPS / 4  # so not even one object a swap, anywhere in the interpreter
    assert most_timers <= 9  # three clocks, three waiting bodies, and up to three values in the delay
    assert threading.active_count() == threads
    assert not live.host.diagnostics
    assert len(live.core.builder._history) == SWAPS + 1


def test_an_edit_of_a_long_piece_costs_what_it_changed(session):
    voices = "".join(f"    v{number} = sine({number + 1}hz, dt=1s)\n" for number in range(300))
    live = session(f"k = 0\nprocess a: {{\n{voices}}}\n")
    first = live.text
    live.enter(0, "j = 1")
    live.enter(0, "j = 2")
    before = size_of(live.core.builder._history._texts)
    for number in range(40):
        live.edit(number, f"v{number * 7} = sine", f"v{number * 7} = saw")
    assert size_of(live.core.builder._history._texts) - before < 40 * BYTES_PER_SWAP
    assert all(live.enter(50, ":undo").ok for _ in range(42))
    assert live.core.builder.version.declarations["process", "a"].span.source.text == first
