"""What it takes to put Pd's complaints about cords at their lines."""

from collections.abc import Iterator

from idyl_live.notation.xipd.boxes import Patch
from idyl_live.syntax.source import Span

# Pd does not say which cord takes a signal to the wrong inlet. A `~` proves nothing, as `env~` and abstractions show,
# so only those of Pd's own objects are judged whose ports are certain.
_ARITHMETIC = ("+", "-", "*", "/", "max", "min")
_ON_SIGNALS = tuple(f"{name}~" for name in _ARITHMETIC)
_GIVE_SIGNALS = """
    osc~ phasor~ cos~ pow~ noise~ sig~ line~ vline~ adc~ lop~ hip~ bp~ vcf~ biquad~ clip~ wrap~ abs~ sqrt~ mtof~ ftom~
    samphold~ delread~ delread4~ vd~ tabread~ tabread4~ tabosc4~ tabreceive~ r~ receive~ catch~
"""
_TAKE_NO_SIGNALS = """
    << >> & | t trigger f float i int b bang s send print mtof ftom pow abs sqrt clip wrap pack unpack route sel select
    moses spigot change delay del metro line random sig~ line~ vline~ delread~
"""
_SOURCES = frozenset((*_ON_SIGNALS, *_GIVE_SIGNALS.split()))
_SINKS = frozenset((*_ARITHMETIC, *_TAKE_NO_SIGNALS.split()))
_PLAIN_INLETS = (("osc~", 1), ("phasor~", 1), ("vcf~", 2))


def places(patch: Patch) -> Iterator[tuple[str, str, str]]:
    """For each cord: its numbers as Pd gives them, its line, and words on the calls that led there."""
    for (outlet, inlet), trail in patch.cords.items():
        if trail:
            yield "{} {} {} {}".format(*outlet, *inlet), _line(trail[0]), _callers(trail)


def stray_signals(patch: Patch) -> Iterator[tuple[str, str]]:
    """A warning and its line for each cord that surely takes a signal to an inlet for messages."""
    for (outlet, inlet), trail in patch.cords.items():
        source, sink = patch.boxes[outlet.box], patch.boxes[inlet.box]
        giver, (taker, *arguments) = source.text.partition(" ")[0], sink.text.split() or [""]
        if not trail or source.kind != "obj" or giver not in _SOURCES or outlet.number > (giver == "vcf~"):
            continue
        # With an argument, `*~ 0.5` takes only numbers on its right.
        is_plain = (taker, inlet.number) in _PLAIN_INLETS or (taker in _ON_SIGNALS and arguments and inlet.number == 1)
        if sink.kind == "msg":
            target = "a number or a string"
        elif taker in _SINKS:
            target = f"'{trail[0].text}'" if trail[0].text in _SINKS else f"[{sink.text}]"
        elif is_plain:
            target = f"inlet {inlet.number} of [{sink.text}]"
        else:
            continue
        message = f"the signal of [{source.text}] is lost: {target} takes no signal{_callers(trail)}"
        is_operator = taker in _SINKS and trail[0].text in _ARITHMETIC
        mend = f"'{trail[0].text}~'" if trail[0].text in "+-*/" else f"`{trail[0].text}~`"
        yield message + f"; for signals, use {mend}" * is_operator, _line(trail[0])


def _line(span: Span) -> str:
    return f"{span.source.name}:{span.source.position(span.start)[0]}"


def _callers(trail: tuple[Span, ...]) -> str:
    return f" (reached from {', '.join(map(_line, trail[1:]))})" if trail[1:] else ""
