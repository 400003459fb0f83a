"""Instants, freshness, handlers and control."""

from tests.language.notation import played, table, warned
from tests.support import output

DECLARED = """
    hits(t!) = n |> { init: { n = 0 }  n = n + 1 }
    held(x, t!) = x
    fuse(dt=100ms) = n |> { n = n + 1  emit hot = n > 1  emit bang = n > 2 ? ! }
    always = !
"""


@table(
    ("text", "lines"),
    {
        "source order": (
            "process b: { on metro(200ms): print(1) } process a: { on metro(200ms): print(2) }",
            "0 1 / 0 2 / 200 1 / 200 2",
        ),
        "within a microsecond": ("print(counter(200ms), counter(200.0005ms))", "0 0 0 / 200 1 1"),
        "further apart": ("print(counter(200ms), counter(200.002ms))", "0 0 0 / 200 1 0 / 200.002 1 1"),
        "once however many are fresh": ("a = counter(200ms)  b = a + 1  print(a, b, a + b)", "0 0 1 1 / 200 1 2 3"),
        "fresh though equal": ("a = counter(200ms) * 0  print(a)", "0 0 / 200 0"),
        "a clocked call samples": ("f(x, dt=300ms) = x  print(f(counter(100ms)))", "0 0 / 300 3"),
        "a gated call samples": ("n = counter(100ms)  print(held(n, metro(250ms)))", "0 0 / 250 2"),
        "a number index watches both": (
            "f = [counter(200ms) + 0][0]  n = counter(200ms)  print([n, 9][counter(300ms)])",
            "0 0 / 200 1 / 300 9",
        ),
        "named arguments are watched": ("f(x=0) = x  print(f(x=counter(200ms)))", "0 0 / 200 1"),
        "a function's body is watched": ("f() = counter(200ms)  print(f())", "0 0 / 200 1"),
        "and its defaults": ("f(x=counter(200ms)) = x  print(f())", "0 0 / 200 1"),
        "an unchosen option is a part": ("n = counter(200ms)  print(0 ? 7; n)", "0 7 / 200 7"),
        "on samples its body": ("n = counter(100ms)  on metro(250ms): print(n)", "0 0 / 250 2"),
        "a trigger expires": ("m = metro(200ms)  @(10ms): print([m])", "10 [_]"),
        "so does a row's": ("r = flow { h: [!] }[metro(200ms)]  @(10ms): print(r)", "10 {h: _}"),
        "a constant trigger does not": ("@(10ms): print(always)", "10 !"),
        "it is live at the start": ("print(hits(always), counter(200ms))", "0 1 0 / 200 1 1"),
        "when its index is fresh": ("on [!, _][counter(100ms)]: print(1)", "0 1 / 200 1"),
        "and not otherwise": ("print(hits([!][counter(300ms)]), counter(200ms))", "0 1 0 / 200 1 1 / 300 2 1"),
        "when a body runs": ("on metro(200ms): print(hits(always))", "0 1 / 200 2"),
        "a chosen trigger": ("n = counter(100ms)  on n % 3 == 0 ? !: print(n)", "0 0 / 300 3"),
        "a shut gate is quiet": ("t = [!, _][metro(100ms)]  x = hits(t) + 1  print(x)", "0 2 / 200 3"),
        "through a function too": ("f(t) = hits(t)  print(f([!, _][metro(100ms)]))", "0 1 / 200 2"),
        "through a function value": ("f(t) = hits(t)  g = f  print(g([!, _][metro(100ms)]))", "0 1 / 200 2"),
        "through a local function": ("t = [!, _][metro(100ms)]  f() = hits(t)  print(f())", "0 1 / 200 2"),
        "and one in a block": ("f(t) = { g() = hits(t); g() }  print(f([!, _][metro(100ms)]))", "0 1 / 200 2"),
        "a local function that samples": ("n = counter(100ms)  f() = print(held(n, metro(250ms)))  f()", "0 0 / 250 2"),
        "unless something else is fresh": ("t = [!, _][metro(200ms)]  print(hits(t), t + 0)", "0 1 1 / 200 1 0"),
        "a rebinding": ("x = 1  x = x + 1  print(x)", "0 2"),
    },
)
def test_freshness(text, lines):
    assert played(text, declarations=DECLARED) == lines


def test_a_number_never_triggers():
    warning = "this gives a number, which is never a trigger, so the 'on' never runs"
    assert warned("on counter(100ms) + 1: print(1)  print(0)") == ("0 0", [warning])


def test_ticks_do_not_drift():
    assert played("on metro(1000s): print(counter(3hz))", 1_000_001) == "0 0 / 1000000 3000"


