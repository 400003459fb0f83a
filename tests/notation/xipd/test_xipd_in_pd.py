"""Compiled patches, run in real Pd: the numbers, the text and the sound that come out."""

import subprocess
import wave

import numpy as np
import pytest

from idyl_live.limits import MAX_PD_WORD_BYTES
from tests.notation.xipd.xipd_support import STD, compiled
from tests.performing import PATIENCE, need


@pytest.fixture
def run_pd(tmp_path):
    def run(text, ms=1000):
        """All that Pd printed. It quits by a second patch, so that the first is just as it was compiled."""
        (tmp_path / "patch.pd").write_text(compiled(STD + text), encoding="utf-8")
        quitting = f'wait = `delay {ms}`\n"bang" -> wait\nquit = `list prepend quit`\nwait -> quit\n'
        (tmp_path / "quit.pd").write_text(compiled(quitting + "t = `list trim`\nquit -> t\nt -> `s pd`"))
        flags = ["-nogui", "-noprefs", "-noaudio", "-nomidi", "-nrt", "-batch", "-r", "44100"]
        command = [need("pd"), *flags, "-open", "patch.pd", "-open", "quit.pd"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=PATIENCE)
        assert (done.returncode, done.stdout) == (0, "")
        return done.stderr.splitlines()

    return run


@pytest.fixture
def results(run_pd):
    def last_values(expressions, above=""):
        lines = run_pd(above + "".join(f"{each} -> `print r{at}`\n" for at, each in enumerate(expressions)))
        last = dict(line.partition(": ")[::2] for line in lines)
        assert last.keys() == {f"r{at}" for at in range(len(expressions))}, lines
        return {each: last[f"r{at}"] for at, each in enumerate(expressions)}

    return last_values


def test_operators_precedence_and_the_standard_functions(results):
    expected = {"7 + 2": 9, "7 - 2": 5, "7 * 2": 14, "7 / 2": 3.5, "7 << 2": 28, "7 >> 1": 3, "6 & 3": 2, "6 | 3": 7}
    expected |= {"1 + 2 * 3": 7, "(1 + 2) * 3": 9, "10 - 3 - 2": 5, "24 / 4 / 3": 2, "24 / 4 * 3": 18, "9 - 6 / 3": 7}
    expected |= {"1 << 1 + 1": 4, "64 >> 2 << 1": 32, "6 & 1 << 2": 4, "4 | 6 & 3": 6, "2 * 3 + 4 * 5 - 6": 20}
    expected |= {"3-1": 2, "3 -1": 2, "3 - -1": 4, "-.5*4.": -2, "1e3+2.5E-1": 1000.25, "1.e2": 100, "1 / 0": 0}
    expected |= {"pow(2, 10)": 1024, "pow(9, 1 / 2)": 3, "max(3, 8)": 8, "max(8, 3)": 8, "max(-3, -8)": -3}
    expected |= {"note_to_freq(69)": 440, "note_to_freq(69 - 12)": 220, "op(`mod`, 17, 5)": 2, "op(`min`, 4, 5)": 4}
    expected |= {"early - late": -3, "late - early": 3, "late * late": 25, "late - late": 0}
    found = results(expected, above="early = 2\nlate = 5\n")
    assert {each: float(value) for each, value in found.items()} == expected


def test_both_inlets_are_hot(run_pd):
    patch = """
        a = `f`
        b = `f`
        at(msec, value, node) {
            held = `f`
            value -> held:1
            delay("bang", msec) -> held
            held -> node
            return node
        }
        at(10, 2, a)
        at(20, 3, b)
        at(30, 4, a)
    """
    for expression, expected in {"a - b": [2, -1, 1], "pow(a, b)": [1, 8, 64], "max(a, b)": [2, 3, 4]}.items():
        assert run_pd(f"{patch}\n{expression} -> `print`") == [f"print: {each}" for each in expected]


@pytest.mark.parametrize("call", ['delay("bang", 250)', "delay(1, early)", 'delay("any thing", 1000 / 4)'])
def test_delay_waits_for_its_time_whichever_literal_fires_first(run_pd, call):
    assert run_pd(f"early = 250\nclock = `timer`\n{call} -> clock:1\nclock -> `print`") == ["print: 250"]


def test_a_files_own_functions_do_not_upset_the_standard_ones(results):
    above = "op_() {\nreturn 0\n}\nbng() {\nreturn 0\n}\n"
    assert results(["3 - 1", "delay(1, 1)"], above) == {"3 - 1": "2", "delay(1, 1)": "bang"}


def test_bng_and_the_order_of_literals(run_pd):
    assert run_pd('p = `print`\n1 -> p\nbng("a b") -> p\n3 -> p') == ["print: 1", "print: bang", "print: 3"]


