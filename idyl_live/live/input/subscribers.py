"""Those who are told, over OSC, of every move of a slider."""

from collections.abc import Callable

from pythonosc.osc_message_builder import OscMessageBuilder

from idyl_live.limits import MAX_SUBSCRIBERS
from idyl_live.runtime.host import Address
from idyl_live.runtime.sliders import Slider, Sliders

_LARGEST = 3e38


class Subscribers:
    def __init__(self, send: Callable[[bytes, Address], None]) -> None:
        self._sliders, self._send = Sliders(), send
        self._addresses: list[Address] = []  # replaced whole, since the engine's thread reads it

    def follow(self, sliders: Sliders) -> None:
        self._sliders = sliders
        sliders.observers.append(self._echo)

    def add(self, address: Address) -> None:
        """It is told at once where they all stand."""
        self._addresses = [*(each for each in self._addresses if each != address), address][-MAX_SUBSCRIBERS:]
        for slider in self._sliders.by_name.values():
            for data in _messages(slider) if slider.is_known else ():
                self._send(data, address)

    def remove(self, address: Address) -> None:
        self._addresses = [each for each in self._addresses if each != address]

    def _echo(self, slider: Slider) -> None:
        for data in _messages(slider) if self._addresses else ():
            for address in self._addresses:
                self._send(data, address)


def _messages(slider: Slider) -> list[bytes]:
    built = []
    for verb, number in (("set", min(max(slider.value, -_LARGEST), _LARGEST)), ("knob", slider.position)):
        builder = OscMessageBuilder(f"/idyl/{verb}/{slider.name}")
        builder.add_arg(number, "f")
        built.append(builder.build().dgram)
    return built
