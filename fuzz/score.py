"""Any staff, .mus file or MIDI file gives a flow or a message. The first byte says which it is.

python fuzz/score.py -max_total_time=600 [CORPUS_FOLDER]
"""

import sys

import atheris
from running import ROOT, fuzz

sys.path.insert(0, str(ROOT))

with atheris.instrument_imports(include=["idyl_live.notation", "parsimonious"]):
    from tests.notation.reading import MINUET, SONG, midi, raw, score, staff, survive, track


def check(data: bytes) -> None:
    read, rest = (staff, score, track)[sum(data[:1]) % 3], data[1:]
    survive(read, rest if read is track else rest.decode(errors="replace"))


CHORDS = [(0, 470, 60), (9, 480, 64), (480, None, 67), (700, 700, 36, 90, 9)]
STAFFS = (MINUET, "$ 0/4 @Cb0:1024d + 3 + 7 # so\n | 6/8 @bb:2d ||")
FILES = (
    midi([], CHORDS, CHORDS[1:], names=("", "a", "b")),
    midi(CHORDS, CHORDS[:1], kind=2),
    midi(CHORDS, kind=0),
    raw("00ff510307a120 00f00201f7 00c005 00903c40 603c00 003e40 603e00 00ff2f00", 0xE728, b"XFIH\0\0\0\1x"),
)

fuzz(check, [*(b"\0" + each.encode() for each in STAFFS), b"\1" + SONG.encode(), *(b"\2" + each for each in FILES)])
