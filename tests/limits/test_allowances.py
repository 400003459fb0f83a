"""What a process may have and do: exactly the limit, one more, and that what is given back counts no longer."""

import pytest

from idyl_live import limits
from tests.language.notation import played, table
from tests.support import output, run

HEAD = 'module("midi")  module("serial")\n'
OUT = 'h = osc_out("127.0.0.1", 9)  '


def beside(statements):
    return f'{HEAD}process a: {{ {statements} }}\nprocess b: {{ @(5ms): print("on") }}'


COUNTED = {
    "instances": ("MAX_INSTANCES", "[i in {} : metro(1s)]"),
    "timed bodies": ("MAX_PENDING_TIMERS", "each i in {}: @(1s): 0"),
    "delayed values": ("MAX_PENDING_TIMERS", "each i in {}: '(i, 1s)"),
    "ends of notes": ("MAX_PENDING_TIMERS", "h = midi_out(0)  each i in {}: midi_note(h, 1, 60)"),
    "outputs": ("MAX_HANDLES", 'each i in {}: osc_out("127.0.0.1", i + 1)'),
    "clocks": ("MAX_HANDLES", "[i in {} : clock(90)]"),
    "files": ("MAX_FILES_AND_PORTS", 'each i in {}: open("f" + i)'),
    "MIDI ports": ("MAX_FILES_AND_PORTS", "each i in {}: midi_out(i)"),
    "OSC": ("MAX_MESSAGES_PER_SECOND", OUT + 'each i in {}: osc_send(h, "/a", i)'),
    "lines": ("MAX_MESSAGES_PER_SECOND", "each i in {}: print(i)"),
    "drums": ("MAX_EVENTS_PER_SECOND", 'each i in {}: hit("kick")'),
}


@pytest.fixture
def small(monkeypatch):
    """The runaways meet these limits at their full size."""
    for name in {name for name, _ in COUNTED.values()} - {"MAX_FILES_AND_PORTS"}:
        monkeypatch.setattr(limits, name, 300)


@table(("name", "statements"), COUNTED)
def test_exactly_the_limit_and_one_more(small, monkeypatch, name, statements):
    monkeypatch.setattr(limits, "MAX_EVENTS_PER_SECOND", 300 if "hit" in statements else 9999)
    most = getattr(limits, name)
    assert output(beside(statements.format(most)), 10)[-1] == "5 on"
    result = run(beside(statements.format(most + 1)), 10)
    (problem,) = result.diagnostics
    assert f"limit of {most} " in problem.message
    assert str(problem).startswith("main.idyl:2:")
    assert (problem.hint, result.lines[-1]) == ("process a has stopped", "5 on")


@pytest.mark.parametrize(
    "statements",
    [
        "n = counter(10ms)  x = [i in n % 2 * 200 : metro(1s)]",
        "x = [i in 200 : metro(1s)]  @(10ms): start a",
        "on metro(10ms): each i in 100: @(15ms): 0",
        "each i in 200: @(1s): 0  @(10ms): start a",
        "on metro(10ms): each i in 100: '(i, 15ms)",
        "h = midi_out(0)  on metro(10ms): midi_note(h, 1, 60, 90, 5ms)",
        'on metro(10ms): close(open("f" + now()))',
        "x = [i in 200 : clock(90)]  @(10ms): start a",
        "x = [i in 250 : midi_out(0)]",
        "on metro(10ms): each i in 3: print(i)",
    ],
)
@pytest.mark.long
def test_what_has_ended_counts_no_longer(small, statements):
    assert "5 on" in output(beside(statements), 4000)


def test_a_restart_is_no_way_round_a_rate(small):
    assert "300 messages" in run(beside("each i in 100: print(i)  @(10ms): start a")).messages


