"""Random programs in which every name is defined and every call fits its function."""

from itertools import count

from idyl_live.analysis.modules import bundled

LITERALS = ("0", "1", "2", "3", "0.5", "-1", "1e308", "30ms", "0.1b", "!", "!", "_", '"s"', "[1, 2]", "[!, _]", "[]")
OPERATORS = ("+", "+", "-", "*", "/", "%", "<", ">=", "==", "!=", "&", "|", "^", "<<", ">>")
INTERVALS = ("20ms", "30ms", "0.1b")
BUILT_INS = {
    **{name: ["x"] for name in ("print", "print", "sin", "sqrt", "floor", "len", "trigger", "string")},
    **{name: ["x", "x"] for name in ("min", "pow", "fmod", "rcounter", "clkdiv")},
    **{name: ["dt"] for name in ("metro", "counter", "oneshot")},
    "seq": ["x", "dt"],
}


class Author:
    """`names` are the variables in scope, and `functions` maps those in scope to their parameters."""

    def __init__(self, random):
        self.pick, self.chance = random.choice, random.random
        self.serials = count()
        self.names, self.functions = ["pi"], dict(BUILT_INS)
        self.may_wait = self.may_emit = False

    def inside(self, *names, **changes):
        inner = Author.__new__(Author)
        inner.__dict__.update(self.__dict__, names=[*self.names, *names * 2], functions=dict(self.functions), **changes)
        return inner

    def new_name(self):
        return f"v{next(self.serials)}"

    def several(self, write, depth, separator="\n"):
        return separator.join([write(depth) for _ in range(self.pick((1, 2, 2, 3)))])

    def name(self):
        return self.pick(self.names[-6:])

    def value(self, depth):
        if depth <= 0 or self.chance() < 0.15:
            return self.name() if self.chance() < 0.6 else self.pick(LITERALS)
        return self.pick(_EXPRESSIONS)(self, depth - 1)

    def call(self, depth, *, as_value=False):
        name = self.pick(list(self.functions)[-4:] if self.chance() < 0.5 else list(self.functions))
        arguments = [
            f"dt={self.pick(INTERVALS)}" if kind == "dt" else self.value(depth)
            for kind in self.functions[name]
            if kind != "optional" or self.chance() < 0.5
        ]
        return f"{f'[{name}][0]' if as_value else name}({', '.join(arguments)})"

    def block(self, depth):
        inner = self.inside()
        return f"{{ {inner.several(inner.statement, depth)}\n({inner.value(depth)}) }}"

    def span(self, depth):
        return self.pick(("2", "1..0", "[!, 2]", f"len(string({self.value(depth)})) % 3"))

    def generator(self, depth):
        name = self.new_name()
        return f"[{name} in {self.span(depth)} : {self.inside(name).value(depth)}]"

    def body(self, depth, *names):
        inner = self.inside(*names)
        return f"{{ {inner.several(inner.statement, depth)} }}"

    def statement(self, depth):
        return self.binding(0) if depth <= 0 else self.pick(_STATEMENTS)(self, depth - 1)

    def binding(self, depth):
        value = self.value(depth + 1)
        name = self.name() if self.chance() < 0.3 and len(self.names) > 1 else self.new_name()
        self.names.append(name)
        return f"emit sig = {value}" * (self.may_emit and self.chance() < 0.3) + f"\n{name} = {value}"

    def each(self, depth):
        name, spacing = self.new_name(), ", dt=25ms" * (self.may_wait and self.chance() < 0.5)
        return f"each {name} in {self.span(depth)}{spacing}: {self.body(depth, name)}"

    def function(self, depth):
        name, first, second = self.new_name(), self.new_name(), self.new_name()
        is_gated, is_clocked = self.chance() < 0.25, self.chance() < 0.3
        inner = self.inside(first, may_wait=False, may_emit=False)
        head = f"{name}({first}{'!' * is_gated}, {second} = {inner.value(1)}{', dt=20ms' * is_clocked})"
        inner.names.append(second)
        kinds = ["x", "optional", *["dt"] * is_clocked]
        self.functions[name] = kinds
        if not (is_gated or is_clocked) and self.chance() < 0.9:
            again = f"(len({first}) == 1 ? 0; {name}([1, 2], {inner.value(1)})) + " * (self.chance() < 0.2)
            return f"{head} = {again}{inner.value(depth + 1)}"
        inner.names += ["age", *["dt"] * (is_clocked and self.chance() < 0.1)]
        inner.may_emit = True
        init = f"init: {{ {inner.several(inner.statement, depth)} }}" if self.chance() < 0.6 else ""
        steps = inner.several(inner.statement, depth + 1) + f"\n({inner.value(1)}) ? stop" * (
            (is_gated or is_clocked) and self.chance() < 0.3
        )
        inner.may_emit = False
        return f"{head} = {inner.value(depth)} |> {{ {init}\n{steps} }}"

    def constant(self, depth):
        name, value = self.new_name(), self.value(depth + 1)
        self.names.append(name)
        return f"{name} = {value}"

    def program(self):
        declarations = self.several(lambda depth: self.pick((self.function, self.function, self.constant))(depth), 1)
        inner = self.inside("m", "n", may_wait=True)
        statements = inner.several(inner.statement, 3) + "\n" + inner.several(inner.statement, 2)
        return (
            f"{declarations}\nprocess: {{\nm = metro(20ms)\nn = counter(30ms)\n{statements}\nprint({inner.name()}) }}"
        )


