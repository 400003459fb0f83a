"""In a text, « and » stand around each use of one name."""

import re

import pytest

from idyl_live.assist.files.draft import Refused
from idyl_live.assist.files.renaming import rename
from tests.assist.files.drafting import Editor

USES = {
    "a constant": "«gain» = 1\nf(gain) = gain\na: print(«gain», (  «gain» ), f(gain=«gain»)) // gain",
    "a function": "«up»(p) = p + 1\na: play(«up»(`1 2`).«up»().every(2, «up»))",
    "a parameter": "f(x, «by»=1) = x + «by»\ng(by) = by\na: print(f(1, «by»=2), g(by=3))",
    "a parameter, through a constant": "f(«by»=1) = «by»\ng = f\na: print(g(«by»=2))",
    "a parameter, in a chain": "f(p, «by»=1) = p + «by»\na: play(`1`.f(«by»=2))",
    "of a voice": "v(freq, «bite»=1) = saw(freq) * «bite»\nlead = v\na: play(60, voice=lead, «bite»=2)",
    "of an effect": "e(x, «wet»=1) = x * «wet»\na: fx(e, «wet»=2)\nb: fx(hall, mix=0.2)",
    "a variable": "process a: {\n «n» = counter()\n m = counter()\n print(«n»)\n print(m)\n}\nb: { n = 1; print(n) }",
    "one that hides a constant": "gain = 1\nprocess a: {\n «gain» = gain * 2\n print(«gain»)\n}",
    "the constant that it hides": "«gain» = 1\nprocess a: {\n gain = «gain» * 2\n print(gain)\n}",
    "a constant that a handler assigns": "«n» = 0\nprocess a: {\n on metro(1b): «n» = «n» + 1\n print(«n»)\n}",
    "a handler's variable": "process a: {\n on metro(1b): «k» = 1\n print(«k»)\n}",
    "a loop's": "process a: {\n each «i» in 1..2: print(«i»)\n each i in 3..4: print(i)\n}",
    "a generator's": "i = 3\nf = [«i» in 1..i : «i» * 2]",
    "a block's": "f(x) = { «y» = x; «y» * 2 } + { y = 1; y }",
    "an instance's": "c(dt=1b) = «n» |> {\n init: { «n» = 0 }\n «n» = «n» + 1\n}\nn = 2",
    "a local function": "f(x) = x\nprocess a: {\n «f»(x) = x + 1\n print(«f»(1))\n}\nb: print(f(1))",
    "a nested function": "f(x) = { «g»(y) = y; «g»(x) }\ng(y) = y",
    "a process": (
        'kit = 1\n«kit»: hit(`bd`)\nprocess b: {\n on metro(4b): stop «kit»\n fx(duck, "«kit»")\n'
        ' print(level("«kit»"), "kit", kit)\n}'
    ),
    "a namespace": '«mu» = import("music")\na: play(«mu»::c4)',
    "in two processes of one name": "«x» = 1\na: print(«x»)\na: print(«x»)",
    "with an accent": "«été» = 1\na: print(«été»)",
}


def plain(text):
    return re.sub("[«»]", "", text)


def places(text):
    return [len(plain(text[: found.start()])) for found in re.finditer("«", text)]


def renamed(editor, offset, name="fresh"):
    found = rename(editor.workspace, editor.draft, offset, name)
    return {draft.source.name: [each.start for each in uses] for draft, uses in found.items()}


@pytest.mark.parametrize("text", USES.values(), ids=USES)
def test_just_its_own_uses_change_from_whichever_one(tmp_path, text):
    editor = Editor(tmp_path, plain(text))
    for offset in places(text):
        assert [
            each.start for each in editor.draft.occurrences.of(editor.draft.occurrences.at(offset).target)
        ] == places(text)
    assert renamed(editor, places(text)[-1]) == {"set.idyl": places(text)}


def test_a_librarys_name_changes_in_every_file_beside_it_that_sees_it(tmp_path):
    files = {
        "set.idyl": 'm = import("mine")\na: print(m::«up»(1))',
        "mine.idyl": "«up»(x) = x + 1\ntwice(x) = «up»(«up»(x))",
        "more.idyl": 'import("mine.idyl")',
        "closed.idyl": 'import("more")\nb: print(«up»(2))',
        "stranger.idyl": "up(x) = x",
    }
    editor = Editor(tmp_path, plain(files["set.idyl"]), {name: plain(text) for name, text in files.items()})
    expected = {name: places(text) for name, text in files.items() if "«" in text}
    assert renamed(editor, expected["set.idyl"][0]) == expected


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("a: print(‸metro(1b))", "x", "comes with Idƴl Live"),
        ("a: print(‸sine(1b))", "x", "comes with Idƴl Live"),
        ("a: play(60, ‸amp=1)", "x", "comes with Idƴl Live"),
        ("a: print(‸1)", "x", "there is no"),
        ("‸x = 1", "2x", "is not a name"),
        ("‸x = 1", "on", "is a keyword"),
        ("‸x = 1\ny = 2", "y", "is taken"),
        ("‸x = 1", "sine", "is taken"),
        ("‸x = 1\nf(y) = x + y", "y", "would clash"),
        ("f(‸x, y) = x", "y", "would clash"),
        ("f(‸x) = x + pi", "pi", "would clash"),
        ("‸a: print(1)\nb: print(2)", "b", "would clash"),
        ("process a: {\n ‸x = 1\n y = 2\n}", "y", "would clash"),
        ("‸drums: hit(`bd`)\nb: fx(duck)", "kit", "'duck' listens to a process named 'drums'"),
        ("f(‸dt=1b) = age", "step", "makes its function tick"),
        ("f(‸step=1b) = step", "dt", "makes its function tick"),
        ("v(‸freq) = saw(freq)\na: play(60, voice=v)", "hz", "the synth fills"),
        ("v(freq, ‸cutoff=1) = saw(freq)\na: play(60, voice=v, cutoff=2)", "x", "to play and to v"),
        ("f(dt=1b) = 1 |> { emit ‸low = 1 }", "x", "is a signal"),
        ("‸x = 1\na: print(x", "y", "has a syntax error"),
    ],
)
def test_a_rename_that_would_change_the_music_is_refused(tmp_path, text, name, words):
    editor = Editor(tmp_path, text)
    with pytest.raises(Refused, match=words):
        renamed(editor, editor.cursor, name)
