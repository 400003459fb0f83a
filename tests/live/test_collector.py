"""Full collections of garbage, which stop every thread, come only once the engine is far enough ahead."""

import gc
import weakref

import pytest

from idyl_live.live.timing.collector import Collector


class Knot:
    def __init__(self):
        self.me = self


class Machine:
    """Its clock moves only when told to, and by `pause` in each full collection."""

    def __init__(self):
        self.now, self.pause, self.events = 0.0, 0.2, []
        self.collector = Collector(lambda: self.now)

    def note(self, phase, about):
        if phase == "start" and about["generation"] == 2:
            self.now += self.pause
            self.events.append("collection")

    def grow_old(self):
        for _ in range(11):
            gc.collect(1)


@pytest.fixture
def machine():
    machine, thresholds = Machine(), gc.get_threshold()
    gc.collect()
    gc.callbacks.append(machine.note)
    machine.collector.take_over()
    yield machine
    gc.callbacks.remove(machine.note)
    gc.set_threshold(*thresholds)


def test_old_garbage_goes_when_a_collection_is_due(machine):
    knot = Knot()
    gone = weakref.ref(knot)
    assert not machine.collector.is_due()
    machine.grow_old()
    del knot
    assert gone() and machine.collector.is_due()
    machine.collector.collect(lambda ms: None)
    assert gone() is None


def test_the_engine_is_first_asked_to_outlast_the_last_pause(machine):
    for _ in range(2):
        machine.grow_old()
        machine.collector.collect(machine.events.append)
    first, _, second, _ = machine.events
    assert machine.events[1::2] == ["collection"] * 2
    assert 0 < first < 20 and 200 < second < 400


def test_collections_take_a_small_share_of_the_time(machine):
    for _ in range(1_000):
        machine.now += 0.1
        machine.grow_old()
        if machine.collector.is_due():
            machine.collector.collect(lambda ms: None)
    assert 4 <= len(machine.events) <= 6  # of 0.2 s each, in 100 s


def test_a_stall_during_one_does_not_put_off_the_next(machine):
    for machine.pause in (0.02, 0.3):
        machine.grow_old()
        machine.collector.collect(lambda ms: None)
    machine.grow_old()
    assert not machine.collector.is_due()
    machine.now += 2
    assert machine.collector.is_due()


LITTER = """
import gc, sys
from idyl_live import Module

module, kept, makers = Module("litter"), [], set()

def note(phase, about):
    if about["generation"] == 2 and (caller := sys._getframe().f_back):
        makers.add(caller.f_globals["__name__"])

gc.callbacks.append(note)

@module.function
def litter() -> str:
    kept.extend([] for _ in range(20_000 * (len(kept) < 400_000)))
    return " ".join([str(len(kept)), *makers])
"""


def test_in_a_performance_python_makes_none_by_itself(perform, own_home):
    (own_home / ".idyl" / "modules").mkdir(parents=True)
    (own_home / ".idyl" / "modules" / "litter.py").write_text(LITTER)
    performance = perform(program='module("litter")\nprocess: { on metro(20ms): print(litter(), "made them") }')
    performance.prints(f"400000 {Collector.__module__} made them")
    assert performance.end() == 0
