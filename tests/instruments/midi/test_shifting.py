"""A port comes or goes at the worst moment. Only a mock can be made to pick that moment every time."""

import pytest

from idyl_live.instruments.midi.system import System
from tests.instruments.midi.rack import Rack


def names(system):
    return [each.name for each in system.ports("out")]


def test_one_that_goes_during_the_first_look_does_not_cost_all_midi():
    rack = Rack("Keys", "Moog")
    rack.leaving = ["Keys"]
    assert names(System(rack)) == ["Moog"]


def test_several_go_one_after_another():
    rack = Rack("Keys", "Pads", "Moog")
    system = System(rack)
    rack.leaving = ["Keys", "Pads"]
    assert names(system) == ["Moog"]


def test_one_that_stays_is_never_missed():
    rack = Rack("Keys", "Moog", "Pads")
    system = System(rack)
    readings = [["Keys", "Pads", "Drums"]]  # Keys went and Drums came, after the first was named
    rack.names = lambda kind: readings.pop() if readings else ["Moog", "Pads", "Drums"]
    assert names(system) == ["Moog", "Pads", "Drums"]


@pytest.mark.parametrize("below", [[], ["Drums"]])
def test_the_notes_never_go_to_the_neighbour(below):
    rack = Rack("Keys", "Moog", *below)
    system = System(rack)
    rack.leaving_on_open = ["Keys"]
    port = system.open("out", system.ports("out")[1])
    assert port.name == "Moog"
    assert [each for each in rack.opened if not each.closed] == [port]


def test_a_lasting_fault_is_not_hidden():
    rack = Rack("Moog")
    system = System(rack)
    with pytest.raises(OSError, match="Korg"):
        system.open("out", System(Rack("Korg")).ports("out")[0])
    rack.gear = None
    with pytest.raises(TypeError):
        names(system)
