"""Programs that run, but not as they read: each draws a warning, its mend works, and correct ones draw none."""

from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, run

DECLARED = """import("music") import("chaos")
tune_ = [60, _, 63, 67]  degrees = [2, _, 4]  kicks = [!, _, _, !]  levels = [0.9, _, 0.5]  quick = 0.5
bassline = flow { hit: [!, _]  note: [36, _] }
voice(note, amp=0.5) = play(note, 0.5b, amp)
wobbly(note) = play(note, cutoff=900 + sine(2b, 400))
up(note) = note + 12
pulses(every) = metro(every)
"""
MIDI = 'module("midi") module("csound")\n'


def played(statements, ms=1999, declared=""):
    return run(f"{DECLARED}{declared}process: {{ {statements} }}", ms)


def checked(statements, declared=""):
    """The warnings of --dry-run, for which no device is needed."""
    text = f"{DECLARED}{declared}\nprocess: {{ {statements} }}"
    return Core(Result(), Settings()).check(Input("load", text, "<stdin>"))


def sounds(result):
    return [event for _, _, _, event in result.posted if event[0] in ("note", "hit")]


def notes(result):
    return [event[3] for event in sounds(result)]


def only_warning(result):
    assert len(result.diagnostics) == 1, result.messages
    assert result.diagnostics[0].severity == "warning"
    return result.diagnostics[0]
