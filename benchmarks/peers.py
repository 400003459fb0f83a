"""Other senders of the probe's messages: `python -m benchmarks.peers bare|isobar PORT`."""

import socket
import struct
import sys
from time import perf_counter, sleep

_TICKS = 60_000


def bare(port: int) -> None:
    """The best that a Python process can do here: sleep until just before each deadline, then watch the clock."""
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    start = perf_counter() + 0.01
    for step in range(_TICKS):
        deadline = start + step / 100
        sleep(max(deadline - perf_counter() - 0.0005, 0))
        while perf_counter() < deadline:
            pass
        sender.sendto(b"/n\0\0,ff\0" + struct.pack(">ff", step, 0), ("127.0.0.1", port))


def isobar(port: int) -> None:
    import isobar as iso

    # At 125 BPM and 480 ticks a beat, its clock ticks every millisecond, so 10 ms lies on its grid.
    timeline = iso.Timeline(125, output_device=iso.OSCOutputDevice("127.0.0.1", port))
    steps = iso.PMap(iso.PSeries(0, 1, _TICKS), lambda step: [float(step), 0.0])
    timeline.schedule({"osc_address": "/n", "osc_params": steps, "duration": 10 / 480})
    timeline.run(stop_when_done=True)


if __name__ == "__main__":
    {"bare": bare, "isobar": isobar}[sys.argv[1]](int(sys.argv[2]))
