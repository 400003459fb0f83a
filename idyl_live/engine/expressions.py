"""An expression from the prompt, which runs once among the variables of a process."""

from collections.abc import Iterator

from idyl_live.compiler.program import CompiledProcess, CompiledStatement
from idyl_live.engine.overlays import Attribute
from idyl_live.engine.process import Process
from idyl_live.engine.statement import Statement
from idyl_live.runtime.text import show_at_length
from idyl_live.runtime.timers import Timeline
from idyl_live.runtime.values import Pattern
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import Diagnostic


class Expression(Process):
    def __init__(self, stream: Timeline, world: World) -> None:
        """All expressions draw their random numbers from `stream`."""
        super().__init__(CompiledProcess("", None, []), world)
        self._stream: Timeline | None = stream
        self.timeline.continue_stream(stream)

    def evaluate(self, compiled: CompiledStatement, variables: dict[str, Variable]) -> str | Diagnostic | None:
        """Its value as it is shown, if it has one, or why it failed."""
        values: list[str | None] = []
        statement = Statement(compiled, self.world)
        statement.connect(variables)
        self.arrange([statement])

        def run() -> None:
            statement.start(self.world.now)
            value = statement.target.value
            if type(value) is Pattern:
                values.append(Pattern.operations.picture(statement.sites[0], value))
            else:
                values.append(None if value is None else show_at_length(value))

        self.guarded(run, holds_caller=True)
        self.stop()
        if self._stream:
            self._stream.continue_stream(self.timeline)
        self.world.timeline = self.timeline  # its value is the prompt's output, whoever has played meanwhile
        return self.failure or values[0]

    def borrowed(self) -> Iterator[Attribute]:
        return ((variable, "value") for statement in self.statements for variable in statement.variables)

    def set_aside(self) -> None:
        """It takes the stream along, or what later expressions draw would depend on how far it had got."""
        if self._stream:
            self._stream.reseed(self._stream.side_seed() + f" {self.world.time!r}")
        self._stream = None

    def note_lateness(self, ms: float) -> None:
        """Its answer says enough."""
