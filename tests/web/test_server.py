"""Who gets the page and its socket, and that the music goes on whatever they send."""

import re
import socket
from contextlib import ExitStack, suppress

import pytest
from websockets.exceptions import ConnectionClosed

from idyl_live import limits
from tests.performing import until
from tests.web.staging import staged

pytestmark = pytest.mark.xdist_group("stage server")

PROGRAM = "level = slider(1, 0, 10)\nprocess count: { print(counter(dt=20ms)) }\n"


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with staged(tmp_path_factory.mktemp("stage"), PROGRAM) as stage:
        yield stage


@pytest.fixture
def address(stage):
    """After each test, the count must go on with no gap."""
    yield stage.address
    lines = stage.performance.lines
    goal = len(lines) + 2
    until(lambda: len(lines) >= goal)
    assert lines[:goal] == list(map(str, range(goal)))


def status(response):
    return int(response.split()[1])


def close_code(page):
    with pytest.raises(ConnectionClosed) as closed:
        page.next("nothing")
    return closed.value.rcvd.code


def test_the_page_and_its_files_come_with_a_strict_policy_and_no_cookie(address):
    page = address.fetch(f"/?view=desk&token={address.token}")
    files = re.findall(r'(?:href|src)="([^"]+)"', page)
    assert f"/{address.token}/main.js" in files
    for response in (page, *map(address.fetch, files)):
        head = response.partition("\r\n\r\n")[0]
        assert status(head) == 200
        assert "Content-Security-Policy: default-src 'none'; script-src 'self';" in head
        assert "unsafe" not in head
        assert "cookie" not in head.lower()


@pytest.mark.parametrize(
    "path", ["/", "/?token=", "/?token={short}", "/?token={token}x", "/?token=%ff%00", "/main.js", "/{short}/main.js"]
)
def test_a_request_without_the_token_is_refused(address, path):
    response = address.fetch(path.format(token=address.token, short=address.token[:-1]))
    assert status(response) == 403
    assert address.token not in response


@pytest.mark.parametrize(
    "name", ["../server.py", "..%2fserver.py", "../page/main.js", "/etc/passwd", "..\\gate.py", "", "main.js/"]
)
def test_only_the_files_of_the_page_are_served(address, name):
    assert status(address.fetch(f"/{address.token}/{name}")) == 404


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, [200, 101]),
        ({"Origin": ""}, [200, 403]),
        ({"Host": "stage.example:{port}", "Origin": "http://stage.example:{port}"}, [403, 403]),
        ({"Host": "127.0.0.1:1", "Origin": "http://127.0.0.1:1"}, [403, 403]),
        ({"Host": ""}, [403, 403]),
        ({"Origin": "http://stage.example"}, [403, 403]),
        ({"Origin": "http://127.0.0.1:1"}, [403, 403]),
        ({"Origin": "null"}, [403, 403]),
    ],
)
def test_the_host_and_the_origin_must_be_its_own(address, headers, expected):
    headers = {name: value.format(port=address.port) for name, value in headers.items()}
    with address.connect() as line:
        line.sendall(address.request(f"/{address.token}/socket", **address.handshake(**headers)))
        assert [status(address.fetch(f"/?token={address.token}", **headers)), status(line.recv(12))] == expected


@pytest.mark.parametrize("path", ["/socket", "/wrong/socket", "//socket"])
def test_the_socket_needs_the_token(address, path):
    assert status(address.fetch(path, **address.handshake())) == 403


def test_an_oversized_or_malformed_request_gets_no_page(address):
    path = f"/?token={address.token}"
    padding = {f"X_{number}": "x" * 1000 for number in range(limits.MAX_PAGE_REQUEST_BYTES // 1000 + 1)}
    assert address.fetch(path, **padding) == ""
    for method in ("POST", "\x16\x03 nonsense"):
        assert "<html" not in address.fetch(path, method=method)
    assert "<html" in address.fetch(path)


@pytest.mark.parametrize(
    ("data", "code"),
    [("print(1)", 1008), (b"\xff", 1008), ('["quit"]', 1008), (" " * (limits.MAX_PAGE_MESSAGE_BYTES + 1), 1009)],
    ids=["code", "binary", "command", "oversized"],
)
def test_a_bad_message_closes_only_that_page(address, data, code):
    with address.socket() as other, address.socket() as page:
        page.connection.send(data)
        assert close_code(page) == code
        other.send("ping", 7)
        assert other.next("pong")["sent"] == 7


def test_a_flood_closes_the_page(address):
    with address.socket() as page:
        with suppress(ConnectionClosed):
            for _ in range(20 * limits.MAX_PAGE_COMMAND_RATE):
                page.send("unmute")
        assert close_code(page) == 1008


def test_a_name_with_code_in_it_is_refused(address):
    with address.socket() as page:
        page.next("snapshot")
        page.send("stop", 'count\nprint("ran")')
        assert page.next("refused")["text"] == "there is no such process now"


def test_a_page_that_opens_later_is_told_how_things_stand(address):
    with address.socket() as first:
        first.next("snapshot")
        first.send("move", "level", 4)
        first.next("snapshot", lambda each: each["sliders"][0]["value"] == 4)
        with address.socket() as second:
            assert second.next("program")["files"][0]["name"] == "set.idyl"
            assert second.next("snapshot")["sliders"][0]["value"] == 4


def test_one_page_too_many_is_turned_away_until_another_closes(address):
    def is_let_in(pages):
        with suppress(ConnectionClosed):
            return pages.enter_context(address.socket()).next("program")

    with ExitStack() as pages, ExitStack() as last:
        for each in [pages] * (limits.MAX_PAGES - 1) + [last]:
            until(lambda each=each: is_let_in(each))  # one from an earlier test may still be closing
        with address.socket() as extra:
            assert close_code(extra) == 1013
        last.close()
        assert until(lambda: is_let_in(pages))


def test_connections_without_the_token_take_no_place_from_a_page(address):
    with address.socket() as before, ExitStack() as idle:
        before.next("program")
        lines = [idle.enter_context(address.connect()) for _ in range(limits.MAX_PAGE_VISITORS + 20)]
        assert lines[0].recv(1) == b""
        assert status(address.fetch(f"/?token={address.token}")) == 200
        with address.socket() as after:
            assert after.next("program")
        before.send("ping", 1)
        assert before.next("pong")


def test_a_page_that_stops_reading_is_dropped_while_another_reads_on(stage, address):
    def is_dropped():
        reader.next("sounding")
        try:
            stuck.send(b"\x8a\x80\0\0\0\0")  # a pong, which asks for nothing
        except OSError:
            return True

    with address.socket() as reader, socket.socket() as stuck:
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        stuck.connect((address.ip, address.port))
        stuck.sendall(address.request(f"/{address.token}/socket", **address.handshake()))
        assert status(stuck.recv(12)) == 101
        stage.enter("dense: play([60, 64], metro(dt=2ms), 1ms)")
        try:
            until(is_dropped)
        finally:
            stage.enter(":remove dense")
        reader.send("ping", 1)
        assert reader.next("pong")
