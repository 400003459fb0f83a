"""Writes 10_supercollider.scsyndef, in SuperCollider's SynthDef2 format. In sclang it would be:

SynthDef("ping", { |freq = 440, amp = 0.2, decay = 0.5, pan = 0|
    var fade = XLine.ar(1, 0.001, decay, doneAction: 2);
    var tone = SinOscFB.ar(freq, fade) * fade * Line.ar(0, amp, 0.002);
    OffsetOut.ar(0, Pan2.ar(tone, pan))
})
"""

from pathlib import Path
from struct import pack

CONTROL_RATE, AUDIO_RATE = 1, 2
MULTIPLY = 2
FREE_WHEN_DONE = 2
CONTROLS = {"freq": 440, "amp": 0.2, "decay": 0.5, "pan": 0}


def text(name):
    return bytes([len(name)]) + name.encode()


def counted(parts):
    return pack(">i", len(parts)) + b"".join(parts)


def floats(numbers):
    return counted([pack(">f", number) for number in numbers])


def synthdef():
    constants, units = [], []

    def wire(source):
        """A source is a number, or a unit's position and one of its outputs."""
        if not isinstance(source, tuple):
            constants.append(source)
            source = -1, len(constants) - 1
        return pack(">ii", *source)

    def unit(name, *inputs, outputs=1, rate=AUDIO_RATE, operator=0):
        head = text(name) + pack(">biih", rate, len(inputs), outputs, operator)
        units.append(head + b"".join(map(wire, inputs)) + bytes([rate] * outputs))
        return [(len(units) - 1, output) for output in range(outputs)]

    freq, amp, decay, pan = unit("Control", outputs=len(CONTROLS), rate=CONTROL_RATE)
    (fade,) = unit("XLine", 1, 0.001, decay, FREE_WHEN_DONE)
    (rise,) = unit("Line", 0, amp, 0.002, 0)
    (tone,) = unit("SinOscFB", freq, fade)
    (tone,) = unit("BinaryOpUGen", tone, fade, operator=MULTIPLY)
    (tone,) = unit("BinaryOpUGen", tone, rise, operator=MULTIPLY)
    unit("OffsetOut", 0, *unit("Pan2", tone, pan, 1, outputs=2), outputs=0)

    header, no_variants = b"SCgf" + pack(">ih", 2, 1), pack(">h", 0)
    names = counted([text(name) + pack(">i", position) for position, name in enumerate(CONTROLS)])
    return header + text("ping") + floats(constants) + floats(CONTROLS.values()) + names + counted(units) + no_variants


if __name__ == "__main__":
    Path(__file__).with_name("10_supercollider.scsyndef").write_bytes(synthdef())