_EXPRESSIONS = (
    *[lambda a, depth: f"({a.value(depth)} {a.pick(OPERATORS)} {a.value(depth)})"] * 2,
    *[Author.call] * 4,
    Author.block,
    Author.generator,
    lambda a, depth: a.call(depth, as_value=True),
    lambda a, depth: f"({a.pick('-~')}{a.value(depth)})",
    *[lambda a, depth: f"({a.value(depth)} ? {a.several(a.value, depth, '; ')})"] * 2,
    lambda a, depth: f"[{a.several(a.value, depth, ', ')}{a.pick(('', ' |2|'))},]",
    lambda a, depth: f"[{a.several(a.value, depth, ', ')},][{a.value(depth)}]",
    lambda a, depth: f"{a.name()}[{a.value(depth)}]",
    lambda a, depth: f"flow {{ a: {a.value(depth)}, b on a: {a.value(depth)} }}",
    lambda a, depth: f"({a.value(depth)}).{a.pick('ab')}",
    lambda a, depth: f"'({a.value(depth)}{a.pick(('', ', 2', ', 15ms'))})",
    lambda a, depth: f"{a.call(depth)}::sig",
    lambda a, depth: f"{a.name()}::sig" if a.names[-1] != "pi" and "pi" not in a.names[-6:] else "0",
    lambda a, depth: f"{a.name()}({a.value(depth)})" if a.chance() < 0.5 else list(a.functions)[-1],
)
_STATEMENTS = (
    *[Author.binding] * 4,
    *[Author.function] * 2,
    Author.each,
    lambda a, depth: a.call(depth),
    lambda a, depth: f"print({a.value(depth)})",
    lambda a, depth: f"on ({a.value(depth)}): {a.body(depth)}",
    lambda a, depth: f"on metro(20ms): {a.body(depth)}",
    lambda a, depth: f"catch {a.call(depth)}::{a.pick(('sig', 'end'))}: {a.body(depth)}",
    lambda a, depth: f"@(25ms): {a.body(depth)}" if a.may_wait else a.binding(depth),
)


WILD = (
    *("0", "1", "60", "64", "-1", "0.4", "127.5", "1e308", "-1e308", "5e-324", "1e19", "n", "m", "!", "_", "print(_)"),
    *("0ms", "30ms", "-1s", "1e308ms", "1e300b", "-1e300b", "5e-324b", "0.1b", "440hz", "c(1b)", "c(1e300b)"),
    *('""', '"kick"', '"saw"', '"Beep"', '"a\nb\\"', '"é"', '"~nobody/x"', '"main.idyl"', '"x" + [0 |300|]'),
    *("[]", "[60, 64]", "[[60, _], !, 1s]", "[60 |200|]", '["a", [1e308]]', "flow { a: 1 }", "flow { a: ! }[m]"),
    *("sin", "sine", "c", "midi", "cs", "port", "osc_int(3)", "sine(1hz, 1e308)", "[counter(15ms)]"),
)
SOUND = """c = clock(0.001)  midi = midi_virtual("v")  cs = cs_open("main.idyl")  port = serial_open("absent", 9600)"""
HANDLES = {"midi": "midi", "cs": "cs", "serial": "port"}
FITTING = {"voice": '"saw"', "name": '"kick"', "path": '"main.idyl"', "instr": "1", "dt": "20ms", "baud": "9600"}
COMMANDS = (
    *(":mute a", ":unmute", ":solo a", ":solo b", ":mute", ":vars", ":vars a", ":panic", ":resume", ":pause a"),
    *(":stop a", ":start a", ":undo", ":redo", ":unwatch", ":tempo 60000", ":tempo 0.001", ":quant 0.05b", ":list"),
)


class Performer:
    """Calls every function of the modules that make sound, with arguments of any kind, and meddles as it plays."""

    def __init__(self, random):
        self.pick, self.chance = random.choice, random.random
        modules = [bundled(name) for name in ("synth", "synth", "midi", "csound", "serial")]
        self.functions = [each for module in modules for each in module.names.values()]

    def argument(self, function, parameter):
        if parameter == "h" and self.chance() < 0.9:
            return HANDLES[function.partition("_")[0]]
        # Too short a dt is tested elsewhere, and would only take time here.
        is_fitting = parameter == "dt" or self.chance() < (0.7 if parameter in FITTING else 0.4)
        return FITTING.get(parameter, "1") if is_fitting else self.pick(WILD)

    def call(self):
        function = self.pick(self.functions)
        given = [each.name for each in function.signature.parameters if not each.optional or self.chance() < 0.4]
        arguments = [f"{name}={self.argument(function.name, name)}" for name in given]
        if function.signature.variadic:
            arguments = [*(each.partition("=")[2] for each in arguments), self.pick(WILD), self.pick(WILD)]
        return f"{function.name}({', '.join(arguments)})"

    def statement(self):
        forms = ("{}", "{}", "on m: {}", "on m: {}", "@(25ms): {}", "each i in 2, dt=15ms: {}", "print([i in 2 : {}])")
        return self.pick(forms).format(self.call())

    def program(self, statements):
        head = f"m = metro(20ms)  n = counter(30ms)  {SOUND}\n"
        first, second = "\n".join(statements[:4]), "\n".join(statements[4:])
        modules = 'module("midi")  module("csound")  module("serial")'
        return f"{modules}\nprocess a: {{ {head}{first} }}\nprocess b: {{ {head}{second} }}"

    def performance(self):
        """A program, with what is entered and what is saved while it plays."""
        statements, saves = [self.statement() for _ in range(6)], []
        program = self.program(statements)
        for time in (22, 50, 80):
            statements[self.pick(range(6))] = self.statement()
            saves.append((time, self.program(statements)))
        entries = (f"m = !  n = 1  {SOUND}", self.call(), f":watch {self.call()}", ":watch a.n")
        at = [(time, self.pick(entries if self.chance() < 0.4 else COMMANDS)) for time in range(10, 100, 10)]
        return program, [(5, entries[0]), *at], saves
