"""Makes a pattern of the tree of a written one."""

from math import floor

from idyl_live.runtime.patterns import structure, time
from idyl_live.runtime.patterns.core import ONE, ZERO, Cycles, Query, exact
from idyl_live.runtime.patterns.structure import CHOOSE, DROP, Constant, silence, varying
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import Origin, Pattern, Value, Word
from idyl_live.syntax.patterns.tree import Atom, Changed, Choice, Layers, Steps, Tree


def written_pattern(tree: Tree, text: str, origin: Origin = None) -> Pattern:
    """With an origin, its events keep the places of their steps."""
    return Pattern(_Builder(origin).build(tree, ZERO, ONE), text=text)


class _Builder:
    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    def build(self, tree: Tree, offset: Cycles, width: Cycles) -> Query:
        """`offset` and `width` say where in the whole cycle it stands."""
        match tree:
            case Atom(value=None):
                return silence
            case Atom(value=value, start=start, end=end):
                steps = ((self._origin, start, end),) if self._origin and end else ()
                return Constant(Word(value) if isinstance(value, str) else value, steps)
            case Steps():
                return self._steps(tree, offset, width)
            case Layers():
                return structure.stack([self.build(each, offset, width) for each in tree.parts])
            case Choice():
                options = [self.build(each, offset, width) for each in tree.parts]
                return structure.by_cycle(
                    lambda cycle, asking: options[floor(asking.chance(cycle + offset, CHOOSE) * len(options))]
                )
        return self._changed(tree, offset, width)

    def _steps(self, tree: Steps, offset: Cycles, width: Cycles) -> Query:
        weights, queries = list(map(exact, tree.weights)), []
        unit = width / sum(weights)
        for part, weight in zip(tree.parts, weights, strict=True):
            queries.append(self.build(part, offset, weight * unit))
            offset += weight * unit
        return structure.sequence(queries, weights)

    def _changed(self, tree: Changed, offset: Cycles, width: Cycles) -> Query:
        inner = self.build(tree.tree, offset, width)
        first, *others = (self.build(each, offset, width) for each in tree.arguments)
        match tree.kind:
            case "fast":
                return varying(first, lambda speed: time.fast(inner, _exact(speed)))
            case "slow":
                return varying(first, lambda factor: time.slow(inner, _exact(factor)))
            case "pace":
                steps = sum(map(exact, tree.tree.weights)) if isinstance(tree.tree, Steps) else ONE
                return varying(first, lambda pace: time.fast(inner, _exact(pace) / steps))
            case "repeat":
                return varying(first, lambda times: _repeated(inner, _exact(times)))
            case "chance":
                return varying(first, lambda chance: structure.by_chance(inner, chance.__le__, DROP, offset, width))
            case "euclid":
                return _euclid(inner, first, others[0], others[1] if others[1:] else Constant(0.0))
            case "range":
                return structure.squeezed(inner, lambda start: varying(first, lambda end: _range(start, end)))
        return structure.combined(inner, first, lambda name, index: Word(f"{as_string(name)}:{as_string(index)}"))


def _exact(value: Value) -> Cycles:
    """A word such as `2:3` gets past the reader."""
    return exact(value) if type(value) is float else ZERO


def _repeated(inner: Query, times: Cycles) -> Query:
    return time.fast(inner if type(inner) is Constant else time.repeat_cycles(inner, times), times)


def _euclid(inner: Query, hits: Query, steps: Query, rotation: Query) -> Query:
    def rhythm(*numbers: Value) -> Query:
        onsets = structure.euclid(*(int(_exact(each)) for each in numbers))
        return structure.combined(onsets, inner, lambda _, value: value)

    return varying(hits, lambda h: varying(steps, lambda s: varying(rotation, lambda r: rhythm(h, s, r))))


def _range(start: Value, end: Value) -> Query:
    first, last = _exact(start), _exact(end)
    values = [float(first + (step if first < last else -step)) for step in range(floor(abs(last - first)) + 1)]
    return structure.sequence(list(map(Constant, values)), [ONE] * len(values))
