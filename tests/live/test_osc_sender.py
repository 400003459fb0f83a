"""A program may make up addresses without end, and the sender stays small and goes on."""

import socket
import threading

import pytest

from idyl_live.live.output import osc_sender
from tests.performing import until


@pytest.fixture
def wire():
    wire = osc_sender.Wire()
    yield wire
    for each in wire._sockets.values():
        each.close()


def test_a_route_that_was_forgotten_before_its_deadline_is_found_again(wire, synth, monkeypatch):
    monkeypatch.setattr(osc_sender, "_MOST_ROUTES", 10)
    wire.prepare(("127.0.0.1", synth.port))
    for port in range(1, 100):
        wire.prepare(("127.0.0.1", port))
    assert len(wire._routes) <= 10
    wire.send(("127.0.0.1", synth.port), b"still here")
    until(lambda: synth.packets == [b"still here"])


def test_names_that_take_long_to_find_get_only_so_many_threads(wire, synth, monkeypatch, capfd):
    find, answer = socket.getaddrinfo, threading.Event()

    def slow_name_server(host, port, *, flags, **options):
        if not flags:
            answer.wait()
        return find(host if flags else "127.0.0.1", port, flags=socket.AI_NUMERICHOST, **options)

    monkeypatch.setattr(socket, "getaddrinfo", slow_name_server)
    monkeypatch.setattr(osc_sender, "_MOST_LOOKUPS", 5)
    for number in range(50):
        wire.send((f"pi{number}.invalid", synth.port), b"late")
    wire.send(("127.0.0.1", synth.port), b"on time")
    until(lambda: synth.packets == [b"on time"])
    answer.set()
    until(lambda: not wire._looking_up and len(synth.packets) >= 6)
    assert synth.packets.count(b"late") == 5
    assert capfd.readouterr().out == "5 host names are being looked up, so OSC to more is dropped\n"
