"""The operators and built-in functions that a sound function may use."""

from functools import partial

from idyl_live.compiler.sound import flows, maths, memory
from idyl_live.compiler.sound.graph import PER_CHANNEL, PER_VOICE, VARIES, Graph, Node, Term
from idyl_live.compiler.sound.values import ZERO, Number, Refusal, Value, below, number_of, slotwise
from idyl_live.runtime.kernels import Names
from idyl_live.runtime.natives import Native

# A constant that calls one of these has the value that the engine gave it.
STATEFUL = ("chance::rnd", "chance::rndi", "synth::level", "synth::onset")


def unary(graph: Graph, operator: str, operand: Value) -> Value:
    x = number_of(graph, operand)
    if operator == "-":
        return Number(graph("neg", x.term), x.is_time or False)
    return Number(graph("sub", -1.0, graph("trunc", x.term)))


def binary(graph: Graph, operator: str, left: Value, right: Value) -> Value:
    a, b = number_of(graph, left), number_of(graph, right)
    first, second = a.is_time or False, b.is_time or False
    is_time: Term = False
    if operator in ("+", "-", "*"):
        is_time = graph("or", first, second)
    elif operator in ("/", "%"):
        is_time = first if operator == "%" else graph("and", first, graph("not", second))
    return Number(maths.OPERATORS[operator](graph, a.term, b.term), is_time)


class BuiltIns:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._streams = 0
        self.onset: Node | None = None

    def call(self, native: Native, arguments: list[Value | None], names: Names) -> Value:
        graph, given = self._graph, [each for each in arguments if each is not None]
        if native.key.startswith("maths::") and native.name in maths.FUNCTIONS:
            return slotwise(partial(self._maths, native.name), *given)
        match native.key:
            case "maths::sum":
                return flows.total(graph, given[0])
            case "maths::len":
                return Number(flows.length_of(graph, given[0]))
            case "maths::trigger":
                return slotwise(self._trigger, given[0])
            case "maths::hertz":
                return slotwise(self._hertz, given[0])
            case "chance::rnd" | "chance::rndi":
                return self._random(native.name == "rndi", names, *arguments)
            case "synth::level":
                return self._level(given[0])
            case "synth::onset":
                return self._onset()
            case "timing::tempo" | "timing::bpm" if not given:
                return Number(graph("div", 60_000.0, graph.beat_ms))
        why = "it runs in the synth, and can only compute numbers"
        raise Refusal(f"a sound function cannot call '{native.name}'", why)

    def _maths(self, name: str, *values: Value) -> Value:
        return Number(maths.FUNCTIONS[name](self._graph, *(number_of(self._graph, each).term for each in values)))

    def _trigger(self, value: Value) -> Value:
        graph = self._graph
        return Number(graph("number", graph.truth(number_of(graph, value).term)), is_trigger=True)

    def _hertz(self, value: Value) -> Value:
        graph, x = self._graph, number_of(self._graph, value)
        return Number(graph("select", x.is_time or False, graph("div", 1000.0, x.term), x.term))

    def _random(self, is_whole: bool, names: Names, lo: Value | None, hi: Value | None, step: Value | None) -> Value:
        if hi is None:
            lo, hi = ZERO, Number(100.0 if is_whole else 1.0) if lo is None else lo

        def draw(*values: Value) -> Value:
            g, self._streams = self._graph, self._streams + 1
            one, other, stride = (number_of(g, each).term for each in values)
            low, high, stride = g("min", one, other), g("max", one, other), g("abs", stride)
            if is_whole:
                low, stride = g("ceil", low), g("max", g("floor", stride), 1.0)
                high = g("max", low, g("floor", high))
            chance, width = memory.chance(g, below(names, "chance"), self._streams), g("sub", high, low)
            choices = g("add", g("floor", g("add", g("div", width, stride), 1e-6)), 1.0)
            stepped = g("mul", g("floor", g("mul", chance, choices)), stride)
            return Number(g("add", low, g("select", g.truth(stride), stepped, g("mul", chance, width))))

        return slotwise(draw, lo or ZERO, hi, step or ZERO)

    def _level(self, process: Value) -> Value:
        if isinstance(process, Number) and process.parameter:
            source = process.parameter, True
        elif isinstance(process, str):
            source = process, False
        else:
            raise Refusal("'level' needs the name of a process", 'as in level("drums")')
        return Number(self._graph.leaf("level", source, VARIES | PER_VOICE | PER_CHANNEL))

    def _onset(self) -> Value:
        graph = self._graph
        if self.onset is None:
            self.onset = graph.state(("onset", "onset", "onset"))
            graph.nexts[self.onset] = 0.0
        return Number(graph("select", graph.is_first, 1.0, self.onset), is_trigger=True)
