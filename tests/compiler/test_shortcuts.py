"""No shortcut that the compiler or the planner takes may change a result."""

import pytest

from idyl_live.compiler import fusion, plain_calls, temporal_calls
from idyl_live.engine import plans
from tests.support import run

HEAD = """
notes = [60, 63, 67]
wobble(period, depth, dt=10ms) = out |> { phase = fmod(phase + dt / period, 1)  out = depth * sin(phase * tau) }
drifts(i, dt=10ms) = x |> { x = age > 20 + i ? x + 1; x + "!" }
half(x, by=2) = x / by
"""
VOICES = [
    "v# = wobble(1#0ms, #)\n f# = mtof(60 + v# * 12)\n print(f#)",
    "v# = sine(1b / #, dt=as_ms(10 + # % 2 * 10))\n print(half(v#, #), tri(#0ms))",
    "h# = [!, _, !][m]\n n# = notes[h#]\n on h#: print(#, n#, counter(dt=20ms))",
    "print(drifts(#), '(m), '(rnd(), 15ms))",
    "v# = counter() % #\n print(1 / v#, [i in 2 : counter() * i])",
    "on m: @(#ms): print([counter() + #])",
]


def program(voice, edited=False):
    voices = [voice.replace("#", str(number)) for number in range(1, 41) if not (edited and number == 7)]
    return HEAD.replace("60", "48" if edited else "60") + "process a: { m = metro(30ms)\n" + "\n".join(voices) + "\n}"


def played(voice):
    result = run(program(voice), 300, saves=[(155, program(voice, edited=True))], at=[(205, ":tempo 97")])
    return result.lines, result.messages


@pytest.mark.parametrize("voice", VOICES)
def test_loops_and_inlined_calls_give_what_plain_calls_give(voice, monkeypatch):
    loops = fusion._write_loop.cache_info().misses
    quick = played(voice)
    assert fusion._write_loop.cache_info().misses > loops
    monkeypatch.setattr(plans, "_FEWEST_ROUNDS", 10**6)
    monkeypatch.setattr(temporal_calls, "can_inline", lambda *arguments: False)
    monkeypatch.setattr(plain_calls, "_is_worth_inlining", lambda *arguments: False)
    assert len(quick[0]) > 100
    assert played(voice) == quick


def test_statements_of_one_shape_keep_their_own_literals_and_places():
    result = run("process: {\n a = 1 / 2\n b = 3 / 0\n c = 5 / 4\n d = 7 / 0\n print(a, b, c, d) }")
    assert result.lines == ["0 0.5 0 1.25 0"]
    assert [str(each.span) for each in result.diagnostics] == ["main.idyl:3:6", "main.idyl:5:6"]
