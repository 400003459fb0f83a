"""The one table of commands. Help, completion, checking and the input queue all go by it."""

import re
from collections.abc import Callable
from enum import Flag, auto
from typing import Literal, NamedTuple

from idyl_live.session.editing import Editing
from idyl_live.session.inputs import Action
from idyl_live.session.inspection import Inspection
from idyl_live.session.sliders import SliderControls
from idyl_live.session.sounds import choices_among
from idyl_live.session.transport import Transport
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.source import composed
from idyl_live.syntax.tokens import is_unfinished


class Trait(Flag):
    NONE = 0
    LOOKS = auto()  # it changes nothing that is heard
    ASKS = auto()  # the same, if it is given nothing
    EDITS = auto()  # it swaps code in
    OVERTAKES = auto()  # it needs nothing of the builder, and so may pass a compile
    REPEATABLE = auto()  # doing it a second time changes nothing
    CHECKED = auto()  # preparing it has no effect and needs only the program, so it is tried while it is typed
    NEWER = auto()  # than recordings of version 2


class Parts(NamedTuple):
    """What commands work on."""

    editing: Editing
    transport: Transport
    inspection: Inspection
    sliders: SliderControls


class Call(NamedTuple):
    name: str
    rest: str  # of the line
    is_cue: bool = False
    is_forced: bool = False  # by an exclamation mark

    @property
    def command(self) -> "Command":
        return COMMANDS[self.name]

    @property
    def names(self) -> list[str]:
        return self.rest.replace(",", " ").split()

    @property
    def processes(self) -> list[str]:
        """Those that it steers."""
        return self.names if self.command.takes == "processes" and Trait.EDITS not in self.command.traits else []

    def path(self, parts: Parts) -> str:
        return parts.editing.builder.folders.expanded(re.sub(r"""\A(["'])(.*)\1\Z""", r"\2", self.rest))

    @property
    def is_read_only(self) -> bool:
        return Trait.LOOKS in self.command.traits or (Trait.ASKS in self.command.traits and not self.rest)


# What an argument is, for completion: one of these, or the usual words with what each means.
_Kind = Literal["", "process", "processes", "name", "topic", "file", "scene", "slider", "expression", "watch"]
Argument = _Kind | dict[str, str]


class Command(NamedTuple):
    group: str
    arguments: str
    help: str
    prepare: Callable[[Parts, Call], Action]  # raises IdylError; the action runs between two instants
    takes: Argument = ""
    traits: Trait = Trait.NONE


def _steering(group: str, about: str, traits: Trait = Trait.NONE) -> Command:
    def prepare(parts: Parts, call: Call) -> Action:
        if group == "mix":
            return parts.transport.mix(call.name, call.names)
        return parts.transport.control(call.name, call.names, is_cue=call.is_cue)

    return Command(group, "[NAME...]", about, prepare, "processes", traits | Trait.OVERTAKES | Trait.CHECKED)


def _help(parts: Parts, call: Call) -> Action:
    if call.rest == "commands":
        lines = (f":{f'{name} {each.arguments}':<18}{each.help}" for name, each in COMMANDS.items())
        return parts.inspection.tell("\n".join(lines))
    if call.rest:
        return parts.inspection.help(call.rest)
    groups = {group: [f":{name}" for name, each in COMMANDS.items() if each.group == group] for group in _GROUPS}
    overview = "".join(f"{group:<7}{' '.join(names)}\n" for group, names in groups.items())
    return parts.inspection.tell(overview + _MORE_HELP, _EXAMPLES)


_LOOKING, _EDITING = Trait.LOOKS | Trait.CHECKED, Trait.EDITS | Trait.CHECKED
_ALIGNMENTS = {"on": "edits keep to the bar", "off": "edits count from the last tick"}
_QUANTA = {"off": "changes take effect at once", "1b": "on the next beat", "4b": "on the next bar"}

