"""The REPL's commands, as `:help` lists them."""

import re
from typing import NamedTuple

from idyl_live.compiler.operands import literal_value
from idyl_live.instruments.synth.names import DRUMS
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.values import Milliseconds, Time, Value
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source, composed
from idyl_live.syntax.tokens import is_unfinished


class Command(NamedTuple):
    arguments: str
    help: str


COMMANDS = {
    "start": Command("[NAME...]", "start processes from their beginning; alone, all that are stopped"),
    "restart": Command("[NAME...]", "start processes afresh; alone, all that are running"),
    "stop": Command("[NAME...]", "stop processes; alone, all"),
    "pause": Command("[NAME...]", "hold processes where they are; alone, all"),
    "resume": Command("[NAME...]", "let paused processes go on; alone, all"),
    "mute": Command("[NAME...]", "silence processes, which keep their time; alone, all"),
    "unmute": Command("[NAME...]", "let them be heard again; alone, all"),
    "solo": Command("[NAME...]", "hear only these; alone, end the solo"),
    "panic": Command("", "silence everything at once, and mute all processes"),
    "list": Command("", "show the processes and their states"),
    "vars": Command("[NAME]", "show a process's values and state; alone, the constants"),
    "watch": Command("[EXPR]", "pin a live value under the prompt; PROCESS: EXPR says whose"),
    "unwatch": Command("[EXPR]", "take it away; alone, all"),
    "show": Command("[NAME]", "show the source of a name; alone, the whole program"),
    "edit": Command("NAME", "put its source in the prompt, to change it"),
    "tempo": Command("[BPM]", "show or set the main tempo"),
    "quant": Command("[TIME|off]", "make edits, starts and stops wait for the next multiple of TIME"),
    "align": Command("[on|off]", "keep what counts beats on the bar, whenever an edit lands"),
    "remove": Command("NAME...", "take processes out of the playing program"),
    "mark": Command("[NAME]", "keep the playing code as a scene; alone, list the scenes"),
    "back": Command("NAME", "swap that scene in"),
    "load": Command("FILE", "add the declarations of another file"),
    "reload": Command("[FILE]", "as if the session's file had been saved, with FILE's text if given"),
    "undo": Command("", "swap the previous code back in"),
    "redo": Command("", "take back an undo"),
    "diff": Command("", "show how the playing program differs from the file"),
    "save": Command("[FILE]", "write the playing program, with what was typed here; :save! overwrites"),
    "help": Command("[NAME]", "show this, or explain a function or a command"),
    "quit": Command("", "stop everything and leave, as Ctrl-D does"),
}
_GROUPS = {
    "play": ("start", "restart", "stop", "pause", "resume", "panic"),
    "mix": ("mute", "unmute", "solo", "tempo", "quant", "align"),
    "look": ("list", "show", "vars", "watch", "unwatch", "help"),
    "edit": ("edit", "remove", "undo", "redo", "mark", "back", "diff"),
    "files": ("save", "load", "reload", "quit"),
}
_MORE_HELP = "explains a function. Anything else is Idƴl:"
EXAMPLES = """\
  play(60)                // runs once
  hit("clap", sync(2b))   // repeats, until :stop repl
  gain = 0.5              // replaces what had that name"""
_ON_THE_BAR = ":quant 4b makes edits wait for the bar."
# A plain number up to this is too few milliseconds to be heard as a grid.
_MOST_MEANT_AS_BEATS = 64
_TAKING_PATHS = "load", "reload", "save", "save!"
_SHORT = {"q": "quit", "exit": "quit", "h": "help", "?": "help", "save!": "save!"}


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
    is_known = is_command(line) and line.split()[0][1:] in (*COMMANDS, *_SHORT)
    return line.strip() if is_known and is_unfinished(code) else ""


def is_quit(text: str) -> bool:
    word = text.strip()[1:]
    return is_command(text) and _SHORT.get(word, word) == "quit"


def split_command(text: str) -> tuple[str, str]:
    """The command's name and the rest of the line."""
    word, rest = [*text.strip()[1:].split(None, 1), "", ""][:2]
    if word not in COMMANDS and word not in _SHORT:
        hint = f'to play it: hit("{word}")' if word in DRUMS else did_you_mean(word, COMMANDS) or "try :help"
        raise IdylError(error(f"there is no command ':{word}'", None, hint))
    name = _SHORT.get(word, word)
    if name not in (*_TAKING_PATHS, "watch", "unwatch", "help"):
        rest = rest.partition("//")[0].rstrip()
    if rest and name in COMMANDS and not COMMANDS[name].arguments:
        raise IdylError(error(f":{name} takes no argument"))
    return name, rest if name in _TAKING_PATHS else composed(rest)


def names_in(text: str) -> list[str]:
    return text.replace(",", " ").split()


def help_text() -> str:
    """Short enough to be seen whole above the panel."""
    lines = [f"{group:<7}{' '.join(':' + name for name in names)}" for group, names in _GROUPS.items()]
    return "\n".join([*lines, _ON_THE_BAR, ":help commands says what each does, and :help play", _MORE_HELP])


def command_table() -> str:
    return "\n".join(f":{f'{name} {command.arguments}':<18}{command.help}" for name, command in COMMANDS.items())


def unquoted(path: str) -> str:
    return re.sub(r"""\A(["'])(.*)\1\Z""", r"\2", path)


def parse_amount(text: str, main_clock: Clock) -> Value:
    """A number or a time, as the language writes them; None for anything else."""
    try:
        items = Parser().parse(Source("", text))
    except IdylError:
        return None
    is_amount = len(items) == 1 and isinstance(items[0].node, n.Number | n.Duration)
    return literal_value(items[0].node, main_clock) if is_amount else None


def hint_for_quantum(text: str, main_clock: Clock) -> str:
    value = parse_amount(text, main_clock)
    is_slip = isinstance(value, float) and 0 < value <= _MOST_MEANT_AS_BEATS
    return f"; a plain number is milliseconds, so you probably mean :quant {value:g}b" if is_slip else ""


def parse_time(text: str, main_clock: Clock, what: str) -> Time:
    """A time that is not negative. A plain number is milliseconds."""
    value = parse_amount(text, main_clock)
    time = Milliseconds(value) if isinstance(value, float) else value
    if not isinstance(time, Time) or time.amount < 0:
        raise IdylError(error(f"{what} needs a time such as 500ms, 2s or 4b, not '{text}'"))
    return time
