"""An assistant beside a session that has loaded a program. In a text, ‸ is the cursor; without one it is at the end."""

from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from idyl_live.analysis.imports import Folders
from idyl_live.assist import manual
from idyl_live.assist.assistant import Assistant
from idyl_live.repl.completer import IdylCompleter
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, write

PROGRAM = """
mu = import("music")
gain = 0.5
_secret = 1
plan = 3
flow bass = { gate: [!, _]  note on gate: [36, 43] }

// Raises a note.
up(note, by=12) = note + by
countdown(from, dt=100ms) = left |> {
    init: { left = from }
    left = left - 1
    emit low = left < 2
    left == 0 ? stop
}

process drums: {
    kicks = metro(1b)
    on kicks: hit("kick", gain)
}
process lead: {
    steps = counter(dt=1b)
    print(up(steps))
}
"""


def at_cursor(text):
    return text.replace("‸", ""), text.index("‸") if "‸" in text else len(text)


class Desk:
    def __init__(self, folder, program=PROGRAM):
        write({folder / "set.idyl": program})
        self.heard = Result()
        self.core = Core(self.heard, Settings(folders=Folders(str(folder), str(folder / "modules"))), manual)
        self.core.take(Input("load", name="set.idyl"))
        self.assistant = Assistant(self.core.builder, lambda: ["lead: steps", "gain * 2"])

    def enter(self, text):
        self.heard.diagnostics.clear()
        self.core.take(Input("entry", text))
        return self.heard.diagnostics

    def menu(self, text, tab=False):
        return list(
            IdylCompleter(self.assistant).get_completions(
                Document(*at_cursor(text)), CompleteEvent(completion_requested=tab)
            )
        )

    def offers(self, text, tab=False):
        return [each.text for each in self.menu(text, tab)]

    def problems(self, text):
        return self.assistant.problems(*at_cursor(text))

    def marked(self, text):
        return [at_cursor(text)[0][each.start : each.end] for each in self.problems(text)]

    def signature(self, text):
        return self.assistant.signature(*at_cursor(text))
