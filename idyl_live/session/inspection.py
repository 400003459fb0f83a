"""The commands that only look: `:help`, `:show`, `:edit`, `:vars` and `:web`."""

from collections.abc import Callable
from typing import Protocol

from idyl_live.engine.engine import Engine
from idyl_live.session.inputs import Action, Reply
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.variables import describe_variables
from idyl_live.syntax.diagnostics import IdylError, error


class Manual(Protocol):
    """What is known about names. A front end supplies it; a run that nobody reads needs none."""

    def help_on(self, builder: ProgramBuilder, name: str) -> tuple[str, str]:
        """Prose, and an example."""

    def source_of(self, builder: ProgramBuilder, name: str, *, to_edit: bool) -> str: ...


class Inspection:
    def __init__(self, builder: ProgramBuilder, engine: Engine, manual: Manual | None) -> None:
        self._builder, self._engine, self._manual = builder, engine, manual
        self._host = engine.world.host

    def variables(self, name: str) -> Action:
        name = name and self._builder.check_process(name)
        return lambda: self.tell(describe_variables(self._engine, name))()

    def help(self, name: str) -> Action:
        return self.tell(*self._manual.help_on(self._builder, name)) if self._manual else self.tell("")

    def source(self, name: str, *, to_edit: bool) -> Action:
        source = self._manual.source_of(self._builder, name, to_edit=to_edit) if self._manual else ""
        return lambda: self._show((self._host.offer if to_edit else self._host.code, source))

    def page(self, word: str) -> Action:
        """The address holds a secret, so it is in no reply. A replay serves no page that was not asked for anew."""
        if word not in ("", "off") and not (word.isascii() and word.isdecimal() and int(word[:9]) < 65_536):
            raise IdylError(error(f":web takes a port from 1 to 65535, or off, not '{word}'"))
        is_replayed = self._builder.given_files is not None

        def apply() -> Reply:
            if not is_replayed:
                self._host.serve_page(self._engine.world.time, word)
            return Reply(True)

        return apply

    def tell(self, prose: str, code: str = "") -> Action:
        return lambda: self._show((self._host.status, prose), (self._host.code, code))

    def _show(self, *parts: tuple[Callable[[float, str], None], str]) -> Reply:
        for show, text in parts:
            if text:
                show(self._engine.world.time, text)
        return Reply(True, "\n".join(text for _, text in parts if text))
