"""Values as text."""

from collections.abc import Callable, Iterable
from itertools import repeat

from idyl_live.limits import MAX_STRING_LENGTH
from idyl_live.runtime.values import Beats, Flow, Function, Pattern, Record, Row, Time, Value


def show_number(number: float) -> str:
    return str(int(number)) if abs(number) < 1e15 and number == int(number) else f"{number:g}"


def _precise_number(number: float) -> str:
    text = f"{number:.6f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def show(value: Value, digits: Callable[[float], str] = show_number, room: int = MAX_STRING_LENGTH) -> str:
    """As `print` writes it."""
    if isinstance(value, float):
        return digits(value)
    if isinstance(value, Time):
        return digits(value.ms) + "ms"
    if isinstance(value, Flow):
        return "[" + _parts(repeat(""), value.values(), digits, room) + "]"
    if isinstance(value, Record | Row):
        return "{" + _parts([f"{name}: " for name in value.members], value.members.values(), digits, room) + "}"
    if isinstance(value, Function):
        return f"<function {value.name}>"
    return "nil" if value is None else str(value)


def show_at_length(value: Value) -> str:
    """The same, where a live run may set the caller aside meanwhile, as it does slow code."""
    return show(value)


def _parts(labels: Iterable[str], values: Iterable[Value], digits: Callable[[float], str], room: int) -> str:
    """Cut short, since a long string repeated in many slots would fill the memory."""
    texts = []
    for label, value in zip(labels, values, strict=False):
        if room < 0:
            texts.append("...")
            break
        texts.append(label + show(value, digits, room))
        room -= len(texts[-1])
    return ", ".join(texts)


def as_string(value: Value) -> str:
    """As `string()` and `+` write it."""
    return value if type(value) is str else show(value, _precise_number)


def show_as_written(value: Value) -> str:
    """As `print` writes it, but beats stay beats and a string has its quotes."""
    if isinstance(value, Beats):
        return f"{value.amount:g}b"
    if isinstance(value, Pattern) and value.text is not None:
        return f"`{value}`"
    return f'"{value}"' if type(value) is str else show(value)


def brief(value: Value, width: int) -> str:
    """The same on one line, in a time that does not grow with the value."""
    parts: list[tuple[str, Value]] | None = None
    if isinstance(value, Flow):
        parts = [("", value.at(at)) for at in range(min(len(value.slots), width))]
    elif isinstance(value, Record | Row):
        parts = [(f"{name}: ", member) for name, member in value.members.items()]
    if parts is None:
        text = show_as_written(value[:width] if type(value) is str else value).replace("\n", " ")
    else:
        text, (opening, closing) = "", "[]" if isinstance(value, Flow) else "{}"
        for label, part in parts:
            if len(text) < width:
                text += ", " * bool(text) + label + brief(part, width - len(text) - 1)
        text = opening + text + closing
    return text if len(text) <= width else text[: max(width - 3, 0)] + "..."


def show_time(ms: float) -> str:
    """A logical time, to the microsecond."""
    return f"{ms:.3f}".rstrip("0").rstrip(".")
