"""What a sound function remembers from one sample to the next: variables, held values, delays and chance."""

from itertools import count
from zlib import crc32

from idyl_live.compiler.sound import maths
from idyl_live.compiler.sound.graph import PER_CHANNEL, PER_VOICE, VARIES, Graph, Node, Term, is_whole
from idyl_live.compiler.sound.values import Number, Value, below, either, number_of, slotwise
from idyl_live.runtime.kernels import Names


def recalled(graph: Graph, names: Names, like: Value | None) -> Value:
    """New state, of the same shape and kind. `remember` says what it will hold."""
    if isinstance(like, list):
        return [recalled(graph, below(names, at), each) for at, each in enumerate(like)]
    if like is None:
        return Number(graph.state(names), None)
    return number_of(graph, like)._replace(term=graph.state(names), parameter="")


def remember(graph: Graph, state: Value, value: Value) -> None:
    """A trigger is a rest by the next sample."""

    def store(state: Value, value: Value) -> Value:
        assert isinstance(state, Number) and isinstance(state.term, Node)
        number = number_of(graph, value)
        graph.nexts[state.term] = 0.0 if number.is_trigger else number.term
        return state

    slotwise(store, state, value)


def has_shape_of(value: Value, other: Value) -> bool:
    if isinstance(value, list) and isinstance(other, list):
        return len(value) == len(other) and all(map(has_shape_of, value, other))
    return isinstance(value, Number) and not isinstance(other, list)


def held(graph: Graph, names: Names, when: Term, value: Value, start: tuple[Term, Value] | None = None) -> Value:
    """The value as it was when last taken. `start` says when it begins afresh, and as what."""
    if when is True or not isinstance(value, Number | list):
        return value
    state = recalled(graph, names, value)
    result = either(graph, when, value, either(graph, *start, state) if start else state)
    remember(graph, state, result)
    return result


def delayed(graph: Graph, names: Names, reached: Term, value: Value, length: Value) -> Value:
    if isinstance(value, list) or isinstance(length, list):
        slots = count()
        return slotwise(lambda *pair: delayed(graph, below(names, next(slots)), reached, *pair), value, length)
    now, (amount, is_time, *_) = number_of(graph, value), number_of(graph, length)
    frames = graph(
        "select", is_time or False, graph("mul", amount, graph("div", graph.rate, 1000.0)), graph("trunc", amount)
    )
    if frames == 1.0:
        state = graph.state(names)
        graph.nexts[state] = graph("select", reached, now.term, state)
        return now._replace(term=state, parameter="")
    if isinstance(frames, float) and frames <= 0:
        return now
    given = number_of(graph, held(graph, below(names, "given"), reached, now))
    return now._replace(term=_line(graph, names, given.term, frames), parameter="")


def _line(graph: Graph, names: Names, value: Term, frames: Term) -> Term:
    line = graph.leaf("line", (names, len(graph.nodes)))
    written = graph("write", graph.leaf("frame", depends=VARIES | PER_VOICE | PER_CHANNEL), line, value, frames)
    within = graph.clamp(frames, 0.0, graph("room", line))
    whole = within if is_whole(frames) else graph("floor", within)
    newer = graph("read", written, graph("add", whole, maths.MAGIC))
    if whole is within:
        return newer
    older = graph("read", written, graph("add", whole, maths.MAGIC + 1))
    return graph("add", newer, graph("mul", graph("sub", older, newer), graph("sub", within, whole)))


def chance(graph: Graph, names: Names, serial: int) -> Term:
    """From 0 up to 1. Each place, voice and channel has a stream of its own."""
    state = graph.state(names)
    seed = maths.stirred(graph, graph.leaf("seed", depends=PER_VOICE | PER_CHANNEL), crc32(f"{serial}".encode()))
    graph.nexts[state], number = maths.next_random(graph, graph("select", graph.is_first, seed, state))
    return number


def frames_since(graph: Graph, names: Names, is_new: Term) -> Term:
    """Counted as an integer, since a 32-bit float stops growing after six minutes."""
    state = graph.state(names)
    frames = graph("keep", state, graph("not", is_new))
    graph.nexts[state] = graph("int add", frames, maths.bits(graph, 1))
    return graph("to float", frames)
