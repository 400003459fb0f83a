"""Every kind of file, however it was saved, gives what the clean file gives."""

import subprocess

import pytest

from idyl_live.repl.history import history_in
from idyl_live.session.recording import read_recording
from idyl_live.syntax.diagnostics import IdylError
from tests.files.forms import every_encoding, every_source, every_text
from tests.performing import COMMAND, PATIENCE, command, free_port, lacking
from tests.support import ROOT, run

LIBRARY = '\ndurée = "é€"\n'
PLAYER = "process p: { print(durée) }\n"
BROKEN = '\ndurée = "é€" + inconnu\n'
NOTE = "read as Windows-1252"

# Each takes the saved library, and a program that uses it.
WAYS = {
    "program": lambda data, user: run(data),
    "save": lambda data, user: run("", saves=[(0, {"main.idyl": data})]),
    "import": lambda data, user: run('import("l")\n' + user, files={"l.idyl": data}),
    "module": lambda data, user: run('module("l")\n' + user, files={"~/.idyl/modules/l.idyl": data}),
    "load": lambda data, user: run("", at=[(0, ":load l.idyl")], files={"l.idyl": data}),
    "reload": lambda data, user: run("", at=[(0, ":reload l.idyl")], files={"l.idyl": data}),
}


@every_source
@pytest.mark.parametrize("way", WAYS)
def test_source(way, save, is_guessed):
    result = WAYS[way](save(LIBRARY if way in ("import", "module") else LIBRARY + PLAYER), PLAYER)
    assert result.lines == ["0 é€"]
    assert [NOTE in each.message for each in result.diagnostics] == [True] * is_guessed
    assert ".idyl:2:16: error: 'inconnu' is not defined" in WAYS[way](save(BROKEN), "").messages


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0", "binary file"),
        (b"\x1f\x8b\x08\x08\xa7\x11", "binary file"),
        (LIBRARY.encode("utf-16")[:-1], "begins as UTF-16 text, but is damaged"),
    ],
)
def test_what_is_not_text(way, data, words):
    assert words in WAYS[way](data, "").messages


def test_a_stray_byte_leaves_the_other_accents_alone():
    result = run((LIBRARY + PLAYER).encode() + b'process q: { print("\xe0") }')
    assert result.lines == ["0 é€", "0 à"]
    assert NOTE in result.messages


def test_old_text_that_is_partly_valid_utf8_by_chance():
    assert run('process: { print("«\xa0été\xa0»") }'.encode("cp1252")).lines == ["0 «\xa0été\xa0»"]


@pytest.mark.parametrize("way", WAYS)
def test_a_syntax_error_comes_with_the_guess_that_may_have_caused_it(way):
    assert NOTE in WAYS[way]("节奏 = 1".encode("gbk"), "").messages


def test_a_mark_before_an_old_text_is_not_part_of_it():
    assert run(b"\xef\xbb\xbf" + (LIBRARY + PLAYER).encode("cp1252")).lines == ["0 é€"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_standard_input_and_send(encoding, perform):
    port = str(free_port())
    perform("--listen", port, program="").says(port)
    for arguments in (["render"], ["send", "--port", port]):
        data = BROKEN.replace("\n", "\r\n").encode(encoding)
        done = subprocess.run([*COMMAND, *arguments], input=data, capture_output=True, timeout=PATIENCE)
        assert "<stdin>:2:16: error: 'inconnu' is not defined" in done.stderr.decode()
        assert (NOTE in done.stderr.decode()) == (encoding == "cp1252")


@every_text
def test_data(save, is_guessed):
    program = 'process: { f = open("d.txt", "r")  print(read(f) == "é €", len(read(f)), read(f), read(f)) }'
    result = run(program, files={"d.txt": save("é €\n\nlast\n")})
    assert result.lines == ["0 1 0 last nil"]
    assert [NOTE in each.message for each in result.diagnostics] == [True] * is_guessed


RECORDING = ROOT / "tests" / "recordings" / "version-2.jsonl"


@every_encoding
def test_a_recording(tmp_path, save, is_guessed):
    path = tmp_path / "take.jsonl"
    path.write_bytes(save(RECORDING.read_text().replace("\\u00e9", "é")))
    recording = read_recording(str(path))
    assert recording._replace(notes=[]) == read_recording(str(RECORDING))
    assert [NOTE in each.message for each in recording.notes] == [True] * is_guessed


@pytest.mark.parametrize(
    ("sound", "damaged", "line"),
    [('"knob 5"', "NaN", 3), ('"knob 5"', "1e999", 3), ('"quant": null', '"quant": []', 1)],
)
def test_a_value_that_no_recording_holds(tmp_path, sound, damaged, line):
    path = tmp_path / "take.jsonl"
    path.write_text(RECORDING.read_text().replace(sound, damaged))
    with pytest.raises(IdylError, match=f"take.jsonl:{line}: this line of the recording is damaged"):
        read_recording(str(path))


HISTORY = '\n# 2026-01-02 20:00:00.000001\n+durée = {\n+    "€" }\n\n# 2026-01-02 20:00:05.000001\n+:stop\n'


@every_encoding
def test_the_history(tmp_path, save, is_guessed):
    (tmp_path / "history").write_bytes(save(HISTORY))
    history_in(tmp_path).store_string("Idƴl")
    assert list(history_in(tmp_path).load_history_strings()) == ["Idƴl", ":stop", 'durée = {\n    "€" }']


@pytest.mark.parametrize("damage", [b"\n# torn\n+\xc3", bytes(4096)], ids=["half a letter", "zeros"])
def test_a_power_cut_costs_no_other_entry_of_the_history(tmp_path, damage):
    (tmp_path / "history").write_bytes(HISTORY.encode() + damage + HISTORY.encode())
    entries = list(history_in(tmp_path).load_history_strings())
    assert entries[:2] == entries[-2:] == [":stop", 'durée = {\n    "€" }']
    assert len(entries) >= 4


def test_a_plain_history_is_not_written_again(tmp_path):
    (tmp_path / "history").write_bytes(HISTORY.encode())
    before = (tmp_path / "history").stat()
    history_in(tmp_path)
    assert (tmp_path / "history").stat().st_ino == before.st_ino


ORCHESTRA = 'sr = 48000\ninstr 1\n  prints "é€\\n"\nendin\n'
CSD = f"<CsoundSynthesizer>\n<CsInstruments>\n{ORCHESTRA}</CsInstruments>\n</CsoundSynthesizer>\n"


def test_csound_files(tmp_path):
    from tests.instruments.csound.test_csound import has_csound

    if not has_csound():
        lacking("ctcsound or Csound's libraries are not installed")
    files = {
        "wide.csd": CSD.replace("\n", "\r\n").encode("utf-16"),
        "old.orc": ORCHESTRA.replace("\n", "\r").encode("cp1252"),
        "pasted.orc": ORCHESTRA.replace(" ", "\xa0\u200b").encode("utf-8-sig"),
        "sound.csd": b"RIFF\0\0\0\0",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    notes = "".join(f'process: {{ cs_note(cs_open("{name}"), 1, 50ms) }}\n' for name in files)
    said = command("-c", 'module("csound")\n' + notes, cwd=tmp_path).stderr
    assert said.count("csound: é€") == 3, said
    assert said.count(NOTE) == 1
    assert "sound.csd" in said and "it is a binary file" in said
