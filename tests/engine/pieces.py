"""Generates programs made of voices that do not read each other. Each line printed begins with its voice's label."""

from typing import NamedTuple

from hypothesis import strategies as st

# `+ 0` marks where an edit can change the text and not the result.
LIBRARY = """
unit = 1 + 0
climb(dt=40ms) = n |> { init: { n = 0 }  n = n + unit + 0 }
"""
DECLARATIONS = """
lib = import("lib")
gain = 2 + 0
pace = 70ms + 0
tones = [3, 1, 4, 1, 5 + 0]
mods = [counter(dt=pace), lib::climb() + 0, 7]
flow beat_rows = { hit: [!, _, !]  note on hit: [60, 62 + 0, 64]  duration: [30ms, 90ms] }
up(by=1, dt=pace) = n |> { init: { n = 0 }  n = n + by + 0  emit high = n > 3 }
ending(dt=60ms) = age + 0 |> { age >= 240 ? stop }
tally(t!, by=1) = n |> { init: { n = 0 }  n = n + by + 0 }
both(t!, dt=90ms) = n |> { n = n + 1 + t + 0 }
swing(dt=50ms) = n |> { n = n + 1 + 0  dt = n % 2 ? 30ms; 80ms }
nest(x, dt=50ms) = y |> { inner(z) = z + x + 0
    y = inner(up(2, dt=30ms)) + tones[!] + '(x) }
scaled(x) = x * gain + 0
voice(d) = tones[metro(dt=d)] + counter(dt=d * 2) + 0
use(f, d) = f(dt=d) + 0
"""

intervals = st.sampled_from(["30ms", "50ms", "100ms", "pace", "0.25b", "(1b / 3)", "(pace + 0)"])
swap_times = st.one_of(st.integers(0, 12).map(lambda step: step * 50), st.integers(0, 600))


def _formatted(patterns, *parts):
    return st.builds(lambda pattern, *values: pattern.format(*values), st.sampled_from(patterns), *parts)


def _triggers(chance):
    patterns = ["metro(dt={0})", "sync({0})", "euclid(3, 8, dt={0})", "'(metro(dt={0}), 20ms)"]
    patterns += ["clkdiv(metro(dt={0}), 2)", "beat_rows[metro(dt={0})].hit"]
    return _formatted(patterns + ["coin(dt={0})", "metro(dt=rnd(20, 90))"] * chance, intervals)


def signals(chance):
    """Expressions that watch a clock."""
    clocked = ["counter(dt={0})", "up(dt={0})", "lib::climb({0})", "ending({0})", "swing({0})", "voice({0})"]
    clocked += ["use(up, {0})", "seq(beat_rows, {0}).note", "sine(1hz, dt={0})", "phasor(1b, dt={0})"]
    clocked += ["tones[{1}]", "mods[{1}]", "tally({1})", "both({1})", "beat_rows[{1}].note"]
    clocked += ["[i in 2 : up(i, dt={0})][{1}]", "nest(gain, {0})"]
    return st.recursive(
        _formatted(clocked + ["rndt(0, 9, dt={0})"] * chance, intervals, _triggers(chance)),
        lambda inner: _formatted(
            ["({0} + {1})", "scaled({0})", "'({0}, 2)", "'({0}, 45ms)", "nest({0})", "up({0})", "({0} + 0)"]
            + ["({0} ? {1}; gain)", "{{ z = {0}; z * 2 }}", "[{0}, {1}][counter(dt=pace)]", "slew({0}, dt=40ms)"]
            + ["({0} + rnd())"] * chance,
            inner,
            inner,
        ),
        max_leaves=3,
    )


def voices(chance):
    """Tuples of statements, in which $ stands for the label."""
    patterns = [
        'print("$", {0})',
        'print("$", {0}, {1})',
        '$x = {0}|print("$", $x)',
        '$x = {0}|$y = scaled($x)|on {2}: print("$", $y)',
        'on {2}: print("$", {0})',
        '$n = 0|on {2}: {{ $n = $n + 1 + 0  print("$", up($n, dt={3})) }}',
        '$x = {2} ? 0; scaled({0})|on metro(dt={3}): print("$", $x)',
        '$n = 0|on {2}: {{ $n = $n + 1 + 0  print("$", $n) }}',
        'on {2}: @({3}): print("$", now(), gain + 0)',
        'on {2}: each i in 2, dt=15ms: print("$", i + 0)',
        '@({3} * 4): print("$", {0})',
        'each i in 6, dt={3}: print("$", i, {0})',
        '$x = up(dt={3})|catch $x::high: print("$", $x + 0)',
        'catch ending({3})::end: print("$", gain)',
        '$x = {0}|$f(y) = y + $x + 0|print("$", $f(counter(dt={3})))',
        '$c = clock(200bpm)|print("$", counter(dt=$c(0.25b)) + 0)',
    ]
    parts = signals(chance), signals(chance), _triggers(chance), intervals
    return _formatted(patterns, *parts).map(lambda text: tuple(text.split("|")))


class Piece(NamedTuple):
    processes: list  # for each, a dict of voices by label

    @property
    def text(self):
        bodies = (
            "".join(f"    {statement.replace('$', label)}\n" for label, voice in each.items() for statement in voice)
            for each in self.processes
        )
        return DECLARATIONS + "".join(f"process {head}: {{\n{body}}}\n" for head, body in zip(HEADS, bodies))  # noqa: B905


HEADS = "a", "b, dur=700ms"


def pieces(first_by_chance=True):
    """Two processes. The voices of one share its random stream, so only without `rnd` are they independent."""
    return st.builds(
        lambda *processes: Piece(
            [
                {f"{name}{at}": voice for at, voice in enumerate(each)}
                for name, each in zip("ab", processes, strict=True)
            ]
        ),
        st.lists(voices(first_by_chance), min_size=1, max_size=3),
        st.lists(voices(True), max_size=2),
    )


controls = st.lists(
    st.tuples(
        swap_times,
        st.sampled_from([":pause a", ":resume a", ":tempo 150", ":restart b", ":stop b", ":quant 0.25b", ":resume"]),
    ),
    max_size=3,
)
