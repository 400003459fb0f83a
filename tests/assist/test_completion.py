"""The menu of completions, and the signature of the call being typed."""

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from idyl_live.analysis import modules
from idyl_live.assist.vocabulary import not_imported
from idyl_live.repl.completer import IdylCompleter
from idyl_live.runtime.natives import Native
from idyl_live.session.commands import COMMANDS
from tests.assist.assisting import Desk
from tests.support import write


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    names = ("sounds/clap.wav", "sounds/clap.txt", "sounds/.hidden.wav", "organ.csd", "my set.idyl")
    write({folder / name: "" for name in names} | {folder / "tools.idyl": "zigzag(x) = x"})
    desk = Desk(folder)
    assert not desk.enter("ticker = countdown(3)")
    return desk


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        (":", list(COMMANDS)),
        (":un", ["unmute", "unwatch", "undo"]),
        (":stop ", ["drums", "lead", "repl"]),
        (":mute drums ", ["lead", "repl"]),
        (":solo drums,l", ["lead"]),
        (":vars d", ["drums"]),
        (":edit ga", ["gain"]),
        (":show dru", ["drums"]),
        (":help metr", ["metro"]),
        (":help :qua", ["quant"]),
        (":quant ", ["off", "1b", "4b"]),
        (":unwatch le", ["lead: steps"]),
        (":watch kic", ["kicks", "kick"]),
        (":watch dru", ["drums: "]),
        (":watch drums: 1 + kic", ["kicks", "kick"]),
        (":watch lead: kic", ["kick"]),
        (":load ", ["my set.idyl", "set.idyl", "tools.idyl", "sounds/"]),
        (':save! "my ', ["my set.idyl"]),
        ("x = 1\n:sto", ["stop"]),
        (":list\nx = gai", ["gain"]),
        ("stop ", ["drums", "lead", "repl"]),
        ("process fill: { @(1b): pause f", ["fill"]),
        ("ticke", ["ticker"]),
        ("process p: { print(ticke", []),
        ("kic", ["kick"]),
        ("wobble = 1\nwob", ["wobble"]),
        ("f(wobble, wobbly=2) = wob", ["wobble", "wobbly"]),
        ("f(wobble) = 1\nwob", []),
        ("f(wobble, dt=1b) = n |> {\n n = wob", ["wobble"]),
        ("x = { wobble = 1 } + wob", []),
        ("each wobble in 4:\n print(wob", ["wobble"]),
        ("[wobble in 4 : wob", ["wobble"]),
        ("proc", ["process"]),
        ('import("tools")\nzig', ["zigzag"]),
        ('t = import("tools")\nt::', ["zigzag"]),
        ("tools = import\ntoo", ["tools"]),
        ("ticker::", ["low", "end"]),
        ("c = countdown(2)\ncatch c::l", ["low"]),
        ("catch countdown(2)::e", ["end"]),
        ("bass.", ["gate", "note"]),
        ("bass[metro(1b)].n", ["note"]),
        ("row = seq(bass)\nrow.", ["gate", "note"]),
        ("gain.", []),
        ('hit("c', ["clap", "cowbell", "crash", "cp", "cr", "cb"]),
        ('hit(amp=1, "k‸")', ["kick"]),
        ('play(60, voice="s', ["sine", "saw", "square", "supersaw", "sub"]),
        ('play(60, 1b, 0.5, "b', ["bell", "bass"]),
        ('drone(60, voice=["saw", "p', ["pluck", "pad"]),
        ('module("mi', ["midi"]),
        ('import("mu', ["music"]),
        ('import("to', ["tools"]),
        ('sample("sounds/', ["sounds/clap.wav"]),
        ('cs_open("o', ["organ.csd"]),
        ('open("sounds/c', ["sounds/clap.txt", "sounds/clap.wav"]),
        ("_sec", ["_secret"]),
    ],
)
def test_offers(desk, text, offers):
    assert desk.offers(text) == offers


@pytest.mark.parametrize(
    "text", ["// ga", "/* ga", 'print("ga', 'play(60, amp="s', "1b", "10m", "10ms", "1.", "0.5 + ", "[!, _", "ga‸in"]
)
def test_no_menu_where_it_would_be_in_the_way(desk, text):
    assert desk.offers(text) == []


def test_a_word_that_is_whole_has_a_menu_only_on_request(desk):
    assert desk.offers("countdown") == desk.offers(":quit") == []
    assert desk.offers("countdown", tab=True) == ["countdown"]


def test_own_names_come_first_and_those_that_need_an_import_last(desk):
    assert desk.offers("pla")[:2] == ["plan", "play"]
    menu = desk.menu("m")
    needs = [each.display_meta_text.startswith("needs ") for each in menu]
    assert menu[0].text == "mu"
    assert needs == sorted(needs)
    assert desk.menu("cs_op")[0].display_meta_text.startswith('needs module("csound"): cs_open(path)')
    assert desk.menu('module("csound")\ncs_op')[0].display_meta_text.startswith("cs_open(path)")


def test_tab_alone_offers_all_but_private_names(desk):
    offers = desk.offers("", tab=True)
    assert {"gain", "metro", "on"} <= set(offers)
    assert not [each for each in offers if each.startswith("_")]


