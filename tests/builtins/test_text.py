"""print, printf, sprintf and files."""

import pytest

from tests.support import output, run, value


@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        ('"a", 1, 2s, [1, _]', ["0 a 1 2000ms [1, _]"]),
        ("", ["0 "]),
        ("_", []),
        ('"hit", _, _', []),
        ('"hit", _, !', ["0 hit _ !"]),
        ("0", ["0 0"]),
    ],
)
def test_print(arguments, lines):
    assert output(f"process: {{ print({arguments}) }}") == lines


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ('"%d %i %d", 3.9, -3.9, 1s', "3 -3 1000"),
        ('"%s %s %s %s", "a", 1.5, 1s, [1, 2]', "a 1.5 1000ms [1, 2]"),
        ('"100%%, %%d"', "100%, %d"),
        ('"%f %f %f", 2, 1 / 3, 1234567', "2 0.333333 1234567"),
        ('"%.2f|%8.3f|%-6.1f|%+.0f", pi, pi, pi, pi', "3.14|   3.142|3.1   |+3"),
        ('"%10f", 0.5', "  0.500000"),
        ('"%4d|%-4d|%04d|%.3d", 7, 7, 7, 7', "   7|7   |0007|007"),
        ('"%4s|%-4s|%.2s", "ab", "ab", "abc"', "  ab|ab  |ab"),
        ('"%x %e %g", 255, 1500, 0.5', "ff 1.500000e+03 0.5"),
        ('"%d %d", !, _', "1 0"),
        ('"%s", "%d"', "%d"),
        ('"50%"', "50%"),
        ('"%d", 1, 2', "1"),
    ],
)
def test_format(arguments, expected):
    assert value(f"sprintf({arguments})") == expected
    assert output(f"process: {{ printf({arguments}) }}") == [f"0 {expected}"]


def test_each_printf_is_a_line_and_sprintf_prints_nothing():
    assert output('process: { printf("a")  sprintf("b")  printf("c") }') == ["0 a", "0 c"]


def test_a_field_with_no_value_stays_and_warns():
    result = run('process: { printf("%d and %d", 1) }')
    assert result.lines == ["0 1 and %d"]
    assert "no value" in result.messages


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.txt"
    path.write_text("old\n")
    return path


@pytest.mark.parametrize(
    ("mode", "kept"), [("", ""), (', "w"', ""), (', "write"', ""), (', "a"', "old\n"), (', mode="append"', "old\n")]
)
def test_write_stamps_each_line_with_the_time_since_opening(log, mode, kept):
    output(f'process: {{ @(100ms): {{ h = open("{log}"{mode})  write(h, "a", 1)  @(250ms): write(h, [2, 3]) }} }}')
    assert log.read_text() == kept + "0 a 1\n250 [2, 3]\n"


@pytest.mark.parametrize("mode", ["r", "read"])
@pytest.mark.parametrize("text", [b"one\n\nthree\n", b"one\r\n\r\nthree"])
def test_read_gives_each_line_and_then_nil(log, mode, text):
    log.write_bytes(text)
    program = f'process: {{ h = open("{log}", "{mode}")  each i in 4: print(read(h)) }}'
    assert output(program) == ["0 one", "0 ", "0 three", "0 nil"]


def test_a_closed_file_can_be_read_back(log):
    program = f'process: {{ h = open("{log}")  write(h, 5)  close(h)  print(read(open("{log}", "r"))) }}'
    assert output(program) == ["0 0 5"]


def test_a_save_does_not_empty_an_open_file(log):
    program = f'process: {{ h = open("{log}")  on metro(100ms): write(h, "a") }}'
    output(program, 250, saves=[(150, program.replace('"a"', '"b"'))])
    assert log.read_text() == "0 a\n100 a\n200 b\n"


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ('write(open("LOG/none"), 1)', "cannot open"),
        ('read(open("LOG.none", "r"))', "cannot open"),
        ('open("LOG", "x")', "no mode"),
        ('write(open("LOG", "r"), 1)', "open for reading"),
        ('read(open("LOG", "a"))', "open for writing"),
        ('h = open("LOG", "a")  close(h)  write(h, 1)', "closed"),
        ("write(3, 1)", "not a file"),
        ("close(3)", "not a file"),
    ],
)
def test_misuse_warns_once_and_plays_on(log, statements, message):
    result = run(f'process: {{ {statements.replace("LOG", str(log))}  print("on") }}')
    assert result.lines == ["0 on"]
    assert len(result.diagnostics) == 1 and message in result.messages
    assert log.read_text() == "old\n"
