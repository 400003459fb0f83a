"""Temporal functions: creation, steps, signals, stopping, and delays."""

from tests.language.notation import played, table, warned

HITS = "hits(t!) = n |> { init: { n = 0 }  n = n + 1 }"


@table(
    ("function", "text", "lines"),
    {
        "no body": ("f(x, dt=200ms) = x + age", "print(f(1))", "0 1 / 200 201"),
        "a number as dt": ("f(dt=200) = age", "print(f())", "0 0 / 200 200"),
        "variables start at 0": ("f(dt=200ms) = a |> { a = b  b = b + 2 }", "print(f())", "0 0 / 200 2"),
        "age counts from creation": (
            "f(dt=100ms) = age",
            "c = counter(150ms) > 0  print(c ? 0; f())",
            "0 0 / 150 0 / 250 100 / 300 100",
        ),
        "the first pass skips what init set": (
            "f(dt=200ms) = [a, b] |> { init: { a = 5 }  a = a + 1  b = a * 2 }",
            "print(f())",
            "0 [5, 10] / 200 [6, 12]",
        ),
        "and its emits": (
            "f(dt=200ms) = 0 |> { init: { s = 5 }  emit s = s + 1 }",
            "x = f()  print(x::s)",
            "0 nil / 200 6",
        ),
        "but makes its calls": ('f(dt=200ms) = 0 |> { init: print("i")  print("b") }', "f()", "0 i / 0 b / 200 b"),
        "init may come last": ("f(dt=200ms) = n |> { n = n + 1  init: { n = 7 } }", "print(f())", "0 7 / 200 8"),
        "a trigger at creation adds no step": ("f(t!, dt=200ms) = n |> { n = n + 1 }", "print(f(!))", "0 1 / 200 2"),
        "stop in the first pass": ("f(dt=100ms) = n |> { n = 1  stop  n = 2 }", "x = f()  print(x, x::end)", "0 1 !"),
        "not with an init": ("f(dt=100ms) = n |> { init: { k = 0 }  n = 1  stop  n = 2 }", "print(f())", "0 2 / 100 1"),
        "a gated one steps after init": (HITS, "print(hits(metro(200ms)))", "0 1 / 200 2"),
        "and holds its init value": (HITS, "print(hits(_))", "0 0"),
        "or else a rest": (
            "f(t!) = n + 1 |> { init: { n = 4 } }  g(t!) = n |> { n = 1 }",
            "print(1, [f(_), g(_)])",
            "0 1 [_, _]",
        ),
        "it holds between triggers": (HITS, "print(hits(metro(300ms)), counter(200ms))", "0 1 0 / 200 1 1 / 300 2 1"),
        "any trigger steps it once": (
            "f(a!, b!) = n |> { n = n + a + 10 * b }",
            "print(f(metro(300ms), metro(150ms)))",
            "0 11 / 150 21 / 300 32",
        ),
        "a number is no trigger": (HITS, "print(hits(counter(100ms)))", "0 0"),
        "a default trigger is live at the start": (
            "f(t! = !, u! = _) = n |> { n = n + t }",
            "print(f(u=metro(200ms)))",
            "0 1 / 200 1",
        ),
        "clocked and gated": (
            "f(t!, dt=150ms) = n |> { n = n + 1 }",
            "print(f(metro(100ms)))",
            "0 1 / 100 2 / 150 3 / 200 4 / 300 5",
        ),
        "arguments afresh": (
            "f(x, dt=100ms) = x",
            "k = 1  @(150ms): k = 2  print(f(k))",
            "0 1 / 100 1 / 200 2 / 300 2",
        ),
        "the caller changes dt": (
            "",
            "d = 100ms  @(50ms): d = 30ms  print(counter(d))  @(170ms): stop",
            "0 0 / 100 1 / 130 2 / 160 3",
        ),
        "the body changes dt": ("f(dt=50ms) = dt |> { dt = dt * 2 }", "print(f())", "0 100ms / 100 200ms / 300 400ms"),
        "then the caller's is gone": (
            "f(dt) = 0 |> { init: { dt = 150ms } }",
            "print(f(counter(10ms) + 10))",
            "0 0 / 150 0 / 300 0",
        ),
        "emit": ("f(dt=200ms) = s * 2 |> { emit s = s + 1 }", "x = f()  print(x, x::s)", "0 2 1 / 200 4 2"),
        "emit in init": ("f(dt=200ms) = 0 |> { init: { emit s = 3 } }", "print(f()::s)", "0 3 / 200 3"),
        "nil before the first emit": ("f(t!) = 0 |> { emit s = 1 }", "x = f(_)  print(x::s)", "0 nil"),
        "an emitted trigger expires": (
            "f(dt=200ms) = 0 |> { emit s = ! }",
            "x = f()  @(50ms): print([x::s])",
            "50 [_]",
        ),
        "stop ends the body there": (
            "f(dt=100ms) = [a, b] |> { a = a + 1  a == 2 ? stop  b = b + 1 }",
            'x = f()  print(x)  catch x::end: print("end")',
            "0 [1, 1] / 100 [2, 1] / 100 end",
        ),
        "stop in an early selection": (
            "f(dt=100ms) = n |> { n = n + 1  _; stop ? n > 1 }",
            "print(f())",
            "0 1 / 100 2",
        ),
        "stop in an assigned option": (
            "f(dt=100ms) = n |> { n = n > 1 ? n + 1; stop }",
            "print(f())",
            "0 1 / 100 2 / 200 2",
        ),
        "stop in a handler": (
            "f(t!, dt=100ms) = age |> { on t: stop }",
            "print(f('(!, 150ms)))",
            "0 0 / 100 100 / 150 150",
        ),
        "a stopped one hears nothing": ("f(t!) = n |> { n = n + 1  stop }", "print(f(metro(100ms)))", "0 1"),
        "end emitted freezes nothing": (
            "f(dt=150ms) = age |> { emit end = age > 0 }",
            "x = f()  catch x::end: print(x)  @(320ms): print(x)",
            "150 150 / 320 300",
        ),
        "an instance for each place": (HITS, "m = metro(200ms)  print(hits(m), hits(m))", "0 1 1 / 200 2 2"),
        "and each depth of recursion": (
            "f(n) = n > 0 ? 0; counter(n * 150ms) + f(n - 1)",
            "print(f(2))",
            "0 0 / 150 1 / 300 3",
        ),
        "unreached in a handler": (
            "sum(x, dt=100ms) = n |> { n = n + x }",
            "on metro(250ms): print(sum(now() > 0 ? 1; 10))",
            "0 1 / 250 3",
        ),
        "unreached in a body": ("f(dt=250ms) = c |> { c = counter(100ms) }", "print(f())", "0 0 / 250 2"),
        "reached in a body at its tick": ("f(dt=200ms) = c |> { c = counter(100ms) }", "print(f())", "0 0 / 200 2"),
        "unreached in an option": (
            "",
            "on metro(150ms): print(now() == 150 ? counter(100ms); -1)",
            "0 0 / 150 -1 / 300 3",
        ),
        "a trigger variable of a body expires": (
            "f(dt=200ms) = [was] |> { was = t  t = ! }",
            "print(f())",
            "0 [0] / 200 [_]",
        ),
    },
)
def test_instances(function, text, lines):
    assert played(text, declarations=function) == lines


