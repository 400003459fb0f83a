"""Values as text."""

from collections.abc import Callable

from idyl_live.limits import MAX_STRING_LENGTH
from idyl_live.runtime.values import Flow, Function, Record, Row, Time, Value


def show_number(number: float) -> str:
    return str(int(number)) if abs(number) < 1e15 and number == int(number) else f"{number:g}"


def _precise_number(number: float) -> str:
    text = f"{number:.6f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def show(value: Value, digits: Callable[[float], str] = show_number) -> str:
    """As `print` writes it."""
    if isinstance(value, float):
        return digits(value)
    if isinstance(value, Time):
        return digits(value.ms) + "ms"
    if isinstance(value, Flow):
        return "[" + _slots(value, digits) + "]"
    if isinstance(value, Record | Row):
        return "{" + ", ".join([f"{name}: {show(member, digits)}" for name, member in value.members.items()]) + "}"
    if isinstance(value, Function):
        return f"<function {value.name}>"
    return "nil" if value is None else str(value)


def _slots(flow: Flow, digits: Callable[[float], str]) -> str:
    """Cut short, since a long string repeated in many slots would fill the memory."""
    texts, room = [], MAX_STRING_LENGTH
    for slot in flow.values():
        if room < 0:
            texts.append("...")
            break
        texts.append(show(slot, digits))
        room -= len(texts[-1])
    return ", ".join(texts)


def as_string(value: Value) -> str:
    """As `string()` and `+` write it."""
    return show(value, _precise_number)


def show_time(ms: float) -> str:
    """A logical time, to the microsecond."""
    return f"{ms:.3f}".rstrip("0").rstrip(".")


def show_event(device: str, event: tuple[object, ...]) -> str:
    return " ".join([device, *(show_number(each) if isinstance(each, float) else str(each) for each in event)])
