"""Modules that users write, in their own folder."""

from textwrap import dedent

import pytest

from tests.support import output, run, write

HEAD = "from idyl_live import Handle, Module, Temporal\nmodule = Module('mine')\n"


@pytest.fixture
def folder(own_home):
    return own_home / ".idyl" / "modules"


@pytest.fixture
def mine(folder):
    """Writes the module, and gives a function that reads what it has told `say`."""
    log = folder / "log"

    def install(python):
        say = f"def say(text):\n    with open({str(log)!r}, 'a') as file: print(text, file=file)\n"
        write({str(folder / "mine.py"): HEAD + say + dedent(python), str(log): ""})
        return lambda: log.read_text().splitlines()

    return install


def calls(*lines):
    return 'module("mine")\nprocess p: {\n' + "\n".join(lines) + "\n}"


@pytest.mark.parametrize(
    ("annotation", "argument", "got"),
    [
        (": float", "2b", "1000.0"),
        (": float", "!", "1.0"),
        (": int", "2.6", "3"),
        (": bool", "_", "False"),
        (": str", "1.5", "'1.5'"),
        (": list[int]", "[1, 2s]", "[1, 2000]"),
        (": list[str]", '"a"', "['a']"),
        (": float | None", "none()", "None"),
        (": float | None", "3ms", "3.0"),
        ("", '[1, [!, _], "a", 1s]', "[1.0, [True, False], 'a', 1000.0]"),
    ],
)
def test_the_annotation_chooses_the_type(mine, annotation, argument, got):
    mine(f"@module.function\ndef shown(x{annotation}): return repr(x)\n@module.function\ndef none(): pass")
    assert output(calls(f"print(shown({argument}))")) == [f"0 {got}"]


@pytest.mark.parametrize(
    ("result", "shown"),
    [
        ("3", "3"),
        ("(True, False, None, 'a')", "[!, _, nil, a]"),
        ("{'note': [1, 2], 'amp': [3]}", "{note: [1, 2], amp: [3]}"),
        ("{'note': 1}", "{note: 1}"),
        ("__import__('numpy').arange(3)", "[0, 1, 2]"),
    ],
)
def test_a_result_becomes_a_value(mine, result, shown):
    mine(f"@module.function\ndef f(): return {result}")
    assert output(calls("print(f())")) == [f"0 {shown}"]


def test_defaults_named_and_further_arguments(mine):
    mine("""
        @module.function("joined")
        def f(site, a: int = 1, *rest: str, flag=True, pair=(1, 2)):
            return f"{site.time:g} {site.bpm:g} {site.is_live} {a} {rest} {flag} {pair}"
    """)
    assert output(calls("print(joined())", "@(1b): { g = joined  print(g(2, 3, 4, flag=_)) }")) == [
        "0 0 120 False 1 () True (1, 2)",
        "500 500 120 False 2 ('3', '4') False (1, 2)",
    ]
    assert "has no parameter named 'flg'" in run(calls("joined(flg=1)")).messages


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", "ZeroDivisionError: division by zero"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("return f(n)", "RecursionError"),
        ("return {1, 2}", "no value like Python's set"),
        ("return float('nan')", "warning"),
    ],
)
def test_a_function_that_fails_costs_one_warning(mine, body, words):
    mine(f"@module.function\ndef f(n):\n    {body}")
    result = run(calls("n = counter(dt=1b)", "print(n, f(n) + 1)"), 1100)
    assert result.lines == ["0 0 1", "500 1 1", "1000 2 1"]
    assert [each.severity for each in result.diagnostics] == ["warning"]
    assert "main.idyl:4:10" in result.messages
    assert words in result.messages


def test_the_warning_names_the_python_line(mine):
    mine("@module.function\ndef f():\n    return __import__('json').loads('')")
    assert "mine.py:7" in run(calls("f()")).messages


