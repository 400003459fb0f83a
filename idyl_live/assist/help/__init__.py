"""What `:help NAME` says. docs/reference/library.md is made from the same text."""

import re

from idyl_live.assist.help.entries import Entry
from idyl_live.assist.help.topics import all_topics, meanings
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error


def help_on(builder: ProgramBuilder, topic: str) -> tuple[str, str]:
    """Prose, and then example code."""
    word = re.sub(r"(?<=[\w@'])\s*\(.*", "", topic.strip(), flags=re.DOTALL)  # `sine(` means sine
    found = meanings(builder, word)
    if not found:
        hint = did_you_mean(word.strip('"'), all_topics(builder)) or "try :help stdlib, :help synth or :help built-ins"
        raise IdylError(error(f"there is no help on '{word}'", None, hint))
    entry, *others = found
    text = f"{entry.summary} {entry.details}".replace(" \n", "\n").strip()
    lines = [_heading(entry), text, *(f"Also {_heading(other)}: {other.summary}" for other in others)]
    return "\n".join(filter(None, lines)), entry.example


def _heading(entry: Entry) -> str:
    return f"{entry.signature}  ({entry.origin})" if entry.origin else entry.signature