def test_the_seed_decides_the_numbers():
    first, again, other = (played("on metro(100ms): print(rnd())", seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@table(
    ("text", "lines"),
    {
        "catch a number": ("x = fuse()  catch x::hot: print(x)", "100 2"),
        "catch a trigger": ("x = fuse()  x catch bang: print(x)", "200 3"),
        "catch a call": ("catch fuse(dt=50ms)::bang: print(1)  fuse() catch hot: { print(2) }", "100 1 / 100 2"),
        "catch an output": ("catch metro(dt=150ms)::tick: print(1)", "150 1"),
        "catch at the start": (
            "f(dt=1s) = 0 |> { init: { emit s = 1 } }  catch f()::s: print(1)  print(0)",
            "0 0 / 0 1",
        ),
        "catch before its binding": ("catch x::hot: print(x)  x = fuse()", "100 2"),
        "the order in an instant": (
            '@(100ms): print("at")  x = fuse()  catch x::hot: print("catch")  on \'(!, 100ms): print("on")',
            "100 on / 100 catch / 100 at",
        ),
        "no wait at all": ("@(0ms): print(1)  print(0)", "0 0 / 0 1"),
        "a wait runs once": ("n = counter(100ms)  @(n * 10ms + 50ms): print(n)", "50 0"),
        "a wait in beats": ("@(0.5b): print(1)  @(20): print(2)", "20 2 / 250 1"),
        "waits add up": ("@(100ms): @(50ms): print(1)", "150 1"),
        "a wait for each run": ("on metro(100ms): { t = now()  @(150ms): print(t) }", "150 0ms / 250 100ms"),
        "each": ("each i in 2: print(i)  each i in 5..1..3: print(i)", "0 0 / 0 1 / 0 5 / 0 2"),
        "each in time": (
            "each i in 1..3, dt=100ms: print(i)  each i in 2, 0.5b: print(-i)",
            "0 1 / 0 0 / 100 2 / 200 3 / 250 -1",
        ),
        "each adds up": ("s = 0  each i in 4: s = s + i  print(s)", "0 6"),
        "each in a handler": ("on metro(200ms): each i in 2, dt=10ms: print(i)", "0 0 / 10 1 / 200 0 / 210 1"),
        "waits in each": ("each i in 1..2: @(i * 100ms): print(i)", "100 1 / 200 2"),
        "a body goes on after stop": ("@(10ms): { stop\n print(1) }  @(20ms): print(2)", "10 1"),
        "an assignment is not fresh": (
            "x = 0  on metro(100ms): x = x + 1  print(x)  @(250ms): print(x)",
            "0 1 / 250 3",
        ),
        "a handler's name, read elsewhere": ("on metro(100ms): t = now()  @(150ms): print(t)", "150 100ms"),
    },
)
def test_handlers(text, lines):
    assert played(text, declarations=DECLARED) == lines


@table(
    ("conductor", "lines"),
    {
        "stop": ("@(150ms): stop p", "0 0 / 100 1"),
        "stop everything": ("@(150ms): stop", "0 0 / 100 1"),
        "restart": ("@(150ms): start p", "0 0 / 100 1 / 150 0 / 250 1 / 330 late"),
        "restart after the instant": (
            '@(200ms): { start p  print("go") }',
            "0 0 / 100 1 / 180 late / 200 2 / 200 go / 200 0 / 300 1",
        ),
        "start twice": ("stop p  @(300ms): { start p  start p }", "0 0 / 300 0"),
        "pause keeps the time left": ("@(150ms): pause p  @(250ms): resume p", "0 0 / 100 1 / 280 late / 300 2"),
        "resume does not start": ("stop p  @(50ms): resume p", "0 0"),
        "a bare pause is its own": ('pause  @(50ms): print("never")', "0 0 / 100 1 / 180 late / 200 2 / 300 3"),
        "as an option": ("n = counter(150ms)  n == 1 ? stop p", "0 0 / 100 1"),
        "as an early option": ("n = counter(150ms)\n _; stop p ? n == 1", "0 0 / 100 1"),
    },
)
def test_control(conductor, lines):
    assert (
        played(f'process p: {{ print(counter(100ms))  @(180ms): print("late") }} process: {{ {conductor} }}') == lines
    )


@table(
    ("text", "lines"),
    {
        "no tick at dur": ("process p, dur=200ms: { print(counter(100ms))  @(200ms): print(9) }", "0 0 / 100 1"),
        "dur without a name": ("t = 50ms  process, dur=t * 3: { print(counter(100ms)) }", "0 0 / 100 1"),
        "dur counts from each start": (
            "process p, dur=50ms: { print(counter(40ms)) } process: { @(200ms): start p }",
            "0 0 / 40 1 / 200 0 / 240 1",
        ),
        "sync rejoins its grid": (
            "process p: { on sync(100ms): print(1) } process: { @(150ms): pause p  @(270ms): resume p }",
            "100 1 / 300 1",
        ),
        "a process restarts itself": ("process p: { print(1)  @(200ms): start p }", "0 1 / 200 1"),
    },
)
def test_lifetimes(text, lines):
    assert played(text) == lines


def test_a_handler_that_assigns_a_constant_changes_its_own_process_s_copy():
    program = """
        n = 10
        process a: { on metro(100ms): n = n + 1  on metro(100ms): print("a", n) }
        process b: { on metro(200ms): print("b", n) }
    """
    assert output(program, 250) == ["0 a 11", "0 b 10", "100 a 12", "200 a 13", "200 b 10"]


def test_a_guard_that_begins_a_line_is_not_the_end_of_an_early_selection():
    program = """process: {
        n = counter(100ms);
        n == 2 ? print("two")
        word = "low";
               1 << 1 ? n;
        print(word);
    }"""
    assert output(program, 250) == ["0 low", "100 2", "200 two", "200 low"]
