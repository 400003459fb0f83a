"""The bundled libraries as files, and their reference page."""

import re

import pytest

from idyl_live.analysis import modules
from idyl_live.analysis.imports import bundled_names, bundled_source
from idyl_live.analysis.names import _offsets
from idyl_live.assist.help.page import page
from idyl_live.syntax.parser import Parser
from tests.support import ROOT, output

LIBRARIES = sorted(bundled_names())


def declared(library):
    return [(item.name.name, item.span.start) for item in Parser().parse(bundled_source(library))]


def docs(name):
    return (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")


def documented():
    """The names that have a row of their own, or share one."""
    first_cells = re.findall(r"^\| (.*?) \|", docs("library.md"), re.MULTILINE)
    return set(re.findall(r"(?:^|`, )`(\w+)", "\n".join(first_cells), re.MULTILINE))


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_index_finds_what_a_full_parse_finds(library):
    assert list(_offsets(library).items()) == declared(library)


@pytest.mark.parametrize("library", LIBRARIES)
def test_every_declaration_resolves_with_no_warning(library):
    names = [name for name, _ in declared(library)]
    process = f"process: {{ print(len([{', '.join(names)}])) }}"
    assert output(f'import("{library}")\n{process}') == [f"0 {len(names)}"]
    assert output(f"{bundled_source(library).text}\n{process}") == [f"0 {len(names)}"]


def test_a_program_cannot_change_what_the_library_means():
    program = "mix(a, b, t) = 99\ntau = 0\nprocess: { print(line(1, 2, 1s), sine_shape(0.25)) }"
    assert output(program, 1) == ["0 1 1"]


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_reference_names_everything_in_a_library(library):
    # Notes are listed for one octave.
    public = {re.sub(r"^([a-g][sb]?)\d$", r"\g<1>4", name) for name, _ in declared(library) if name[0] != "_"}
    assert public - documented() == set()


@pytest.mark.parametrize("module", [modules.built_ins(), *map(modules.bundled, modules.BUNDLED)], ids=lambda m: m.name)
def test_the_reference_names_everything_in_a_module(module):
    assert set(module.names) - documented() == set()


def test_the_reference_is_made_from_the_present_help_text():
    assert docs("library.md") == page(docs("library.md.in")), "run `make docs`"
