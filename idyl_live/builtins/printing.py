"""print, printf and sprintf."""

import re

from idyl_live.extension.module import Module
from idyl_live.runtime.operators import check_length, new_string
from idyl_live.runtime.quotas import BYTES_PER_MESSAGE
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string, show, show_at_length, show_number
from idyl_live.runtime.values import REST, TRIGGER, Flow, Record, Value

module = Module("printing")

# Three digits of width or precision are plenty, and keep a slip from filling the memory.
_FIELD = re.compile(r"%([-+ 0#]*[0-9]{0,3}(?:\.[0-9]{0,3})?)l{0,2}([%disfFeEgGxXo])")
_LONG = frozenset((Flow, Record, *Flow.__subclasses__()))


def _shown(value: Value) -> str:
    return show_at_length(value) if type(value) in _LONG else show(value)


def _write(site: Site, line: str, values: tuple[Value, ...]) -> None:
    world = site.world
    if not _LONG.isdisjoint(map(type, values)):
        world.turn.before_effect()  # it may have been set aside while the line was made
    world.timeline.quotas.messages.spend(site, 1 + len(line) // BYTES_PER_MESSAGE)
    world.turn.call = site
    world.host.print(world.time, line)


@module.native("print", effect=True)
def print_line(site: Site, *values: Value) -> None:
    """Writes a line, with spaces between the values.

    Given a rest and no live trigger, it writes nothing.

    Example: print("beat", counter(1b))
    """
    if REST not in values or TRIGGER in values:
        _write(site, " ".join(map(_shown, values)), values)


@module.native("printf", effect=True)
def printf(site: Site, fmt: Value, *values: Value) -> None:
    """Writes a formatted line.

    Formats are `%d`, `%i`, `%s` (any value), `%f`, `%e`, `%g`, `%x`, `%o` and `%%`, with C's flags, width and
    precision. A bare `%f` writes a number as `print` does.

    Example: printf("%.1f Hz", mtof(60))
    """
    _write(site, sprintf(site, fmt, *values).removesuffix("\n"), values)


@module.native("sprintf")
def sprintf(site: Site, fmt: Value, *values: Value) -> str:
    """The text that `printf` would write, as a string.

    Example: sprintf("/voice/%d", 3)
    """
    left, length = list(reversed(values)), 0

    def counted(field: re.Match[str]) -> str:
        nonlocal length
        text = fill(field)
        length += len(text)
        check_length(site, length)
        return text

    def fill(field: re.Match[str]) -> str:
        options, kind = field.groups()
        if kind == "%":
            return "%"
        if not left:
            site.warn(f"the format has no value for '{field[0]}'")
            return field[0]
        if kind == "s":
            return f"%{options}s" % _shown(left.pop())
        number = site.number(left.pop())
        if kind == "f" and not options:
            return show_number(number)
        return f"%{options}{kind}" % (int(number) if kind in "dixXo" else number)

    text = _FIELD.sub(counted, as_string(fmt))
    check_length(site, len(text))
    return new_string(site, text)


module.mark_output(True, "print", "printf")
