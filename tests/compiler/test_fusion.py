"""What a fused loop keeps in its rows, and where its faults are reported."""

from idyl_live.compiler import fusion
from tests.support import run


def voices(line):
    return "process: { n = counter(dt=100ms)\n" + "".join(line.replace("#", str(i)) + "\n" for i in range(1, 21)) + "}"


def test_a_row_holds_the_instance_and_not_the_way_to_it(monkeypatch):
    loops, write = [], fusion._write_loop
    monkeypatch.setattr(fusion, "_write_loop", lambda steps: loops.append(write(steps)) or loops[-1])
    run(voices("v# = sine(#s, dt=30ms)"), 50)
    (loop,) = loops
    ((frame_at, _),) = loop.lookups
    statement_at, instance_at = frame_at + 1, 5  # after the frame, the statement, its target and two literals
    row = loop.row_of(tuple(range(instance_at + 1)))
    assert instance_at in row and frame_at not in row and statement_at not in row


def test_a_fault_that_first_happens_in_a_loop_names_its_own_statement():
    (diagnostic,) = run(voices("v# = quantize(1, n - # * 2)"), 250).diagnostics
    assert str(diagnostic.span) == "main.idyl:2:6"


def test_a_fault_in_a_live_slot_of_a_loop_names_the_call():
    (diagnostic,) = run(voices("on trigger(n): x = [quantize(counter(dt=70ms), n - # * 2)]"), 250).diagnostics
    assert str(diagnostic.span) == "main.idyl:2:21"
