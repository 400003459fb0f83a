"""The far end, on JACK: prints each message that it hears, and sends each line that it reads.

A number on a line sets the tempo of its clock, and "again" cuts all connections to its ports.
"""

import ctypes
import faulthandler
import json
import sys
import threading
import time
from contextlib import suppress

try:
    import rtmidi

    JACK = rtmidi.API_UNIX_JACK
except ImportError:
    ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)  # in place of the wheel's own
    import supriya_midi as rtmidi

    JACK = rtmidi.RtMidiAPI.UNIX_JACK


def listen(ear, done):
    while not done.is_set():
        for message, _ in iter(ear.get_message, None):
            print(json.dumps(message), flush=True)
        time.sleep(0.002)


def place_of(name, end):
    """Waits for the port. Listing fails if another goes meanwhile, as one does while idyl-live starts."""
    while True:
        with suppress(rtmidi.RtMidiError, ValueError):
            return [name in each for each in end.get_ports()].index(True)
        time.sleep(0.01)


def cut_connections(port):
    """All that others see of a port that is closed and made again between two of their looks."""
    jack, pointer = ctypes.CDLL("libjack.so.0"), ctypes.c_void_p
    jack.jack_client_open.restype = jack.jack_port_by_name.restype = pointer
    client = pointer(jack.jack_client_open(b"cutter", 1, None))
    jack.jack_port_disconnect(client, pointer(jack.jack_port_by_name(client, port.encode())))
    jack.jack_client_close(client)


class Clock:
    """Sends pulses, once it has an interval."""

    def __init__(self, mouth):
        self.interval, self._mouth, self._lock = 0.0, mouth, threading.Lock()
        self.thread = threading.Thread(target=self._run)
        self.thread.start()

    def send(self, message):
        with self._lock:
            self._mouth.send_message(message)

    def _run(self):
        due = time.perf_counter()
        while (interval := self.interval) is not None:
            due += interval or 0.01
            time.sleep(max(0, due - time.perf_counter()))
            if interval:
                self.send([0xF8])


def main(name, connects):
    faulthandler.dump_traceback_later(120, exit=True)  # or a stalled server would stall the tests for good
    ear = rtmidi.MidiIn(JACK, f"{name} ear")
    mouth = rtmidi.MidiOut(JACK, f"{name} mouth")
    ear.ignore_types(False, False, False)
    for end in (ear, mouth):
        if connects:
            end.open_port(place_of(connects, end))
        else:
            end.open_virtual_port("port")
    done = threading.Event()
    listener = threading.Thread(target=listen, args=(ear, done))
    print("ready", flush=True)
    listener.start()
    clock = Clock(mouth)
    for line in sys.stdin:
        match json.loads(line):
            case "again":
                for port in (f"{name} ear:port", f"{name} mouth:port"):
                    cut_connections(port)
            case float(bpm):
                clock.interval = 2.5 / bpm
            case message:
                clock.send(message)
    clock.interval = None
    clock.thread.join()
    done.set()
    listener.join()
    ear.delete()
    time.sleep(0.05)  # libjack hangs if it closes a client that is still hearing that another has left
    mouth.delete()


if __name__ == "__main__":
    main(*sys.argv[1:])
