"""The real command in a pseudo-terminal, seen through a terminal emulator."""

import shlex
import signal
from contextlib import closing

import pexpect
import pytest

from tests.live.test_real_time import ENDLESS
from tests.performing import COMMAND, PATIENCE, need, until
from tests.support import ROOT

PIECE = 'word = "tick"\nprocess a: { print(word, counter(dt=50ms)) }\n'


def test_a_save_and_an_entry_change_the_piece_while_typing_goes_on(terminal, tmp_path):
    screen = terminal(PIECE)
    screen.shows("tick 2")
    screen.type('word = "half ')
    (tmp_path / "set.idyl").write_text(PIECE.replace("tick", "saved"))
    screen.shows("\nsaved ")
    screen.shows('idƴl> word = "half')
    screen.type('typed"\r')
    screen.shows("\nhalf typed ")
    screen.type(":stop\r")
    screen.shows("a: stopped")
    counts = [
        int(line.split()[-1]) for line in screen.text().splitlines() if line.startswith(("tick", "saved", "half"))
    ]
    assert counts == list(range(counts[0], counts[-1] + 1))


def test_input_is_highlighted(terminal):
    screen = terminal(None)
    screen.shows("idƴl>")
    screen.type('on x: print(1b, "a")')
    screen.shows('"a")')
    row = screen.screen.buffer[screen.screen.cursor.y]
    colours = [row[len("idƴl> ") + column].fg for column in (0, 3, 6, 12, 16)]
    assert colours == ["magenta", "default", "blue", "cyan", "green"]


def test_history_comes_back_in_the_next_run(terminal):
    first = terminal(None)
    first.shows("idƴl>")
    first.type("mtof(57)\r")
    first.shows("220")
    first.type("2 + 3\r")
    first.shows("\n5")
    first.type("\x04")
    first.ends()
    second = terminal(None)
    second.shows("idƴl>")
    second.type("\x1b[A")
    second.shows("idƴl> 2 + 3")
    second.type("\x03m")
    second.shows("idƴl> mtof(57)")  # a suggestion, which the right arrow takes
    second.type("\x1b[C + 1\r")
    second.shows("\n221")
    second.type("\x122 +")
    second.shows("idƴl> 2 + 3")
    second.type("\r\r")
    second.shows("\n5")


def test_ctrl_c_interrupts_an_evaluation_and_never_the_session(terminal):
    screen = terminal(ENDLESS)
    screen.shows("idƴl>")
    screen.type("forever(99)\r")
    until(lambda: screen.type("\x03") and "the evaluation was interrupted" in screen.text(), screen.text)
    screen.shows("it was taking long")
    screen.type("6 * 7\r")
    screen.shows("\n42")


@pytest.mark.parametrize("way", ["\x04", ":quit\r", signal.SIGTERM])
def test_leaving_restores_the_terminal(terminal, way):
    screen = terminal(PIECE)
    screen.shows("tick 1")
    screen.shows("idƴl>")
    import termios

    assert not termios.tcgetattr(screen.child.child_fd)[3] & termios.ECHO
    (screen.type if isinstance(way, str) else screen.child.kill)(way)
    assert screen.ends() == 0
    assert termios.tcgetattr(screen.child.child_fd)[3] & termios.ECHO
    assert not screen.screen.cursor.hidden
    assert not screen.unshown


def test_a_flood_of_output_leaves_the_prompt_working(terminal):
    screen = terminal("process a: { on metro(dt=1ms): each i in 30: print(i) }")
    screen.shows("lines left out")
    screen.type(":stop\r")
    screen.shows("a: stopped")


def test_no_repl_plays_and_exits(terminal):
    screen = terminal('process: { print("done") }', "--no-repl")
    assert screen.ends() == 0
    assert screen.text() == "done"


def test_a_faulty_program_ends_with_its_report(terminal):
    screen = terminal("process: { print(nope) }")
    assert screen.ends() == 1
    assert screen.text().startswith("set.idyl:1:18: error")


