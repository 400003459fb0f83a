"""Makes natives of a module's functions and classes: values are converted, and a fault is a warning."""

from collections.abc import Callable
from functools import partial
from typing import Any

from idyl_live.extension.faults import guarded
from idyl_live.extension.handles import hold, player_at
from idyl_live.extension.parameters import Parameters
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.conversion import from_python
from idyl_live.runtime.natives import Native, Temporal
from idyl_live.runtime.places import Holder
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import Value


def adapt(name: str, implementation: Any, *, effect: bool) -> Native:
    if isinstance(implementation, type) and issubclass(implementation, Temporal):
        native = _temporal(name, implementation)
    elif isinstance(implementation, type) and issubclass(implementation, Handle):
        native = _opener(name, implementation)
    else:
        native = _plain(name, implementation, effect)
        native.is_output = effect
    native.reaches_out = True
    native.doc = implementation.__doc__ or ""
    return native


def _call(
    site: Site,
    function: Callable[..., object],
    leading: tuple[object, ...],
    parameters: Parameters,
    values: tuple[Value, ...],
    named: dict[str, Value],
) -> Value:
    arguments, keywords = parameters.convert(site, values, named)
    world, before = site.world, site.world.usage.posted
    world.turn.call = site
    result = function(*leading, *arguments, **keywords)
    # Counted afterwards, so that no note-off, release or close is ever held back.
    world.timeline.quotas.events.spend(site, world.usage.posted - before)
    return None if result is None else from_python(site, result)


def _plain(name: str, function: Callable[..., object], effect: bool) -> Native:
    parameters = Parameters(function)
    player = parameters.player

    def call(site: Site, /, *values: Value, **named: Value) -> Value:
        leading: tuple[object, ...] = (site,) if parameters.wants_site else ()
        if player:
            leading, values = (*leading, player_at(site, values[0], player)), values[1:]
        return guarded(site, name, _call, site, function, leading, parameters, values, named)

    call.__dict__["__signature__"] = parameters.signature(1 + bool(player))
    return Native(name, call, effect=effect, holds=bool(player))


def _opener(name: str, kind: Any) -> Native:
    parameters = Parameters(kind)
    kind.opener = name

    def open_handle(site: Site, arguments: list[Any], keywords: dict[str, Any]) -> Handle:
        handle: Any = kind(*[site] * parameters.wants_site, *arguments, **keywords)
        close = handle.close

        def close_once() -> None:
            if not handle.closed:
                guarded(site, name, close)
                handle.closed = True

        handle.close = close_once
        return handle  # type: ignore[no-any-return]

    def call(site: Site, holder: Holder, /, *values: Value, **named: Value) -> Value:
        def held() -> Value:
            converted = parameters.convert(site, values, named)
            return hold(site, holder, repr(converted), lambda: open_handle(site, *converted))

        return guarded(site, name, held)

    call.__dict__["__signature__"] = parameters.signature(2)
    return Native(name, call, holds=True)


def _temporal(name: str, kind: type[Temporal]) -> Native:
    parameters = Parameters(kind.step, is_method=True)
    if "dt" not in parameters or parameters.wants_site:
        raise TypeError(f"{kind.__name__}.step needs a parameter named dt, and has its site as self.site")

    class Adapter(Temporal):
        signals, on_grid = kind.signals, kind.on_grid
        _inner: Temporal | None = None

        def first(self, /, *values: Value, **named: Value) -> Value:
            # What a rehearsal makes is thrown away unclosed, so the module's own object is never made in one.
            if not self.world.turn.rehearsing:
                self._inner = guarded(self.site, name, partial(kind.serving, self.instance))
            return self._run("first", values, named)

        def step(self, /, *values: Value, **named: Value) -> Value:
            return self._run("step", values, named)

        def close(self) -> None:
            if self._inner:
                guarded(self.site, name, self._inner.close)

        def _run(self, method: str, values: tuple[Value, ...], named: dict[str, Value]) -> Value:
            if self._inner is None:
                return None
            return guarded(
                self.site, name, _call, self.site, getattr(self._inner, method), (), parameters, values, named
            )

    Adapter.__module__, Adapter.__name__ = kind.__module__, kind.__name__
    Adapter.step.__dict__["__signature__"] = parameters.signature(1)
    return Native(name, Adapter)
