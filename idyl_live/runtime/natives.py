"""Functions written in Python."""

from __future__ import annotations

from collections.abc import Callable
from inspect import Parameter as PythonParameter
from inspect import signature as python_signature
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from idyl_live.runtime.behaviour import Behaviour
from idyl_live.runtime.conversion import from_python
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.signature import Parameter, Signature
from idyl_live.runtime.values import Function, Value

if TYPE_CHECKING:
    from idyl_live.runtime.sites import Site
    from idyl_live.runtime.world import World


class Temporal:
    """A temporal function in Python. One object serves one instance; `step` gives the parameters."""

    signals: ClassVar[tuple[str, ...]] = ()
    clocked: ClassVar[bool] = True  # or else it calls `instance.tick_now()` when input comes
    on_grid: ClassVar[bool] = False  # ticks fall on its clock's own grid
    step: Callable[..., Value]
    instance: Instance
    world: World

    @classmethod
    def serving(cls, instance: Instance) -> Self:
        """Made so that a subclass's `__init__` takes no argument, and need call no other."""
        made = cls.__new__(cls)
        made.instance, made.world = instance, instance.world
        cls.__init__(made)
        return made

    @property
    def site(self) -> Site:
        return self.instance.site

    def first(self, *arguments: Value, **named: Value) -> Value:
        """The value at creation."""
        return self.step(*arguments, **named)

    def interval(self, *arguments: Value, **named: Value) -> Value:
        """The time to the next tick; by default the `dt` argument."""
        return self.instance.arguments[self.instance.behaviour.dt_position or 0]

    def adopt(self, *arguments: Value, **named: Value) -> None:
        """A swap gave new arguments."""

    def emit(self, name: str, value: object = True) -> None:
        self.instance.store(self.instance.behaviour.signals[name], from_python(self.site, value))

    def close(self) -> None:
        """The instance is being released."""


class Choices(NamedTuple):
    """The words that a parameter takes."""

    kind: str  # what one is called
    words: dict[str, str]  # each with a few words on it
    about: str
    example: str  # with {} for a word
    takes_samples: bool = False  # the names in the program's sample banks too


class Native(Function):
    """`call` takes the calling site, a Holder if `holds`, a value for each parameter, then any further ones."""

    __slots__ = (
        "begins_sound",
        "behaviour",
        "call",
        "check",
        "choices",
        "defaults",
        "doc",
        "effect",
        "endings",
        "holds",
        "is_note",
        "is_output",
        "is_setting",
        "is_traced",
        "key",
        "length_position",
        "name",
        "pattern_position",
        "reaches_out",
        "repeating",
        "signature",
        "with_numbers",
    )

    def __init__(self, name: str, function: Callable[..., Value], *, effect: bool = False, holds: bool = False) -> None:
        self.name = self.key = name  # a module puts its own name into the key
        self.doc = function.__doc__ or ""
        self.effect = effect  # not called while the world is quiet
        self.is_output = False  # nor while its process is muted
        self.is_setting = False  # what it sends may last, so an unmute makes up for it
        self.is_note = False  # it begins a sound that ends by itself, and is left out if it is long overdue
        self.begins_sound = False
        self.is_traced = True  # `--trace` shows its ticks
        self.pattern_position: int | None = None  # of the argument that, if it is a pattern, is played
        self.length_position: int | None = None  # of the one that is then each event's length, if it is left out
        self.choices: dict[str, Choices] = {}  # by parameter
        self.endings: tuple[str, ...] = ()  # of the files that it reads
        self.holds = holds
        self.reaches_out = effect or holds  # it may touch what is not its process's own
        self.check: Callable[[Any], None] | None = None  # of its literal arguments; such a function reads documents
        # Tried before `call` if all further values are floats, with the world for the site and those as one tuple.
        self.with_numbers: Callable[..., bool] | None = None
        self.repeating: Native | None = None  # stands in when the call names `dt`
        temporal = function if isinstance(function, type) and issubclass(function, Temporal) else None
        hidden = 1 + holds
        parameters = list(python_signature(temporal.step if temporal else function).parameters.values())[hidden:]
        fixed = [each for each in parameters if each.kind is not PythonParameter.VAR_POSITIONAL]
        self.defaults = tuple(each.default for each in fixed)
        self.signature = Signature(
            tuple(
                Parameter(each.name, each.default is not each.empty, named_only=each.kind is each.KEYWORD_ONLY)
                for each in fixed
            ),
            variadic=len(fixed) < len(parameters),
        )
        self.call = self.flattened(function, hidden)
        self.behaviour: Behaviour | None = _NativeBehaviour(self, temporal) if temporal else None

    def default_at(self, position: int) -> Value:
        default = self.defaults[position] if position < len(self.defaults) else None
        return None if default is PythonParameter.empty else default

    def flattened(self, function: Callable[..., Value], hidden: int) -> Callable[..., Value]:
        """The function, taking its keyword-only parameters by position as well."""
        names = [each.name for each in self.signature.parameters if each.named_only]
        if not names:
            return function
        end = hidden + len(self.signature.parameters)
        start = end - len(names)
        return lambda *values: function(
            *values[:start], *values[end:], **dict(zip(names, values[start:end], strict=True))
        )


def _as_pass(method: Callable[..., Value]) -> Callable[..., Value]:
    def run(instance: Instance, depth: int, *arguments: Value) -> Value:
        instance.world.turn.before_effect()
        return method(instance.native, *arguments)

    return run


class _NativeBehaviour(Behaviour):
    def __init__(self, native: Native, temporal: type[Temporal]) -> None:
        self.key = f"{temporal.__module__}.{temporal.__name__}"
        self.name = native.name
        self.clocked = temporal.clocked
        self.on_grid = temporal.on_grid
        self.dt_position = native.signature.position_of("dt")
        self.signals = {name: position for position, name in enumerate(temporal.signals, 1)}
        self.initial = (None,) * (1 + len(self.signals))
        self._temporal = temporal
        first, step = native.flattened(temporal.first, 1), native.flattened(temporal.step, 1)
        self._interval, self._adopt = native.flattened(temporal.interval, 1), native.flattened(temporal.adopt, 1)
        self._first = first
        self.first, self.step, self.init = _as_pass(first), _as_pass(step), self._init

    def _init(self, instance: Instance, depth: int, *arguments: Value) -> Value:
        instance.world.turn.before_effect()
        self.close(instance)
        instance.native = self._temporal.serving(instance)
        return None if self.clocked else self._first(instance.native, *arguments)

    def interval(self, instance: Instance) -> Value:
        return self._interval(instance.native, *instance.arguments)

    def first_interval(self, instance: Instance) -> Value:
        blank = self._temporal.__new__(self._temporal)  # with no `__init__`, which may open something
        blank.instance, blank.world = instance, instance.world
        return self._interval(blank, *instance.arguments)

    def adopted(self, instance: Instance) -> None:
        self._adopt(instance.native, *instance.arguments)

    def close(self, instance: Instance) -> None:
        if instance.native:
            instance.native.close()
