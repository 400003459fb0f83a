"""Seeded sets of edits and commands. Whatever happens, the sound is bounded, it ends, and its memory is given back."""

from random import Random

import numpy as np
import pytest

from idyl_live.instruments.synth.limiter import CEILING
from idyl_live.instruments.synth.mixer import Mixer
from tests.instruments.synth.listening import Sounding
from tests.support import run

RATE, MS = 8000, 2500
VOICES = (
    "v(freq, k=1) = 0.3 * k * sin_osc(freq)",
    "v(freq, gate, k=freq / 99) = [saw_osc(freq), noise()] * adsr(gate, 1, 9, 0.5, 90) / k",
    "v(freq, k=2) = y |> { y = noise() * perc(9ms) + 0.9 * '(y, 1ms * 1000 / freq + k * 99ms) }",
    'v(freq, k=1, cutoff=9) = sin_osc(freq) * level("a") + log(0.99 + sin_osc(3))',
)
EFFECTS = (
    "e(x, k=1) = x * k",
    "e(left, right, k=1) = [right, '(left, 0.2b * k)]",
    "e(x, k=1) = y |> { y = x + k * '(y, 30ms) }",
)
LINES = (
    *(
        "play(`c3 [e3,g3] ~ c4`.fast(4), voice=v)",
        "play(`c2*16`, voice=v, glide=30ms, k=rnd(2))",
        "drone([40, 47], voice=v)",
    ),
    *(
        "drone(50 + sine(1b), voice=[v, sub][metro(1b)], cutoff=500)",
        "hit(`bd*8, hh*16`, cut=1, reverb=0.3)",
        "hit(`bd*3`)",
    ),
    *(
        "on metro(70ms): play([60, 64], 3ms, voice=v, glide=0, reverb=1)",
        "on metro(90ms): hit(v)",
        "fx(e)",
        "fx(e, 1 + sine(1b))",
    ),
    *("fx(echo, 0.3b)", 'fx(duck, "b")', "fx(gain, 0.5)", "master(e)", "master(drive)", "@(300ms): tempo(150)"),
)
COMMANDS = (
    ":stop a",
    ":start a",
    ":mute b",
    ":unmute",
    ":solo a",
    ":panic",
    ":pause b",
    ":resume b",
    ":undo",
    "play(60, voice=v)",
)


def performance(chance):
    lines = {name: chance.sample(LINES, 4) for name in ("a", "b", "c, dur=1b")}

    def program():
        changed = chance.choice(list(lines.values()))
        changed[chance.randrange(4)] = chance.choice(LINES)
        chance.shuffle(changed) if chance.random() < 0.4 else None
        processes = (f"process {name}: {{\n" + "\n".join(each) + "\n}" for name, each in lines.items())
        return "\n".join([chance.choice(VOICES), chance.choice(EFFECTS), *processes])

    def times():
        return sorted(chance.choice([10, 1]) * chance.randrange(MS // 10) for _ in range(8))

    first, saves = program(), [(time, program()) for time in times()]
    at = [*((time, chance.choice(COMMANDS)) for time in times()), (MS - 1, ":stop")]
    return run(first, MS, saves=saves, at=at, result=Sounding(), align=True)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.long
def test_any_performance(seed):
    result, mixer, peak = performance(Random(seed)), Mixer(RATE, lambda *warning: None), 0
    assert "failed" not in result.messages and "error: '" not in result.messages, result.messages
    for time, _, event in result.events:
        while mixer.now + mixer.block <= round(time * RATE / 1000):
            peak = np.maximum(peak, np.abs(mixer.render()).max())
        mixer.take(round(time * RATE / 1000), *event.message())
    for _ in range(400):
        mixer.render()
    assert 0.01 < peak <= CEILING + 1e-6
    assert not mixer.is_sounding, "the last command has ended every sound"
    assert mixer._machine.delay_bytes == 0
    given_back = [address for addresses in mixer._machine._free.values() for address in addresses]
    assert len(given_back) == len(set(given_back))
