"""The process that serves the stage page. It ends when its standard input does, however the run has ended."""

import json
import os
import signal
import sys
import threading

from idyl_live.extension.system import ask_for_fine_timers
from idyl_live.web.addresses import is_loopback, listen, origin_of


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    run, host, port, token = json.loads(sys.stdin.buffer.readline())
    try:
        listener = listen(host, port)
    except OSError as problem:
        print(json.dumps({"problem": str(problem)}), flush=True)
        return
    address, port = listener.getsockname()[:2]
    print(json.dumps({"origin": origin_of(listener), "port": port, "is_local": is_loopback(address)}), flush=True)

    # Only now, so that the first note does not wait for these to load. A browser waits in the socket's queue.
    import asyncio

    from idyl_live.live.feed.runs import RunAddress
    from idyl_live.web.server import Server

    threading.Thread(target=_end_with_the_run, daemon=True).start()
    ask_for_fine_timers()
    sys.setswitchinterval(0.001)  # a fader must not wait while the feed's thread reads an edit
    asyncio.run(Server(RunAddress(*run), host, token).serve(listener))


def _end_with_the_run() -> None:
    while os.read(0, 1):
        pass
    os._exit(0)
