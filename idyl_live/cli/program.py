"""Where the program comes from, and the settings that go with it."""

import sys
from argparse import Namespace
from contextlib import nullcontext

from idyl_live.analysis.loading import encoding_note
from idyl_live.cli.options import as_text
from idyl_live.limits import MAX_SOURCE_BYTES
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import is_special, on_disk, read_stream, reason
from idyl_live.syntax.source import NotText, composed


def has_keyboard() -> bool:
    return sys.stdin.isatty()


def first_input(options: Namespace, *, may_be_empty: bool = False) -> Input:
    if options.code is not None:
        return Input("load", options.code, "<command line>")
    if options.file not in (None, "-"):
        path = on_disk(options.file)
        return _piped(path) if is_special(path) else Input("load", name="./" * path.startswith("<") + path)
    if options.file is None and has_keyboard():
        if not may_be_empty:
            raise IdylError(error("there is no program", None, "name a file, pipe one in, or give -c CODE"))
        return Input("load", name="<empty>")
    return _piped(None)


def _piped(path: str | None) -> Input:
    """Nothing plays yet, so this is the one time that a pipe is waited for."""
    name = "standard input" if path is None else f"'{path}'"
    try:
        with nullcontext(sys.stdin.buffer) if path is None else open(path, "rb") as stream:
            text, guessed = read_stream(stream, MAX_SOURCE_BYTES)
    except (OSError, NotText) as problem:
        raise IdylError(error(f"cannot read {name}: {reason(problem)}")) from None
    if guessed:
        print(encoding_note(name), file=sys.stderr)
    return Input("load", text, "<stdin>" if path is None else "<pipe>")


def chosen_processes(options: Namespace) -> tuple[str, ...]:
    return tuple(composed(as_text(name)) for name in options.process or ())


def settings_from(options: Namespace, usual_seed: int, *, usually_aligns: bool = False) -> Settings:
    chooses = options.process or options.listen
    return Settings(
        usual_seed if options.seed is None else options.seed,
        chosen_processes(options) if chooses else None,
        options.quant,
        align=usually_aligns if options.align is None else options.align,
    )