DEMO = (ROOT / "sessions" / "demo.idyl").read_text(encoding="utf-8")


def test_the_status_bar_follows_the_music(terminal, tmp_path):
    screen = terminal(DEMO, size=(100, 30))
    screen.matches(r"^── 104 bpm  1\.3 .* set\.idyl  load +\d+%")
    screen.matches("^● bass")
    screen.matches("^○ bass")
    screen.type(":pause pads\r:stop lead\r:mute bass\r:tempo 90\r:quant 64b\r:start lead\r")
    for pattern in ("^‖ pads .* paused", "^■ lead .* stopped", "^○ bass .* muted", "^── 90 bpm"):
        screen.matches(pattern)
    first = float(screen.matches(r"start lead in ([\d.]+)b")[1])
    until(lambda: float(screen.matches(r"start lead in ([\d.]+)b")[1]) < first)
    (tmp_path / "set.idyl").write_text(DEMO + "oops(")
    screen.shows("set.idyl ✗ not taken")
    (tmp_path / "set.idyl").write_text(DEMO + "more = 1")
    screen.shows("set.idyl ✓")


def test_the_roll_shows_notes_and_messages_and_f2_hides_it(terminal, synth):
    sender = f'process knob: {{ osc_send(osc_out("127.0.0.1", {synth.port}), "/knob", 0.5, metro(1b)) }}'
    screen = terminal(DEMO + sender, size=(80, 30))
    for pattern in ("drums .*K···S", "pads .*[▁-█]────.* A3 C4 E4$", r"knob .*•   •.* /knob 0\.5$"):
        screen.matches(pattern)
    screen.type("\x1bOQ")
    screen.matches("^. drums  . bass  . pads  . lead  . knob$")


def test_a_watched_value_has_a_sparkline(terminal):
    screen = terminal("process a: { wave = saw(1s)\n beat = metro(300ms) }")
    screen.shows("idƴl>")
    screen.type(":watch wave * 10\r:watch beat\r")
    screen.matches(r"^a: wave \* 10 = -?[\d.]+ .*▁.*[▄▅].*█")
    screen.matches("^a: beat += [!_] .*█▁+█")
    screen.type(":unwatch\r")
    screen.lacks("█")


def test_completion_with_its_help_and_the_signature_of_the_call(terminal):
    screen = terminal(None)
    screen.shows("idƴl>")
    screen.type("eucl")
    screen.matches(r"^ +euclid.*hits, steps")
    screen.type("\t(3, ")
    screen.shows("idƴl> euclid(3,")
    screen.matches(r"^euclid\(hits, steps")
    until(lambda: screen.text() and "".join(cell.data for cell in screen.cells() if cell.bold).count("steps"))


def test_an_error_is_underlined_before_enter_in_the_words_that_enter_gives(terminal):
    screen = terminal(None)
    screen.shows("idƴl>")
    screen.type("x = metor(1b) + 1")
    screen.shows("error: no function named 'metor'; did you mean 'metro'?")
    assert "".join(cell.data for cell in screen.cells() if cell.underscore) == "metor"
    screen.type("\r")
    screen.shows("<repl>:1:5: error: no function named 'metor'")


def test_advice_breaks_between_words(terminal):
    screen = terminal(None, size=(38, 20))
    screen.shows("idƴl>")
    screen.type("x = metor(1b) + 1")
    screen.shows("error: no function named 'metor'; did\nyou mean 'metro'?")
    screen.type('\x03hit("cowbel")')
    screen.shows("warning: there is no drum named\n'cowbel'; did you mean 'cowbell'?")


def test_the_matching_bracket_is_marked(terminal):
    screen = terminal(None)
    screen.shows("idƴl>")
    screen.type("[(1), 2]")
    until(lambda: screen.text() and [cell.data for cell in screen.cells() if cell.reverse] == ["[", "]"], screen.text)


