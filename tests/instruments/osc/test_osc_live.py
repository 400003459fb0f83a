"""The osc module, over real UDP."""

import socket
from itertools import pairwise

from pythonosc.osc_bundle import OscBundle

from tests.performing import command, free_port, packet, until


def test_a_piece_that_ends_by_itself_loses_no_message(synth):
    program = f"""process, dur=100ms: {{
        out = osc_out("localhost", {synth.port})
        osc_send(out, "/all", counter(dt=25ms), "é", osc_int(7), !, [1ms, 2], !)
    }}"""
    done = command("-c", program, "--latency", "700ms")
    assert (done.returncode, done.stderr) == (0, "")
    until(lambda: len(synth.packets) >= 4)
    assert synth.messages("/all") == [[count, "é", 7, True, 1, 2] for count in range(4)]


def test_bundles_carry_times_that_are_one_interval_apart(synth):
    program = (
        f'process, dur=300ms: {{ osc_send(osc_out("127.0.0.1", {synth.port}, bundle=!), "/n", counter(dt=50ms)) }}'
    )
    assert command("-c", program, "--latency", "1s").returncode == 0
    until(lambda: len(synth.packets) >= 6)
    bundles = [OscBundle(each) for each in synth.packets]
    assert [each.content(0).params for each in bundles] == [[count] for count in range(6)]
    assert all(abs(later.timestamp - earlier.timestamp - 0.05) < 0.02 for earlier, later in pairwise(bundles[1:]))


def test_render_opens_no_port(synth):
    program = (
        f'process: {{ osc_send(osc_out("127.0.0.1", {synth.port}), "/n", 1)  print(osc_recv(osc_in({synth.port}))) }}'
    )
    done = command("render", "-c", program, "--for", "1s")
    assert (done.stdout, done.stderr) == ("nil\n", "")
    synth.send(synth.port, packet("/last"))
    until(lambda: synth.packets)
    assert synth.messages() == [["/last"]]


def test_every_message_of_a_burst_is_received_in_order(perform, synth):
    port = free_port()
    performance = perform(
        program=f'process: {{ m = osc_recv(osc_in({port}))  print("ready")  on m::received: print(m) }}'
    )
    performance.prints("ready")
    for count in range(200):
        synth.send(port, packet("/x", count, 0.5, "é", True))
    performance.prints("[/x, 199, 0.5, é, !]")
    assert performance.lines[1:] == [f"[/x, {count}, 0.5, é, !]" for count in range(200)]


def test_a_port_outlasts_an_edit_and_is_freed_when_its_process_stops(perform, synth):
    port, control = free_port(), free_port()
    program = 'process a: {{ m = osc_recv(osc_in({}))  on m::received: print("{}", m[1]) }}'
    performance = perform("--listen", control, "-p", "a", program=program.format(port, "old"))
    performance.says("listening")
    synth.ask(control, "/idyl/eval", program.format(port, "new"))
    synth.send(port, packet("/x", 1))
    performance.prints("new 1")
    synth.ask(control, "/idyl/process/stop", "a")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", port))
    assert performance.lines == ["new 1"]


def test_a_port_in_use_costs_a_warning_and_not_the_show(synth):
    done = command("-c", f'process: {{ h = osc_in({synth.port})  print("goes on") }}')
    assert (done.returncode, done.stdout) == (0, "goes on\n")
    assert f"<command line>:1:16: warning: cannot listen on port {synth.port}" in done.stderr
