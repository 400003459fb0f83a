"""`on n % 4 == 3: ...`: a number is never a trigger, so the body never runs."""

from collections.abc import Iterator

from idyl_live.analysis.traps.facts import NUMBER, REST, TIME, Facts, Finding, Place
from idyl_live.syntax import nodes as n

_LONGEST_QUOTED = 40


def check_trigger(node: n.Node, text: str, value: Facts, place: Place, *, is_watching: bool) -> Iterator[Finding]:
    """An `on` that is not watching stands in a body, where it is a test."""
    if value.kinds & ~(NUMBER | TIME | REST) or not value.kinds & (NUMBER | TIME):
        return  # rests alone are a part that was silenced on purpose
    quoted = text if len(text) <= _LONGEST_QUOTED and "\n" not in text else "..."
    what, hint = "a number", f"write on trigger({quoted})"
    if value.kinds == TIME:
        what, hint = "a time", f"write on metro({quoted})"
    elif is_watching and not value.ticks:
        hint += ", and move it into a handler, since nothing here ticks"
    elif is_watching and value.rate:
        hint += f", and give '{value.rate.function}' a dt, such as dt=1b, since it is tested at every tick"
    elif not isinstance(node, n.Binary):
        hint += " to run when it is not 0, or use a metro to run at every tick"
    yield Finding("handler", place, f"this gives {what}, which is never a trigger, so the 'on' never runs", hint)