def test_edit_puts_the_source_in_the_prompt_and_show_highlights_it(terminal):
    screen = terminal('word = "tick"\nprocess a: { print(word) }')
    screen.shows("idƴl>")
    screen.type(":edit word\r")
    screen.shows('idƴl> word = "tick"')
    screen.type("\x02ing\r")
    screen.shows("\nticking\n")
    screen.type(":show a\r")
    screen.shows("\nprocess a: { print(word) }")
    row = screen.text().splitlines().index("process a: { print(word) }")
    assert screen.screen.buffer[row][0].fg == "magenta"


def test_a_pasted_file_plays(terminal):
    screen = terminal(None, size=(80, 24))
    screen.shows("idƴl>")
    screen.type(f"\x1b[200~{DEMO}\x1b[201~\r")
    screen.matches("^. lead .*[A-G]#?5$")


def test_a_small_screen_and_a_change_of_size(terminal):
    screen = terminal(DEMO, size=(60, 15))
    screen.matches("^. drums  . bass  . pads  . lead$")
    screen.type(":watch light\r\x1bOQ1 + ")
    screen.matches("^. lead .*[A-G]5$")
    for columns, rows in (120, 40), (40, 10):
        screen.screen.resize(rows, columns)
        screen.child.setwinsize(rows, columns)
        until(lambda: len(screen.matches("^── 104 bpm.*")[0]) == columns - 1, screen.text)  # noqa: B023
        screen.shows("idƴl> 1 +")
    screen.type("2\r")
    redrawn = screen.matches(r"^3\n[\s\S]*104 bpm")  # the panel is wiped while a line is printed
    assert redrawn.string.count("104 bpm") == 1


@pytest.mark.parametrize("is_plain", [False, True])
def test_no_background_is_painted_and_no_color_means_none(terminal, monkeypatch, is_plain):
    if is_plain:
        monkeypatch.setenv("NO_COLOR", "1")
    screen = terminal(DEMO, size=(80, 30))
    screen.shows("idƴl>")
    screen.type("nope\r:show bass\r(1) + me")
    screen.matches("^ +melody")
    screen.shows("process bass")
    assert {cell.bg for cell in screen.cells()} == {"default"}
    colours = {cell.fg for cell in screen.cells()}
    assert colours == {"default"} if is_plain else len(colours) > 4 and colours.isdisjoint({"white", "brown", "black"})


def test_closing_the_terminal_ends_the_run(terminal):
    screen = terminal(PIECE)
    screen.shows("tick 1")
    screen.child.ptyproc.fileobj.close()
    until(lambda: not screen.child.isalive())


def test_a_missing_quote_does_not_swallow_a_command(terminal):
    screen = terminal("process a: { }")
    screen.shows("idƴl>")
    screen.type('sound = "bell\r')
    screen.shows("Ctrl-C clears it")
    screen.type(":mute a\r")
    screen.shows("muted: a")
    screen.type('"\r')
    screen.shows("sound set")


def test_a_slash_searches_back_with_vi_keys(terminal):
    screen = terminal(None, "--vi")
    screen.shows("idƴl>")
    screen.type("tones = 1\r")
    screen.shows("tones set")  # or this might come after the 42
    screen.type("6 * 7\r")
    screen.matches("^42\nidƴl>")  # the history is loaded as the prompt is drawn
    screen.type("\x1b/ton")
    until(lambda: screen.text().count("idƴl> tones = 1") == 2, screen.text)


def test_a_background_job_gets_no_prompt_and_plays_on(tmp_path, port):
    (tmp_path / "set.idyl").write_text('process: { print("tick", counter(50ms)) }')
    with closing(pexpect.spawn(need("bash"), ["--norc", "-i"], cwd=tmp_path, timeout=PATIENCE)) as shell:
        shell.sendline(f"{shlex.join(COMMAND)} set.idyl --listen {port} -p main &")
        shell.expect("tick 5")
        assert b"Ctrl-D" not in shell.before
        shell.sendline("kill %1; wait %1; echo ended $?")
        shell.expect("ended 0")
