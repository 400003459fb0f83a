"""The places in the code that the page is told of."""

import json

from idyl_live.limits import MAX_PAGE_CODE
from idyl_live.live.feed.messages import Problem, Problems, Program, Sound, Sounding
from idyl_live.web.news import Translator

TEXT = (
    '// Idƴl 🎹\n/* two\n   lines */\nprocess bass: {\n    play(`c2 e2`, 0.5)\n    print("🥁", 1)\n}\nkick: hit(`bd`)\n'
)


class Shown:
    def __init__(self, text=TEXT, **libraries):
        self.translator = Translator()
        self.play(text, **libraries)

    def tell(self, news):
        messages = {kind: json.loads(each) for kind, each in self.translator.translate(news).items()}
        vars(self).update(messages)

    def play(self, text, **libraries):
        self.tell(Program("/home/me/set.idyl", "gigs/set.idyl", text, libraries))
        self.tokens = [token for file in self.program["files"] for line in file["lines"] for token in line]

    def at(self, place):
        return place and "".join(text for _, text in self.tokens[slice(*place)])

    def fault(self, text, part, source="/home/me/set.idyl", *, is_refusal=True):
        start = text.index(part)
        self.tell(Problems((Problem("error", "wrong", "", source, text, start, start + len(part), is_refusal),)))
        return self.problems["problems"][0]


def test_the_lines_are_the_whole_text_in_the_colours_of_the_lexer():
    shown = Shown()
    [file] = shown.program["files"]
    assert file["name"] == "set.idyl"
    assert "\n".join("".join(text for _, text in line) for line in file["lines"]) == TEXT
    styles = {text: style for style, text in shown.tokens}
    expected = {"bass": "process", "kick": "process", "play": "function", "c2": "word", "   lines */": "comment"}
    assert {text: styles[text] for text in expected} == expected


def test_an_edit_names_what_is_new():
    shown = Shown()
    assert shown.program["changes"] == []
    shown.play(TEXT.replace("e2", "g2").replace("`bd`", "`sd`"))
    assert list(map(shown.at, shown.program["changes"])) == ["g2", "sd"]


def test_a_deletion_names_what_now_stands_there():
    shown = Shown()
    shown.play(TEXT.replace(", 0.5", ""))
    assert list(map(shown.at, shown.program["changes"])) == [")"]


def test_a_refused_edit_is_placed_in_the_text_that_still_plays():
    shown = Shown()
    problem = shown.fault("// more\n" + TEXT.replace("print", "pront"), "pront")
    assert shown.at(problem["place"]) == "print"
    assert problem["excerpt"] == ["", "pront", '("🥁", 1)']


def test_a_warning_keeps_its_place_through_an_edit():
    shown = Shown()
    shown.fault(TEXT, '"🥁", 1', is_refusal=False)
    shown.play("x = 1\n" + TEXT)
    assert shown.at(shown.problems["problems"][0]["place"]) == '"🥁", 1'


def test_code_from_the_prompt_has_a_place_only_if_it_plays():
    shown = Shown()
    assert shown.at(shown.fault("kick: hit(`bd`)", "bd", "<repl>", is_refusal=False)["place"]) == "bd"
    assert shown.fault("kick: hit(`bd`)", "bd", "<repl>")["place"] is None


def test_a_library_is_numbered_after_the_program():
    shown = Shown(**{"/home/me/riffs.idyl": "riff = `a1 a2`"})
    assert [file["name"] for file in shown.program["files"]] == ["set.idyl", "riffs.idyl"]
    assert shown.at(shown.fault("riff = `a1 a2`", "a2", "/home/me/riffs.idyl")["place"]) == "a2"


def test_a_program_that_is_too_long_is_cut():
    text = f"// {'-' * 96}\n" * (MAX_PAGE_CODE // 100) + "last = 1\n"
    shown = Shown(text, **{"riffs.idyl": "x = 1"})
    assert [file["isCut"] for file in shown.program["files"]] == [True]
    assert {style for style, _ in shown.tokens} == {"comment"}
    assert shown.fault(text, "last")["place"] is None


def test_an_endless_number_is_not_written_since_a_browser_would_refuse_the_message():
    shown = Shown()
    shown.tell(Sounding(1.0, 0.0, (Sound("bass", "note", "saw", float("inf"), float("nan"), 1.0, ()),)))
    [sound] = shown.sounding["sounds"]
    assert (sound["ms"], sound["pitch"]) == (0, 0)
