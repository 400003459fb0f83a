"""Where the program comes from, and the settings that go with it."""

import sys
from argparse import Namespace

from idyl_live.analysis.loading import encoding_note
from idyl_live.limits import MAX_SOURCE_BYTES
from idyl_live.session.core import Settings
from idyl_live.session.inputs import Input
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import NotText, decode


def has_keyboard() -> bool:
    return sys.stdin.isatty()


def first_input(options: Namespace, *, may_be_empty: bool = False) -> Input:
    if options.code is not None:
        return Input("load", options.code, "<command line>")
    if options.file not in (None, "-"):
        return Input("load", name="./" * options.file.startswith("<") + options.file)
    if options.file is None and has_keyboard():
        if not may_be_empty:
            raise IdylError(error("there is no program", None, "name a file, pipe one in, or give -c CODE"))
        return Input("load", name="<empty>")
    data = sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1)
    try:
        if len(data) > MAX_SOURCE_BYTES:
            raise NotText(f"it is larger than the limit of {MAX_SOURCE_BYTES:,} bytes")
        text, guessed = decode(data)
    except NotText as problem:
        raise IdylError(error(f"cannot read standard input: {problem}")) from None
    if guessed:
        print(encoding_note("standard input"), file=sys.stderr)
    return Input("load", text, "<stdin>")


def settings_from(options: Namespace, usual_seed: int) -> Settings:
    chooses = options.process or options.listen
    return Settings(
        usual_seed if options.seed is None else options.seed,
        tuple(options.process or ()) if chooses else None,
        options.quant,
    )
