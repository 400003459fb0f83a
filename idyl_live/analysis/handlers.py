"""Warnings about a handler that stands where it cannot keep listening."""

from collections.abc import Iterator

from idyl_live.analysis.symbols import Unit, is_temporal
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, warning


def check_nested_handlers(unit: Unit, outer: n.Handler) -> Iterator[Diagnostic]:
    """Inside a body that runs once, `catch` and `on metro(...)` look once, which is seldom what was meant."""
    for node in () if isinstance(outer, n.On) else outer.body:
        if isinstance(node, n.Catch):
            keyword = "catch"
        elif (
            isinstance(node, n.On)
            and isinstance(node.trigger, n.Call)
            and is_temporal(unit.uses.get(node.trigger.callee.id))
        ):
            keyword = "on"
        else:
            continue
        span = unit.placed.span(node)
        message = f"this '{keyword}' looks only while the body around it runs, and does not keep listening"
        yield warning(message, span, "move it out, or into a process that this body starts")
