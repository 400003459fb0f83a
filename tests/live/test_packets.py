import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.limits import MAX_BUNDLE_DEPTH
from idyl_live.live.control import Refused, to_input
from idyl_live.live.packets import Malformed, unpack
from tests.live.test_control import bundle
from tests.performing import packet

SOUND = bundle(packet("/idyl/tempo", 1, 2.5, "é", b"xy", True, None, [1, "a"]), bundle(packet("/idyl/eval", "1")))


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
    with suppress(Malformed):
        for message in unpack(bytes(data[: len(data) - cut])):
            assert json.loads(json.dumps(message.arguments, allow_nan=False)) == message.arguments
            with suppress(Refused):
                to_input(message)