def test_ports_scopes_and_redefinition(results):
    above = """
        pair = `unpack f f`
        "10 20" -> pair
        second = pair:1
        same(x) {
            return x
        }
        right(x) {
            return x:1
        }
        n = 1
        outer(n) {
            inner(m) {
                return n * m
            }
            return inner(3)
        }
        global() {
            return n
        }
        hiding(n) {
            return global()
        }
        n = 2
        max = max(n, 6)
    """
    expected = {"pair": "10", "second": "20", "second:0": "10", "same(second)": "20", "right(pair)": "20"}
    expected |= {"same(pair):1": "20", "(second):0": "10", "outer(5)": "15", "hiding(9)": "2", "max(max, 1)": "6"}
    assert results(expected, above) == expected


TEXTS = [
    "a;b",
    "a ; pd quit",
    ";",
    ",",
    "a, b",
    "a , b",
    "$1",
    "$0-x",
    "a$2b",
    "$",
    "$x",
    "\\",
    "a\\",
    "C:\\x\\$y",
]
TEXTS += ["a\\ b", "a, f x", "{a} [b]", "caf\xe9 \u266a", "#X", "a`b", "100%", "x" * MAX_PD_WORD_BYTES]


def test_strings_arrive_as_text(run_pd):
    """Word by word and byte by byte, since `print` adds escapes of its own."""
    patch, expected = "spell = `list fromsymbol`\nspell -> `print -n`\n", []
    for text in TEXTS:
        for at, word in enumerate(text.split(" ")):
            patch += f'skip = `list split {at}`\none = `list split 1`\n"{text}" -> skip\nskip:1 -> one\none -> spell\n'
            expected.append(" ".join(map(str, word.encode())))
    assert run_pd(patch) == expected


def test_a_string_is_a_message_with_words_and_numbers(run_pd):
    patch = 'r = `route set`\nu = `unpack f f`\n"set  3\t4" -> r\nr -> u\nu:0 * u:1 -> `print`\n"" -> r'
    assert run_pd(patch)[-1] == "print: 12"


def test_objects_stand_as_written_and_cannot_break_the_file(results):
    above = """
        through(value, node) {
            value -> node
            return node
        }
        5 -> `s $0-x`
        6 -> `s \\$0-y`
        `list append a\\`
    """
    expected = {
        r"through(3, `expr max($f1\, 7)`)": "7",
        "through(9, `expr max($f1, 7)`)": "9",
        "through(3, `expr $f1 + 1; $f1 + 2`):1": "5",
        "through(3, `+ 1, f 20`)": "4",
        'through("bang", `f $1`)': "0",
        r"`r \$0-x`": "5",
        "`r $0-y`": "6",
    }
    assert results(expected, above) == expected


def test_cords_and_arrays_given_twice_draw_no_complaint(run_pd):
    patch = """
        array "my table"
        array "$0-t"
        array "my table"
        put = `tabwrite my\\ table`
        3 -> put:1
        0.5 -> put
        get = `tabread my\\ table`
        at = 3
        at -> get
        at -> get:0
        get -> `print`
        size = `array size $0-t`
        "bang" -> size
        size -> `print`
        loop = `f`
        loop -> loop:1
    """
    assert run_pd(patch) == ["print: 0.5", "print: 100"]


@pytest.fixture
def sound(run_pd, tmp_path):
    def second_of(expression, above=""):
        recorder = f"""
            array "take"
            "resize 44100" -> `s take`
            "dsp 1" -> `s pd`
            recorder = `tabwrite~ take`
            {expression} -> recorder
            delay("bang", 10) -> recorder
            save = "write -bytes 2 take.wav take"
            later = `list`
            save -> later:1
            delay("bang", 1100) -> later
            trim = `list trim`
            later -> trim
            trim -> `soundfiler`
        """
        (printed,) = run_pd(above + recorder, ms=1200)
        assert printed.startswith("take.wav: biggest amplitude")
        with wave.open(str(tmp_path / "take.wav")) as take:
            return np.frombuffer(take.readframes(44100), "<i2") / 32768

    return second_of


def test_signal_operators_and_reading_an_array(sound):
    above = 'array "t"\n0.25 -> `tabwrite t`\n'
    samples = sound("(`sig~ 3` -~ 1 -~ 0.5) /~ 6 +~ `tabread~ t` *~ -2", above)
    assert samples == pytest.approx(np.full(44100, -0.25), abs=1e-4)


def test_frequency_modulation_has_its_sidebands(sound):
    voice = "voice(pitch) {\nnode = `osc~`\npitch -> node\nreturn node\n}\n"
    spectrum = np.abs(np.fft.rfft(sound("voice(voice(3) *~ 15 +~ 330) *~ 0.2", voice))) / 22050
    # An index of 15 / 3 puts a line every 3 Hz around 330, as high as the Bessel function of its order at 5.
    angles, expected = np.linspace(0, 2 * np.pi, 256, endpoint=False), np.zeros(len(spectrum))
    for order in range(-15, 16):
        expected[330 + 3 * order] = 0.2 * abs(np.mean(np.cos(order * angles - 5 * np.sin(angles))))
    assert np.abs(spectrum - expected).max() < 0.001 < 0.07 < expected.max()
