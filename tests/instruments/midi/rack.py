"""A mock of RtMidi's backends, which lists and opens ports by their place, and names them as each system does."""

from idyl_live.extension.device import Setup
from idyl_live.instruments.midi import device
from idyl_live.instruments.midi.system import System


class Gear:
    def __init__(self, name):
        self.name, self.heard, self.is_there = name, [], True


class Port:
    def __init__(self, gear, rack):
        self.gear, self.name, self.closed, self._rack = gear, gear.name, False, rack

    def send(self, message):
        if self.gear.is_there:
            self.gear.heard.append(message)

    def is_wired(self):
        return True

    def close(self):
        self.closed = True


class Rack:
    """`leaving` goes just after the ports are next counted."""

    def __init__(self, *names, api=""):
        self.api, self.gear = api, list(map(Gear, names))
        self.leaving, self.leaving_on_open, self.opened = [], [], []

    def plug(self, name, place=None):
        self.gear.insert(len(self.gear) if place is None else place, gear := Gear(name))
        return gear

    def unplug(self, gear):
        gear.is_there = False
        self.gear.remove(gear)

    def _lose(self, leaving):
        if leaving:
            name = leaving.pop()
            self.unplug(next(each for each in self.gear if each.name == name))

    def names(self, kind):
        count = len(self.gear)
        self._lose(self.leaving)
        return [self.gear[at].name + f" {at}" * (self.api == "WINDOWS_MM") for at in range(count)]

    def open(self, kind, place):
        self._lose(self.leaving_on_open)
        self.opened.append(Port(self.gear[place], self))
        return self.opened[-1]

    def open_virtual(self, kind, name):
        return Port(self.plug(name), self)

    def is_running(self):
        return True

    def close(self):
        pass


class Said(list):
    def warn(self, message, place=""):
        self.append(message)

    status = warn

    def publish(self, name, value):
        pass


def device_on(rack, monkeypatch):
    monkeypatch.setattr(device, "connect", lambda: System(rack))
    return device.MidiDevice(Said(), Setup(0.0))
