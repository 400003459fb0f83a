"""No string or name of a program becomes Python, or reaches Python's attributes."""

import ast

import pytest

from idyl_live.compiler import emitter, fusion
from idyl_live.compiler.support import SUPPORT
from idyl_live.session.inputs import Input
from tests.support import output, run, value

NAMES = (
    *("class", "lambda", "None", "True", "__import__", "__class__", "__dict__", "__builtins__", "__blamed__", "self"),
    *("W", "depth", "frame", "me", "target", "captured", "fresh", "own", "row", "links", "type", "reach", "TRIGGER"),
    *("s0", "h0", "t1", "v1", "K1", "x1", "g1", "value", "members", "site", "run", "été"),
)
TEXTS = (
    *('"', "'", "'''", "\\", "\n", "\nimport os\n", "#", "#me.sites[0]", '"); fail() #', "{", "}", "{0.__class__}"),
    *("%", "%(a)s", "%r", "\0", "\ud800", "\\N{BULLET}", "__import__('os')"),
)

# Each has NAME in one kind of position.
POSITIONS = {
    "constant": "NAME = 2\nprocess: { print(NAME + 1) }",
    "function": "NAME(a) = a > 3 ? NAME(a + 1); a\nprocess: { print(NAME(1), [NAME][0](2)) }",
    "parameter": "f(NAME=1) = NAME * 2\nprocess: { print(f(), f(NAME=3), [f][0](NAME=4)) }",
    "gate": "f(NAME!) = k |> { k = k + NAME }\nprocess: { print(f(NAME=metro(10ms))) }",
    "state": "f(dt=10ms) = NAME |> { init: { NAME = 1 }  NAME = NAME * 2 }\nprocess: { print(f()) }",
    "signal": "f(dt=10ms) = 1 |> { emit NAME = ! }\nprocess: { a = f()  print(a::NAME)\n catch f()::NAME: print(2) }",
    "variable": "process: { NAME = counter(10ms)\n g() = NAME\n print(g(), [sine(1s) + NAME][0]) }",
    "local": "process: { on metro(10ms): { NAME = 4  @(5ms): print(NAME) } }",
    "loop": "process: { each NAME in 2, dt=5ms: print(NAME)\n print([NAME in 2 : NAME]) }",
    "member": "r = flow { NAME: [!, _]  b on NAME: [1, 2] }\nprocess: { a = r[metro(10ms)]  print(a.NAME, a.b) }",
    "process": "process NAME: { print(counter(10ms)) }\nprocess: { @(15ms): stop NAME }",
    "namespace": 'NAME = import("lib.idyl")\nprocess: { print(NAME::k) }',
    "fused": "process: { NAME = counter(10ms)\n"
    + "".join(f"a{i} = sine(1s, NAME)\n" for i in range(20))
    + "print(a9) }",
    "blamed": "process: { NAME = 0  print(quantize(1, NAME)) }",
}


@pytest.fixture
def generated(monkeypatch):
    """Plays a program, and gives the result and all the Python that was written for it."""
    sources, execute = [], emitter.execute

    def noting(lines, namespace):
        assert namespace["__builtins__"] is SUPPORT
        sources.append("\n".join(lines))
        execute(lines, namespace)

    monkeypatch.setattr(emitter, "execute", noting)
    monkeypatch.setattr(fusion, "execute", noting)

    def play(program, **options):
        sources.clear()
        result = run(program, 30, **{"files": {"lib.idyl": "k = 7"}} | options)
        assert not result.refused, result.messages
        return result, list(sources)

    return play


@pytest.mark.parametrize("position", POSITIONS)
@pytest.mark.long
def test_a_name_changes_neither_the_result_nor_the_python(generated, position):
    expected, python = generated(POSITIONS[position].replace("NAME", "plain"))
    assert expected.lines and python and "plain" not in "".join(python)
    for name in NAMES:
        result, its_python = generated(POSITIONS[position].replace("NAME", name))
        assert (result.lines, len(result.diagnostics)) == (expected.lines, len(expected.diagnostics)), name
        assert its_python == python, name


def test_the_python_has_no_strings_and_no_comments(generated):
    for program in POSITIONS.values():
        for source in generated(program.replace("NAME", "plain"))[1]:
            constants = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)]
            assert not any(isinstance(each, str) for each in constants)
            assert "#" not in source


def quoted(text):
    return f'"{text}"'


STRINGS = """k = TEXT
f(a=TEXT) = a + TEXT
g(dt=10ms) = s |> { s = TEXT }
process p: { print(k, f(), g(), [TEXT][0], flow { a: TEXT }.a, sprintf("%s", TEXT), quantize(1, len(TEXT) * 0)) }"""


@pytest.mark.parametrize("text", TEXTS, ids=ascii)
def test_a_string_that_arrives_stays_as_it_is(text):
    program = 'process: { m = osc_recv(osc_in(9001))\n on m::received: print(sprintf("<%s", m[1]) + ">") }'
    assert output(program, at=[(1, Input("osc", message=("127.0.0.1", 9001, "/a", text)))]) == [f"1 <{text}>"]


@pytest.mark.parametrize("text", [f"<{each}>" for each in TEXTS if '"' not in each], ids=ascii)
def test_a_written_string_stays_as_it_is(generated, text):
    def entered(text):
        return generated("", at=[(0, Input("eval", STRINGS.replace("TEXT", quoted(text))))])

    (expected, python), (result, its_python) = entered("plain"), entered(text)
    assert len(expected.lines) == 3
    assert result.lines == [line.replace("plain", text) for line in expected.lines]
    assert its_python == python


@pytest.mark.parametrize("name", ["a'b", "a\nimport os", "a#b", "{0}", "%s", "__import__"])
@pytest.mark.posix
def test_the_name_of_a_file_stays_out_of_the_python(generated, name):
    def importing(name):
        program = f"import({quoted(name + '.idyl')})\nprocess: {{ print(f(0)) }}"
        return generated(program, files={name + ".idyl": "f(a) = quantize(1, a) + 7"})

    (result, its_python), (_, python) = importing(name), importing("plain")
    assert (result.lines, its_python) == (["0 7"], python)


@pytest.mark.parametrize(
    "name", ["os", "sys", "builtins", "__init__", "files", "osc.handles", "..", "../a", *TEXTS[:9]]
)
def test_a_module_is_never_one_of_pythons(name):
    assert run(f"module({quoted(name)})").refused


@pytest.mark.parametrize("name", ["__class__", "__dict__", "members", "slots", "world", "name", "code", "bpm"])
def test_members_and_signals_are_no_attributes(name):
    owners = ("1", '"s"', "1b", "!", "[1]", "flow { a: 1 }", "flow { a: 1 }[0]", "sin", "sine", "clock()", "metro()")
    for owner in owners:
        assert run(f"process: {{ x = {owner}\n print(x.{name}, x::{name}) }}", 1).lines == ["0 0 nil"], owner
    assert value(f'flow {{ a: 1 }}[0]["{name}"]') == "0"
    assert run(f'm = module("osc")\nx = m::{name}').refused
    assert run(f"x = sin({name}=1)").refused


def test_a_format_is_not_pythons():
    assert value('sprintf("{0.__class__} %(a)s %r %c %s", 1)') == "{0.__class__} %(a)s %r %c 1"
