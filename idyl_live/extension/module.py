"""How Python code offers names to programs. docs/reference/modules.md describes it for those who write one."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, overload

from idyl_live.runtime.natives import Choices, Native

if TYPE_CHECKING:
    from idyl_live.extension.documents import Check, Format

Offered = TypeVar("Offered", bound=Callable[..., Any])
Hook = TypeVar("Hook", bound=Callable[[], object])


class Module:
    def __init__(self, name: str, *, device: str = "", about: str = "") -> None:
        self.name = name
        self.about = about  # a sentence or two for `:help`
        self.names: dict[str, Native | float] = {}
        self.device = device  # the class, as `package.module:Class`, that takes its events in a live run
        self.formats: list[Format] = []  # of the files that its functions read
        self.load_hooks: list[Callable[[], object]] = []
        self.close_hooks: list[Callable[[], object]] = []

    @overload
    def function(self, name: Offered, /) -> Offered: ...
    @overload
    def function(self, name: str = "", /, *, effect: bool = False) -> Callable[[Offered], Offered]: ...
    def function(self, name: Any = "", /, *, effect: bool = False) -> Any:
        """Offer a function, a subclass of Temporal, or a subclass of Handle. A swap never calls an `effect` unheard."""
        if callable(name):
            return self.function()(name)

        def register(offered: Offered) -> Offered:
            from idyl_live.extension.adapters import adapt

            self.add(adapt(name or offered.__name__, offered, effect=effect))
            return offered

        return register

    def native(self, name: str, *, effect: bool = False, holds: bool = False) -> Callable[[Offered], Offered]:
        """The same with no conversion and no guard, for what runs too often to pay for them. See Native."""

        def register(offered: Offered) -> Offered:
            self.add(Native(name, offered, effect=effect, holds=holds))
            return offered

        return register

    def add(self, native: Native) -> Native:
        native.key = f"{self.name}::{native.name}"
        self.names[native.name] = native
        return native

    def mark_output(self, is_output: bool, *names: str) -> None:
        """Whether muting skips these effects. Unmarked, it skips those of `function`, and not those of `native`."""
        for name in names:
            self._native(name).is_output = is_output

    def mark_setting(self, *names: str) -> None:
        """What these send may last. A line with no clock that calls one while muted runs again once it is heard."""
        for name in names:
            self._native(name).is_setting = True

    def mark_note(self, *names: str, ends_by_itself: bool = True) -> None:
        """Each call of these begins a sound. If that ends by itself, code that is catching up may leave it out."""
        for name in names:
            self._native(name).begins_sound, self._native(name).is_note = True, ends_by_itself

    def mark_untraced(self, *names: str) -> None:
        """These tick only to read their arguments, which `--trace` need not show."""
        for name in names:
            self._native(name).is_traced = False

    def mark_playing(self, name: str, parameter: str, length: str = "") -> None:
        """Given a pattern for that parameter, it is called at each onset. `length` then defaults to the event's."""
        native = self._native(name)
        native.pattern_position, native.length_position = map(native.signature.position_of, (parameter, length))

    def mark_any_names(self, *names: str, unnamed_too: bool = False) -> None:
        """These take any named arguments. Their values are the first further arguments, and their names the last."""
        for native in map(self._native, names):
            native.signature = native.signature._replace(takes_any_name=True, variadic=unnamed_too)

    def mark_choices(self, choices: Choices, parameter: str, *names: str) -> None:
        """That parameter of these takes one of some words, which are completed, explained and checked."""
        for name in names:
            self._native(name).choices[parameter] = choices

    def mark_path(self, name: str, *endings: str) -> None:
        """Its parameter `path` is completed with files of these endings."""
        self._native(name).endings = endings

    def mark_reading(self, name: str, form: "Format | None", check: "Check" = lambda literals: None) -> None:
        """That function reads a notation: from the file `path`, in that format, or from an argument that is checked."""
        self._native(name).check = check
        self.mark_path(name, *form.suffixes if form else ())
        self.formats += [form] if form and form not in self.formats else []

    def _native(self, name: str) -> Native:
        native = self.names[name]
        assert isinstance(native, Native)
        return native

    def on_load(self, hook: Hook) -> Hook:
        """Called once in a session, before any of the module's functions, and off the playing path."""
        self.load_hooks.append(hook)
        return hook

    def on_close(self, hook: Hook) -> Hook:
        """Called when the session ends, after the module's handles have closed."""
        self.close_hooks.append(hook)
        return hook