# fmt: off
COMMANDS: dict[str, Command] = {
    "start": _steering("play", "start processes from their beginning; alone, all that are stopped"),
    "restart": _steering("play", "start processes afresh; alone, all that are running"),
    "stop": _steering("play", "stop processes; alone, all", Trait.REPEATABLE),
    "pause": _steering("play", "hold processes where they are; alone, all", Trait.REPEATABLE),
    "resume": _steering("play", "let paused processes go on; alone, all"),
    "mute": _steering("mix", "silence processes, which keep their time; alone, all", Trait.REPEATABLE),
    "unmute": _steering("mix", "let them be heard again; alone, all", Trait.REPEATABLE),
    "solo": _steering("mix", "hear only these; alone, end the solo", Trait.REPEATABLE),
    "set": Command("mix", "[NAME VALUE]", "move a slider; alone, list the sliders",
        lambda parts, call: parts.sliders.set(call.rest), "slider", Trait.ASKS | Trait.CHECKED | Trait.NEWER),
    "learn": Command("mix", "[NAME]", "let the next MIDI knob that you turn move that slider; NAME off forgets it",
        lambda parts, call: parts.sliders.learn(call.rest), "slider", Trait.NEWER),
    "panic": Command("play", "", "silence everything at once, and mute all processes",
        lambda parts, call: parts.transport.panic, "", Trait.OVERTAKES | Trait.REPEATABLE),
    "list": Command("look", "", "show the processes and their states",
        lambda parts, call: parts.transport.list_processes, "", Trait.LOOKS | Trait.OVERTAKES),
    "vars": Command("look", "[NAME]", "show a process's values and state; alone, the constants",
        lambda parts, call: parts.inspection.variables(call.rest), "process", _LOOKING),
    "watch": Command("look", "[EXPR]", "pin a live value under the prompt; PROCESS: EXPR says whose",
        lambda parts, call: parts.editing.probes.add(call.rest), "expression", _LOOKING),
    "unwatch": Command("look", "[EXPR]", "take it away; alone, all",
        lambda parts, call: parts.editing.probes.remove(call.rest), "watch", Trait.LOOKS),
    "web": Command("look", "[PORT|off]", "serve the stage page, and show its address",
        lambda parts, call: parts.inspection.page(call.rest), {"off": "stop serving it"}, Trait.LOOKS | Trait.NEWER),
    "show": Command("look", "[NAME]", "show the source of a name; alone, the whole program",
        lambda parts, call: parts.inspection.source(call.rest, to_edit=False), "name", _LOOKING),
    "edit": Command("edit", "NAME", "put its source in the prompt, to change it",
        lambda parts, call: parts.inspection.source(call.rest, to_edit=True), "name", _LOOKING),
    "tempo": Command("mix", "[BPM]", "show or set the main tempo",
        lambda parts, call: parts.transport.tempo(call.rest),
        "", Trait.ASKS | Trait.CHECKED | Trait.OVERTAKES | Trait.REPEATABLE),
    "quant": Command("mix", "[TIME|off]", "make edits, starts and stops wait for the next multiple of TIME",
        lambda parts, call: parts.transport.quant(call.rest), _QUANTA, Trait.ASKS | Trait.CHECKED),
    "align": Command("mix", "[on|off]", "keep what counts beats on the bar, whenever an edit lands",
        lambda parts, call: parts.editing.align(call.rest), _ALIGNMENTS, Trait.ASKS | Trait.NEWER),
    "remove": Command("edit", "NAME...", "take processes out of the playing program",
        lambda parts, call: parts.editing.remove(call.names), "processes", _EDITING | Trait.NEWER),
    "mark": Command("edit", "[NAME]", "keep the playing code as a scene; alone, list the scenes",
        lambda parts, call: parts.editing.mark(call.rest), "scene", Trait.LOOKS | Trait.NEWER),
    "back": Command("edit", "NAME", "swap that scene in",
        lambda parts, call: parts.editing.back(call.rest), "scene", Trait.EDITS | Trait.NEWER),
    "load": Command("files", "FILE", "add the declarations of another file",
        lambda parts, call: parts.editing.add_file(call.path(parts)), "file", _EDITING),
    "reload": Command("files", "[FILE]", "as if the session's file had been saved, with FILE's text if given",
        lambda parts, call: parts.editing.reload(call.path(parts)), "file", Trait.EDITS),
    "undo": Command("edit", "", "swap the previous code back in",
        lambda parts, call: parts.editing.undo(), "", Trait.EDITS),
    "redo": Command("edit", "", "take back an undo",
        lambda parts, call: parts.editing.redo(), "", Trait.EDITS),
    "diff": Command("edit", "", "show how the playing program differs from the file",
        lambda parts, call: parts.editing.diff(), "", Trait.LOOKS),
    "save": Command("files", "[FILE]", "write the playing program, with what was typed here; :save! overwrites",
        lambda parts, call: parts.editing.save(call.path(parts), overwrite=call.is_forced), "file"),
    "help": Command("look", "[NAME]", "show this, or explain a function or a command", _help, "topic", _LOOKING),
    "quit": Command("files", "", "stop everything and leave, as Ctrl-D does",
        lambda parts, call: parts.transport.quit),
}
# fmt: on
_ALIASES = {"q": "quit", "exit": "quit", "h": "help", "?": "help", "save!": "save"}
_GROUPS = "play", "mix", "look", "edit", "files"
# With the groups, this is short enough to be seen whole above the panel.
_MORE_HELP = """\
:quant 4b makes edits wait for the bar.
:help commands says what each does, and :help play
explains a function. Anything else is Idƴl:"""
_EXAMPLES = """\
  play(60)                // runs once
  hit("clap", sync(2b))   // repeats, until :stop repl
  gain = 0.5              // replaces what had that name"""


def command_named(word: str) -> Command | None:
    return COMMANDS.get(_ALIASES.get(word, word))


def parse(text: str, *, is_cue: bool = False) -> Call:
    word, rest = [*text.strip()[1:].split(None, 1), "", ""][:2]
    if not (command := command_named(word)):
        sounds = choices_among([word])
        hint = f"to play it: {sounds.example.format(word)}" if sounds else did_you_mean(word, COMMANDS) or "try :help"
        raise IdylError(error(f"there is no command ':{word}'", None, hint))
    name = _ALIASES.get(word, word)
    if command.takes not in ("file", "expression", "watch", "topic"):
        rest = rest.partition("//")[0].rstrip()
    if rest and not command.arguments:
        raise IdylError(error(f":{name} takes no argument"))
    return Call(name, rest if command.takes == "file" else composed(rest), is_cue, word.endswith("!"))


def is_command(text: str) -> bool:
    return text.lstrip().startswith(":")


def separate(text: str) -> list[str]:
    """Pasted text as entries: each line that is a command, and the code between them."""
    entries = [""]
    for line in text.split("\n"):
        if is_command(line) and not is_unfinished(entries[-1]):
            entries += line, ""
        else:
            entries[-1] += line + "\n"
    return [entry.removesuffix("\n") for entry in entries if entry.strip()]


def interjection(text: str) -> str:
    """A command on the last line of code that a missing quote or bracket keeps open. `:panic` cannot wait for that."""
    code, _, line = text.rpartition("\n")
    is_known = is_command(line) and command_named(line.split()[0][1:])
    return line.strip() if is_known and is_unfinished(code) else ""


def is_quit(text: str) -> bool:
    word = text.strip()[1:]
    return is_command(text) and _ALIASES.get(word, word) == "quit"
