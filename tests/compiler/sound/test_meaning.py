"""A sound function means what the same text means to the engine. Both run at 8,000 samples a second."""

import re
from random import Random

import numpy as np
import pytest

from tests.instruments.synth.listening import heard
from tests.support import run

MS, SCALE = 40, 0.01


def both(declarations, output):
    """`DT` marks where the engine is given the dt that the sound function leaves out. Its delays begin at 0."""
    text = f"{declarations}\nmine(freq, gate, dt=10ms) = {SCALE} * out |> {{ out = {output} }}\n"
    sound = heard(re.sub(r"(, )?DT", "", text) + "a: play(69, 1s, 1, mine, pan=-1)", MS, rate=8000)[:, 0]
    result = run(text.replace("DT", "dt=0.125ms") + "a: print(float(mine(440, 1, dt=0.125ms)))", MS)
    assert not result.diagnostics, result.messages
    return sound / SCALE, np.array([float(line.split()[1]) for line in result.lines]) / SCALE


@pytest.mark.parametrize(
    ("declarations", "output"),
    [
        ("", "sine(3.3ms, DT) + cosine(7ms, 0.5, DT) + tri(5.1ms, DT)"),
        ("", "counter(dt=1ms) % 7 + counter(dt=2.5ms) / 4"),
        ("", "line(0, 3, 20ms, DT) + slew(counter(dt=8ms), 3, DT) + scurve(1, 0, 30ms, DT)"),
        ("", "decay(metro(dt=5ms), 2ms, DT) + ar(euclid(3, 8, dt=2ms), 1, 4, DT)"),
        ("", "rcounter(metro(dt=1ms), metro(dt=7ms)) + toggle(clkdiv(metro(dt=1ms), 3), DT)"),
        ("", "sah(sine(9ms, DT), metro(dt=2ms), DT) + accum(metro(dt=3ms), 2, 5, DT)"),
        ("", "[3, 1, 4, 1, 5][counter(dt=1ms)] + [2, 7, 1][metro(dt=3ms)] + [1, 2, 3, 4][counter(dt=1ms) / 8 + 0.01]"),
        ("", "counter(dt=5ms) ? counter(DT) / 50; 1; sine(3ms, DT)"),
        ("", "'(sine(5ms, DT)) + '(sine(7ms, DT), 5) + '(counter(DT) / 99, 0)"),
        ("", "{ n = counter(DT)  bit(n, 4) + ((n >> 3 & 5 | 2) ^ 1 << 1) + ~(n % 4) }"),
        (
            "",
            "{ x = 2 + sine(9ms, DT)  pow(x, 1.7) + pow(1 - x, 3) + pow(-x, counter(dt=5ms) % 3) / 9 + sqrt(x) }",
        ),
        (
            "",
            "{ x = 2 + sine(9ms, DT)  log(x) + log10(x) + exp(-x) + tan(x / 4) }",
        ),
        ("", "{ x = 60 + sine(9ms, 9, DT)  ftom(mtof(x) * 2) - x + as_hz(x) / 9 + fmod(-x, 70) / 9 + -x % 70 / 9 }"),
        ("own(dt=1ms) = n |> { n = n + 1  dt = 0.25ms * n }", "own(DT)"),
        ("held(step, dt=1ms) = step |> { init: { step = step * 2 }  step = step + 1 }", "held(3, dt=4ms)"),
        ("gated(t!, x) = y |> { init: { y = 4 }  y = y + x }", "gated(counter(DT) % 50 == 9 ? !, 0.5)"),
        ("some(dt=1ms) = y |> { on metro(dt=3ms): { z = y + 1  y = z } }", "some(DT)"),
        ("twice(f, x) = f(f(x))", "{ k = sine(9ms, DT)  up(x) = x * k + 1  twice(up, 0.5) }"),
        ("table = [i in 1..7..2 : i / 4]", "sum([x in table : sine(x * 5ms, x, DT)]) + len(table)"),
        ("pair(dt=1ms) = sum(v) |> { init: { v = [0, 1] }  v = [v[1], -v[0]] * 0.99 }", "pair(DT)"),
        ("ages(dt=1ms) = age / 10", "ages(DT) + ages(dt=3ms)"),
    ],
)
def test_it_gives_what_the_engine_gives(declarations, output):
    sound, engine = both(declarations, output)
    assert np.ptp(engine) > 0.5
    assert sound == pytest.approx(engine, abs=3e-4)


class Author:
    """Every number stays within a few units. Only whole numbers decide anything, so rounding changes no choice."""

    def __init__(self, seed):
        self.chance, self.functions = Random(seed), []

    def number(self):
        return f"{self.chance.uniform(0.1, 1):.3f}"

    def dt(self):
        return self.chance.choice(["DT", "DT", f"dt={self.chance.choice([0.25, 0.5, 1, 3])}ms"])

    def whole(self):
        return f"counter(dt={self.chance.choice([0.25, 1, 2, 5])}ms) % {self.chance.randint(2, 5)}"

    def expression(self, depth, names):
        pick = self.chance.choice
        if depth == 0:
            return pick([self.number(), *names, f"sine({self.chance.uniform(1, 20):.2f}ms, {self.dt()})"])
        a, b, c = (lambda: self.expression(depth - 1, names),) * 3
        return pick(
            [
                lambda: f"({a()} {pick('+-*')} {b()}) / 2",
                lambda: f"({a()}) / (1.5 + sin({b()}))",
                lambda: f"{pick(['sin', 'cos', 'abs'])}(2 * {a()})",
                lambda: f"{pick(['min', 'max'])}({a()}, {b()})",
                lambda: f"pow(abs({a()}) + 0.5, sin({b()}))",
                lambda: f"({self.whole()} ? {a()}; {b()}; {c()})",
                lambda: f"({self.whole()} > 1 ? {a()}; {b()})",
                lambda: f"[{a()}, {self.number()}, {self.number()}][{self.whole()}]",
                lambda: f"sum([i in 3 : sine((i + 2) * 1.7ms, {self.dt()}) / 3])",
                lambda: f"{{ k{depth} = {a()}  k{depth} * {self.expression(depth - 1, [*names, f'k{depth}'])} / 2 }}",
                lambda: f"{pick(self.functions)}({a()}, {self.dt()})" if self.functions else a(),
                lambda: f"{pick(self.functions)}({a()}, {self.dt()})" if self.functions else a(),
            ]
        )()

    def declarations(self):
        lines = []
        for name in "fg":
            init = self.chance.choice(["", "init: { y = x }", f"init: {{ z = {self.number()} }}"])
            body = f"y = y + {self.number()} * ({self.expression(1, ['x'])} - y)\n z = 0.5 * z + 0.4 * sin(y)"
            lines.append(f"{name}(x, dt=10ms) = {self.expression(1, ['y', 'z'])} |> {{ {init}\n {body} }}")
            self.functions.append(name)
        return "\n".join(lines)


@pytest.mark.parametrize("seed", range(60))
def test_generated_functions(seed):
    author = Author(seed)
    declarations, output = author.declarations(), f"g({author.expression(3, [])}, DT)"
    sound, engine = both(declarations, output)
    assert sound == pytest.approx(engine, abs=3e-4), f"{declarations}\n{output}"
