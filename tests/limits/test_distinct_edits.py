"""Edits that never repeat a name or a text leave nothing behind but their history."""

import gc

import pytest

from idyl_live.analysis.symbols import Definition
from idyl_live.runtime.host import Host
from idyl_live.runtime.values import Pattern
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.engine.test_swap_endurance import size_of

PIECE = """
module("midi")
kN = [N, counter(30ms)]
fN(aN, dt=30ms) = nN |> { nN = nN + aN  emit sN = ! }
gN(x) = x * N + [1, 2][metro(20ms)]
process pN: { c = clock(90)  play(60, c(1b)) }
process a: {
    out = osc_out("127.0.0.1", 1000 + N)
    port = midi_out(N)
    c = clock(100 + N / 100)
    vN = fN(kN[0], dt=c(0.1b)) + gN(1)
    on metro(20ms): { osc_send(out, "/a", vN)  midi_note(port, 1, 60, 90, 30ms)  @(25ms): print("N" + vN) }
}
"""


@pytest.fixture(autouse=True)
def quick_collections():
    gc.collect()
    gc.freeze()


@pytest.mark.long
def test_the_engine_the_compiler_and_the_parser_keep_nothing_of_earlier_versions(tmp_path):
    class Strict(Host):
        def report(self, time, diagnostic):
            problems.append(diagnostic)

    path, problems, sizes = tmp_path / "set.idyl", [], []
    core = Core(Strict(), Settings())
    for edit in range(1, 151):
        path.write_text(PIECE.replace("N", str(edit)))
        assert core.take(Input("load", name=str(path)) if edit == 1 else Input("save")).ok
        assert core.take(Input("entry", f"k{edit}[0] + {edit}")).ok
        core.engine.advance(edit * 60)
        gc.collect()  # each time, or the weak tables would grow by however much garbage happened to be waiting
        if edit in (50, 150):
            sizes.append(size_of((core.engine, core.builder._compiler, core.builder._analyser, core.builder.parser)))
    assert not problems
    assert sizes[1] - sizes[0] < 100 * 50
    quotas = core.engine.processes["a"].timeline.quotas
    core.close()
    assert (quotas.instances, quotas.waiting) == (0, 0)


def test_an_earlier_version_of_an_instrument_does_not_hold_on_to_its_program(tmp_path, monkeypatch):
    monkeypatch.setattr("idyl_live.compiler.sound.codes._VERSIONS_KEPT", 64)  # or forgetting would hide the growth

    class Sounding(Host):
        makes_sound = True

    def definitions():
        gc.collect()
        return sum(type(each) is Definition and each.name == "buzz" for each in gc.get_objects())

    path, core, counts = tmp_path / "set.idyl", Core(Sounding(), Settings()), []
    for edit in range(1, 25):
        path.write_text(f"buzz(freq) = saw_osc(freq) / {edit}\na: play(`c e`, voice=buzz)")
        assert core.take(Input("load", name=str(path)) if edit == 1 else Input("save")).ok
        core.engine.advance(edit * 100)
        counts += [definitions()] if edit in (18, 24) else []
    assert 0 < counts[1] <= counts[0]


@pytest.mark.parametrize("change", [":tempo {}", "k = {}"])
def test_the_patterns_of_earlier_edits_and_tempos_do_not_pile_up(change, tmp_path):
    lines = "".join(f"  play((`c e g` + k + {each}).every(4, rev).fast(2), amp=wave)\n" for each in range(5))
    core = Core(Host(), Settings())
    (tmp_path / "set.idyl").write_text(f"k = 0\nprocess a: {{\n  wave = sine(9s, dt=1b)\n{lines}}}")
    assert core.take(Input("load", name=str(tmp_path / "set.idyl"))).ok
    for edit in range(1, 101):
        assert core.take(Input("entry", change.format(100 + edit / 8))).ok
        core.engine.advance(edit * 600)
    gc.collect()
    assert 15 <= sum(type(each) is Pattern for each in gc.get_objects()) < 500
