"""What the pd module posts, in logical time."""

import pytest

from idyl_live.instruments.pd.messages import LastValues
from idyl_live.limits import MAX_PD_RECEIVERS
from idyl_live.rendering.notes import Reader
from idyl_live.session.inputs import Input
from tests.support import run

HEAD = 'module("pd")\n'
OPEN = HEAD + 'pd = pd_open("a.xipd")\n'
FILES = {"a.xipd": "`r x` -> `print old`"}
NEW = {"a.xipd": "`r x` -> `print new`"}
CANVAS = "#N canvas 0 0 450 300 12;\n"


def sent(result):
    return [(time, *event[2:]) for time, _, _, event in result.posted if event[0] == "send"]


def life(result, before=1000):
    return [(time, *event[:2]) for time, _, _, event in result.posted if event[0] != "send" and time < before - 100]


@pytest.mark.parametrize(
    ("arguments", "atoms"),
    [
        ("", ()),
        (", !", ()),
        (", 1, 2, !", (1, 2)),
        (", 0.25s, 1b", (250, 500)),
        (', [1, [2, "x"], _], "y"', (1, 2, "x", 0, "y")),
        (", !, 3", (1, 3)),
        (", 1, _", None),
    ],
)
def test_values(arguments, atoms):
    result = run(OPEN + f'process: {{ pd_send(pd, "x"{arguments}) }}', files=FILES)
    assert not result.diagnostics, result.messages
    assert sent(result) == ([] if atoms is None else [(0, "x", atoms)])


@pytest.mark.parametrize(
    ("call", "warning", "expected"),
    [
        ('pd_send(pd, "x", pow(10, 40))', "too large for Pd", [(3.4e38,)]),
        ('pd_send(pd, "x", "")', "cannot take this text", [(" ",)]),
        (f'pd_send(pd, "x", "{"é" * 300}")', "cannot take this text", [("é" * 245,)]),
        (f'pd_send(pd, "x", {list(range(2000))})', "limit of 4,000 bytes", []),
        ('pd_send(3, "x")', "pd_open(...) opens one", []),
        ('pd_close(pd)  pd_send(pd, "x")', "<pd a.xipd> is closed", []),
        ('pd_send(pd_open("a" + ".wav"), "x")', "does not end in .xipd or .pd", []),
    ],
    ids=lambda each: str(each)[:20],
)
def test_what_pd_cannot_take_draws_one_warning(call, warning, expected):
    result = run(OPEN + f"process: {{ {call} }}", files=FILES)
    assert len(result.diagnostics) == 1 and warning in result.messages
    assert [each[2] for each in sent(result)] == expected


SEND = 'pd_send(pd, "x", counter(dt=100ms))'
PROGRAMS = {
    "constant": f'pd = pd_open("a.xipd")\nprocess p: {{ {SEND} }}',
    "variable": f'process p: {{ pd = pd_open("a.xipd")  {SEND} }}',
    "at every tick": 'process p: { pd_send(pd_open("a.xipd"), "x", counter(dt=100ms)) }',
    "in a handler": 'process p: { n = counter(dt=100ms)  on metro(100ms): pd_send(pd_open("a.xipd"), "x", n) }',
    "in a function": f'start(name) = pd_open(name)\npd = start("a.xipd")\nprocess p: {{ {SEND} }}',
}


@pytest.mark.parametrize("program", PROGRAMS.values(), ids=PROGRAMS)
def test_only_a_good_save_that_changes_the_patch_swaps_it_and_the_sequence_keeps_its_place(program):
    saves = [(150, {"a.xipd": "# a remark\n" + FILES["a.xipd"]}), (250, NEW), (350, {"a.xipd": "`r x` -> nothing"})]
    result = run(HEAD + program, files=FILES, saves=saves, at=[(550, ":undo")])
    assert life(result) == [(0, "open", 1), (250, "open", 1), (550, "open", 1)]
    patches = [event[5] for *_, event in result.posted if event[0] == "open"]
    assert [b"print new" in each for each in patches] == [False, True, False]
    assert sent(result) == [(100 * n, "x", (n,)) for n in range(10)]
    assert result.messages.startswith("a.xipd:1:10: error:")


