"""Tidying takes out only what makes no difference."""

from idyl_live.compiler import ir
from idyl_live.compiler.ir import Assign, Do, If, Return, Try
from idyl_live.compiler.printing import printed
from idyl_live.compiler.tidying import tidy

a, f, x = map(ir.Name, "afx")
t1, t2 = (ir.Name(f"t{serial}", ir.TEMPORARY, serial) for serial in (1, 2))


def tidied(*block):
    return printed(tidy(list(block)))[0]


def dropped(statement):
    statement.drop()
    return statement


def test_a_temporary_that_is_only_copied_is_not_made():
    assert tidied(Assign(t1, f()), Assign(t2, t1), Assign(x, a[0], t2)) == ["x = a[0] = f()"]


def test_the_quick_and_the_careful_form_both_assign_the_copy():
    attempt = Try(a, body=[Assign(t1, f(1))], other=[Assign(t1, f(2))])
    assert tidied(attempt, Assign(x, t1)) == ["try: x = f(1)", "except a: x = f(2)"]


def test_a_temporary_stays_if_it_is_read_again():
    assert tidied(Assign(t1, f()), Assign(x, t1), If(a, body=[Return(t1)])) == ["t1 = f()", "x = t1", "if a: return t1"]


def test_a_copy_is_not_moved_past_a_statement_or_out_of_a_block():
    assert tidied(Assign(t1, x), Do(f()), Assign(x, t1)) == ["t1 = x", "f()", "x = t1"]
    assert tidied(Assign(t1, f()), If(a, body=[Assign(x, t1)])) == ["t1 = f()", "if a: x = t1"]
    assert tidied(If(a, body=[Assign(t1, f())]), Assign(x, t1)) == ["if a: t1 = f()", "x = t1"]


def test_a_dropped_statement_neither_runs_nor_reads():
    assert tidied(Assign(t1, f()), dropped(Do(f(t1))), Assign(x, t1), If(a, body=[dropped(Do(f()))])) == [
        "x = f()",
        "if a: pass",
    ]


def test_a_test_that_cannot_fail_goes_with_its_other_block():
    guard = If(a, body=[Assign(t1, f())], other=[Assign(t1, ir.NONE)])
    guard.set_test(ir.TRUE)
    assert tidied(guard, Assign(x, t1)) == ["x = f()"]
