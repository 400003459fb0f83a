"""`:show` and `:edit`: the present text of a name."""

from idyl_live.assist.help.entries import lookup
from idyl_live.instruments.synth.names import SHORT_NAMES
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error


def source_of(builder: ProgramBuilder, name: str, *, to_edit: bool) -> str:
    """To show, with its comment. A name that is both a process and a declaration gives both."""
    if not name and to_edit:
        raise IdylError(error(":edit needs a name", None, "Tab lists them"))
    if not name:
        return builder.text.rstrip() or "// nothing yet"
    if to_edit and name.startswith("#") and name != "#1":
        raise IdylError(error(f"at the prompt, an unnamed process replaces #1, not {name}", None, "give it a name"))
    declared = builder.version.declarations
    found = [declared[key] for key in (("name", name), ("process", name)) if key in declared]
    entry = lookup(builder, name) or lookup(builder, SHORT_NAMES.get(name, name))
    if found:
        has_comment = entry and entry.source and len(found) == 1 and ("name", name) in declared and not to_edit
        return entry.source if entry and has_comment else "\n".join(item.span.text for item in found)
    if entry and entry.source:
        return "\n".join(line for line in entry.source.split("\n") if not (to_edit and line.startswith("//")))
    if entry:
        raise IdylError(error(f"'{name}' is written in Python, and has no source here", None, f"try :help {name}"))
    hint = did_you_mean(name, {*builder.process_names, *builder.scope.names()})
    raise IdylError(error(f"'{name}' is not defined", None, hint))
