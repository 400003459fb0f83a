"""The real command and a real Pd, heard through [print]."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.performing import command, need, until
from tests.support import ROOT, replayed

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds its processes in /proc")

OPEN = 'module("pd")\npd = pd_open("a.xipd")\n'
COUNT = OPEN + 'process p: { pd_send(pd, "level", 7)  pd_send(pd, "go")  pd_send(pd, "n", counter(dt=20ms)) }'
CANVAS = "#N canvas 0 0 450 300 12;\n"


def patch(version):
    return "\n".join(
        [
            f"`r n` -> `print n{version}`",
            f"`r go` -> `print go{version}`",
            f"level = `print level{version}`",
            "1 -> level",
            "`r level` -> level",
        ]
    )


@pytest.fixture(autouse=True)
def file(tmp_path):
    need("pd")
    (tmp_path / "a.xipd").write_text(patch("A"))
    return tmp_path / "a.xipd"


def printed(performance, label):
    return re.findall(rf"(?m)^pd: {label}: (.*)", performance.messages)


def status(pid):
    """Its name, state and parent."""
    try:
        name, rest = Path(f"/proc/{pid}/stat").read_text().split("(", 1)[1].rsplit(")", 1)
    except OSError:
        return "", "Z", 0
    return name, rest.split()[0], int(rest.split()[1])


def pds(performance):
    found = {int(pid): status(pid) for pid in os.listdir("/proc") if pid.isdigit()}
    running = {pid: parent for pid, (name, state, parent) in found.items() if name == "pd" and state != "Z"}
    return [pid for pid, parent in running.items() if status(parent)[2] == performance.process.pid]


def is_gone(pid):
    return status(pid)[1] == "Z"


def test_every_kind_of_value_arrives_from_the_instant_of_the_opening(file, perform):
    file.write_text(
        "kind = `route float symbol list bang`\n`r x` -> kind\n"
        + "".join(f"kind:{n} -> `print {name}`\n" for n, name in enumerate(["float", "symbol", "list", "bang"]))
        + "`r 1st` -> `print first`"
    )
    values = ["0.5", "-3", "1b", '"12"', '"bang"', '"a b; x 1, $1 é"', r'"end\"', '[1, 2], "z"', "!"]
    sends = "\n".join(f'pd_send(pd, "x", {each})' for each in values)
    performance = perform(program=OPEN + f'process: {{\n{sends}\npd_send(pd, "1st", 1) }}')
    assert performance.wait() == 0
    assert [line for line in performance.messages.splitlines() if line.startswith("pd: ") or "warning" in line] == [
        "pd: float: 0.5",
        "pd: float: -3",
        "pd: float: 500",
        "pd: symbol: symbol 12",
        "pd: symbol: symbol bang",
        r"pd: symbol: symbol a\ b\;\ x\ 1\,\ \$1\ é",
        r"pd: symbol: symbol end\\",
        "pd: list: 1 2 z",
        "pd: bang: bang",
        "pd: first: 1",
    ]


def test_a_semicolon_stays_text_wherever_it_falls_in_the_stream(file, perform):
    file.write_text("`r x` -> `print x`")
    sends = f'each n in 1..100: pd_send(pd, "x", "{";" * 200}")'
    performance = perform(program=OPEN + f"process: {{ {sends} }}")
    assert performance.wait() == 0
    assert set(printed(performance, "x")) == {"symbol " + r"\;" * 200}
    assert "warning" not in performance.messages


def test_a_save_swaps_the_patch_a_broken_one_does_not_and_the_recording_renders(file, perform, tmp_path):
    performance = perform("--watch", "--record", "take", program=COUNT)
    performance.says("nA: 3")
    before = pds(performance)
    file.write_text(patch("B"))
    performance.says("nB:", 3)
    file.write_text(patch("C") + "\nlevel -> nowhere")
    performance.says("a.xipd:6:10: error")
    performance.says("nB:", len(printed(performance, "nB")) + 3)
    assert pds(performance) == before and len(before) == 1
    assert performance.end() == 0

    old, (again, *new) = printed(performance, "nA"), printed(performance, "nB")
    assert again == old[-1]
    assert old + new == [str(n) for n in range(len(old + new))]
    assert printed(performance, "levelB") == ["1", "7"]
    assert printed(performance, "go[ABC]") == ["bang"]
    assert "warning" not in performance.messages

    file.unlink()
    trace = command("render", "take", "--trace", cwd=tmp_path)
    lines = (trace.stdout + trace.stderr).splitlines()
    assert sum(line.endswith('pd_open("a.xipd")') for line in lines) == 2
    opened = [message for *_, message in replayed(tmp_path / "take").posted if message[0] == "open"]
    assert ["print nB" in str(message) for message in opened] == [False, True]
    assert sum('pd_send("n", ' in line for line in lines) >= len(old + new)


def test_complaints_name_their_place_once_and_a_removed_receiver_draws_none(file, perform):
    performance = perform("--watch", program=COUNT)
    performance.says("nA: 1")
    file.write_text("n = `r n`\nn -> `print nB`\no = `osk~  440.0`\nd = `dac~`\no -> d:5")
    performance.says("a.xipd:5: warning: Pd cannot connect outlet 0 of an unknown object to inlet 5 of [dac~]")
    performance.says("a.xipd:3: warning: Pd cannot make [osk~ 440]")
    file.write_text("n = `r n`\nn -> `print nC`\ns = `makefilename x%d`\nn -> s\nt = `list trim`\ns -> t\nt -> `osc~`")
    performance.says("a.xipd: warning: Pd has more complaints")
    assert "a.xipd: warning: Pd: osc~: no method for 'x" in performance.messages
    file.write_text("`r m`")
    performance.says("a.xipd: warning: this patch has no [receive n]")
    assert performance.end() == 0
    assert performance.messages.count("has no [receive") == 1


def test_a_killed_pd_comes_back_with_its_values_until_it_has_died_too_often(file, perform):
    performance = perform("--watch", program=COUNT)
    for life in (1, 2, 3):
        performance.says("levelA: 7", life)
        os.kill(*pds(performance), signal.SIGKILL)
    performance.says("a.xipd: warning: Pd has died; it is started again", 2)
    performance.says("playing on without it")
    assert not pds(performance)
    file.write_text(patch("B"))
    performance.says("nB:", 3)
    assert printed(performance, "levelB") == ["1", "7"]
    assert printed(performance, "go[AB]") == ["bang"]


def test_a_killed_device_takes_its_pd_along_and_comes_back_with_the_latest_patch(file, perform):
    performance = perform("--watch", program=COUNT)
    performance.says("nA: 1")
    file.write_text(patch("B"))
    performance.says("levelB: 7")
    (pd,) = pds(performance)
    os.kill(status(pd)[2], signal.SIGKILL)
    performance.says("levelB: 7", 2)
    until(lambda: is_gone(pd))
    assert len(pds(performance)) == 1


@pytest.mark.parametrize("is_stuck", [False, True])
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_no_pd_is_left_behind(perform, how, is_stuck, monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    performance = perform(program=COUNT)
    performance.says("nA: 1")
    (pd,) = pds(performance)
    if is_stuck:
        os.kill(pd, signal.SIGSTOP)
    performance.process.send_signal(signal.Signals[how])
    performance.wait()
    until(lambda: is_gone(pd))
    assert "has died" not in performance.messages
    assert not list(tmp_path.glob("*.pd"))


def test_a_pd_that_is_stuck_is_ended(monkeypatch):
    from idyl_live.instruments.pd import process

    pd = process.Pd([*process.find_pd(), *process.SILENT])
    pd.thread.start()
    until(lambda: pd.is_ready)
    os.kill(pd._child.pid, signal.SIGSTOP)
    monkeypatch.setattr(process, "MAX_PD_STALL_SECONDS", 0.1)
    until(lambda: pd.poll() or pd.has_ended)
    assert pd.cause.startswith("has not answered")


def test_nothing_listens_and_the_one_connection_is_on_the_loopback(perform):
    performance = perform(program=COUNT)
    performance.says("nA: 1")
    (pd,) = pds(performance)
    table = subprocess.run([need("ss"), "-Hanptu"], capture_output=True, text=True, check=True).stdout
    rows = [row.split() for row in table.splitlines() if f"pid={pd}," in row or f"pid={status(pd)[2]}," in row]
    assert [(row[1], row[4][:10], row[5][:10]) for row in rows] == [("ESTAB", "127.0.0.1:", "127.0.0.1:")] * 2


def test_two_patches_keep_their_receivers_apart_and_one_can_be_closed(file, perform):
    file.with_name("b.xipd").write_text(patch("B"))
    other = 'process q: { b = pd_open("b.xipd")  pd_send(b, "go")  pd_send(b, "level", 9)  pd_close(b) }'
    performance = perform(program=f"{COUNT}\n{other}")
    performance.says("levelB: 9")
    until(lambda: len(pds(performance)) == 1)
    performance.says("nA:", len(printed(performance, "nA")) + 3)
    assert (printed(performance, "levelA"), printed(performance, "levelB")) == (["1", "7"], ["1", "9"])
    assert (printed(performance, "goB"), printed(performance, "nB")) == (["bang"], [])
    assert "warning" not in performance.messages


def test_files_beside_a_patch_are_found_whatever_its_path(perform, tmp_path):
    folder = tmp_path / "mes pièces; $1, ü"
    folder.mkdir()
    wire = "#X connect 0 0 1 0;\n#X connect 1 0 2 0;\n"
    (folder / "double.pd").write_text(CANVAS + "#X obj 0 0 inlet;\n#X obj 0 0 * 2;\n#X obj 0 0 outlet;\n" + wire)
    subprocess.run([need("sox"), "-n", "-r8000", "-b16", folder / "hit.wav", "synth", "0.01", "sine"], check=True)
    boxes = ["obj 0 0 r x", "msg 0 0 read -resize hit.wav t", "obj 0 0 soundfiler", "obj 0 0 double"]
    boxes += ["obj 0 0 print frames", "obj 0 0 table t", "connect 2 0 3 0", "connect 3 0 4 0"]
    (folder / "à b.pd").write_text(CANVAS + "".join(f"#X {each};\n" for each in boxes) + wire, encoding="utf-8")
    performance = perform(program=f'module("pd")\nprocess: {{ pd_send(pd_open("{folder.name}/à b.pd"), "x") }}')
    assert performance.wait() == 0
    assert printed(performance, "frames") == ["160"], performance.messages


def test_with_no_pd_one_line_says_how_to_get_it(perform, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    performance = perform(program=COUNT + "\nprocess: { print(counter(dt=10ms)) }")
    performance.prints("5")
    assert performance.end() == 0
    assert performance.messages.count("warning") == performance.messages.count("apt install puredata-core") == 1


@pytest.mark.parametrize(("card", "warnings"), [("type hw card 31", 1), ("type null", 0)])
def test_it_plays_to_the_default_device_or_says_once_that_there_is_none(perform, monkeypatch, own_home, card, warnings):
    (own_home / ".asoundrc").write_text(f"pcm.!default {{ {card} }}")
    monkeypatch.setenv("IDYL_AUDIO", "alsa")
    performance = perform(program=COUNT)
    performance.says("nA: 5")
    assert performance.end() == 0
    assert performance.messages.count("warning") == performance.messages.count("no sound card") == warnings
    assert "ALSA" not in performance.messages


def test_the_example_in_the_docs(perform, tmp_path):
    page = (ROOT / "docs/guide/pure-data.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page))
    (tmp_path / "beep.xipd").write_text(blocks["xipd"] + "`r note` -> `print note`")
    performance = perform(program=blocks["text"])
    performance.says("note: 63")
    assert performance.end() == 0
    assert "warning" not in performance.messages


def test_a_flood_of_printing_is_cut_short(file, perform):
    file.write_text("loop = `until`\n20000 -> loop\nloop -> `print flood`")
    performance = perform(program=OPEN + "process: { pd_close(pd) }")
    assert performance.wait() == 0
    assert 1000 <= len(printed(performance, "flood")) < 20_000
    assert performance.messages.count("prints over 1,000 lines a second") == 1


def test_faulty_cords_are_reported_at_their_lines(file, perform):
    sound = (ROOT / "sessions/11_patch.xipd").read_text(encoding="utf-8")

    def line_of(text):
        return f"a.xipd:{sound[: sound.index(text)].count(chr(10)) + 1}"

    file.write_text(sound.replace("*~ 0.4\n", "* 0.4\n"))
    performance = perform("--watch", program=OPEN + "process: { x = metro(1b) }")
    performance.says(f"{line_of('low =')}: warning: the signal of [*~] is lost: '*' takes no signal; for signals, use")
    file.write_text(sound.replace("filter:1", "filter:4"))
    performance.says(f"{line_of('filter:1')}: warning: Pd cannot connect outlet 0 of [+~] to inlet 4 of [vcf~]")
    file.write_text(sound.replace("order:1", "order:2"))
    performance.says(f"{line_of('input -> object')}: warning: Pd cannot connect outlet 2 of [trigger] to inlet 0 of")
    performance.says(f"(reached from {line_of('rise =')}, {line_of('shape =')})")
    file.write_text("`rzero~ 1` -> `mtof`")
    performance.says("a.xipd: warning: a signal is lost: somewhere in this patch")
    assert performance.end() == 0
    assert "warning: Pd:" not in performance.messages


def test_a_cord_of_an_abstraction_is_not_taken_for_one_of_the_patch(file, perform):
    file.with_name("part.pd").write_text(CANVAS + "#X obj 0 0 f;\n" * 3 + "#X connect 1 0 2 2;\n")
    file.write_text("a = `f`\na -> `pack 0 0 0`:2\n`part`")
    performance = perform(program=OPEN + "process: { pd_close(pd) }")
    assert performance.wait() == 0
    assert (
        "a.xipd: warning: Pd cannot connect outlet 0 of [float] to inlet 2 of [float] in part.pd"
        in performance.messages
    )
