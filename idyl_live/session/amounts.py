"""Numbers and times that are given to a command or a flag."""

from idyl_live.compiler.operands import literal_value
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.values import Milliseconds, Time, Value
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source

# A plain number up to this is too few milliseconds to be heard as a grid.
_MOST_MEANT_AS_BEATS = 64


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
