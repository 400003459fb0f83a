"""What an editor's highlighting must agree with: our own reading of the text."""

from idyl_live.syntax.patterns import tokens as pattern_tokens
from idyl_live.syntax.tokens import KEYWORDS, scan
from tests.support import ROOT

SAMPLE = "\n".join(
    [
        (ROOT / "sessions" / "demo.idyl").read_text(encoding="utf-8"),
        *sorted(KEYWORDS),
        'starts = in_scale(né2, "a // `b`") /* process\n" */ + [1..4, .5, 2.5e-3ms, 440Hz, _, _x, 120bpm]',
        "a: hit(`bd:2 drums/kick.wav 808bd c#4 -1 - ~ 0.5@2 // start\n  stop on`)  on x: stop",
    ]
)
KINDS = ("keyword", "comment", "string", "number", "rest", "word")


def expected():
    """For each character of the sample, one of KINDS or None."""
    kinds = []
    for token in scan(SAMPLE):
        for part in pattern_tokens.scan(token.text) if token.kind == "pattern" else [token]:
            kind = "number" if part.kind == "time" else part.kind
            kinds += [kind if kind in KINDS else None] * len(part.text)
    return kinds


def disagreements(kinds):
    return [
        (SAMPLE[max(0, at - 10) : at + 1], ours, theirs)
        for at, (ours, theirs) in enumerate(zip(expected(), kinds, strict=True))
        if ours != theirs and SAMPLE[at] != "\n"
    ]
