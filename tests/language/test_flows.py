"""Lists, generators, members, indexes and live slots."""

import pytest

from tests.language.notation import played, table
from tests.support import value

DECLARED = "a = 7  f = [1, 2, 3]  g(x) = x + 1  r = flow { one: [9]  two: [1, 2]  three on one: [4, 5, 6] }"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("[], [1], [1 2 3], [1, 2,], [! _ !], [1\n2]", "[] [1] [1, 2, 3] [1, 2] [!, _, !] [1, 2]"),
        (
            "[0 12 -12], [12 - 2], [12-2], [12 -2, 1], [1 -a], [1 + 2 3]",
            "[0, 12, -12] [10] [10] [10, 1] [1, -7] [3, 3]",
        ),
        ("[a (1)], [g(1) g(2)], [f [0]], [f[0] f[1]]", "[7, 1] [2, 3] [[1, 2, 3], [0]] [1, 2]"),
        ("[max(1, 2) 3], [[1, 2] [3 4]], [(5 -1) 2]", "[2, 3] [[1, 2], [3, 4]] [4, 2]"),
        ("[1, 2 |3|], [[1, 2] |2|, 9], [f |1|], [1 |0|, 2]", "[1, 2, 2, 2] [1, 2, 1, 2, 9] [1, 2, 3] [2]"),
        ("[1|2| 3], [1 | 2 | 4], [a + 1 |2|], [! _ |2|]", "[1, 1, 3] [7] [8, 8] [!, _, _]"),
        ("[i in 4 : i], [i in 0 : i], [i in -1 : i], [i in a - 5 : i]", "[0, 1, 2, 3] [] [] [0, 1]"),
        ("[i in 1..3 : i], [i in 1..-1 : i], [i in 2..2 : i]", "[1, 2, 3] [1, 0, -1] [2]"),
        ("[i in 0..5..2 : i], [i in 4..0..2 : i], [i in 4..0..-2 : i]", "[0, 2, 4] [4, 2, 0] [4, 2, 0]"),
        ("[i in 0..0.3..0.1 : i], [i in 0ms..2ms : i]", "[0, 0.1, 0.2, 0.3] [0ms, 1ms, 2ms]"),
        ("[i = 0..3 : i], [i = 2..2 : i], [i = 0..len(f) : f[i]]", "[0, 1, 2] [] [1, 2, 3]"),
        ("[i in 2 : [j in i + 1 : i + j]], [a in 2 : a], a", "[[0], [1, 2]] [0, 1] 7"),
        ("[i in 3 : i ? 5; 6], [i in 3 : 5; 6 ? i], [i in f : i * 2]", "[5, 6, 5] [5, 6, 5] [2, 4, 6]"),
        ("r.two, r.one, r.none, len(r), r.two[3], r.one[3]", "[1, 2] 9 0 3 2 9"),
        ("r[2], r[-1].two, r[0].none, r[0.5].three", "{one: 9, two: 1, three: 6} 2 0 5"),
        ("f[0], f[3], f[-1], f[-4], f[1e18 + 0]", "1 1 3 3 2"),
        ("f[0.3], f[0.34], f[0.99], f[1.5], f[-0.1]", "1 2 3 2 3"),
        ('f[[2, 0]], r["two"], [][0], [[1, 2], 3][0][1]', "[3, 1] [1, 2] 0 2"),
    ],
)
def test_values(text, shown):
    assert value(text, DECLARED) == shown


