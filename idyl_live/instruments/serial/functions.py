"""The functions for serial ports."""

import re
from collections.abc import Sequence
from math import isfinite
from typing import Any

from idyl_live.extension.faults import Skipped
from idyl_live.extension.inlets import Receiver
from idyl_live.extension.module import Module
from idyl_live.extension.remote import Remote
from idyl_live.instruments.serial.events import Write
from idyl_live.runtime.events import written
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import Value

module = Module("serial", device="idyl_live.instruments.serial.device:Ports", about="Text to and from a serial port.")

# Digits within a word, as in "A0", are part of its name.
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


@module.function("serial_open")
class Port(Remote):
    """Opens a serial port, now or when it is plugged in.

    `port` is the path of a device, or a name such as "COM3" on Windows.

    Example: board = serial_open("/dev/ttyACM0", 115200)
    """

    device = "serial"

    def __init__(self, site: Site, port: str, baud: int) -> None:
        if not port or "://" in port or "\0" in port:
            site.warn("a serial port is the path of a device", 'such as "/dev/ttyACM0", or "COM3" on Windows')
            raise Skipped
        if not 0 < baud < 2**31:
            site.warn(f"{baud} is not a baud rate", "9600 and 115200 are the usual ones")
            raise Skipped
        self.port = port
        path = port if re.fullmatch(r"(?i)COM\d+", port) else site.locate(port)
        super().__init__(site, path, baud, as_written=written("serial_open", port, baud))

    def __str__(self) -> str:
        return f"<serial {self.port}>"


@module.function(effect=True)
def serial_write(h: Port, text: str) -> None:
    """Sends the text as UTF-8, and adds no line end.

    Example: board = serial_open("/dev/ttyACM0", 115200)
             on metro(1b): serial_write(board, "x")
    """
    h.world.post(Write(h.number, text))


@module.native("serial_recv")
class LineReceiver(Receiver):
    """Each line that arrives, as text, emitting `received`.

    It is nil before the first. A `dt=` is ignored.

    Example: board = serial_open("/dev/ttyACM0", 115200)
             heard = serial_recv(board)
             on heard::received: print(heard)
    """

    signals = ("received",)
    accepts, wanted = Port, ("an open serial port", "serial_open(port, baud) opens one")

    def decode(self, message: Sequence[Any]) -> Value:
        self.emit("received")
        return str(message[0])


@module.function
def serial_numbers(line: str) -> list[float]:
    """The numbers in a line of text, as a flow.

    Example: serial_numbers("A0: 512, A1: -3.5")
    """
    return list(filter(isfinite, map(float, _NUMBER.findall(line))))


@module.function(effect=True)
def serial_close(h: Port) -> None:
    """Closes the port, once what was written has gone.

    Example: board = serial_open("/dev/ttyACM0", 115200)
             serial_close(board)
    """
    h.close()


module.mark_output(False, "serial_close")
module.mark_setting("serial_write")
