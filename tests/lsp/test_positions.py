import pytest
from lsprotocol.types import Position

from idyl_live.lsp.positions import Positions
from idyl_live.syntax.source import Source


@pytest.mark.parametrize(
    ("encoding", "codec", "unit"), [("utf-16", "utf-16-le", 2), ("utf-8", "utf-8", 1), ("utf-32", "utf-32-le", 4)]
)
@pytest.mark.parametrize(
    "before", ["", "ƴ", "🥁🥁", "e\u0301te\u0301 ", "\u1112\u1161\u11ab", "q\u0323\u0307\u0958", "\f\u2028"]
)
def test_a_place_is_the_same_both_ways(encoding, codec, unit, before):
    text = f"🥁 e\u0301\r\n\r{before}X\n"
    positions, offset = Positions(text, encoding), Source("", text).text.index("X")
    expected = Position(2, len(before.encode(codec)) // unit)
    assert positions.position(offset) == expected
    assert positions.offset(expected) == offset


def test_a_place_past_an_end_is_that_end():
    positions = Positions("ƴa\nbc")
    assert [positions.offset(Position(*each)) for each in ((0, 99), (1, 99), (7, 0))] == [2, 5, 5]
    assert positions.position(99) == Position(1, 2)
