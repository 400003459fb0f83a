"""The osc module in logical time. No socket is opened."""

from dataclasses import dataclass, field

import pytest
from pythonosc.osc_message import OscMessage

from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.offline import render
from idyl_live.session.settings import Settings
from tests.support import Result, run

HOST = "127.0.0.1"
OUT = f'h = osc_out("{HOST}", 9100)\n'


@dataclass
class Wire(Result):
    bound: list = field(default_factory=list)
    bundled: list = field(default_factory=list)

    def listen(self, address):
        if address[1] == 9999:
            raise OSError(98, "Address already in use")
        self.bound.append(address)

    def stop_listening(self, address):
        self.bound.remove(address)

    def send(self, time, datagram):
        super().send(time, datagram)
        self.bundled.append(datagram[2])


def play(program, *inputs):
    wire = Wire()
    core = Core(wire, Settings())
    core.take(Input("load", program, "<test>"))
    render(core, inputs, 1000)
    return wire


def message(time, *contents, port=9200):
    return time, Input("osc", message=(HOST, port, *contents))


def decoded(result):
    return [(time, OscMessage(data).address, *OscMessage(data).params) for time, _, data in result.sent]


def sent(statements, ms=1000, **options):
    result = run(f"{OUT}process: {{ {statements} }}", ms, **options)
    assert not result.diagnostics, result.messages
    return decoded(result)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", []),
        (", 60, -0.5", [60.0, -0.5]),
        (", 0.1", [0.10000000149011612]),
        (", 1b, 2s", [500.0, 2000.0]),
        (', "", "abc", "four", "Idƴl"', ["", "abc", "four", "Idƴl"]),
        (', [1, [2, "a"]], 3', [1.0, 2.0, "a", 3.0]),
        (", flow { a: [1, 2]  b: [3, 4] }[1]", [2.0, 4.0]),
        (", [sine(1s), 4]", [0.0, 4.0]),
        (", 1, !", [1.0]),
        (", !", []),
        (", !, _, 1", [True, False, 1.0]),
        (", _, !", [False]),
        (", [!, _]", [True, False]),
        (", osc_int(3.9), osc_int(-3.9), osc_int([1, 2]), 1", [3, -3, 1, 2, 1.0]),
        (", osc_int(2147483647)", [2**31 - 1]),
    ],
)
def test_arguments_and_their_types(arguments, expected):
    ((time, address, *found),) = sent(f'osc_send(h, "/a/b"{arguments})', 5)
    assert (time, address) == (0, "/a/b")
    assert [(type(each), each) for each in found] == [(type(each), each) for each in expected]


def test_the_bytes_and_where_they_go():
    result = run(OUT + 'process: { osc_send(h, "/abc", 1) }')
    assert result.sent == [(0, (HOST, 9100), b"/abc\0\0\0\0,f\0\0\x3f\x80\0\0")]


def test_a_last_trigger_is_a_gate():
    assert sent('osc_send(h, "/n", counter(), euclid(3, 8))', 90) == [(30, "/n", 3), (60, "/n", 6), (80, "/n", 8)]


def test_an_integer_stays_one_in_a_variable_and_a_flow():
    ((_, _, first, second),) = sent('n = osc_int(5)  osc_send(h, "/n", n, [n, 1][0])')
    assert (type(first), type(second)) == (int, int)


def test_dt_repeats_the_present_values_until_osc_stop():
    found = sent('osc_send(h, "/r", counter(10ms), dt=100ms)  @(250ms): osc_stop()  @(500ms): osc_send(h, "/x")')
    assert found == [(0, "/r", 0), (100, "/r", 10), (200, "/r", 20), (500, "/x")]


def test_osc_stop_reaches_every_process():
    repeating = 'process: { osc_send(h, "/r", dt=100ms) }\n'
    assert len(run(OUT + repeating * 2 + "process: { @(150ms): osc_stop() }").sent) == 4


def test_closing_ends_a_repeat_quietly():
    assert sent('osc_send(h, "/r", dt=1b)  @(600ms): osc_close(h)', 3000) == [(0, "/r"), (500, "/r")]


def test_a_swap_sends_nothing_extra():
    statements = 'osc_send(h, "/r", 1, dt=100ms)'
    edited = f"{OUT}process: {{ {statements.replace('1,', '2,')} }}"
    assert sent(statements, 250, saves=[(150, edited)]) == [(0, "/r", 1), (100, "/r", 1), (200, "/r", 2)]


def test_bundle_marks_the_messages_of_that_output():
    program = OUT + f'process: {{ osc_send(h, "/a")  osc_send(osc_out("{HOST}", 9100, bundle=!), "/b") }}'
    assert play(program).bundled == [False, True]


