"""Constants, functions, arguments and libraries."""

import pytest

from tests.language.notation import played, table
from tests.support import run, value, write


@table(
    ("declarations", "text", "shown"),
    {
        "hoisting": ("a = f(b)  f(x) = x + c  b = c * 2  c = 1", "a", "3"),
        "a constant is evaluated once": ("r = rnd()", "r == r", "1"),
        "a function without parameters": ("r() = rnd()", "r() == r()", "0"),
        "shadowing built-ins": ("pi = 3  sin(x) = 7  metro = 2", "pi, sin(0), metro", "3 7 2"),
        "a library keeps its own names": ("mix(a) = 0  tau = 0", "linmap(1, 0, 2, 0, 8), sine_shape(0.25)", "4 1"),
        "flow before a list": ("flow a = [1, 2]  flow b(p) = [p, p]", "a, b(3)", "[1, 2] [3, 3]"),
        "flow before members": (
            "flow a = { m: [1] n: [2] } flow b(p) = { m: [p] }",
            "a, b(3)",
            "{m: [1], n: [2]} {m: [3]}",
        ),
        "positions fill what is not named": (
            "f(a, b, c=9) = [a, b, c]",
            "f(1, 2), f(1, 2, a=3), f(b=1, 2)",
            "[1, 2, 9] [3, 1, 2] [2, 1, 9]",
        ),
        "defaults at each call": ("f(x=rnd()) = x", "f() == f()", "0"),
        "a default reads an earlier parameter": ("f(a, b=a * k) = b  k = 2", "f(4), f(4, 1)", "8 1"),
        "a default named like a constant": ("k = 2  f(k=k) = k", "f()", "2"),
        "a default before a required parameter": ("f(a=1, b) = a - b", "f(b=5), f(2, 5)", "-4 -3"),
        "functions as arguments": ("ap(f, x) = f(x)  inc(x, by=1) = x + by", "ap(inc, 1), ap(abs, -3)", "2 3"),
        "functions in flows": ("fs = [min, max]", "fs[1](2, 3), (0 ? min; max)(2, 3)", "3 2"),
        "names through a value": ("f(a, b=k) = a - b  g = f  k = 1", "g(b=2, a=5), g(5)", "3 4"),
        "a closure": ("adder(n) = { add(x) = x + n; add }  two = adder(2)", "two(1), adder(5)(1)", "3 6"),
        "lexical scope": ("x = 1  f() = x  g(x) = f()", "g(2)", "1"),
        "recursion": ("fib(n) = n < 2 ? fib(n - 1) + fib(n - 2); n", "fib(15)", "610"),
        "mutual recursion": ("ev(n) = n > 0 ? 1; od(n - 1)  od(n) = n > 0 ? 0; ev(n - 1)", "ev(10), ev(7)", "1 0"),
        "recursion that changes type": ('f(n, x) = n > 0 ? x; f(n - 1, n > 1 ? x + "!"; x * 1ms)', "f(2, 3)", "3ms!"),
        "a parameter hides a function": ("f(min, max) = max - min  g(sin) = sin(2)", "f(1, 4), g(sqrt) > 1.4", "3 1"),
        "a parameter named like the function that is called": ("f(len, x) = len(x) + len", "f(1, [5, 5])", "3"),
        "data named like a function": ("bpm = 90", "bpm, bpm()", "90 120"),
        "implicit libraries": ("", "clamp(2), wav_saw", "1 3"),
    },
)
def test_declarations(declarations, text, shown):
    assert value(text, declarations) == shown


@table(
    ("text", "lines"),
    {
        "present values": ("x = 1  f() = x  @(10ms): x = 2  @(20ms): print(f())", "20 2"),
        "watched through the body": ("n = counter(200ms)  f(x) = x + n  print(f(10))", "0 10 / 200 11"),
        "hoisted in a process": ("print(f(2))  f(n) = n > 0 ? 0; g(n)  g(n) = f(n - 1) + 1", "0 2"),
        "in a temporal body": (
            "t(k, dt=200ms) = f(1) |> { f(x) = x + n * k  n = n + 1 }  print(t(10))",
            "0 11 / 200 21",
        ),
        "a temporal one": ("k = counter(100ms)  t(dt=200ms) = k  print(t())", "0 0 / 200 2"),
    },
)
def test_local_functions(text, lines):
    assert played(text) == lines


LIBRARY = {"lib.idyl": "k = 2  twice(x) = x * k  four(x) = twice(twice(x))"}


@table(
    ("head", "text", "lines"),
    {
        "with the extension": ('import("lib.idyl")', "print(four(1))", "0 4"),
        "own names first": ('import("lib")  k = 5  twice(x) = 0', "print(k, twice(1), four(1))", "0 5 0 4"),
        "under a namespace": ('l = import("lib")', "f = l::twice  print(l::four(1), l::k, f(4))", "0 4 2 8"),
        "twice": ('a = import("lib")  b = import("lib")  import("lib")', "print(a::k, b::k, k)", "0 2 2 2"),
        "after its use": ('x = l::k  l = import("lib")', "print(x)", "0 2"),
        "a bundled one": ('s = import("stdlib")', "print(s::counter(dt=200ms))", "0 0 / 200 1"),
        "a module": ('o = module("osc")', "print(o::osc_int(3))", "0 3"),
        "a module, implicitly": ("", "print(osc_int(3))", "0 3"),
    },
)
def test_imports(head, text, lines):
    assert played(text, declarations=head, files=LIBRARY) == lines


def test_search_order(own_home):
    modules = own_home / ".idyl" / "modules"
    write({str(modules / f"{name}.idyl"): f'{name}_at = "home"' for name in ("a", "b", "music")})
    files = {
        "sub/lib.idyl": 'import("a") import("b") import("music") where = [a_at, b_at, music_at]',
        "sub/a.idyl": 'a_at = "beside"',
        "a.idyl": 'a_at = "working"',
        "b.idyl": 'b_at = "working"',
    }
    assert played("print(where)", declarations='import("sub/lib")', files=files) == "0 [beside, working, home]"


def test_a_library_is_loaded_once_and_passes_on_its_imports():
    files = {"a.idyl": 'import("c")', "b.idyl": 'import("c.idyl")', "c.idyl": 'x = print("loaded")  y = 1'}
    assert played("print(y)", declarations='import("a") import("b")', files=files) == "0 loaded / 0 1"


@pytest.mark.parametrize(
    ("program", "files", "words"),
    [
        ("print(1)", {}, "move it into a process"),
        ("a = b  b = c + 1  c = a", {}, "a -> b -> c -> a"),
        ("a = f()  f() = a", {}, "a -> a"),
        ('import("a")', {"a.idyl": 'import("b")', "b.idyl": 'import("a")'}, "a.idyl -> b.idyl -> a.idyl"),
        ('import("a")', {"a.idyl": "process: {}"}, "declarations only"),
        ('import("a")  secret = 1', {"a.idyl": "f() = secret"}, "'secret' is not defined"),
        ('l = import("lib")  x = k', LIBRARY, "did you mean 'l::k'?"),
        ('l = import("lib")  x = l::twcie', LIBRARY, "did you mean 'twice'?"),
        ('o = module("osc")  x = osc_int(1)', {}, "did you mean 'o::osc_int'?"),
        ("x = c4", {}, 'import("music")'),
    ],
)
def test_refusals(program, files, words):
    result = run(program, files=files)
    assert result.refused
    assert words in result.messages
