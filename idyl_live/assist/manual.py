"""A session's Manual. The help is loaded at first use."""

from idyl_live.session.program_builder import ProgramBuilder


def help_on(builder: ProgramBuilder, name: str) -> tuple[str, str]:
    from idyl_live.assist import help as topics

    return topics.help_on(builder, name)


def source_of(builder: ProgramBuilder, name: str, *, to_edit: bool) -> str:
    from idyl_live.assist import sources

    return sources.source_of(builder, name, to_edit=to_edit)