COUNTER = """
    @module.function("count")
    class Count(Temporal):
        signals = ("third",)

        def __init__(self):
            self.n = 0
            say("made")

        def step(self, by: float = 1, dt: float = 100):
            self.n += by
            if by == 13:
                raise ValueError("unlucky")
            if self.n % 3 == 0:
                self.emit("third")
            return self.n

        def close(self):
            say("closed")
"""


def test_a_temporal_function_keeps_its_state_over_a_swap(mine):
    said = mine(COUNTER)
    program = calls("c = count(1)", "print(c)", 'on c::third: print("third")')
    lines = output(program, 500, saves=[(250, program.replace("count(1)", "count(10, dt=200ms)"))])
    assert lines == ["0 1", "100 2", "200 3", "200 third", "400 13"]
    assert said() == ["made", "closed"]


def test_every_temporal_object_is_closed_whatever_swaps_do(mine):
    said = mine(COUNTER)
    versions = [calls("m = metro(1b)", f"on m: print({each})") for each in ("1", "count()", "count(2) + count()", "2")]
    run(versions[0], 5000, saves=[(1100 * at, text) for at, text in enumerate(versions[1:], 1)])
    assert said().count("made") == said().count("closed") > 0


def test_a_step_that_fails_goes_on_ticking(mine):
    mine(COUNTER)
    result = run(calls("print(count([1, 13, 1][counter(dt=100ms)]))"), 300)
    assert result.lines == ["0 1", "100 nil", "200 15"]
    assert "'count' failed: ValueError: unlucky" in result.messages


DOOR = """
    @module.function("door")
    class Door(Handle):
        def __init__(self, name: str):
            if name == "locked":
                raise PermissionError("no key")
            self.name = name
            say("open " + name)

        def close(self):
            say("close " + self.name)
            assert self.name != "stuck"

    @module.function(effect=True)
    def knock(d: Door):
        say("knock " + d.name)

    @module.function(effect=True)
    def shut(d: Door):
        d.close()
"""


def test_a_handle_lasts_as_long_as_its_place_and_its_arguments(mine):
    said = mine(DOOR)
    program = calls('d = door("a")', "on metro(1b): knock(d)")
    saves = [(100, program + "// saved"), (600, program.replace('"a"', '"b"'))]
    assert output(program, 2000, saves=saves, at=[(1100, ":stop p")]) == []
    assert said() == ["open a", "knock a", "knock a", "close a", "open b", "knock b", "close b"]


@pytest.mark.parametrize(
    ("lines", "words", "expected"),
    [
        (['knock(door("locked"))'], "PermissionError: no key", []),
        (["knock(3)"], "door(...) opens one", []),
        (['d = door("a")', "shut(d)", "knock(d)"], "<door> is closed", ["open a", "close a"]),
        (['d = door("stuck")'], "AssertionError", ["open stuck", "close stuck"]),
    ],
)
def test_trouble_with_a_handle_is_one_warning(mine, lines, words, expected):
    said = mine(DOOR)
    result = run(calls(*lines, '@(1b): print("on")'))
    assert (result.lines, len(result.diagnostics), said()) == (["500 on"], 1, expected)
    assert words in result.messages


def test_hooks_run_once_around_everything_else(mine):
    said = mine(DOOR + "\n    module.on_load(lambda: say('load'))\n    module.on_close(lambda: say('end'))")
    run("process q: { print(1) }", at=[(100, calls('d = door("a")')), (200, "x = 1"), (300, ":undo")])
    assert said() == ["load", "open a", "close a", "end"]


def test_hooks_that_fail_are_warnings(mine):
    mine("module.on_load(lambda: 1 / 0)\nmodule.on_close(lambda: [][0])")
    result = run(calls("print(1)"))
    assert result.lines == ["0 1"]
    assert "warning: the module 'mine' failed to load: ZeroDivisionError" in result.messages
    assert "warning: the module 'mine' failed to close: IndexError" in result.messages