def test_a_body_with_nothing_to_step_it():
    lines, (message,) = warned("f(x) = n |> { init: { k = 2 }  n = n + x * k }  print(f(3))")
    assert lines == "0 6"
    assert "first pass only" in message


@table(
    ("text", "lines"),
    {
        "one update": ("print('(counter(100ms) + 5))", "0 5 / 100 5 / 200 6 / 300 7"),
        "two": ("print('(counter(100ms) + 5, 2))", "0 5 / 100 5 / 200 5 / 300 6"),
        "none": ("print('(counter(200ms), 0))", "0 0 / 200 1"),
        "updates, not instants": (
            "n = counter(150ms)  print('(n), counter(200ms))",
            "0 0 0 / 150 0 0 / 200 0 1 / 300 1 1",
        ),
        "a trigger starts as a rest": ("on '(metro(100ms), 2): print(1)", "200 1 / 300 1"),
        "a time": ("print('(counter(100ms) + 5, 150ms))", "0 5 / 150 5 / 250 6"),
        "beats": ("on '(!, 1b): print(1)  @(100ms): tempo(240)", "300 1"),
        "nested": ("print('('(counter(100ms))))", "0 0 / 100 0 / 200 0 / 300 1"),
        "the length is sampled": ("n = counter(100ms)  print('(counter(200ms), n * 0))", "0 0 / 200 1"),
        "in a body": ("f(dt=100ms) = '(n) |> { n = n + 1 }  print(f())", "0 1 / 100 1 / 200 2 / 300 3"),
        "in a function": ("d(x) = x - '(x)  n = counter(150ms)  print(d(n * n), d(n))", "0 0 0 / 150 1 1 / 300 3 1"),
        "in a handler": ("on metro(150ms): print('(now()))", "0 0ms / 150 0ms / 300 150ms"),
    },
)
def test_delays(text, lines):
    assert played(text) == lines
