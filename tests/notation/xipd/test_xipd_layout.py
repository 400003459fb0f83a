"""Boxes lie apart, and cords run downwards."""

import textwrap

from hypothesis import given
from hypothesis import strategies as st

from tests.notation.xipd.xipd_support import STD, compiled, cords, records


def assert_apart(patch, sizes=None):
    """Pd's font of size 12 takes 7 by 16 pixels, and a box wraps at 60 characters."""
    drawn = []
    for at, (x, y, *words) in enumerate(records(patch, "obj", "msg")):
        lines = textwrap.wrap(" ".join(words), 60) or [""]
        width, height = (sizes or {}).get(at, (7 * max(3, *map(len, lines)) + 8, 16 * len(lines) + 5))
        drawn.append((int(y), int(y) + height, int(x), int(x) + width))
    drawn.sort()
    for at, (top, bottom, left, right) in enumerate(drawn):
        assert min(top, left) >= 0
        for other_top, _, other_left, other_right in drawn[at + 1 :]:
            if other_top > bottom:
                break
            assert other_left > right or other_right < left


def upward(patch):
    tops = [int(y) for _, y, *_ in records(patch, "obj", "msg")]
    return [(source, sink) for source, _, sink, _ in cords(patch) if tops[source] >= tops[sink]]


def reaches(patch, start):
    found = {start}
    while more := {sink for source, _, sink, _ in cords(patch) if source in found} - found:
        found |= more
    return found


WORDS = st.lists(st.integers(1, 90).map("w".__mul__), max_size=12).map(" ".join)
NODES = st.tuples(st.sampled_from(['"{}"', "`{}`"]), WORDS).map(lambda each: each[0].format(each[1]))


@given(st.lists(NODES, min_size=1, max_size=25), st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24))))
def test_no_boxes_overlap_and_only_a_loop_has_a_cord_upwards(nodes, pairs):
    lines = [f"n{at} = {node}" for at, node in enumerate(nodes)]
    patch = compiled("\n".join(lines + [f"n{a % len(nodes)} -> n{b % len(nodes)}" for a, b in pairs]))
    assert_apart(patch)
    assert all(source in reaches(patch, sink) for source, sink in upward(patch))


def test_a_loop_has_one_cord_upwards():
    assert upward(compiled("c = `f`\nb = `+ 1`\na = `f`\n1 -> a\na -> b\nb -> c\nc -> a:1")) == [(1, 3)]


def test_the_end_of_a_short_branch_stays_near_it():
    patch = compiled(STD + "a = `f`\na -> `print`\na -> `next`\na + 1 + 2 + 3 -> `print`")
    tops = [int(y) for _, y, *_ in records(patch, "obj", "msg")]
    assert tops[1] < tops[2] == tops[3] < tops[1] + 60 < tops[-1]


def test_sliders_and_set_widths_get_their_room():
    patch = compiled("o = `f`\n`vsl 20 400` -> o\n`hsl 900 20` -> o\n`f, f 90` -> o\n`tgl 300` -> o\n`f` -> o")
    assert_apart(patch, {2: (20, 400), 3: (900, 20), 4: (630, 21), 5: (300, 300)})


def test_thousands_of_boxes_deep_or_wide():
    for text in ("1" + " + 1" * 1500, "out = `dac~`\n" + "`osc~` *~ 0.1 -> out\n" * 1500):
        patch = compiled(STD + text)
        assert_apart(patch)
        assert not upward(patch)
        assert max(int(x) for x, *_ in records(patch, "obj", "msg")) < 4000
