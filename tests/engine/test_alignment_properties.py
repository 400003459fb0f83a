"""For generated pieces in beats and any run of edits, undos, restarts and tempo changes, every tick is on the grid."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random

import pytest

from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result

DTS = [Fraction(*each) for each in [(1, 4), (1, 3), (1, 2), (3, 4), (1, 1), (3, 2), (2, 1), (4, 1)]]
# Each prints its process, its voice, its dt in twelfths of a beat, and its slot of five, or -1 if it has none.
VOICES = [
    "on metro({dt}): print({tag}, -1)",
    "print({tag}, counter({dt}) * 0 - 1)",
    "print({tag}, five[metro({dt})])",
    "m = metro({dt}); on m: print({tag}, five[m])",
    "print({tag}, seq(five, {dt}))",
    "print({tag}, riff(metro({dt})))",
]
DECLARATIONS = "five = [0, 1, 2, 3, 4]\nriff(t) = five[t]\n"


def text_of(name, voices):
    lines = []
    for number, (form, dt) in voices.items():
        time, tag = f"{dt.numerator}b / {dt.denominator}", f'"{name}", {number}, {int(dt * 12)}'
        statement = VOICES[form].format(dt=time, tag=tag)
        # A name keeps each voice its own, whatever is written beside it.
        lines.append(f"v{number} = {{ {statement} }}")
    return f"process {name}: {{\n" + "\n".join(lines) + "\n}"


@dataclass
class Listener(Result):
    """Works each process's origin out from what the session says, and from the rules."""

    core: Core = None
    origins: dict = field(default_factory=lambda: defaultdict(float))
    paused: dict = field(default_factory=dict)
    runs: dict = field(default_factory=lambda: defaultdict(int))
    ticks: list = field(default_factory=list)

    @property
    def beat(self):
        return self.core.world.clock.beat_at(self.core.world.time)

    def print(self, time, line):
        name, *numbers = line.split()
        self.ticks.append((name, self.runs[name], self.beat, self.beat - self.origins[name], *map(int, numbers)))

    def status(self, time, line):
        is_edit = line.endswith(" ms)") or " ms); " in line
        for name, _, news in (part.rpartition(": ") for part in line.split(" (")[0].split("; ")):
            name = name.split(": ")[-1]
            if news == "started" and not (is_edit and self.origins[name] == self.beat):  # or else it was about to
                self.origins[name] = 0.0 if is_edit else self.beat
                self.runs[name] += 1
                self.paused.pop(name, None)
            elif news == "removed":
                self.origins.pop(name, None)
            elif news == "paused":
                self.paused.setdefault(name, self.beat)
            elif news == "running" and name in self.paused:
                self.origins[name] += self.beat - self.paused.pop(name)


def performance(seed, *, align=True):
    random, host = Random(seed), Listener()
    core = host.core = Core(host, Settings(align=align))
    quant = random.choice(["off", "off", "4b"])

    def voice():
        return random.randrange(len(VOICES)), random.choice(DTS)

    parts = {name: {0: voice(), 1: voice()} for name in "ab"}
    core.take(Input("load", DECLARATIONS + "\n".join(text_of(*each) for each in parts.items()), "<piece>"))
    core.take(Input("entry", f":quant {quant}"))
    for _ in range(30):
        # Some inputs fall exactly on a tick.
        exactly = core.world.clock.time_of(int(host.beat) + 1)
        core.engine.advance(random.choice([exactly, *(core.world.time + random.uniform(1, 1500) for _ in range(3))]))
        name = random.choice("abc")
        voices, number = parts.setdefault(name, {}), random.randrange(4)
        voices[number] = (voices[number][0], random.choice(DTS)) if number in voices else voice()
        if len(voices) > 1 and random.random() < 0.2:
            del voices[random.choice(list(voices))]
        commands = [f":{verb} {name}" for verb in ("restart", "pause", "resume", "resume", "remove")]
        entries = [*[text_of(name, voices)] * 8, ":undo", ":undo", ":redo", f":tempo {random.uniform(60, 180):.1f}"]
        core.take(Input("entry", random.choice(entries + commands)))
    core.engine.advance(core.world.time + 4000)
    assert not any(each.span or "fault" in each.message for each in host.diagnostics), host.messages
    return host


def off_the_grid(host):
    faults, seen = [], set()
    for name, run, beat, on_grid, number, twelfths, slot in host.ticks:
        count = on_grid * 12 / twelfths
        moment = name, run, number, round(on_grid, 4)
        if abs(count - round(count)) > 1e-6 or slot not in (-1, round(count) % 5) or moment in seen:
            faults.append((name, number, beat, on_grid, twelfths, slot))
        seen.add(moment)
    return faults


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.long
def test_every_tick_lies_on_a_multiple_of_its_dt_and_none_is_doubled(seed):
    host = performance(seed)
    assert len(host.ticks) > 20
    assert not off_the_grid(host)
    assert all(abs(origin / 4 - round(origin / 4)) < 1e-6 for origin in host.origins.values())


@pytest.mark.long
def test_the_same_runs_do_leave_the_grid_without_alignment():
    assert sum(bool(off_the_grid(performance(seed, align=False))) for seed in range(10)) >= 8
