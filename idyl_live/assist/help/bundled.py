"""The libraries and modules that come with Idƴl Live, whether or not a program has asked for them."""

import re
from functools import cache
from typing import NamedTuple

from idyl_live.analysis import modules
from idyl_live.analysis.imports import bundled_names, bundled_source
from idyl_live.analysis.names import BundledScope, Scope, module_scope
from idyl_live.assist.help import comments
from idyl_live.assist.help.entries import BUILT_IN, Entry, describe


class Section(NamedTuple):
    title: str
    introduction: str  # true of all its names
    names: list[str]


class Part:
    """A library, a module, or the built-ins."""

    def __init__(self, name: str, scope: Scope, about: str, sections: list[Section], line: str) -> None:
        self.name = name
        self.scope = scope
        self.about = about
        self.sections = sections
        self.line = line  # that brings its names into a program
        self.section_of = {each: section for section in sections for each in section.names}

    def entry(self, name: str) -> Entry:
        symbol = self.scope.find_own(name)
        assert symbol is not None
        return describe(name, symbol)


@cache
def parts() -> dict[str, Part]:
    found = [_module(BUILT_IN), *map(_library, bundled_names()), *map(_module, modules.BUNDLED)]
    return {part.name: part for part in found}


def _module(name: str) -> Part:
    module = modules.built_ins() if name == BUILT_IN else modules.bundled(name)
    line = "" if name == BUILT_IN else f'module("{name}")'
    return Part(name, module_scope(module), module.about, [Section("", "", list(module.names))], line)


def _library(name: str) -> Part:
    """`// ---- Title` begins a section, and the comment lines straight below it are its introduction."""
    text = bundled_source(name).text
    pieces = ["", "", *re.split(r"^// ---- (.*)\n((?://.*\n)*)", text, flags=re.MULTILINE)]
    sections = [
        Section(title, " ".join(comments.unmarked(introduction).split()), re.findall(r"^[^\W_]\w*", body, re.MULTILINE))
        for title, introduction, body in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    ]
    about = comments.unmarked(text.partition("\n")[0]).strip()
    scope = BundledScope(name, lambda: iter(()), lambda *_: None)
    return Part(name, scope, about, [each for each in sections if each.names], f'import("{name}")')
