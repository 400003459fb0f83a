"""How promptly the stage page lights up and is obeyed, and what it costs the music. It needs Linux and Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING
from unittest.mock import patch
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import ClientConnection, connect

from benchmarks import wire
from benchmarks.common import COMMAND, TICK_MS, in_turn
from benchmarks.footprint import _cpu_seconds
from idyl_live.live.feed.client import FeedClient
from idyl_live.live.feed.messages import VALUES, News, Sounding
from idyl_live.live.feed.runs import RunAddress, all_runs
from idyl_live.web.launch import PageServer

if TYPE_CHECKING:
    from playwright.sync_api import Page

SESSIONS = Path(__file__).parents[1] / "sessions"
_FLAGS = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]
_SECONDS = 10
_LATENCY_MS = 40
_NO_BROWSER = "is not measured, since it needs chromium and Playwright"

# Each step is its own pitch, so a light and a note are matched by their number.
_TIMED = "timed: play(`101 102 103 104 105 106 107 108 109 110 111`, 50ms, 0.01)\n"
# A change is on the screen when the next frame begins.
_WATCH_LIGHTS = """
window.lights = [];
new MutationObserver((changes) => {
  const lit = changes.filter(({ target, oldValue }) => target.matches(".lit") && !oldValue?.includes("lit"));
  requestAnimationFrame(() => {
    for (const { target } of lit) lights.push([target.textContent, performance.timeOrigin + performance.now()]);
  });
}).observe(document, { subtree: true, attributeFilter: ["class"], attributeOldValue: true });
"""
_WATCH_POINTER = """
window.moves = [];
addEventListener("pointermove", (event) => event.buttons && moves.push(performance.timeOrigin + event.timeStamp));
"""


def has_browser() -> bool:
    from importlib.util import find_spec

    return bool(shutil.which("chromium") and find_spec("playwright"))


def _feed_of(process: subprocess.Popen) -> RunAddress:
    while not (runs := [each for each in all_runs() if each.pid == process.pid]):
        assert process.poll() is None, "the run has ended"
        time.sleep(0.05)
    return runs[0]


@contextmanager
def playing(program: str, name: str = "set.idyl") -> Iterator[RunAddress]:
    """Into a sound card that only keeps time."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_text(program, encoding="utf-8")
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        environment = os.environ | {"IDYL_AUDIO": "null"}
        command = [*COMMAND, name, "--watch", "--latency", f"{_LATENCY_MS}ms"]
        with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
            try:
                yield _feed_of(process)
            finally:
                process.terminate()


@contextmanager
def served(run: RunAddress) -> Iterator[str]:
    with closing(PageServer(run, "127.0.0.1", 0, partial(print, file=sys.stderr))) as server:
        yield re.findall(r"http\S+", server.greeting)[0]


@contextmanager
def in_chromium(url: str, width: int = 1280, height: int = 720, scale: float = 1) -> Iterator["Page"]:
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as driver,
        closing(driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)) as browser,
    ):
        page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=scale)
        page.goto(url)
        page.wait_for_selector("body.connected")
        yield page


def _listener(run: RunAddress, on_news: Callable[[News], None] = lambda news: None, *wants: str) -> closing[FeedClient]:
    return closing(FeedClient(run, on_news, lambda: None, wants))


@contextmanager
def _socket_of_a_page(url: str, *, reads: bool = True) -> Iterator[None]:
    """With no browser, as if that were on another device and took none of this computer's time."""

    def read(connection: ClientConnection) -> None:
        with suppress(ConnectionClosed):
            for _ in connection:
                pass

    address, line = urlsplit(url), socket.socket()
    if not reads:
        line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2_048)
    line.connect((address.hostname, address.port))
    target = f"ws://{address.netloc}/{address.query.removeprefix('token=')}/socket"
    with connect(target, sock=line, origin=f"http://{address.netloc}", close_timeout=0.1) as connection:
        if reads:
            threading.Thread(target=read, args=(connection,), daemon=True).start()
        yield
        line.close()


def _demo() -> str:
    return (SESSIONS / "demo.idyl").read_text(encoding="utf-8")


def _spread(delays: list[float]) -> str:
    ordered = sorted(delays)
    least, p50, p99 = (ordered[int(len(ordered) * share)] for share in (0, 0.5, 0.99))
    return f"least {least:.1f} ms, p50 {p50:.1f} ms, p99 {p99:.1f} ms, of {len(ordered)}"


