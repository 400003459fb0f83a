"""A short way to write programs and their output in tables."""

import pytest

from tests.support import output, run


def table(names, rows):
    """Parametrise by rows whose key says what each shows."""
    return pytest.mark.parametrize(names, list(rows.values()), ids=list(rows))


def as_program(text, declarations=""):
    return f"{declarations}\n" + (text if "process" in text else f"process: {{\n{text}\n}}")


def played(text, ms=350, declarations="", **options):
    """The output on one line, of a program or of the statements of one process."""
    return " / ".join(output(as_program(text, declarations), ms, **options))


def warned(text, ms=350, declarations="", **options):
    """The same, with the messages."""
    result = run(as_program(text, declarations), ms, **options)
    assert not result.refused, result.messages
    return " / ".join(result.lines), [diagnostic.message for diagnostic in result.diagnostics]
