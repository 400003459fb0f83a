import json
from contextlib import nullcontext, suppress
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.instruments.osc.receiving import as_value
from idyl_live.limits import MAX_BUNDLE_DEPTH
from idyl_live.live.input.control import ControlPort, Refused, TokenCheck, addresses_for, to_input
from idyl_live.live.input.packets import Malformed, Message, pack_reply, unpack
from tests.live.test_control import bundle
from tests.performing import packet, until

SOUND = bundle(packet("/idyl/tempo", 1, 2.5, "é", b"xy", True, None, [1, "a"]), bundle(packet("/idyl/eval", "1")))


def survive(data):
    """All that a port does with a packet before the engine has it. fuzz/osc.py calls this too."""
    with suppress(Malformed):
        for message in unpack(data):
            assert json.loads(json.dumps(message.arguments, allow_nan=False)) == message.arguments
            as_value([message.address, *message.arguments])
            for sender in ("127.0.0.1", "10.0.0.1"):
                with suppress(Refused):
                    given = to_input(TokenCheck("no one guesses this").admit(message, (sender, 1)))
                    assert not given or sender == "127.0.0.1" or given.text.startswith(":")
                    assert not given or sender == "127.0.0.1" or given.kind == "entry"
                    pack_reply("/idyl/ok", [given.text if given else ""])


def test_every_type_arrives():
    first, second = unpack(SOUND)
    assert first.arguments == [1, 2.5, "é", [120, 121], True, None, [1, "a"]]
    assert (second.address, second.arguments) == ("/idyl/eval", ["1"])


def test_bundles_nest_up_to_the_limit():
    data = packet("/x")
    for _ in range(MAX_BUNDLE_DEPTH):
        data = bundle(data)
    assert [each.address for each in unpack(data)] == ["/x"]
    with pytest.raises(Malformed):
        unpack(bundle(data))


@given(st.lists(st.tuples(st.integers(0, len(SOUND) - 1), st.integers(0, 255)), max_size=4), st.integers(0, 24))
def test_any_damage_gives_messages_that_can_be_recorded_or_is_refused(changes, cut):
    data = bytearray(SOUND)
    for position, byte in changes:
        data[position] = byte
    survive(bytes(data[: len(data) - cut]))


@given(st.binary(max_size=64), st.sampled_from([b"", b"/", b"/idyl/eval\0\0,", b"#bundle\0" + bytes(11)]))
def test_any_bytes_are_survived(tail, head):
    survive(head + tail)


def typed(tags, data=b""):
    return b"/a\0\0," + tags + bytes(4 - (len(tags) + 1) % 4) + data


def test_the_rarer_types_of_osc_1_0_and_1_1():
    data = b"sym\0" + b"\0\0\0A" + b"B\0\0\0" + bytes([0, 0x90, 60, 9]) + (5).to_bytes(8)
    data += ((2_208_988_800 + 7 << 32) + 2**31).to_bytes(8) + b"\0\0\0\xe9" + (9).to_bytes(4)
    (message,) = unpack(typed(b"ISccmht[Ic]r", data))
    assert message.arguments == [True, "sym", "A", "B", [0, 0x90, 60, 9], 5, 7.5, [True, "é"], 9]


def test_an_unknown_type_costs_only_its_own_message():
    dropped = []
    messages = unpack(bundle(packet("/1"), typed(b"X"), packet("/2")), on_unknown=lambda: dropped.append(1))
    assert ([each.address for each in messages], dropped) == (["/1", "/2"], [1])


@pytest.mark.parametrize(
    ("pattern", "commands"),
    [
        ("/idyl/process/start/pad*", [":start pad1 pad2 pads"]),
        ("/idyl/process/mute/pad[0-9]", [":mute pad1 pad2"]),
        ("/idyl/process/solo/pad[!1]", [":solo pad2 pads"]),
        ("/idyl/process/{unmute,resume}/b?ss", [":resume bass", ":unmute bass"]),
        ("/idyl/*/stop/{bass,pad1,no}", [":stop pad1 bass"]),
        ("//panic", [":panic"]),
        ("/idyl//stop/bass", [":stop bass"]),
        ("/idyl/back/dr*", [":back drop"]),
        ("/idyl/process/start/" + "*a" * 80, []),
        ("/idyl/process/start/[pad", []),
        ("/*", []),
    ],
)
def test_address_patterns(pattern, commands):
    names = SimpleNamespace(
        slider_names=[], process_names=["pad1", "pad2", "bass", "pads", "a" * 79], scenes={"drop": None}
    )
    with nullcontext() if commands else pytest.raises(Refused, match="none that matches it"):
        assert [to_input(Message(each, [1.0], 0)).text for each in addresses_for(pattern, names)] == commands


@pytest.mark.parametrize("verb", ["start", "stop", "pause", "resume", "mute", "unmute", "solo"])
def test_a_button_on_an_address_for_all_processes(verb):
    for pressed, let_go in ((1.0, 0.0), (127, 0), (True, False)):
        assert to_input(Message(f"/idyl/process/{verb}", [pressed], 0)).text == f":{verb} "
        assert to_input(Message(f"/idyl/process/{verb}", [let_go], 0)) is None


def test_a_pattern_on_the_real_port_which_lists_its_processes(listening, port, synth):
    program = 'process pad1: { print("one") }\nprocess pad2: { print("two") }\nprocess: { print("three") }'
    performance = listening(program, "-p", "main")
    performance.says("processes: pad1, pad2, #1 (playing)")
    assert synth.ask(port, "/idyl/process/start/pad*") == ["/idyl/ok", "pad1: started; pad2: started"]
    assert synth.ask(port, "/idyl/process/start/main") == ["/idyl/ok", "#1: started"]
    until(lambda: performance.lines == ["three", "one", "two", "three"])


@pytest.mark.real
def test_a_pattern_does_not_get_code_past_the_token():
    submitted, host = [], SimpleNamespace(warn_rarely=lambda text: None, lead=0)
    names = SimpleNamespace(slider_names=[], process_names=[], scenes={})
    control = ControlPort(("127.0.0.1", 0), TokenCheck("x" * 12), lambda *given: submitted.append(given), host, names)
    control.listener.close()  # so that no answer leaves
    control._take(Message("/idyl/eva?", ["print(1)"], 0), ("192.0.2.1", 9))
    assert not submitted
    control._take(Message("/idyl/eva?", ["print(1)", "x" * 12], 0), ("192.0.2.1", 9))
    assert submitted[0][0].text == "print(1)"