@pytest.mark.parametrize("head", ["", 'module("osc")'])
def test_the_module_needs_no_loading(head):
    assert decoded(run(f'{head}\n{OUT}process: {{ osc_send(h, "/a") }}')) == [(0, "/a")]


def test_a_namespace_hides_the_bare_names():
    program = f'o = module("osc")\nprocess: {{ o::osc_send(o::osc_out("{HOST}", 9100), "/a") }}'
    assert decoded(run(program)) == [(0, "/a")]
    assert run(program.replace("o::", "")).refused


@pytest.mark.parametrize(
    ("statements", "warning", "expected"),
    [
        ('osc_close(h)  osc_send(h, "/a")', "closed", []),
        ('osc_send(5, "/a")', "not an OSC output", []),
        ("osc_close(5)", "not an OSC handle", []),
        (f'osc_send(osc_out("{HOST}", 70000), "/a")', "a port is", []),
        ('osc_send(osc_out(1, 9100), "/a")', "a host is", []),
        ('osc_send(h, "a")', "begins with '/'", [(0, "/a")]),
        ('osc_send(h, "/a", 1e39)', "too large", [(0, "/a", 0)]),
        ('osc_send(h, "/a", osc_int(1e10))', "clamped", [(0, "/a", 2**31 - 1)]),
        ('osc_send(h, "/a", [i in 20000 : i])', "does not fit", []),
        ("osc_recv(h)", "not an open OSC input", []),
        ("osc_recv(osc_in(9999))", "already in use", []),
    ],
)
def test_misuse_warns_once(statements, warning, expected):
    wire = play(f"{OUT}process: {{ {statements} }}")
    assert len(wire.diagnostics) == 1 and warning in wire.messages
    assert decoded(wire) == expected


LISTENER = "process ears: { h = osc_in(9200)  m = osc_recv(h)  print(m) }"


def test_a_message_is_a_flow_and_nil_comes_first():
    wire = play(LISTENER, message(10, "/a"), message(20, "/b", 1, 0.5, "x", True, False), message(30, "/c", port=9201))
    assert wire.lines == ["0 nil", "10 [/a]", "20 [/b, 1, 0.5, x, !, _]"]


@pytest.mark.parametrize("dt", ["", ", dt=300ms"])
def test_every_message_arrives_at_once_whatever_dt(dt):
    program = f"process: {{ m = osc_recv(osc_in(9200){dt})  on m::received: print(m[1]) }}"
    assert play(program, *(message(7, "/a", n) for n in (1, 1, 2))).lines == ["7 1", "7 1", "7 2"]


def test_messages_taken_with_no_instant_between_them_all_arrive():
    wire = Wire()
    core = Core(wire, Settings())
    core.take(Input("load", LISTENER, "<test>"))
    core.engine.advance(5)
    for n in range(3):
        core.take(message(5, "/a", n)[1])
    core.engine.advance(10)
    assert wire.lines == ["0 nil", "5 [/a, 0]", "5 [/a, 1]", "5 [/a, 2]"]


def test_routing_by_address():
    program = 'process: { m = osc_recv(osc_in(9200))  on trigger(m[0] == "/b"): print(m[1]) }'
    wire = play(program, message(1, "/a", 1), message(2, "/b", 2))
    assert (wire.lines, wire.messages) == (["2 2"], "")


def test_an_input_is_local_unless_given_a_host():
    assert play('process: { osc_in(9200)  osc_in(9201, host="localhost") }').bound == [
        (HOST, 9200),
        ("localhost", 9201),
    ]


def test_two_processes_share_a_port_until_the_last_stops():
    program = LISTENER + LISTENER.replace("process ears", "\nprocess other")
    inputs = [message(1, "/a"), (2, Input("entry", ":stop ears")), message(3, "/b")]
    wire = play(program, *inputs)
    assert (wire.lines[2:], wire.bound) == (["1 [/a]", "1 [/a]", "3 [/b]"], [(HOST, 9200)])
    assert play(program, *inputs, (4, Input("entry", ":stop other"))).bound == []


def test_the_handle_of_a_constant_outlives_the_processes():
    program = "h = osc_in(9200)\nprocess: { m = osc_recv(h) }"
    assert play(program, (5, Input("entry", ":stop"))).bound == [(HOST, 9200)]


def test_a_closed_input_hears_nothing():
    wire = play(LISTENER.replace("print(m)", "print(m)  @(5ms): osc_close(h)"), message(9, "/a"))
    assert (wire.lines, wire.bound) == (["0 nil"], [])


def test_a_paused_process_misses_messages():
    pause, resume = (5, Input("entry", ":pause")), (15, Input("entry", ":resume"))
    assert play(LISTENER, pause, message(10, "/a"), resume, message(20, "/b")).lines == ["0 nil", "20 [/b]"]
