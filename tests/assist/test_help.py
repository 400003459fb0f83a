"""What `:help NAME` says, and that all its examples can be typed as they are."""

import re
from textwrap import dedent

import pytest

from idyl_live.assist import manual
from idyl_live.assist.help import help_on
from idyl_live.assist.help.bundled import parts
from idyl_live.assist.help.entries import lookup
from idyl_live.assist.help.language import SYNTAX
from idyl_live.instruments.synth.names import DRUM_WORDS, DRUMS, VOICES
from idyl_live.runtime.natives import Native
from idyl_live.runtime.sounds import LIBRARIES
from idyl_live.session.commands import COMMANDS
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.tokens import KEYWORDS, is_unfinished
from tests.notation.reading import midi
from tests.support import Result, run, write

# Notes share one text, so one octave stands for all.
NAMES = [
    (part, name) for part in parts().values() for name in part.section_of if not re.fullmatch(r"[a-g][sb]?[^4\D]", name)
]
FILES = {"beep.xipd": "`r note` -> `print`", "loop.wav": b"", "beep.orc": "", "notes.txt": "a line"}
FILES |= {"song.mus": "S = $ @c @d ||;", "song.mid": midi([(0, 480, 60)])}


@pytest.fixture
def playing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    cores = []

    def load(program="", files=None):
        write({"set.idyl": program, **(files or {})})
        cores.append(Core(Result(), Settings(0, None), manual))
        cores[-1].take(Input("load", name="set.idyl"))
        return cores[-1]

    yield load
    for core in cores:
        core.close()


def as_typed(code):
    """An entry ends at the first line end where it is whole."""
    entries = [""]
    for line in code.split("\n"):
        entries[-1] += line + "\n"
        entries += [""] * (not is_unfinished(entries[-1]))
    return tuple(entry.removesuffix("\n") for entry in entries[:-1])


def check_example(example):
    for entries in {(example,), as_typed(example)}:
        result = run("", 2700, at=[(100, each) for each in entries], files=FILES)
        assert not result.diagnostics, result.messages
        if re.search(r"\b(play|hit|drone|sample)\(", example):
            assert any(device == "synth" and event[0] != "release" for _, _, device, event in result.posted)


@pytest.mark.parametrize(("part", "name"), NAMES, ids=[name for _, name in NAMES])
@pytest.mark.long
def test_a_bundled_name_has_a_summary_and_an_example_that_runs(playing, part, name):
    entry = part.entry(name)
    assert entry.summary.endswith(".") and len(entry.summary) <= 80
    # Until it is loaded, a module's name means the module, and not its function of that name.
    prose, example = help_on(playing(part.line if name == part.name else "").builder, name)
    example = f"{part.line}\n" * (name == part.name) + example
    assert entry.signature in prose and entry.summary in prose
    assert max(map(len, example.split("\n"))) <= 60
    if "(" in entry.signature.partition(" = ")[0]:
        is_sound = part.name in LIBRARIES and re.search(rf"(voice=|hit\(|fx\(|master\(){name}\b", example)
        assert is_sound or f"{name}(" in example
    check_example(example)


@pytest.mark.parametrize("topic", [*SYNTAX, "voices", "drums", *(f'"{name}"' for name in VOICES | DRUMS)])
def test_the_examples_of_syntax_and_sounds_run(playing, topic):
    example = help_on(playing().builder, topic)[1]
    assert example
    check_example(example)


def test_a_signature_in_a_docstring_has_the_real_parameters():
    for part, name in NAMES:
        if isinstance(native := part.scope.find_own(name), Native):
            shown = re.findall(r"[(,] ?(\w+)", part.entry(name).signature)
            real = [each.name for each in native.signature.parameters]
            if native.signature.takes_any_name:  # which may stand for its keyword-only parameters too
                real = [each.name for each in native.signature.parameters if not each.named_only]
                real += ["name"] * (not native.signature.variadic)
            assert shown == real


@pytest.mark.parametrize(
    "signature",
    [
        'play(note, dur=1b, amp=0.5, voice="pluck", pan=0, attack, release, cutoff, reverb, glide, name=value, ...)',
        "cs_chnget(h, name, dt=50ms)",
        "gate(input!, hold=100ms, dt=10ms)",
        "printf(fmt, ...)",
        "c4 = 60",
        "pi = 3.14159",
    ],
)
def test_signatures_are_written_as_in_the_language(playing, signature):
    editor = playing('import("music") module("csound")').builder
    assert lookup(editor, re.match(r"\w+", signature)[0]).signature == signature


def test_the_comment_above_is_the_help(playing):
    text = """\
        // Shifts a note, e.g. by 0.5
        // semitones. It takes chords too.
        // Example: up(60)
        //          up(60, by=7)
        up(note,  // the lowest
           by=12) = note + by"""
    entry = lookup(playing("// About the file.\n\n" + dedent(text)).builder, "up")
    assert entry == (
        "up",
        "up(note, by=12)",
        "Shifts a note, e.g. by 0.5 semitones.",
        "It takes chords too.",
        "up(60)\nup(60, by=7)",
        dedent(text),
        "set.idyl:7",
    )


