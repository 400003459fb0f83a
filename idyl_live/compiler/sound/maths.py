"""The maths built-ins, made of what WebAssembly has. Each is a polynomial, with no table to look up."""

import math
from collections.abc import Callable, Sequence
from functools import partial, wraps
from struct import pack, unpack

from idyl_live.compiler.sound.graph import Graph, Node, Term, op_of

# Fitted for the least greatest error, which is about 1e-7.
_SINE = 25.13273038, -64.83468115, 67.04389893, -38.12320354, 12.23331769
_EXP2 = 1.0, 0.6931472029, 0.2402264791, 0.05550332416, 0.009618437362, 0.001339889169, 0.0001535341289
_LOG2 = tuple(2 / math.log(2) / odd for odd in (1, 3, 5, 7, 9))
# Adding this to a whole number leaves it in the lowest bits.
MAGIC = 2.0**23
_MOST_FACTORS = 16

Maths = Callable[..., Term]


def _exactly(function: Callable[..., float]) -> Callable[[Maths], Maths]:
    """On constants it is done as the engine does it."""

    def decorate(general: Maths) -> Maths:
        @wraps(general)
        def apply(g: Graph, *parts: Term) -> Term:
            if any(isinstance(each, Node) for each in parts):
                return general(g, *parts)
            try:
                return float(function(*parts))
            except (ArithmeticError, ValueError):
                return math.nan

        return apply

    return decorate


def bits(g: Graph, integer: int) -> Node:
    return g.leaf("bits", integer & 0xFFFFFFFF)


def _polynomial(g: Graph, x: Term, factors: Sequence[float]) -> Term:
    total: Term = factors[-1]
    for factor in reversed(factors[:-1]):
        total = g("add", g("mul", total, x), factor)
    return total


def _sine_of_turns(g: Graph, turns: Term) -> Term:
    near = g("sub", turns, g("nearest", turns))
    square = g("mul", near, near)
    return g("mul", g("mul", near, g("sub", 0.25, square)), _polynomial(g, square, _SINE))


@_exactly(math.sin)
def _sin(g: Graph, x: Term) -> Term:
    return _sine_of_turns(g, g("mul", x, 1 / math.tau))


@_exactly(math.cos)
def _cos(g: Graph, x: Term) -> Term:
    return _sine_of_turns(g, g("add", g("mul", x, 1 / math.tau), 0.25))


@_exactly(math.exp2)
def _exp2(g: Graph, x: Term) -> Term:
    x = g("min", g("max", x, -127.0), 128.0)
    whole = g("nearest", x)
    power = g("shift left", g("add", whole, 1.5 * MAGIC + 127), bits(g, 23))
    return g("mul", _polynomial(g, g("sub", x, whole), _EXP2), power)


@_exactly(math.log2)
def _log2(g: Graph, x: Term) -> Term:
    (root_half,) = unpack("i", pack("f", 0.5**0.5))
    exponent = g("shift right", g("int sub", x, bits(g, root_half)), bits(g, 23))
    mantissa = g("int sub", x, g("shift left", exponent, bits(g, 23)))
    ratio = g("div", g("sub", mantissa, 1.0), g("add", mantissa, 1.0))
    result = g("add", g("to float", exponent), g("mul", ratio, _polynomial(g, g("mul", ratio, ratio), _LOG2)))
    return g("select", g("lt", 0.0, x), result, g("select", g("eq", x, 0.0), -math.inf, math.nan))


@_exactly(math.pow)
def _pow(g: Graph, x: Term, y: Term) -> Term:
    if isinstance(y, float) and y.is_integer() and abs(y) <= _MOST_FACTORS:
        result: Term = 1.0
        for digit in f"{int(abs(y)):b}":
            result = g("mul", g("mul", result, result), x if digit == "1" else 1.0)
        return result if y >= 0 else g("div", 1.0, result)
    if y == 0.5:
        return g("sqrt", x)
    if isinstance(x, float) and x > 0:
        return _exp2(g, g("mul", y, math.log2(x)))
    size = g("select", g("eq", y, 0.0), 1.0, _exp2(g, g("mul", y, _log2(g, g("abs", x)))))
    sign = g("select", g("eq", y, g("floor", y)), g("sub", 1.0, g("mul", 2.0, modulo(g, y, 2.0))), math.nan)
    return g("select", g("lt", x, 0.0), g("mul", size, sign), size)


