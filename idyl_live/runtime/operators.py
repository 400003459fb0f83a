"""The operators on any values. Compiled code does plain numbers itself and comes here for the rest."""

import math
import operator
from collections.abc import Callable
from itertools import cycle, islice

from idyl_live.limits import MAX_BEATS, MAX_STRING_LENGTH
from idyl_live.runtime.clock import Clock, Handle
from idyl_live.runtime.flows import flow_of
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import Beats, Flow, Function, Many, Milliseconds, Pattern, Time, Value, Word

Operator = Callable[[Site, Value, Value], Value]

_OVERFLOW = "the result is too large for a number, so it is 0"
_DIVISION_BY_ZERO = "division by zero, so the result is 0"


def spread(function: Callable[..., Value], site: Site, *operands: Value) -> Flow | Pattern:
    """Apply the function slot by slot, the shorter flows wrapping; or event by event."""
    if Pattern in map(type, operands):
        return Pattern.operations.spread(site, function, *operands)
    columns = [operand.values() if isinstance(operand, Flow) else (operand,) for operand in operands]
    longest = max((each for each in operands if isinstance(each, Flow)), key=lambda each: len(each.slots))
    rows = islice(zip(*map(cycle, columns), strict=False), len(longest.slots))
    return flow_of(site, (function(site, *row) for row in rows), longest.origin)


def numeric(function: Callable[..., float], name: str) -> Callable[..., Value]:
    """A function of floats, made to take any values, to spread over flows and never to fail."""

    def apply(site: Site, *operands: Value) -> Value:
        for operand in operands:
            if isinstance(operand, Many):
                return spread(apply, site, *operands)
        numbers = [site.number(operand) for operand in operands]
        try:
            return finite(site, float(function(*numbers)))
        except ZeroDivisionError:
            return site.warn(_DIVISION_BY_ZERO)
        except OverflowError:
            return site.warn(_OVERFLOW)
        except ValueError:
            return site.warn(f"{name} is not defined for {' and '.join(map(as_string, numbers))}, so the result is 0")

    return apply


def finite(site: Site, number: float) -> float:
    return number if number - number == 0 else site.warn(_OVERFLOW)


def beats(site: Site, amount: float, clock: Clock) -> Beats:
    return Beats(amount if -MAX_BEATS <= amount <= MAX_BEATS else site.warn(_OVERFLOW), clock)


def _time_like(site: Site, time: Time, amount: float) -> Time:
    return beats(site, amount, time.clock) if type(time) is Beats else Milliseconds(finite(site, amount))


def check_length(site: Site, length: int) -> None:
    if length > MAX_STRING_LENGTH:
        raise site.overrun(f"this string would pass the limit of {MAX_STRING_LENGTH:,} characters")


def new_string(site: Site, text: str) -> str:
    site.world.usage.memory.note(site, text, text.__sizeof__())
    return text


def join(site: Site, left: str, right: str) -> str:
    check_length(site, len(left) + len(right))
    return new_string(site, left + right)


def add(site: Site, left: Value, right: Value) -> Value:
    if type(left) is str or type(right) is str:
        return join(site, as_string(left), as_string(right))
    if isinstance(left, Many) or isinstance(right, Many):
        return spread(add, site, left, right)
    return _sum(site, left, right, 1.0)


def subtract(site: Site, left: Value, right: Value) -> Value:
    if isinstance(left, Many) or isinstance(right, Many):
        return spread(subtract, site, left, right)
    return _sum(site, left, right, -1.0)


def _sum(site: Site, left: Value, right: Value, sign: float) -> Value:
    if type(left) is Beats and type(right) is Beats and left.clock is right.clock:
        return beats(site, left.amount + sign * right.amount, left.clock)
    total = finite(site, site.number(left) + sign * site.number(right))
    return Milliseconds(total) if isinstance(left, Time) or isinstance(right, Time) else total


def multiply(site: Site, left: Value, right: Value) -> Value:
    if isinstance(left, Many) or isinstance(right, Many):
        return spread(multiply, site, left, right)
    if isinstance(right, Time):
        if isinstance(left, Time):
            return Milliseconds(finite(site, left.ms * right.ms))
        left, right = right, left
    if isinstance(left, Time):
        return _time_like(site, left, left.amount * site.number(right))
    return finite(site, site.number(left) * site.number(right))


def divide(site: Site, left: Value, right: Value) -> Value:
    if isinstance(right, Time):
        if isinstance(left, Time):
            divisor = right.ms
            return finite(site, left.ms / divisor) if divisor else site.warn(_DIVISION_BY_ZERO)
        right = right.ms
    if isinstance(left, Many) or isinstance(right, Many):
        return spread(divide, site, left, right)
    divisor = site.number(right)
    if not divisor:
        return site.warn(_DIVISION_BY_ZERO)
    if isinstance(left, Time):
        return _time_like(site, left, left.amount / divisor)
    return finite(site, site.number(left) / divisor)


def remainder(site: Site, left: Value, right: Value) -> Value:
    if isinstance(left, Many) or isinstance(right, Many):
        return spread(remainder, site, left, right)
    divisor = site.number(right)
    if not divisor:
        return site.warn(_DIVISION_BY_ZERO)
    rest = math.fmod(finite(site, site.number(left)), divisor)
    return Milliseconds(rest) if isinstance(left, Time) else rest


def negate(site: Site, operand: Value) -> Value:
    if isinstance(operand, Many):
        return spread(negate, site, operand)
    return _time_like(site, operand, -operand.amount) if isinstance(operand, Time) else -site.number(operand)


def _comparison(test: Callable[[Value, Value], bool]) -> Operator:
    tests_equality = test in (operator.eq, operator.ne)

    def compare(site: Site, left: Value, right: Value) -> Value:
        if isinstance(left, Many) or isinstance(right, Many):
            return spread(compare, site, left, right)
        # A string equals no number: `message[0] == "/x"` must be false while there is no message.
        unlike_numbers = isinstance(left, str | Function | Handle) or isinstance(right, str | Function | Handle)
        if Word in (type(left), type(right)) and _is_a_note(left) and _is_a_note(right):
            unlike_numbers = False
        if not ((tests_equality and unlike_numbers) or (type(left) is str and type(right) is str)):
            left, right = site.number(left), site.number(right)
        return 1.0 if test(left, right) else 0.0

    return compare


def _is_a_note(value: Value) -> bool:
    return type(value) is float or (type(value) is Word and value.note is not None)


def int64(number: float) -> int:
    return (int(number) + 2**63) % 2**64 - 2**63


def _bitwise(symbol: str, function: Callable[[int, int], int]) -> Operator:
    return numeric(lambda left, right: int64(function(int64(left), int64(right))), f"'{symbol}'")


def _shift_left(value: int, count: int) -> int:
    if count >= 64:
        raise OverflowError
    return value << count


def choose(site: Site, condition: Value, count: int) -> int:
    """Which option a selection takes."""
    return int(site.number(condition)) % count


invert = numeric(lambda operand: ~int64(operand), "'~'")

COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
BINARY: dict[str, Operator] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "%": remainder,
    **{symbol: _comparison(test) for symbol, test in COMPARISONS.items()},
    "&": _bitwise("&", operator.and_),
    "|": _bitwise("|", operator.or_),
    "^": _bitwise("^", operator.xor),
    "<<": _bitwise("<<", _shift_left),
    ">>": _bitwise(">>", operator.rshift),
}
