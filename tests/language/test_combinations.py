"""Constructs inside one another."""

from tests.language.notation import played, table


@table(
    ("text", "lines"),
    {
        "mutual recursion in a block": (
            "print({ e(n) = n > 0 ? 1; o(n - 1)\n o(n) = n > 0 ? 0; e(n - 1)\n e(3) })",
            "0 0",
        ),
        "and in a handler": (
            "on !: { k = 7  e(n) = n > 0 ? 1; o(n - 1)  o(n) = n > 0 ? k; e(n - 1)  print(e(3)) }",
            "0 7",
        ),
        "a function defined again in a block": ("print({ f() = 1; a = f(); f() = 2; [a, f()] })", "0 [1, 2]"),
        "a block's function sees present values": ("print({ a = 1; f() = a; a = 2; { a = 3; f() } })", "0 2"),
        "a loop in a function": ("f(n) = { s = 0; each i in n: s = s + i; s }  print(f(4))", "0 6"),
        "a loop in a step": ("f(dt=200ms) = n |> { each i in 3: n = n + i }  print(f())", "0 3 / 200 6"),
        "a handler in a function": ('f(t) = { on t: print("hit") }  f(metro(200ms))', "0 hit / 200 hit"),
        "a handler in a handler": ("a = metro(100ms)  b = metro(150ms)  on a: on b: print(1)", "0 1 / 300 1"),
        "a block in an option keeps its own names": ("x = 0  on !: { 1 ? { x = x + 1 }\n print(x) }", "0 0"),
        "a closure in a timed body": ("x = 1  each i in 2: { f() = i + x  @(10ms): print(f()) }", "10 1 / 10 2"),
        "a closure that is passed on": ("x = counter(200ms)  f() = x  apply(h) = h()  print(apply(f))", "0 0 / 200 1"),
        "a function two deep in a step": (
            "f(dt=200ms) = n |> { g(x) = { h() = n + x; h() }  n = g(1) }  print(f())",
            "0 1 / 200 2",
        ),
        "temporal recursion": ("f(n, dt=200ms) = n > 0 ? age; f(n - 1) + 1  print(f(2))", "0 2 / 200 202"),
        "a temporal function as an argument": ("apply(f, t) = f(dt=t)  print(apply(counter, 200ms))", "0 0 / 200 1"),
        "a gated one from a flow": ("print([rcounter][0](metro(200ms), _))", "0 1 / 200 2"),
        "a catch in a step": (
            "g(dt=100ms) = 0 |> { age > 0 ? stop }  f(dt=100ms) = d |> { x = g() catch x::end: d = d + 1 } print(f())",
            "0 0 / 100 1 / 200 1 / 300 1",
        ),
        "emit and stop in a block": (
            "f(dt=100ms) = 0 |> { age > 0 ? { emit e = age\n stop } }  print(f()::e)",
            "0 nil / 100 100",
        ),
        "a signal through a plain function": (
            "g(dt=200ms) = 0 |> { emit s = age }  f() = g()  x = f()  print(x::s)",
            "0 0 / 200 200",
        ),
        "a signal through another name": (
            "g(dt=200ms) = 0 |> { emit s = age }  print({ a = g(); b = a; b::s })",
            "0 0 / 200 200",
        ),
        "what a local function samples does not run it": (
            "m = metro(200ms)  n = counter(150ms)  h(x, t!) = x  f() = m ? h(n, !); 7  print(f())",
            "0 7 / 200 7",
        ),
        "a cursor in a sampled argument": (
            "f(x, dt=150ms) = x  print(f([1, 2, 3][metro(100ms)]))",
            "0 1 / 150 2 / 300 1",
        ),
        "a trigger from a function expires in a slot": (
            "tick(t) = metro(t)  x = [tick(100ms)]  @(50ms): print(x)",
            "50 [_]",
        ),
        "each follows a fresh range": ("n = counter(200ms)  each i in n + 1: print(i)", "0 0 / 200 0 / 200 1"),
        "the turns of each share a cursor": ("each i in 2: print([5, 6][!])", "0 5 / 0 6"),
        "an argument comes afresh": ("f(n, dt=150ms) = n |> { n = n - 1 }  print(f(5))", "0 4 / 150 4 / 300 4"),
        "unless init sets its parameter": (
            "f(n, dt=200ms) = n |> { init: { n = n * 2 }  n = n + 1 }  print(f(5))",
            "0 10 / 200 11",
        ),
        "assigning a parameter lasts one step": (
            "f(x, t!, dt=100ms) = x |> { on t: x = -x }  print(f(counter(100ms), '(!, 200ms)))",
            "0 0 / 100 1 / 200 -2 / 300 3",
        ),
        "a local function reads a dt not yet assigned": (
            "f(t!, dt=1s) = g() |> { g() = dt  on t: dt = 5ms }  print(f(_))",
            "0 1000ms",
        ),
        "a variable named like a built-in": (
            "len = [1, 2][metro(200ms)]  print(len([7, 8, 9]), len)",
            "0 3 1 / 200 3 2",
        ),
        "like a temporal function": ("counter = 1 ? 4; 5  print(counter, counter(200ms))", "0 5 0 / 200 5 1"),
        "two statements of one shape, two hidden functions": (
            "min = 1 ? 0; 0  max = min  print(min(1, 2))  print(max(1, 2))",
            "0 1 / 0 2",
        ),
        "a handler's name that hides a function": (
            "on metro(100ms): pos = now()  @(250ms): print(pos, pos(0))",
            "250 200ms 0.5",
        ),
        "a name that two handlers pass on": (
            "on metro(200ms): k = 5  on metro(150ms): { print(k)  k = 0 }",
            "0 5 / 150 0 / 300 5",
        ),
        "a name that two handlers keep apart": ("on !: { k = 1  @(10ms): print(k) }  on !: k = 2", "10 1"),
        "a guarded stop after a semicolon": (
            "f(dt=100ms) = n |> { n = n + 1; n > 1 ? stop }  print(f())",
            "0 1 / 100 2",
        ),
        "a variable called stop chooses": ("stop = 1  x = 5; 6 ? stop\n print(x)", "0 6"),
        "a point before a unit or an exponent": ("print(1.s, 2.e3, 5.)", "0 1000ms 2000 5"),
    },
)
def test_in_a_process(text, lines):
    assert played(text) == lines


@table(
    ("declarations", "lines"),
    {
        "under another name": ("count = counter  k = [count(100ms)]", "0 0 / 200 2"),
        "passed to a function": ("apply(f) = f(100ms)  k = [apply(counter)]", "0 0 / 200 2"),
    },
)
def test_a_slot_stays_live_with_a_temporal_function(declarations, lines):
    assert played("print(k[metro(200ms)])", declarations=declarations) == lines
