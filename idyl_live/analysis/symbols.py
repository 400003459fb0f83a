"""What a name can stand for."""

from __future__ import annotations

from _blake2 import blake2b  # hashlib would load OpenSSL, which slows the start
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from idyl_live.runtime.natives import Native
from idyl_live.runtime.signature import Parameter, Signature
from idyl_live.runtime.sounds import LIBRARY_KEYS, Sound
from idyl_live.syntax import nodes as n
from idyl_live.syntax.lazy import cached_property
from idyl_live.syntax.pieces import Placed

if TYPE_CHECKING:
    from idyl_live.analysis.names import Scope

# A hidden constant that changes whenever a patch or a score does, so that what reads those is run again.
DOCUMENTS = "<documents>::digest"
# Names that need no import, and that programs were free to use before.
_NEWER = (
    *("patterns::", "sliders::", "maths::sum", "maths::hertz", *LIBRARY_KEYS),
    *(f"synth::{name}" for name in ("fx", "master", "level", "onset", "samples", "slice")),
)


class Namespace(NamedTuple):
    name: str
    scope: Scope


class ProcessVariable(NamedTuple):
    name: str


class Local:
    """A parameter, a variable of an instance, or one of a block, handler or loop."""

    def __init__(self, name: str, owner: Definition | None) -> None:
        self.name = name
        self.owner = owner
        self.slot: int | None = None  # among the variables of the owner's instance
        self.override: int | None = None  # of a parameter that the body assigns: the slot that outranks the argument
        self.holds_data = False
        self.is_assigned = False
        self.calls: list[int] = []  # the places that `name::signal` looks in


class Unit:
    """What the names in one piece stand for, by node id."""

    def __init__(self, placed: Placed) -> None:
        self.placed = placed
        self.uses: dict[int, Symbol] = {}
        self.arguments: dict[int, list[int | None]] = {}  # of calls to known functions, as Signature.bind gives
        self.controls: set[int] = set()  # the names that are a bare `stop`, `pause` or `resume`
        self.nested: list[Definition] = []

    @cached_property
    def calls(self) -> dict[str, list[tuple[int, Native | Definition]]]:
        """The ids of the calls of known functions, each with its function, by the key of that."""
        found: dict[str, list[tuple[int, Native | Definition]]] = {}
        for call_id in self.arguments:
            node = self.placed.piece.nodes[call_id]
            assert isinstance(node, n.Call)
            callee = self.uses[node.callee.id]
            assert isinstance(callee, Native | Definition)
            found.setdefault(callee.key, []).append((call_id, callee))
        return found

    @cached_property
    def callees(self) -> dict[int, str]:
        """For each call of a known function, something equal in every version that calls the same one."""
        calls = (node for node in self.placed.piece.nodes if isinstance(node, n.Call) and node.id in self.arguments)
        symbols = {node.id: self.uses[node.callee.id] for node in calls}
        return {node_id: f"{describe(each, deep=False)} {is_temporal(each)}" for node_id, each in symbols.items()}


class Reader:
    """Code that uses other code: a function, a constant, or a statement of a process."""

    def __init__(self, key: str, unit: Unit) -> None:
        self.key = key  # the same in every version of the program
        self.unit = unit
        self.is_bundled = key.startswith("<")
        self.references: dict[Symbol, None] = {}
        self.called: set[Definition] = set()

    @cached_property
    def functions(self) -> list[Definition]:
        """Every function that it can reach by name."""
        found: dict[Definition, None] = {}
        waiting: list[Reader] = [self]
        while waiting:
            for symbol in waiting.pop().references:
                if isinstance(symbol, Definition) and symbol not in found:
                    found[symbol] = None
                    waiting.append(symbol)
        return list(found)

    @cached_property
    def bundled_needs(self) -> frozenset[str]:
        """The keys of the bundled declarations that it names itself."""
        named = (each for reader in (self, *self.unit.nested) for each in reader.references)
        return frozenset([each.key for each in named if isinstance(each, Reader | Sound) and _may_be_bundled(each)])

    @cached_property
    def reachable(self) -> list[Symbol]:
        return list({symbol: None for reader in (self, *self.functions) for symbol in reader.references})

    @cached_property
    def constants(self) -> frozenset[str]:
        """The keys of the constants that it reads, through functions too."""
        keys = [symbol.key for symbol in self.reachable if isinstance(symbol, Constant)]
        reads_documents = any(isinstance(symbol, Native) and symbol.check for symbol in self.reachable)
        return frozenset(keys + [DOCUMENTS] * reads_documents)

    @cached_property
    def _own_meaning(self) -> bytes:
        targets = [describe(symbol, deep=False) for symbol in self.unit.uses.values()]
        return blake2b(repr((self.key, self.unit.placed.piece.meaning, targets)).encode(), digest_size=16).digest()

    @cached_property
    def fingerprint(self) -> str:
        """Equal between two versions just when this code, and all the code that it reaches, is."""
        parts = [reader._own_meaning for reader in (self, *self.functions)]
        return blake2b(b"".join(parts), digest_size=16).hexdigest()