@pytest.mark.parametrize(
    ("program", "summary"),
    [
        ("/* The level.\n * Keep it low. */\nx = 1", "The level."),
        ("// ---- Levels\n// The level\nx = 1", "The level"),
        ("// The level.\nflow x = [1]", "The level."),
        ("x = 1\n// Below.", ""),
        ("// Far.\n\nx = 1", ""),
        ("// Of y.\ny = 1\nx = 1", ""),
        ("// Of y.\ny = 1  x = 1", ""),
        ("y = 1 // Of y.\nx = 1", ""),
        ("y = 1 /* Of y. */\nx = 1", ""),
        ('y = "*/"\nx = 1', ""),
        ('y = "\n*/\n"  x = 1', ""),
    ],
)
def test_only_a_name_s_own_comment_counts(playing, program, summary):
    entry = lookup(playing(program).builder, "x")
    assert (entry.summary, entry.example) == (summary, "")


def test_help_follows_an_edit_of_the_comment_alone(playing):
    core = playing("// Old.\nf(x) = x")
    write({"set.idyl": "\n// New.\nf(x) = x"})
    core.take(Input("save"))
    assert help_on(core.builder, "f") == ("f(x)  (set.idyl:3)\nNew.", "")


def test_your_own_name_hides_a_bundled_one(playing):
    assert help_on(playing("mix(a) = a").builder, "mix") == ("mix(a)  (set.idyl:1)", "")


def test_a_name_that_is_not_imported_says_what_it_needs(playing):
    prose, example = help_on(playing().builder, "midi_cc")
    assert 'It needs `module("midi")`.' in prose and example.startswith('module("midi")\n')
    assert "import" not in "".join(help_on(playing('import("music")').builder, "deg"))


def test_namespaces(playing):
    editor = playing('m = import("music")').builder
    assert help_on(editor, "m::eb3")[0].startswith("m::eb3 = 51  (music)\nA note")
    assert "`m::deg`" in help_on(editor, "deg")[0]
    assert "Notes: c0 to b8" in help_on(editor, "m")[0]
    assert lookup(editor, "m::sine") is lookup(editor, "pi::x") is lookup(editor, "m::") is None


def test_your_own_modules_and_libraries(playing):
    python = '''
        from idyl_live import Module
        module = Module("lamps")

        @module.function
        def glow(level: float = 1, *, soft: bool = True, label: str = "a") -> float:
            """Lights up. Gently.

            Example: glow(0.5)
            """
            return level
    '''
    files = {"~/.idyl/modules/lamps.py": python, "~/.idyl/modules/bomb.py": "1 / 0", "kit.idyl": "// Low.\nlow = 36"}
    editor = playing('module("lamps") import("kit")', files).builder
    assert help_on(editor, "glow") == (
        'glow(level=1, soft=!, label="a")  (module lamps)\nLights up. Gently.',
        "glow(0.5)",
    )
    assert help_on(editor, "low")[0] == "low = 36  (kit.idyl:2)\nLow."
    assert help_on(editor, "lamps")[0].endswith("\nglow") and help_on(editor, "kit")[0].endswith("\nlow")
    assert help_on(editor, "bomb")[1] == 'module("bomb")'


def test_processes_and_their_variables(playing):
    editor = playing("// The low end.\nprocess bass: {\n  // The pulse.\n  step = metro(1b)\n}").builder
    prose = help_on(editor, "bass")[0]
    assert prose.startswith("process bass  (set.idyl:2)\nThe low end.") and 'Also "bass"' in prose
    assert help_on(editor, "step")[0] == "step = metro(1b)  (set.idyl:4)\nThe pulse. It belongs to the process bass."


def test_a_parameter_points_to_its_functions(playing):
    assert "A parameter of play, drone." in help_on(playing().builder, "cutoff")[0]
    assert "low-pass" in help_on(playing().builder, "cutoff")[0]


def test_every_command_and_keyword(playing):
    editor = playing().builder
    for name, command in COMMANDS.items():
        assert command.help[1:] in help_on(editor, name)[0]
        assert help_on(editor, f":{name}")[0].startswith(f":{name}")
    assert help_on(editor, ":q") == help_on(editor, "quit")
    for word in (*KEYWORDS, "@", "?", "'", "!", "_", "|>", "::"):
        assert "(syntax)" in help_on(editor, word)[0]


@pytest.mark.parametrize(("topic", "names"), [("voices", VOICES), ("drums", DRUM_WORDS)])
def test_the_sounds_are_a_narrow_table(playing, topic, names):
    lines = help_on(playing().builder, topic)[0].split("\n")
    assert [line.split()[0] for line in lines[2:]] == list(names) and max(map(len, lines)) <= 60


def test_a_library_or_module_lists_its_names(playing):
    editor = playing().builder
    for part, name in NAMES:
        assert re.search(rf"\b{name}\b", help_on(editor, part.name)[0]) or part.section_of[name].title == "Notes"


@pytest.mark.parametrize(
    ("topic", "hint"),
    [("metor", "'metro'"), ("lorenzz", "'lorenz'"), (":qant", "'quant'"), ('"kik"', "'kick'"), ("m::degg", "'m::deg'")]
    + [(odd, ":help") for odd in ("xyzzy", "", '"', "a b", "$", "../x", "\0")],
)
def test_an_unknown_topic_draws_a_hint(playing, topic, hint):
    with pytest.raises(IdylError) as refusal:
        help_on(playing('m = import("music")').builder, topic)
    assert hint in str(refusal.value.diagnostics[0])


@pytest.mark.parametrize("sign", ["notation", *"~-[].<>,*/!@_(){}%?|:", ".."])
def test_every_sign_of_a_pattern(playing, sign):
    prose, example = help_on(playing().builder, f"`{sign}`")
    assert (sign in example or sign in ("notation", "-")) and "pattern" in prose
    check_example(example)
