"""Which statement, and which place within it, is the same before and after an edit."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple, Protocol

from idyl_live.runtime.places import PlaceMap
from idyl_live.syntax import nodes as n
from idyl_live.syntax.spelling import spell

# Above this many pairs of unmatched statements, each is compared only with its neighbours in order.
_MOST_PAIRS = 2_500
_NEIGHBOURS = 3


class Spelled(Protocol):
    @property
    def root(self) -> n.Node: ...

    @property
    def tokens(self) -> tuple[str, ...]: ...


class _Nested(NamedTuple):
    root: n.Node
    tokens: tuple[str, ...]


def match_statements(old: Sequence[Spelled], new: Sequence[Spelled]) -> dict[int, int]:
    """Positions in `old`, by position in `new`."""
    # What stands unchanged at either end pairs off first. That is quick, and of two twins it keeps the right one.
    head = _equal_run(old, new)
    tail = _equal_run(old[head:][::-1], new[head:][::-1])
    pairs = {at: at for at in range(head)} | {len(new) - at: len(old) - at for at in range(1, tail + 1)}
    left_old, left_new = ({at: each[at] for at in range(head, len(each) - tail)} for each in (old, new))

    def pair(before: int, after: int) -> None:
        pairs[after] = before
        del left_old[before], left_new[after]

    for key in (_all_tokens, _bound_name, _right_side):
        for before, after in _equal_pairs(left_old, left_new, key):
            pair(before, after)
    for before, after in _similar_pairs(left_old, left_new):
        if before in left_old and after in left_new:
            pair(before, after)
    return pairs


def _equal_run(old: Sequence[Spelled], new: Sequence[Spelled]) -> int:
    for count, (one, other) in enumerate(zip(old, new, strict=False)):
        if one is not other and one.tokens != other.tokens:
            return count
    return min(len(old), len(new))


def _all_tokens(statement: Spelled) -> object:
    return statement.tokens


def _bound_name(statement: Spelled) -> object:
    return statement.root.target.name if isinstance(statement.root, n.Binding | n.Function) else None


def _right_side(statement: Spelled) -> object:
    return statement.tokens[statement.tokens.index("=") :] if isinstance(statement.root, n.Binding) else None


def _equal_pairs(
    old: dict[int, Spelled], new: dict[int, Spelled], key: Callable[[Spelled], object]
) -> list[tuple[int, int]]:
    waiting: dict[object, deque[int]] = defaultdict(deque)
    for position, statement in old.items():
        waiting[key(statement)].append(position)
    waiting.pop(None, None)
    return [(twins.popleft(), position) for position, each in new.items() if (twins := waiting.get(key(each)))]


def _kind(node: n.Node) -> object:
    if isinstance(node, n.Binding | n.Function):
        return None
    if isinstance(node, n.Each):
        return n.Each, node.spacing is None
    return type(node) if isinstance(node, n.Handler | n.ProcessHead | n.Init) else n.Call


def _similar_pairs(old: dict[int, Spelled], new: dict[int, Spelled]) -> list[tuple[int, int]]:
    """Pairs of one kind, best first: by the tokens they have in common, then by how few they have not."""
    scored = []
    for kind in {_kind(each.root) for each in new.values()} - {None}:
        befores = [position for position, each in old.items() if _kind(each.root) == kind]
        afters = [position for position, each in new.items() if _kind(each.root) == kind]
        for before, after in _candidates(befores, afters):
            one, other = old[before].tokens, new[after].tokens
            scored.append((-_common_length(one, other), len(one) + len(other), after, before))
    return [(before, after) for _, _, after, before in sorted(scored)]


def _candidates(befores: list[int], afters: list[int]) -> Iterator[tuple[int, int]]:
    if len(befores) * len(afters) <= _MOST_PAIRS:
        return product(befores, afters)
    return (
        (before, after)
        for rank, after in enumerate(afters)
        for before in befores[max(0, rank - _NEIGHBOURS) : rank + _NEIGHBOURS + 1]
    )


def _common_length(one: Sequence[str], other: Sequence[str]) -> int:
    """The length of the longest common subsequence, with a row of the usual table held in one integer."""
    positions: dict[str, int] = defaultdict(int)
    for position, token in enumerate(one):
        positions[token] |= 1 << position
    row = everything = (1 << len(one)) - 1
    for token in other:
        matches = row & positions.get(token, 0)
        row = ((row + matches) | (row - matches)) & everything
    return len(one) - row.bit_count()


class Tree(NamedTuple):
    """One version of a statement, constant or function."""

    root: n.Node
    callees: Mapping[int, str]  # by the id of each call whose function is known


def match_places(old: Tree, new: Tree) -> PlaceMap:
    """Ids in `new`, by id in `old`.

    Nested statements match as those of a process do. Within those, and then among all that are
    left, calls match by function and order.
    """
    matcher = _PlaceMatcher(old, new)
    matcher.within(old.root, new.root)
    # A handler that found no match is gone, with its waiting bodies; the calls in it may have moved.
    left = [node for node in _below(old.root, nested=True) if not isinstance(node, n.Handler)]
    matcher.in_order(left, list(_below(new.root, nested=True)))
    pairs, matched = PlaceMap(matcher.pairs), set(matcher.pairs.values())
    pairs.added = [
        each.id
        for each in _below(new.root, nested=True)
        if isinstance(each, n.Call | n.Generator) and each.id not in matched
    ]
    # A live slot is kept under the negative of its expression's id, and goes where its calls go.
    unclaimed = dict(_slots(new.root))
    for slot, calls in _slots(old.root):
        moved = {pairs.get(call) for call in calls}
        target = next((each for each, its_calls in unclaimed.items() if not moved.isdisjoint(its_calls)), None)
        if target is not None:
            del unclaimed[target]
            pairs[~slot] = ~target
    return pairs


class _PlaceMatcher:
    def __init__(self, old: Tree, new: Tree) -> None:
        self._old, self._new = old, new
        self.pairs: dict[int, int] = {}
        self._taken: set[int] = set()

    def within(self, old: n.Node, new: n.Node) -> None:
        own_old, own_new = list(_below(old, nested=False)), list(_below(new, nested=False))
        self.in_order(own_old, own_new)
        inner_old, inner_new = _statements_in(own_old), _statements_in(own_new)
        for after, before in match_statements(inner_old, inner_new).items():
            if not isinstance(inner_old[before].root, n.Function):
                self.within(inner_old[before].root, inner_new[after].root)

    def in_order(self, old: list[n.Node], new: list[n.Node]) -> None:
        for role in (_same_text, _same_subject, _same_index, _role):
            waiting: dict[object, deque[int]] = defaultdict(deque)
            for node in old:
                if node.id not in self.pairs:
                    waiting[role(node, self._old)].append(node.id)
            waiting.pop(None, None)
            for node in new:
                if node.id not in self._taken and (twins := waiting.get(role(node, self._new))):
                    self.pairs[twins.popleft()] = node.id
                    self._taken.add(node.id)


def _body(node: n.Node) -> list[n.Node]:
    if isinstance(node, n.Block):
        return node.statements
    return (node.body or []) if isinstance(node, n.Handler | n.Init | n.Function) else []


def _statements_in(nodes: list[n.Node]) -> list[Spelled]:
    return [_Nested(statement, spell(statement)) for node in nodes for statement in _body(node)]


def _below(node: n.Node, *, nested: bool) -> Iterator[n.Node]:
    """The node and those below it that share its frame; with `nested`, those of its statements too."""
    yield node
    skipped = () if nested else {statement.id for statement in _body(node)}
    for child in n.children(node):
        if child.id not in skipped and not isinstance(child, n.Function):
            yield from _below(child, nested=nested)


def _same_text(node: n.Node, tree: Tree) -> object:
    return spell(node) if isinstance(node, n.Index | n.Delay) else None


def _same_subject(node: n.Node, tree: Tree) -> object:
    """So that a cursor stays with its flow when another index is written before it."""
    if isinstance(node, n.Index):
        return n.Index, spell(node.flow)
    return (n.Delay, spell(node.operand)) if isinstance(node, n.Delay) else None


def _same_index(node: n.Node, tree: Tree) -> object:
    return spell(node.index) if isinstance(node, n.Index) else None


def _role(node: n.Node, tree: Tree) -> object:
    if isinstance(node, n.Call):
        return n.Call, tree.callees.get(node.id)
    if isinstance(node, n.Handler):
        return _kind(node)
    return type(node) if isinstance(node, n.Index | n.Delay | n.Generator) else None


def _slots(root: n.Node) -> Iterator[tuple[int, list[int]]]:
    for node in _below(root, nested=True):
        for slot in slot_expressions(node):
            yield slot.id, [each.id for each in _below(slot, nested=True) if isinstance(each, n.Call)]


def slot_expressions(node: n.Node) -> list[n.Node]:
    """The expressions directly below the node that may become live slots."""
    if isinstance(node, n.FlowList):
        found = node.slots
    elif isinstance(node, n.Generator):
        found = [node.element]
    else:
        found = [node.value] if isinstance(node, n.RecordMember) else []
    return [each for each in found if not isinstance(each, n.FlowList | n.Generator | n.Record)]
