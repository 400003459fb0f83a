import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.instruments.osc.receiving import as_value
from idyl_live.limits import MAX_BUNDLE_DEPTH
from idyl_live.live.input.control import Refused, TokenCheck, to_input
from idyl_live.live.input.packets import Malformed, pack_reply, unpack
from tests.live.test_control import bundle
from tests.performing import packet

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