def test_named_arguments_come_first_without_those_given(desk):
    assert desk.offers("play(60, amp=1, ", tab=True)[:3] == ["dur=", "voice=", "pan="]
    assert "amp=" not in desk.offers("play(60, amp=1, a")
    assert "amp=" not in desk.offers("play(60, dur=a")


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("play(60, voice=", ['"pluck"', '"sine"']),
        ('play(60, voice=["fm", b', ['"bell"', '"bass"']),
        ("hit(", ['"kick"', '"snare"']),
        ("hit(k", ['"kick"']),
        ('sound = "b', ["bell", "bass"]),
        ("sound = pl", ['"pluck"']),
        ('alias = "b', ["bell", "bass"]),
        ('kit = ["hat", "c', ["clap", "cowbell"]),
    ],
)
def test_sounds_come_first_where_one_belongs(tmp_path, text, first):
    desk = Desk(tmp_path, 'sound = "pluck"\nalias = sound\nkit = ["kick", _, "rim"]')
    assert desk.offers(text, tab=True)[: len(first)] == first


@pytest.mark.parametrize("text", ["hit(bass[", "hit(up(", 'hit("kick", ', "hit(gain + ", "gain = ", "play("])
def test_no_sounds_elsewhere(desk, text):
    assert not [each for each in desk.offers(text, tab=True) if '"' in each]


def test_a_named_argument_has_what_help_there_is(tmp_path):
    desk = Desk(tmp_path, "// Leaps. It goes `wide` semitones. Fast.\nleap(wide=7, zest=1) = wide")
    said = [desk.menu(text)[0].display_meta_text for text in ("play(60, cut", "leap(wi", "leap(ze")]
    assert said == [
        "The low-pass filter, in Hz: lower is darker.",
        "It goes `wide` semitones. By default 7.",
        "leap(zest=1)",
    ]


def test_a_namespace_offers_its_names(desk):
    assert "c4" in desk.offers("mu::c")
    assert "c4" in desk.offers(":help mu::c")


def test_each_offer_has_its_signature_and_help(desk):
    (offer,) = IdylCompleter(desk.assistant).get_completions(
        Document("1 + up"), CompleteEvent(completion_requested=True)
    )
    assert (offer.start_position, offer.display_meta_text) == (-2, "up(note, by=12): Raises a note.")
    assert desk.menu('hit("ki')[0].display_meta_text == "bass drum"


def test_the_menu_follows_edits(tmp_path):
    desk = Desk(tmp_path)
    assert desk.offers("wob") == []
    desk.enter("wobble = 1")
    assert desk.offers("wob") == ["wobble"]
    desk.enter(":undo")
    assert desk.offers("wob") == []


def test_the_table_of_strings_names_real_parameters():
    natives = [
        each for name in modules.BUNDLED for each in modules.bundled(name).names.values() if isinstance(each, Native)
    ]
    table = [(each, parameter) for each in natives for parameter in [*each.choices, *["path"] * bool(each.endings)]]
    assert {"synth::hit", "pd::pd_open", "score::midi_file"} <= {native.key for native, _ in table}
    for native, parameter in table:
        assert not_imported()[native.name][1].own[native.name] is native
        assert native.signature.position_of(parameter) is not None


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("up(", ("up(", "note", ", by=12)")),
        ("up([1, 2‸], 3)", ("up(", "note", ", by=12)")),
        ("up(sin(1), ", ("up(note, ", "by=12", ")")),
        ("up(by=(1 + ", ("up(note, ", "by=12", ")")),
        ("up(by=1, ", ("up(", "note", ", by=12)")),
        ("up(1, 2, ", ("up(note, by=12)", "", "")),
        (":watch lead: up(", ("up(", "note", ", by=12)")),
        ("f(a, go!, b=max(1, 2)) = a\nf(1, ", ("f(a, ", "go!", ", b=max(1, 2))")),
    ],
)
def test_signature(desk, text, parts):
    assert desk.signature(text)[:3] == parts


def test_a_signature_has_a_summary_and_only_a_known_call_has_one(desk):
    assert desk.signature("up(")[3] == "Raises a note."
    assert "..." in desk.signature("print(1, 2, ")[1]
    assert [desk.signature(each) for each in ("up(1)", "nope(", "(", "// up(", ":load up(")] == [None] * 5


@pytest.mark.parametrize(
    ("typed", "offered", "absent"),
    [
        ("hit(`bd*4, [~ c", {"cp", "clap", "cr"}, {"c4"}),
        ("play(`c3 e", {"e", "eb4"}, {"every"}),
        ("play(`c`, voice=`<saw s", {"sine", "square"}, {"sd"}),
        ("riff = `b", {"bd", "bb2"}, set()),
        ("`0 2`.in_scale(60, `mi", {"minor", "mixolydian"}, set()),
        ("chord(`Am", {"Am7", "Amaj7"}, set()),
        ("hit(`bd`.fast(2).s", {"slow", "swing"}, {"sine"}),
    ],
)
def test_in_and_after_a_pattern(desk, typed, offered, absent):
    found = {offer.text for offer in desk.assistant.completions(typed, len(typed), is_requested=False)[1]}
    assert found >= offered and not found & absent


def test_set_and_learn_offer_the_sliders(tmp_path):
    desk = Desk(tmp_path, "cutoff = slider(800, 100, 4000)\nprocess a: { depth = slider(0, 0, 1) }")
    assert desk.offers(":set ") == ["cutoff", "a.depth"]
    assert desk.offers(":learn cu") == ["cutoff"]
