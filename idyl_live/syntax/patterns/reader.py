"""Reads a pattern through grammar/pattern.peg, and refuses one that plainly passes a limit."""

from functools import cache
from math import inf, isfinite
from typing import Any, NamedTuple

from parsimonious.exceptions import ParseError
from parsimonious.nodes import Node as Match

from idyl_live.limits import MAX_NESTING, MAX_PATTERN_EVENTS, MAX_PATTERN_TEXT
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.patterns.syntax_hints import Mistake, check_brackets, explain
from idyl_live.syntax.patterns.tree import Atom, Changed, Choice, Layers, Steps, Tree, atoms, weight_of
from idyl_live.syntax.quick_rules import quickened

_SILENCE = Atom(None, 0, 0)
_PUNCTUATION = ("_", "sign", "comma", "bar", "dot", "end", "close_bracket", "close_angle", "close_brace", "close_paren")


class _Read(NamedTuple):
    tree: Tree
    events: float  # in a cycle, at most; a rest counts too
    weight: float = 1.0


@cache
def rules() -> Any:
    return quickened(grammar("pattern"))


def read_pattern(text: str) -> Tree:
    """Raises Mistake."""
    if len(text) > MAX_PATTERN_TEXT:
        raise Mistake(f"this pattern is too long: the limit is {MAX_PATTERN_TEXT:,} characters", 0, 1)
    check_brackets(text)
    try:
        match = rules().match(text)
    except ParseError as failure:
        raise explain(text, failure.pos) from None
    return _together(_layers(match), match).tree


def _parts(match: Match) -> list[Match]:
    """The named matches directly below this one."""
    found: list[Match] = []
    for child in match.children:
        if not (name := child.expr.name):
            found += _parts(child) if child.children else ()
        elif name not in _PUNCTUATION:
            found.append(child)
    return found


def _layers(match: Match) -> list[_Read]:
    """Of the whole pattern, or of what stands in a pair of brackets."""
    return [_choices(each) for part in _parts(match) if part.expr_name == "layers" for each in _parts(part)]


def _together(layers: list[_Read], match: Match) -> _Read:
    tree = layers[0].tree if len(layers) == 1 else Layers(tuple(each.tree for each in layers))
    return _within_limit(_Read(tree, sum(each.events for each in layers)), match)


def _choices(match: Match) -> _Read:
    options = [_groups(each) for each in _parts(match)]
    if len(options) == 1:
        return options[0]
    return _Read(Choice(tuple(each.tree for each in options)), max(each.events for each in options))


def _groups(match: Match) -> _Read:
    groups = [_in_turn([_step(step) for step in _parts(steps)], steps) for steps in _parts(match)]
    return groups[0] if len(groups) == 1 else _in_turn(groups, match)


def _in_turn(steps: list[_Read], match: Match) -> _Read:
    steps = [each for each in steps if each.weight] or [_Read(_SILENCE, 1)]
    tree = Steps(tuple(each.tree for each in steps), tuple(each.weight for each in steps))
    return _Read(tree, sum(each.events for each in steps))


def _term(match: Match) -> _Read:
    (inner,) = _parts(match)
    if inner.expr_name == "atom":
        (token,) = _parts(inner)
        value = None if token.expr_name == "rest" else _number(token) if token.expr_name == "number" else token.text
        return _Read(Atom(value, token.start, token.end), 1)
    layers = _layers(inner)
    if inner.expr_name != "subdivision" and layers:
        written = [_term(each).tree for each in _parts(inner) if each.expr_name == "term"]
        usual = 1.0 if inner.expr_name == "alternation" else weight_of(layers[0].tree)
        pace = written[0] if written else _amount(usual)
        fastest = _largest(pace, "the number of steps")
        layers = [
            _Read(Changed("pace", each.tree, (pace,)), each.events * fastest / weight_of(each.tree)) for each in layers
        ]
    return _together(layers, inner)


def _step(match: Match) -> _Read:
    term, *changes = _parts(match)
    if term.expr.name == "plain_step":
        text = term.text.rstrip()
        value = None if text == "~" else _number(term) if text.isdigit() else text
        return _Read(Atom(value, term.start, term.start + len(text)), 1)
    step, repeats = _term(term), 1.0
    counted = [change for change in changes if _parts(change)[0].expr_name not in ("weight", "repeat")]
    if len(counted) > MAX_NESTING:
        raise _at(counted[MAX_NESTING], f"this step has too many signs: the limit is {MAX_NESTING}")
    last_repeat = next((each for each in reversed(changes) if each.text[0] == "!"), None)
    for change in changes:
        (sign,) = _parts(change)
        if sign.expr_name not in ("weight", "repeat"):
            step = _within_limit(_changed(step, sign), sign)
            continue
        more = next(map(_number, _parts(sign)), 2.0) - 1
        if sign.expr_name == "weight":
            step = step._replace(weight=max(step.weight + more, 0.0))
        else:
            repeats = max(repeats + more, 0.0)
            tree = Changed("repeat", step.tree, (_amount(repeats),)) if change is last_repeat else step.tree
            step = _within_limit(_Read(tree, step.events * (repeats if change is last_repeat else 1), repeats), sign)
    return step


def _changed(step: _Read, sign: Match) -> _Read:
    kind: Any = sign.expr_name
    if kind == "chance":
        chance = next(map(_number, _parts(sign)), 0.5)
        if chance > 1:
            raise _at(sign, "a chance is from 0 to 1", "hh?0.2 drops one in five")
        return step._replace(tree=Changed(kind, step.tree, (_amount(chance),)))
    given = tuple((_step if kind == "euclid" else _term)(each).tree for each in _parts(sign))
    times = 1.0
    if kind == "speed" and sign.text[0] == "*":
        kind, times = "fast", _largest(given[0], "a speed")
    elif kind == "speed":
        kind, times = "slow", 1 / min((abs(each) for each in _numbers(given[0], "a speed") if each), default=inf)
    elif kind == "euclid":
        times = [_largest(each, "a rhythm") for each in given][1]
    elif kind == "range":
        ends = [*_numbers(step.tree, "a range"), *_numbers(given[0], "a range")]
        times = max(ends, default=0) - min(ends, default=0) + 1
    return _Read(Changed(kind, step.tree, given), max(step.events, 1) * times, step.weight)


def _amount(number: float) -> Atom:
    return Atom(number, 0, 0)


def _number(match: Match) -> float:
    if not isfinite(number := float(match.text)):
        raise _at(match, "this number is too large")
    return number


def _numbers(tree: Tree, what: str) -> list[float]:
    found = []
    for atom in atoms(tree):
        if not isinstance(atom.value, float):
            raise Mistake(f"{what} needs a number, not '{atom.value}'", atom.start, atom.end)
        found.append(atom.value)
    return found


def _largest(tree: Tree, what: str) -> float:
    return max(map(abs, _numbers(tree, what)), default=0.0)


def _within_limit(read: _Read, match: Match) -> _Read:
    if read.events > MAX_PATTERN_EVENTS:
        raise _at(match, f"this makes too many events: the limit is {MAX_PATTERN_EVENTS:,} in a cycle")
    return read


def _at(match: Match, message: str, hint: str = "") -> Mistake:
    return Mistake(message, match.start, match.start + len(match.text.rstrip()), hint)
