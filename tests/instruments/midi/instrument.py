"""The far end, on JACK: prints each message that it hears, and sends each line that it reads."""

import faulthandler
import json
import sys
import threading
import time
from contextlib import suppress

import rtmidi


def listen(ear, done):
    while not done.is_set():
        for message, _ in iter(ear.get_message, None):
            print(json.dumps(message), flush=True)
        time.sleep(0.002)


def place_of(name, end):
    """Waits for the port. Listing fails if another goes meanwhile, as one does while idyl-live starts."""
    while True:
        with suppress(rtmidi.InvalidPortError, ValueError):
            return [name in each for each in end.get_ports()].index(True)
        time.sleep(0.01)


def main(name, connects):
    faulthandler.dump_traceback_later(120, exit=True)  # or a stalled server would stall the tests for good
    ear = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, f"{name} ear")
    mouth = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, f"{name} mouth")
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
    for line in sys.stdin:
        mouth.send_message(json.loads(line))
    done.set()
    listener.join()
    ear.delete()
    mouth.delete()


if __name__ == "__main__":
    main(*sys.argv[1:])
