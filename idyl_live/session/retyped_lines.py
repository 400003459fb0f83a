"""Warns when a line that joins the process `repl` looks like a new version of one that plays there.

Two lines are versions of each other if they make the same call with the same strings, and differ in one place.
A string, such as the name of a drum, is strong evidence, so lines that share one may differ in two places.
"""

import re
from collections.abc import Collection, Iterator
from itertools import chain, count, zip_longest
from math import inf

from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, warning
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.spelling import spell

_MESSAGE = "this line plays beside a similar one; :undo takes it out, and :edit repl lets you delete either"
_NOTE = re.compile(r"[a-g][sb]?[0-9]")
_WORD = re.compile(r"[^\W\d]\w{0,23}")
# A longer line is shown in outline.
_LONGEST_QUOTED = 160
# So many of an entry's lines are compared, each with so many of the latest, which keeps a long paste quick.
_MOST_NEW, _MOST_EARLIER = 8, 64


def retyped_lines(
    before: list[Placed], entered: list[Placed], after: list[Placed], processes: Collection[str]
) -> Iterator[Diagnostic]:
    """Lines that come in one entry are meant to play together."""
    known, again = ({each.piece.meaning for each in lines} for lines in (before, entered))
    earlier = [each.piece.root for each in before if each.piece.meaning not in again and _may_double(each)][
        -_MOST_EARLIER:
    ]
    for placed in [each for each in entered if each.piece.meaning not in known and _may_double(each)][:_MOST_NEW]:
        root = placed.piece.root
        if any(_is_version_of(each, root) for each in earlier):
            named = f"{_free_name(root, processes)}: {_body(placed, after)}"
            yield warning(_MESSAGE, placed.span(), f"a line with a name replaces itself: {named}")


def _may_double(placed: Placed) -> bool:
    """A binding replaces itself, and a one-off may well be wanted twice."""
    return not isinstance(placed.piece.root, n.Binding | n.Function | n.At | n.Each | n.Catch)


def _is_version_of(old: n.Node, new: n.Node) -> bool:
    if type(old) is not type(new) or _subject(old) != _subject(new):
        return False
    if isinstance(old, n.On) and isinstance(new, n.On):
        # Any trigger may take the place of any other.
        changes = (spell(old.trigger) != spell(new.trigger)) + _changes_among(old.body, new.body)
    else:
        changes = _changes(old, new)
    return changes <= (2 if _strings(new) else 1)


def _action(root: n.Node) -> list[n.Node]:
    """The nodes of its first statement that is more than a binding, without the trigger."""
    body = root.body if isinstance(root, n.On) else [root]
    return next((n.walk(each) for each in body if not isinstance(each, n.Binding)), [])


def _strings(root: n.Node) -> list[str]:
    """Those that say what is played or sent. One in a named argument, as in voice="saw", is only a setting."""
    nodes = _action(root)
    settings = {below for each in nodes if isinstance(each, n.Argument) and each.label for below in n.walk(each)}
    said = [each for each in nodes if each not in settings]
    patterns = (each.text for each in said if isinstance(each, n.Pattern))
    words = sorted({word for text in patterns for word in re.findall(r"[^\W\d_]\w*", text)})
    return [each.value for each in said if isinstance(each, n.Text)] + words


def _subject(root: n.Node) -> tuple[tuple[str, ...], set[str]]:
    callee = next((spell(each.callee) for each in _action(root) if isinstance(each, n.Call)), ())
    return callee, set(_strings(root))


def _changes(old: n.Node | None, new: n.Node | None) -> float:
    if old is None or new is None:
        return 1
    if spell(old) == spell(new):
        return 0
    if (_is_value(old) and _is_value(new)) or _holds(old, new) or _holds(new, old):
        return 1
    if isinstance(old, n.Name) and isinstance(new, n.Name):
        return inf  # `play(bass[m])` and `play(lead[m])` are two parts
    if isinstance(old, n.Call) and isinstance(new, n.Call) and spell(old.callee) == spell(new.callee):
        mine, theirs = _arguments(old), _arguments(new)
        return sum(_changes(mine.get(key), theirs.get(key)) for key in mine | theirs)
    if type(old) is type(new) and not isinstance(old, n.Call):
        return max(1, _changes_among(n.children(old), n.children(new)))
    return 2


def _changes_among(old: list[n.Node], new: list[n.Node]) -> float:
    return sum(_changes(*pair) for pair in zip_longest(old, new))


def _is_value(node: n.Node) -> bool:
    is_note = isinstance(node, n.Name) and _NOTE.fullmatch(node.name) is not None
    return is_note or isinstance(node, n.FlowList) or n.is_literal(node)


def _holds(outer: n.Node, inner: n.Node) -> bool:
    """As `x + 12` and `round(x)` hold `x`."""
    parts = _arguments(outer).values() if isinstance(outer, n.Call) else n.children(outer)
    return any(spell(each) == spell(inner) for each in parts)


def _arguments(call: n.Call) -> dict[str | int, n.Node]:
    positions = count()
    return {each.label or next(positions): each.value for each in call.arguments}


def _free_name(root: n.Node, processes: Collection[str]) -> str:
    word = next((found[0] for text in _strings(root) if (found := _WORD.search(text))), "part")
    names = chain([word], (f"{word}{number}" for number in count(2)))
    return next(name for name in names if name not in (*processes, "process", "init"))


def _body(placed: Placed, statements: list[Placed]) -> str:
    """A process of its own could not see the variables of `repl`, so the bindings that it reads go with it."""
    texts, needed = [placed.piece.text], set(placed.piece.shape.names)
    for each in reversed(statements):
        root = each.piece.root
        if isinstance(root, n.Binding | n.Function) and root.target.name in needed:
            texts.insert(0, each.piece.text)
            needed.update(each.piece.shape.names)
    body = "  ".join(texts)
    if "\n" in body or len(body) > _LONGEST_QUOTED:
        return "..." if len(texts) == 1 else "{ ... }"
    return body if len(texts) == 1 else f"{{ {body} }}"