def lights(rounds: int) -> Iterator[str]:
    if not has_browser():
        yield f"how late a step lights {_NO_BROWSER}"
        return
    heard: list[tuple[str, float]] = []
    since_1970 = time.time() - time.perf_counter()

    def note(news: News) -> None:
        if isinstance(news, Sounding):
            pitches = (each.pitch for each in news.sounds if each.process == "timed")
            heard.extend((f"{each:g}", (news.at + since_1970) * 1000) for each in pitches)

    with playing(_demo() + _TIMED) as run, served(run) as url, in_chromium(url) as page:
        page.evaluate(_WATCH_LIGHTS)
        time.sleep(2)
        with _listener(run, note):
            time.sleep(_SECONDS * rounds)
        time.sleep(1)
        lit = page.evaluate("lights")
    delays = [min((at - due for text, at in lit if text == step), key=abs, default=1e9) for step, due in heard]
    seen = [each for each in delays if abs(each) < 1_000]
    yield f"a step of the demo lights in Chromium, after it is heard: {_spread(seen)}; {len(delays) - len(seen)} unlit"


def faders(rounds: int) -> Iterator[str]:
    if not has_browser():
        yield f"fader to wire {_NO_BROWSER}"
        return
    with wire.free_socket() as synth:
        synth.setsockopt(socket.SOL_SOCKET, wire.SO_TIMESTAMPNS, 1)
        sending = f'out = osc_out("127.0.0.1", {synth.getsockname()[1]})\n    osc_send(out, "/n", level, 0)'
        program = f"level = slider(0, 0, 1000)\nprocess fader: {{\n    {sending}\n}}\n{_demo()}"
        with playing(program) as run, served(run) as url, in_chromium(f"{url}&view=desk") as page:
            receive = partial(wire.Run.receive, wire.Run(None, synth, None))
            receive()
            page.evaluate(_WATCH_POINTER)
            box = page.get_by_role("slider", name="level").bounding_box()
            x, bottom = box["x"] + box["width"] / 2, box["y"] + box["height"] - 2
            page.mouse.move(x, bottom)
            page.mouse.down()
            time.sleep(2)
            arrivals = []
            for count in range(50 * rounds):
                page.mouse.move(x, bottom - 100 - count % 2 * 100)
                arrivals.append(receive().ms)
                time.sleep(count % 17 / 1000)  # so that the moves fall all over a frame
            moves = page.evaluate("moves")
    delays = [arrived - moved - _LATENCY_MS for moved, arrived in zip(moves, arrivals, strict=True)]
    yield f"a fader in Chromium to the wire, beside the demo, beyond the latency: {_spread(delays)}"


def engine_cost(rounds: int) -> Iterator[str]:
    def share(run: RunAddress, url: str) -> float:
        with ExitStack() as attached:
            if url:
                attached.enter_context(_socket_of_a_page(url))
                attached.enter_context(_listener(run, lambda news: None, VALUES))
            time.sleep(1)
            before = _cpu_seconds(run.pid)
            time.sleep(_SECONDS)
            return (_cpu_seconds(run.pid) - before) / _SECONDS

    with playing(_demo()) as run, served(run) as url:
        watched, alone = map(median, in_turn(rounds, partial(share, run, url), partial(share, run, "")))
    extra = f"{watched - alone:+.1%} of a core"
    yield f"the engine's CPU on the demo, with a page and an editor: {watched:.1%}; with none: {alone:.1%}; {extra}"


def stuck_page(rounds: int) -> Iterator[str]:
    def p99(pages: int) -> float:
        with patch.dict(os.environ, IDYL_AUDIO="off"), wire.running(50) as run, ExitStack() as attached:
            feed = _feed_of(run.process)
            # Enough notes to fill all that the stuck page's connection holds, and then its backlog.
            with _listener(feed) as editor:
                entered = threading.Event()
                editor.enter("notes: play([60, 64, 67, 71], metro(dt=10ms), 5ms)", lambda answer: entered.set())
                entered.wait()
            url = attached.enter_context(served(feed)) if pages else ""
            for number in range(pages):
                attached.enter_context(_socket_of_a_page(url, reads=number > 0))
            began = time.time() * 1000 + 500
            while run.receive().ms < began:
                pass
            arrivals = [run.receive() for _ in range(int(_SECONDS * 1000 / TICK_MS))]
        offsets = [each.ms - each.step * TICK_MS for each in arrivals]
        grid = median(offsets)
        return sorted(abs(each - grid) for each in offsets)[int(len(offsets) * 0.99)]

    five, none = map(median, in_turn(rounds, partial(p99, 5), partial(p99, 0)))
    yield f"p99 on the wire with five pages, of which one has stopped reading: {five:.3f} ms; with none: {none:.3f} ms"