class Constant(Reader):
    def __init__(self, key: str, unit: Unit, node: n.Binding) -> None:
        super().__init__(key, unit)
        self.node = node
        self.name = node.target.name


class Definition(Reader):
    """A function written in Idƴl."""

    def __init__(self, key: str, unit: Unit, node: n.Function, *, is_local: bool = False) -> None:
        super().__init__(key, unit)
        self.node = node
        self.name = node.target.name
        self.is_local = is_local
        self.signature = Signature(
            tuple(Parameter(each.name, each.default is not None, each.is_trigger) for each in node.parameters)
        )
        # In a bundled library, `dt=_` is one that early programs pass, and that is ignored.
        ignored = [each for each in node.parameters if self.is_bundled and isinstance(each.default, n.Pulse)]
        self.clocked = any(each.name == "dt" and each not in ignored for each in node.parameters)
        self.temporal = self.clocked or any(each.is_trigger for each in node.parameters)
        self.parameters: list[Local] = []
        self.captures: list[Local | ProcessVariable] = []
        # The instance's slots by name: its output, variables, "::signal", "(parameter)" and "=parameter" entries.
        self.slots: dict[str, int] = {"": 0}
        self.variables: list[Local] = []
        self.age: Local | None = None

    def slot(self, name: str) -> int:
        return self.slots.setdefault(name, len(self.slots))

    @property
    def signals(self) -> dict[str, int]:
        return {name[2:]: slot for name, slot in self.slots.items() if name.startswith("::")}


Symbol: TypeAlias = Constant | Definition | Native | Sound | float | Namespace | ProcessVariable | Local


def _may_be_bundled(symbol: Reader | Sound) -> bool:
    return isinstance(symbol, Sound) or symbol.is_bundled


def describe(symbol: Symbol, *, deep: bool = True) -> object:
    """Something hashable that is equal for symbols that compile alike."""
    if isinstance(symbol, Definition) and deep:
        return symbol.fingerprint
    if isinstance(symbol, Reader | Native | Sound):
        return type(symbol).__name__, symbol.key
    return symbol if isinstance(symbol, float) else (type(symbol).__name__, symbol.name)


def hidden_by(call: n.Call) -> int:
    """Where `Unit.uses` keeps the function that the called variable hides: in `f(len) = len(x)`, the built-in.

    For `x.name(...)`, it is the function of that name.
    """
    return ~call.id


def is_temporal(symbol: Symbol | None) -> bool:
    return symbol.temporal if isinstance(symbol, Definition) else isinstance(symbol, Native) and bool(symbol.behaviour)


def is_of_patterns(symbol: Symbol | None) -> bool:
    return isinstance(symbol, Native) and symbol.key.startswith("patterns::")


def is_newer(symbol: Symbol | None) -> bool:
    return isinstance(symbol, Native | Reader) and symbol.key.startswith(_NEWER)


def makes_pattern(reader: Reader) -> bool:
    """Whether one is written or computed in it, or in a function that it reaches."""
    is_written = any(each.unit.placed.piece.patterns for each in (reader, *reader.functions))
    return is_written or any(map(is_of_patterns, reader.reachable))


def has_indexes(definition: Definition) -> bool:
    """Whether a cursor may stand in it, or in a function that it reaches."""
    return reaches_node(definition, n.Index)


def reaches_node(definition: Definition, *kinds: type[n.Node]) -> bool:
    pieces = (each.unit.placed.piece for each in (definition, *definition.functions))
    return any(isinstance(node, kinds) for piece in pieces for node in piece.nodes)


def keeps_time(symbol: Symbol | None) -> bool:
    """Whether using the symbol can bring a temporal call into play."""
    if is_temporal(symbol):
        return True
    is_alias = isinstance(symbol, Constant) and isinstance(symbol.node.value, n.Name | n.Scoped)
    if is_alias or isinstance(symbol, Definition):
        assert isinstance(symbol, Reader)
        return any(map(is_temporal, symbol.reachable))
    return False
