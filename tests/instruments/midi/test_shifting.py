"""A port comes or goes at the worst moment. Only a mock can be made to pick that moment every time."""

import pytest

from idyl_live.instruments.midi.system import System


class Port:
    def __init__(self, name):
        self.name, self.closed = name, False

    def close(self):
        self.closed = True


class Rack:
    """Lists and opens as RtMidi does: by place. `leaving` goes just after the ports are next counted."""

    name = "rack"

    def __init__(self, *ports):
        self.ports, self.leaving, self.opened = list(ports), [], []
        self.leaving_on_open = []

    def _lose(self, leaving):
        if leaving:
            self.ports.remove(leaving.pop())

    def get_output_names(self):
        count = len(self.ports)
        self._lose(self.leaving)
        return [self.ports[place] for place in range(count)]

    get_input_names = get_output_names

    def open_output(self, name):
        place = self.ports.index(name)
        self._lose(self.leaving_on_open)
        self.opened.append(Port(self.ports[place]))
        return self.opened[-1]


def test_one_that_goes_during_the_first_look_does_not_cost_all_midi():
    rack = Rack("Keys", "Moog")
    rack.leaving = ["Keys"]
    assert System(rack).names("out") == ["Moog"]


def test_several_go_one_after_another():
    rack = Rack("Keys", "Pads", "Moog")
    system = System(rack)
    rack.leaving = ["Keys", "Pads"]
    assert system.names("out") == ["Moog"]


def test_one_that_stays_is_never_missed():
    rack = Rack("Keys", "Moog", "Pads")
    system = System(rack)
    readings = [["Keys", "Pads", "Drums"]]  # Keys went and Drums came, after the first was named
    rack.ports = ["Moog", "Pads", "Drums"]
    system._list["out"] = lambda: readings.pop() if readings else rack.get_output_names()
    assert system.names("out") == ["Moog", "Pads", "Drums"]


@pytest.mark.parametrize("below", [[], ["Drums"]])
def test_the_notes_never_go_to_the_neighbour(below):
    rack = Rack("Keys", "Moog", *below)
    system = System(rack)
    rack.leaving_on_open = ["Keys"]
    port = system.open("out", "Moog")
    assert port.name == "Moog"
    assert [each for each in rack.opened if not each.closed] == [port]


def test_a_lasting_fault_is_not_hidden():
    rack = Rack("Moog")
    system = System(rack)
    with pytest.raises(ValueError, match="Korg"):
        system.open("out", "Korg")
    rack.ports = None
    with pytest.raises(TypeError):
        system.names("out")
