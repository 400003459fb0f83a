"""Loading and closing the modules that a session uses."""

from collections.abc import Callable, Iterable

from idyl_live.extension.faults import FAULTS, explain
from idyl_live.extension.module import Module
from idyl_live.runtime.events import Panic
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import warning


class LoadedModules:
    def __init__(self, world: World) -> None:
        self._world = world
        self._loaded: list[Module] = []

    def load(self, modules: Iterable[Module]) -> None:
        """Off the playing path, since a device takes a moment to open."""
        for module in modules:
            if module not in self._loaded:
                self._loaded.append(module)
                if module.device:
                    self._world.host.open_device(module.name, module.device)
                self._run(module, "load", module.load_hooks)

    def panic(self) -> None:
        for module in list(self._loaded):
            if module.device:
                self._world.post(Panic(module.name), "")

    def close(self) -> None:
        while self._loaded:
            module = self._loaded.pop()
            self._run(module, "close", module.close_hooks)

    def _run(self, module: Module, verb: str, hooks: list[Callable[[], object]]) -> None:
        for hook in hooks:
            try:
                hook()
            except FAULTS as problem:
                what, where = explain(problem)
                failure = warning(f"the module '{module.name}' failed to {verb}: {what}", None, where)
                self._world.host.report(self._world.time, failure)