@pytest.mark.parametrize(
    ("python", "words"),
    [
        ("import no_such_package", "No module named 'no_such_package'"),
        ("def f(:", "mine.py:5"),
        ("del module", "makes no Module"),
        ("@module.function\nclass T(Temporal):\n    def step(self): pass", "needs a parameter named dt"),
        ("@module.function\ndef f(**named): pass", "takes **keywords"),
    ],
)
def test_a_module_that_does_not_load_leaves_the_old_code_playing(mine, python, words):
    mine(python)
    result = run("process q: { print(counter(dt=1b)) }", at=[(100, 'module("mine")')])
    assert result.lines == ["0 0", "500 1"]
    assert words in result.messages


def test_the_part_in_idyl_sees_the_python_and_is_swapped(mine, folder):
    mine("@module.function\ndef double(x: float): return 2 * x")
    source = str(folder / "mine.idyl")
    write({source: "more(x) = double(x) + 1"})
    program = 'm = module("mine")\nprocess: { n = counter(dt=1b)  print(m::more(n), m::double(n)) }'
    saves = [(600, {source: 'module("mine")\nmore(x) = double(x) + 100'})]
    assert output(program, 1100, saves=saves) == ["0 1 0", "500 3 2", "1000 104 4"]


def test_a_module_may_be_idyl_alone_or_a_package(folder):
    write(
        {
            str(folder / "plain.idyl"): "seven = 7",
            str(folder / "random" / "__init__.py"): HEAD + "from .more import eight\nmodule.function(eight)",
            str(folder / "random" / "more.py"): "import random\ndef eight(): return random.randint(8, 8)",
            str(folder / "random" / "random.idyl"): "nine = eight() + 1",
        }
    )
    assert output('module("plain")  module("random")  process: { print(seven, nine) }') == ["0 7 9"]


@pytest.mark.parametrize("name", ["../evil", "os", "os.path", "modules/mine", ""])
def test_a_name_reaches_no_other_python(mine, folder, name):
    mine("")
    write({str(folder.parent / "evil.py"): "raise SystemError"})
    assert f"no module named '{name}'" in run(f'module("{name}")').messages


def test_a_slip_in_a_name_gets_a_hint(mine):
    mine("")
    assert "did you mean 'mine'?" in run('module("mien")').messages
    assert 'add module("midi")' in run("process: { midi_out(0) }").messages


def test_a_program_with_its_own_play_and_hit_starts_no_synth():
    program = "play(x) = x\nprocess: { on metro(1b): print(play(hit))\n hit = 2 }"
    assert run(program, at=[(600, ":panic")]).posted == []
    assert run("process: { play(60) }", at=[(600, ":panic")]).posted[-2][2:] == ("synth", ("panic",))


def test_live_output_leaves_at_its_deadline_and_before_the_close(mine, perform):
    said = mine("""
        import threading

        @module.function(effect=True)
        def later(site, n: int):
            site.at_deadline(lambda: say(f"{n} {site.is_live} {threading.current_thread().name} {1 / (n - 1):g}"))

        module.on_close(lambda: say("end"))
    """)
    performance = perform(program=calls("each n in 3, dt=10ms: later(n)"))
    assert performance.wait() == 0
    assert said() == ["0 True deadline callbacks -1", "2 True deadline callbacks 1", "end"]
    assert "set.idyl:3:23: warning: a module's output failed: ZeroDivisionError" in performance.messages


@pytest.mark.parametrize("body", ["while True: pass", "__import__('time').sleep(600)"])
def test_a_call_that_never_returns_pauses_only_its_process(mine, perform, body):
    mine(f"@module.function\ndef hang():\n    {body}")
    performance = perform(program=calls("@(50ms): hang()") + "\nprocess q: { print(counter(dt=20ms)) }")
    performance.says("process p computed for too long")
    performance.prints("20")
    assert performance.end() == 0