def test_muting_silences_messages_but_neither_a_save_nor_closing():
    program = f'process p: {{ pd = pd_open("a.xipd")  {SEND}  @(500ms): pd_close(pd) }}'
    result = run(HEAD + program, files=FILES, at=[(150, ":mute p")], saves=[(250, NEW)])
    assert len(sent(result)) == 2
    assert life(result) == [(0, "open", 1), (250, "open", 1), (500, "close", 1)]


def test_saving_another_patch_does_not_open_a_closed_one():
    program = OPEN + 'other = pd_open("b.xipd")\nprocess: { pd_close(other)  x = metro(1b) }'
    result = run(program, files=FILES | {"b.xipd": "`dac~`"}, saves=[(250, NEW)])
    assert life(result) == [(0, "open", 1), (0, "open", 2), (0, "close", 2), (250, "open", 1)]


def test_a_restarted_device_is_given_the_last_values_and_no_bang():
    program = OPEN + f'process: {{ {SEND}  pd_send(pd, "y", 7)  pd_send(pd, "y")  pd_send(pd, "z") }}'
    result = run(program, files=FILES, at=[(250, Input("device", message=("pd", 1, "restarted")))])
    assert [event[2] for *_, event in result.posted if event[0] == "restore"] == [[("y", (7,)), ("x", (2,))]]


def test_the_receiver_longest_unused_is_forgotten():
    values = LastValues()
    for name in [*range(MAX_PD_RECEIVERS), 0, "one more"]:
        values.note(name, (1.0,))
    assert len(values) == MAX_PD_RECEIVERS and 0 in values and 1 not in values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: error: this is not a Pd patch"),
        ("`osc~` -> `dac~`\n", "1:1: error: this is not a Pd patch"),
        (CANVAS + "#X obj 1 1 osc~;\n#X conn", "3:1: error: this patch is cut short"),
        (CANVAS + "#X msg 1 1 a \\;", "2:1: error: this patch is cut short"),
        (CANVAS + CANVAS + "#X obj 1 1 inlet;\n", "2:1: error: this patch is cut short"),
        (CANVAS + "#X restore 1 1 pd x;\n", "2:1: error: this ends a subpatch"),
        (CANVAS + "#X text 1 1 one; two;\n", "2:18: error: this is no line of a Pd patch"),
    ],
)
def test_a_pd_file_that_is_no_whole_patch_is_a_broken_save(text, message):
    whole = "#N struct t float x;\n" + CANVAS * 2 + "#X msg 1 1 \\; a\n1;\n#X restore 1 1 pd x;\n"
    program = HEAD + f'pd = pd_open("a.pd")\nprocess: {{ {SEND} }}'
    result = run(program, files={"a.pd": whole}, saves=[(250, {"a.pd": text})])
    assert result.messages.startswith(f"a.pd:{message}")
    assert life(result) == [(0, "open", 1)] and len(sent(result)) == 10


def test_numbers_are_drawn_as_curves():
    result = run(OPEN + 'process p: { pd_send(pd, "note", 60, "a", 0.5)  pd_send(pd, "go") }', files=FILES)
    controls = [each[:3] for event in result.events for each in Reader().read(*event)]
    assert controls == [("p", "pd note", 60), ("p", "pd note 3", 0.5)]


@pytest.mark.parametrize(
    ("at", "saves"), [([(200, "pd = 0"), (250, 'pd = pd_open("a.xipd")')], []), ([], [(250, NEW)])]
)
def test_the_ways_to_open_a_closed_patch_again(at, saves):
    closing = [(150, "pd_close(pd)"), (160, 'pd = pd_open("a.xipd")')]
    result = run(OPEN + f"process: {{ {SEND} }}", files=FILES, at=closing + at, saves=saves)
    assert life(result) == [(0, "open", 1), (150, "close", 1), (250, "open", 2)]
    assert [time for time, *_ in sent(result)][:4] == [0, 100, 300, 400]
