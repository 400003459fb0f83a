"""Variables are found and replaced by what they are, not by how they are spelled."""

from idyl_live.compiler import ir
from idyl_live.compiler.printing import printed
from idyl_live.compiler.walking import names_in, replaced_in, statements_in

a, b, f, frame = map(ir.Name, ("a", "b", "f", "frame"))


def test_names_are_found_in_all_blocks_but_not_in_attributes_or_dropped_statements():
    gone = ir.Do(b())
    gone.drop()
    block = [ir.If(a, body=[gone], other=[ir.Return(f(a.dot("frame")))])]
    assert sorted(name.text for name in names_in(statements_in(block))) == ["a", "a", "f"]


def test_what_seldom_runs_can_be_left_out():
    choice = ir.Choice(a, a, ir.Seldom(f(b)))
    assert set(names_in([choice])) == {a, f, b}
    assert set(names_in([choice], seldom=False)) == {a}


def test_replacing_reaches_blocks_and_sites_and_leaves_the_original():
    inner = ir.Assign(b, ir.Operation("*", frame.dot("frame"), ir.Name("frame")))
    inner.site = frame[1]
    block = [ir.If(frame, body=[inner])]
    lines, sites = printed(replaced_in(block, {frame: ir.Operation("+", a, b)}))
    assert lines == ["if a + b:", " b = (a + b).frame * frame"]
    assert names_in([sites[2]]) == [a, b]
    assert printed(block) == (["if frame:", " b = frame.frame * frame"], {2: inner.site})
