"""Everything that can reach a session from outside. A recording is a list of these."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from idyl_live.analysis.imports import File
from idyl_live.session.state import RunState
from idyl_live.session.versions import Scene

# load: the program at the start. resume: the same, from an earlier run.
# save: the session's file or an import has changed.
# entry: a line typed in the REPL. eval: code, never a command. osc: a message for `osc_in`.
# device: input from MIDI, a serial port or the like.
# rejoin: slow code that was set aside is taken back.
# transport: an outside sequencer says "start", "stop" or "continue", at some beat.
# slider: its name, a number, and whether that is a position from 0 to 1.
Kind = Literal["load", "resume", "save", "entry", "eval", "osc", "device", "rejoin", "transport", "slider"]


class Input(NamedTuple):
    kind: Kind
    text: str = ""
    name: str = ""  # for `load` and `resume`, the path of the file or, if there is none, a label such as <stdin>
    message: tuple[Any, ...] = ()  # `osc`: host, port, address, arguments. `device`: name, handle, data
    files: dict[str, File] | None = None  # what taking it read, by path. If given, no disk is touched
    cue: bool = False  # a command from OSC, which does not wait for the bar
    refused: str = ""  # why it was, when it was recorded. A later release might take it, and must not
    scenes: dict[str, Scene] | None = None  # for `resume`
    state: RunState | None = None  # the same
    is_legacy: bool = False  # from a recording that does not say that

    @property
    def is_data(self) -> bool:
        """For the program to receive, and no change to it."""
        return self.kind in ("osc", "device", "rejoin", "transport", "slider")

    def replaces(self, earlier: "Input") -> bool:
        """Of two moves of one slider that both wait, only the later matters."""
        return self.kind == earlier.kind == "slider" and self.message[0] == earlier.message[0]

    @property
    def names_a_file(self) -> bool:
        return not self.name.startswith("<")


def rejoin(number: int, *, interrupts: bool) -> Input:
    return Input("rejoin", message=(number, interrupts))


class Reply(NamedTuple):
    ok: bool
    text: str = ""
    names: tuple[str, ...] = ()


# The half of taking an input that touches the engine.
Action = Callable[[], Reply]
