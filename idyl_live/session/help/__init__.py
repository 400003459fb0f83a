"""What `:help NAME` says. docs/library.md is made from the same text."""

from idyl_live.session.editor import Editor
from idyl_live.session.help.entries import lookup
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error


def help_on(editor: Editor, topic: str) -> tuple[str, str]:
    """Prose, and then example code."""
    entry = lookup(editor, topic)
    if entry is None:
        raise IdylError(error(f"there is no help on '{topic}'", None, did_you_mean(topic, editor.scope.names())))
    return "\n".join(filter(None, (entry.signature, entry.summary, entry.details))), entry.example
