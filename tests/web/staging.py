"""A run with its stage page, and the ways in which a browser, or something else, may come to it."""

import json
import re
import socket
from contextlib import ExitStack, closing, contextmanager
from queue import SimpleQueue

import pytest
from websockets.sync.client import connect

from idyl_live.live.feed.client import FeedClient
from idyl_live.live.feed.runs import all_runs
from tests.performing import PATIENCE, Performance, until


class Address:
    """As the run prints it."""

    def __init__(self, greeting):
        found = re.search(r"the stage page is at (http://([\d.]+):(\d+)/\?token=([\w-]+))", greeting)
        self.url, self.ip, self.port, self.token = found[1], found[2], int(found[3]), found[4]
        self.host = f"{self.ip}:{self.port}"

    def connect(self):
        return socket.create_connection((self.ip, self.port), PATIENCE)

    def request(self, path, method="GET", **headers):
        lines = (
            f"{name.replace('_', '-')}: {value}" for name, value in ({"Host": self.host} | headers).items() if value
        )
        return "\r\n".join([f"{method} {path} HTTP/1.1", *lines, "", ""]).encode()

    def fetch(self, path, **options):
        """The whole response, which is empty if the connection was cut."""
        with self.connect() as line, line.makefile("rb") as response:
            try:
                line.sendall(self.request(path, **options))
                return response.read().decode()
            except ConnectionError:
                return ""

    def handshake(self, **headers):
        usual = {"Upgrade": "websocket", "Connection": "Upgrade", "Origin": f"http://{self.host}"}
        return usual | {"Sec_WebSocket_Key": "a" * 22 + "==", "Sec_WebSocket_Version": "13"} | headers

    @contextmanager
    def socket(self):
        address = f"ws://{self.host}/{self.token}/socket"
        options = {"origin": f"http://{self.host}", "proxy": None, "max_size": None, "max_queue": None}
        with connect(address, open_timeout=PATIENCE, **options) as connection:
            yield PageSocket(connection)


class PageSocket:
    def __init__(self, connection):
        self.connection = connection

    def send(self, *message):
        self.connection.send(json.dumps(message))

    def next(self, kind, condition=lambda message: True):
        def read():
            message = json.loads(self.connection.recv(PATIENCE))
            return message["kind"] == kind and condition(message) and message

        return until(lambda: next(filter(None, (read() for _ in range(50))), None))


class Stage:
    def __init__(self, performance, path):
        performance.says("the stage page is at")
        self.performance, self.path, self.address = performance, path, Address(performance.messages)
        self.run = until(all_runs)[0]

    def enter(self, text):
        """As an editor would, and gives the answer."""
        answers = SimpleQueue()
        with closing(FeedClient(self.run, lambda news: None, lambda: None)) as editor:
            editor.enter(text, answers.put)
            return answers.get(timeout=PATIENCE).text

    def save(self, text):
        self.path.write_text(text, encoding="utf-8")
        return self.enter(":reload")


@contextmanager
def staged(folder, program, name="set.idyl", audio="off"):
    """Many tests share one, so it has a home of its own."""
    (folder / name).write_text(program, encoding="utf-8")
    with ExitStack() as cleanup:
        with pytest.MonkeyPatch.context() as patch:
            for variable in ("HOME", "USERPROFILE", "XDG_STATE_HOME"):
                patch.setenv(variable, str(folder))
            patch.setenv("IDYL_AUDIO", audio)
            performance = cleanup.enter_context(closing(Performance([name, "--web", "0", "--no-record"], folder)))
            stage = Stage(performance, folder / name)
        yield stage