@table(
    ("text", "lines"),
    {
        "a cursor moves and wraps": ("print(f[metro(100ms)])", "0 1 / 100 2 / 200 3 / 300 1"),
        "a cursor for each place": ("m = metro(200ms)  print(f[m], f[m])", "0 1 1 / 200 2 2"),
        "and for each chain of calls": (
            "n(t) = f[t]  print(n(metro(200ms)), n(metro(300ms)))",
            "0 1 1 / 200 2 1 / 300 2 2",
        ),
        "the first slot before any trigger": (
            "print(f['(metro(200ms), 50ms)], counter(300ms))",
            "0 1 0 / 50 1 0 / 250 2 0 / 300 2 1",
        ),
        "a held trigger is a rest": (
            "print([[!][metro(200ms)]], counter(150ms))",
            "0 [!] 0 / 150 [_] 1 / 200 [!] 1 / 300 [_] 2",
        ),
        "a literal trigger in a body": ("on metro(200ms): print(f[!])", "0 1 / 200 2"),
        "a literal trigger in a statement": ("print(f[!], counter(200ms))", "0 1 0 / 200 1 1"),
        "a rest moves nothing": ("print(f[[!, _][metro(100ms)]])", "0 1 / 200 2"),
        "a gated member": (
            "print(flow { h: [_, !, _, !]  n on h: [5, 6] }[metro(100ms)].n)",
            "0 5 / 100 5 / 200 5 / 300 6",
        ),
        "a gate after its member": (
            "print(flow { n on h: [5, 6]  h: [!, _] }[metro(100ms)].n)",
            "0 5 / 100 5 / 200 6 / 300 6",
        ),
        "a held member's trigger": ("on flow { h: [!, _]  n on h: [!] }[metro(100ms)].n: print(1)", "0 1 / 200 1"),
        "a flow that changes keeps the cursor": (
            "n = counter(100ms)  print([n, 10][metro(150ms)])",
            "0 0 / 150 10 / 300 3",
        ),
        "a live slot in a constant": ("print(live[metro(150ms)])", "0 0 / 150 11 / 300 3"),
        "live slots are sampled": ("print(live[0])  @(250ms): print(live)", "0 0 / 250 [2, 12]"),
        "a live slot in a statement": ("print([counter(100ms), 5][0])", "0 0"),
        "a live slot through a variable": ("x = [counter(100ms)]  print(x[metro(150ms)])", "0 0 / 150 1 / 300 3"),
        "a live slot in a member": ("print(rows[metro(150ms)].n)", "0 0 / 150 1 / 300 3"),
        "a member that is one call": ("on metro(150ms): print(rows.m)", "0 0 / 150 1 / 300 3"),
        "a live slot from a function": ("print(made[metro(150ms)])", "0 0 / 150 1 / 300 3"),
        "a live slot made in a body": ("x = 0  @(10ms): x = [counter(100ms)]  @(220ms): print(x[0])", "220 2"),
        "live slots from a generator": ("@(250ms): print(bank)", "250 [2, 1]"),
        "a repeated live slot": ("@(250ms): print(twice)", "250 [2, 2]"),
        "a nested live slot": ("@(250ms): print(nested, nested[0] * 2)", "250 [[2], 1] [4]"),
        "a live trigger expires": ("on metro(50ms): on beats[0]: print(1)", "0 1 / 200 1"),
        "a constant's instances outlive a process": (
            "process p: { print(live[0]) } process: { @(200ms): start p }",
            "0 0 / 200 2",
        ),
        "an instance for each slot": ("print([i in 1..2 : counter(i * 150ms)])", "0 [0, 0] / 150 [1, 0] / 300 [2, 1]"),
        "a generator that grows": (
            "n = counter(200ms)  print([i in n + 1 : counter(150ms)])",
            "0 [0] / 150 [1] / 200 [1, 0] / 300 [2, 0]",
        ),
    },
)
def test_in_time(text, lines):
    declarations = """
        f = [1, 2, 3]
        live = [counter(100ms), counter(100ms) + 10]
        rows = flow { n: [counter(100ms)]  m: counter(100ms) }
        make(t) = [counter(t)]
        made = make(100ms)
        bank = [i in 1..2 : counter(i * 100ms)]
        twice = [counter(100ms) |2|]
        nested = [[counter(100ms)], 1]
        beats = [metro(200ms)]
    """
    assert played(text, declarations=declarations) == lines


def test_a_live_slot_is_computed_for_each_turn():
    assert played("each i in 3: print([counter(100ms) + i])") == "0 [0] / 0 [1] / 0 [2]"


def test_a_live_slot_in_a_function_is_computed_for_each_turn():
    assert played("mk(i) = [counter(100ms) + i]  each i in 3: print(mk(i))") == "0 [0] / 0 [1] / 0 [2]"