def test_no_note_hangs_past_the_rate(small):
    result = run(beside("h = midi_out(0)  each i in 999: midi_note_on(h, 1 + i % 16, i / 16)"))
    assert "300 events" in result.messages
    sent = [event[2] for *_, event in result.posted if event[0] == "send"]
    ons, offs = ([(each[0] & 15, each[1]) for each in sent if each[0] >> 4 == kind] for kind in (9, 8))
    assert ons and sorted(ons) == sorted(offs)
    assert result.posted[-1][3][0] == "close"


def test_a_runaway_constant_leaves_room_for_the_others(small):
    result = run("a = [i in 999 : metro(1s)]\nb = [counter(5ms)]\nprocess: { @(12ms): print(b[0]) }", 20)
    assert (len(result.diagnostics), result.lines) == (1, ["12 2"])


def test_memory_just_within_and_past():
    def holding(count):
        return beside(f's = "a"  each i in 23: s = s + s\n x = [i in {count} : s + i]')

    assert output(holding(28)) == ["5 on"]
    result = run(holding(31))
    assert ("256,000,000 bytes" in result.messages, result.lines) == (True, ["5 on"])


@pytest.mark.parametrize("built", ["[n |50000|]", "s + n", "{ g(x) = x + s + n\n f = [g |9|] }"])
def test_what_is_built_and_dropped_takes_no_memory(built):
    assert output(beside(f's = "a"  each i in 21: s = s + s\n n = counter(1ms)\n x = {built}'), 200) == ["5 on"]


def test_one_that_holds_little_plays_on_when_memory_is_full():
    full = 's = "a"  each i in 23: s = s + s\n x = [i in 29 : s + i]'
    modest = "process: { n = counter(1ms)  y = [n |30000|]  @(3ms): print(n) }\n"
    assert output(f"process a: {{ {full} }}\n{modest * 12}", 4) == ["3 3"] * 12


@pytest.mark.parametrize("wait", ["0ms", "0.001ms", "-1s", "0b"])
@pytest.mark.parametrize(
    "loop",
    [
        "x = '(x + 1, {0})",
        "y = !  on '(y, {0}): y = !",
        "x = '(y, {0})  y = '(x + 1, {0})",
        "on metro(): @({0}): @({0}): @({0}): 0",
        "h = midi_out(0)  on metro(): midi_note(h, 1, 60, 90, {0})",
        "@({0}): start a",
    ],
)
def test_no_loop_holds_time_still(loop, wait):
    assert run(beside(loop.format(wait)), 10_000).lines == ["5 on"]


def test_a_process_may_restart_itself_at_the_shortest_interval():
    assert output(beside("@(0.1ms): start a"), 100) == ["5 on"]


def test_a_long_string_in_many_places_is_not_written_out():
    long = 's = "a"  each i in 23: s = s + s\n'
    assert played(long + "r = s  each i in 12: r = flow { a: [r]  b: [r] }[0]\n print(len(string(r)) < 2e7)") == "0 1"
    assert played(long + "r = 0  each i in 999: r = [s, r]\n print(len(string(r)) < 2e7)") == "0 1"
    assert "does not fit" in run(beside(long + OUT + 'osc_send(h, "/a", [s |99999|])')).messages


def test_functions_within_functions_compare_at_any_depth():
    chains = "f = sin  g = sin  each i in 30000: { f = wrap(f)  g = wrap(g) }\n print(f == g, f == wrap(g))"
    assert played(chains, declarations="wrap(f) = { inner(x) = f(x)\n inner }") == "0 1 0"


def test_a_clock_that_follows_another_stays_in_range():
    assert played("c = clock(60000)  tempo(60000)  print(bpm(c))") == "0 60000"


@pytest.mark.long
def test_the_largest_real_pieces_meet_no_limit():
    voices = "process: { x = [i in 10000 : sine(as_ms(500 + i))]  y = [i in 10000 : [i, 2][metro(100ms)]] }"
    senders = "".join(f'process p{i}: {{ {OUT} osc_send(h, "/n", counter()) }}\n' for i in range(2000))
    result = run(f"{voices}\n{senders}", 200)
    assert (result.messages, len(result.sent)) == ("", 2000 * 20)
