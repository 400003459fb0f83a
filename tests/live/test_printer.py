import threading

from idyl_live.live.output.printer import Line, Printer
from tests.performing import PATIENCE


def test_a_blocked_reader_costs_bounded_memory_and_the_lost_lines_are_counted():
    unblocked, written, dropped = threading.Event(), [], []

    def sink(lines):
        unblocked.wait()
        written.extend(lines)

    printer = Printer(sink, lambda problem: None, dropped.append)
    for _ in range(1000):
        printer.add(Line(0.0, "x" * 1_000_000, "output"))
    unblocked.set()
    assert printer.finish(PATIENCE)
    assert 0 < len(written) < 40
    assert len(written) + sum(dropped) == 1000
