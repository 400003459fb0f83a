"""The commands that only look: `:help`, `:show`, `:edit` and `:vars`."""

from collections.abc import Callable

from idyl_live.assist.help import help_on
from idyl_live.assist.sources import source_of
from idyl_live.engine.engine import Engine
from idyl_live.session import commands
from idyl_live.session.inputs import Action, Reply
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.variables import describe_variables


def look(command: str, name: str, builder: ProgramBuilder, engine: Engine) -> Action:
    host = engine.world.host

    def tell(*parts: tuple[Callable[[float, str], None], str]) -> Reply:
        for show, text in parts:
            if text:
                show(engine.world.time, text)
        return Reply(True, "\n".join(text for _, text in parts if text))

    if command == "vars":
        if name:
            builder.check_process(name)
        return lambda: tell((host.status, describe_variables(engine, name)))
    if (command, name) == ("help", "commands"):
        return lambda: tell((host.status, commands.command_table()))
    if command == "help":
        prose, example = help_on(builder, name) if name else (commands.help_text(), commands.EXAMPLES)
        return lambda: tell((host.status, prose), (host.code, example))
    source = source_of(builder, name, to_edit=command == "edit")
    return lambda: tell((host.offer if command == "edit" else host.code, source))
