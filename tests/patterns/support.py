"""What the tests of patterns share."""

from fractions import Fraction
from random import Random

from idyl_live.runtime.patterns.core import onsets
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, run


class Asked:
    """A pattern that the tests ask directly, for exact times."""

    def __init__(self, expression, declarations="", seed=0):
        core = Core(Result(), Settings(seed))
        core.take(Input("load", f"{declarations}\nprocess a: {{ p = {expression} }}", "<stdin>"))
        core.engine.advance(0)
        self.host, process = core.host, core.engine.processes["a"]
        self.pattern, self._site = process.variables["p"].value, process.statements[0].sites[0]

    def events(self, begin, end):
        found = onsets(self._site, self.pattern, Fraction(begin), Fraction(end))
        assert not self.host.diagnostics, self.host.messages
        return found

    def between(self, begin, end):
        return [(each[0], each[1], each[4]) for each in self.events(begin, end)]

    def values(self, cycles=1):
        return [value for _, _, value in self.between(0, cycles)]


def hits(program, ms, **options):
    """The time of each hit or note, and its drum or pitch."""
    result = run(program, ms, **options)
    assert not result.diagnostics, result.messages
    return heard(result)


def heard(result):
    sounds = [(time, event) for time, _, _, event in result.posted if event[0] in ("hit", "note")]
    return [(round(time, 3), event[2] if event[0] == "hit" else event[3]) for time, event in sounds]


def some_notation(random: Random, depth=2):
    """Of numbers that are notes, with every sign."""

    def step():
        if depth and random.random() < 0.35:
            inner = some_notation(random, depth - 1)
            term = random.choice([f"[{inner}]", f"<{inner}>", f"{{{inner}}}%3", f"[{inner}, 50]", f"[{inner} | 51]"])
        else:
            term = random.choice(["60", "62", "64", "67", "~", "[60 .. 62]"])
        return term + random.choice(["", "", "", "", "*2", "/2", "*1.5", "*<1 3>", "!2", "@3", "(3,8,<0 1>)", "?"])

    return " ".join(step() for _ in range(random.randint(1, 3)))


TRANSFORMS = (
    *("fast(2)", "fast(`<1 [2 3]>`)", "slow(1.5)", "early(0.1)", "late(0.5b)", "rev()", "palindrome()", "iter(3)"),
    *("ply(2)", "linger(0.25)", "linger(-0.3)", "swing(2)", "segment(5)", "struct(`1(3,8)`)", "mask(`<1 [0 1]>`)"),
    *("stack(`40 41`)", "cat(`<42 43>`)", "every(3, rev)", "last_of(2, fast, 2)", "off(`<0.125 0.25>`, add, 7)"),
    *("superimpose(add, 1)", "degrade(0.3)", "sometimes(ply, 2)", "add(`0 1 2`)", "map(min, 63)", "arp(`0 1 0`)"),
    *('arp("updown")', "cycle(3b)"),
)


def some_pattern(random: Random):
    return f"`{some_notation(random)}`" + "".join("." + random.choice(TRANSFORMS) for _ in range(random.randint(0, 2)))
