"""Reads what an expression gives over time."""

from textwrap import dedent

from tests.support import output


def trace(expression, ms, declarations="", **options):
    """(time, text) for each update of the expression, rests included."""
    program = f'{dedent(declarations)}\nprocess: {{ printf("%s", {expression}) }}'
    return [(float(line.split()[0]), line.split(" ", 1)[1]) for line in output(program, ms, **options)]


def texts(expression, ms, declarations="", **options):
    return [text for _, text in trace(expression, ms, declarations, **options)]


def numbers(expression, ms, declarations="", **options):
    """Each update, to full precision."""
    return [float(text) for text in texts(f'sprintf("%.17g", {expression})', ms, declarations, **options)]


def levels(expression, ms, declarations="", **options):
    """The number at each time it is updated."""
    return {time: float(text) for time, text in trace(expression, ms, declarations, **options)}


def onsets(expression, ms, declarations="", **options):
    return [time for time, text in trace(expression, ms, declarations, **options) if text == "!"]


def at(*times):
    """An expression that is a trigger at just these whole milliseconds."""
    return "trigger(" + " + ".join(f"(counter(1ms) == {time})" for time in times) + ")"