@_exactly(lambda x, y: x % y)
def modulo(g: Graph, x: Term, y: Term) -> Term:
    return g("frac", x) if y == 1.0 else g("sub", x, g("mul", y, g("floor", g("div", x, y))))


@_exactly(math.fmod)
def _remainder(g: Graph, x: Term, y: Term) -> Term:
    return g("sub", x, g("mul", y, g("trunc", g("div", x, y))))


def _bitwise(op: str, exact: Callable[[int, int], int]) -> Maths:
    @_exactly(lambda a, b: exact(int(a), int(b)))
    def apply(g: Graph, a: Term, b: Term) -> Term:
        masks = [g.truth(each) for each in (a, b) if op_of(each) == "number" or each in (0.0, 1.0)]
        if len(masks) == 2 and op != "xor":
            return g("number", g(op, *masks))
        return g("to float", g(f"int {op}", g("to int", a), g("to int", b)))

    return apply


def _shifted(g: Graph, x: Term, places: Term) -> Term:
    return g("floor", g("mul", g("trunc", x), _exp2(g, g("trunc", places))))


def _plain(op: str, g: Graph, *parts: Term) -> Term:
    return g(op, *parts)


def _compared(op: str, g: Graph, a: Term, b: Term) -> Term:
    return g("number", g(op, a, b))


OPERATORS: dict[str, Maths] = {
    **{sign: partial(_plain, op) for sign, op in zip("+-*/", ("add", "sub", "mul", "div"), strict=True)},
    **{sign: partial(_compared, op) for sign, op in {"<": "lt", "<=": "le", "==": "eq", "!=": "ne"}.items()},
    ">": lambda g, a, b: _compared("lt", g, b, a),
    ">=": lambda g, a, b: _compared("le", g, b, a),
    "%": _remainder,
    "&": _bitwise("and", int.__and__),
    "|": _bitwise("or", int.__or__),
    "^": _bitwise("xor", int.__xor__),
    "<<": _shifted,
    ">>": lambda g, a, b: _shifted(g, a, g("neg", b)),
}

FUNCTIONS: dict[str, Maths] = {
    **{name: partial(_plain, name) for name in ("sqrt", "abs", "floor", "ceil", "frac", "min", "max")},
    "int": partial(_plain, "trunc"),
    "rint": partial(_plain, "nearest"),
    "float": lambda g, x: x,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda g, x: g("div", _sin(g, x), _cos(g, x)),
    "exp": lambda g, x: _exp2(g, g("mul", x, math.log2(math.e))),
    "log": lambda g, x: g("mul", _log2(g, x), math.log(2)),
    "log10": lambda g, x: g("mul", _log2(g, x), math.log10(2)),
    "pow": _pow,
    "fmod": modulo,
    "bit": lambda g, x, place: modulo(g, _shifted(g, x, g("neg", place)), 2.0),
    "mtof": lambda g, note: g("mul", 440.0, _exp2(g, g("div", g("sub", note, 69.0), 12.0))),
    "ftom": lambda g, hertz: g("add", 69.0, g("mul", 12.0, _log2(g, g("div", hertz, 440.0)))),
    "as_hz": lambda g, period: g("div", 1000.0, period),
    "as_bpm": lambda g, period: g("div", 60_000.0, period),
}


def stirred(g: Graph, seed: Term, salt: int) -> Term:
    """Bits that show no trace of how alike two seeds were."""
    for factor in 0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35:
        seed = g("int mul", g("int xor", seed, bits(g, salt)), bits(g, factor))
        seed = g("int xor", seed, g("shift unsigned", seed, bits(g, 15)))
    return seed


def next_random(g: Graph, last: Term) -> tuple[Term, Term]:
    """The generator's next state, and a number from 0 up to 1."""
    state = g("int add", g("int mul", last, bits(g, 1_664_525)), bits(g, 1_013_904_223))
    return state, g("sub", g("int or", g("shift unsigned", state, bits(g, 9)), 1.0), 1.0)
