"""The life of the process that serves the page."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
import segno

from idyl_live.live.feed.messages import WAVEFORM, Snapshot
from idyl_live.live.feed.server import FeedServer
from idyl_live.web import addresses
from idyl_live.web.launch import PageServer
from tests.namespaces import private_network
from tests.performing import until
from tests.web.staging import Address


@pytest.fixture
def feed():
    with closing(FeedServer(lambda given, reply: None, lambda: None)) as server:
        yield server


@pytest.fixture
def serve(feed):
    with ExitStack() as cleanup:
        yield lambda host="127.0.0.1", port=0, warn=pytest.fail: cleanup.enter_context(
            closing(PageServer(feed.run, host, port, warn))
        )


def is_served(address):
    with suppress(OSError):
        return "<html" in address.fetch(f"/?token={address.token}")


def test_launching_loads_nothing_heavy():
    code = "import sys, idyl_live.web.launch; print({'asyncio', 'websockets', 'segno'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_it_follows_the_feed_only_while_a_page_is_open_and_again_if_it_is_dropped(feed, serve):
    address = Address(serve().greeting)
    assert is_served(address)
    assert not feed.listeners
    with address.socket() as page:
        [first] = until(lambda: feed.listeners)
        assert first.wants == {WAVEFORM}
        first.drop()
        page.next("away")
        until(lambda: [each for each in feed.listeners if each is not first])[0].tell(Snapshot(bpm=99))
        assert page.next("snapshot")["bpm"] == 99
    until(lambda: not feed.listeners)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_it_keeps_its_secrets_ignores_ctrl_c_and_is_started_again_if_it_dies(feed, serve):
    warnings = []
    server = serve(warn=warnings.append)
    address, first = Address(server.greeting), server._child
    assert server.greeting == f"the stage page is at {address.url}"
    seen_by_others = "".join(Path(f"/proc/{first.pid}/{name}").read_text() for name in ("cmdline", "environ"))
    assert address.token not in seen_by_others
    assert feed.run.key not in seen_by_others
    os.kill(first.pid, signal.SIGINT)
    assert is_served(address)
    assert first.poll() is None
    first.kill()
    assert until(lambda: warnings) == ["the process for the stage page has died; it is started again"]
    assert is_served(address)
    server.close()
    assert server._child.returncode == 0


def test_it_ends_when_the_run_is_killed(perform):
    performance = perform("--web", "0", program="x = 1")
    performance.says("the stage page is at")
    address = Address(performance.messages)
    assert is_served(address)
    performance.process.kill()
    until(lambda: not is_served(address))


def test_a_port_that_is_taken_is_an_error_unless_it_is_only_the_usual_one(serve, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(OSError, match=f"^port {port} is in use$"):
            serve(port=port)
        monkeypatch.setattr(addresses, "DEFAULT_PORT", port)
        with addresses.listen("127.0.0.1", None) as listener:
            assert listener.getsockname()[1] != port


@pytest.mark.parametrize("has_a_router", [False, True])
def test_a_tablet_gets_an_address_that_it_can_reach_and_a_qr_code_of_it(serve, has_a_router):
    with private_network() as network:
        laptop, tablet = network.host(), network.host()
        if has_a_router:
            laptop.run("ip", "route", "add", "default", "via", tablet.address, check=True)
        with pytest.raises(OSError, match="is not an address of this computer"):
            laptop.call(serve, tablet.address)
        server = laptop.call(serve, "0.0.0.0", None)
        address = Address(server.greeting)
        assert address.host == f"{laptop.address}:{addresses.DEFAULT_PORT}"
        assert tablet.call(is_served, address)
        assert " 403 " in tablet.call(
            lambda: address.fetch(f"/?token={address.token}", Host=f"localhost:{address.port}")
        )
        server.close()
    lines = server.greeting.splitlines()[1:]
    dark = [[int(each not in light) for each in line] for line in lines for light in ("█▀", "█▄")]
    expected = [list(row) for row in segno.make(address.url, error="l").matrix_iter(border=2)]
    assert dark[: len(expected)] == expected
