"""What holds for any text at all."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.session.recording import Encoder, read_recording
from idyl_live.syntax.bounds import Memo
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import NotText, Source, decode
from idyl_live.syntax.tokens import KEYWORDS, scan
from tests.support import ROOT, run

# The engine raises that limit, which Hypothesis notices.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")

WORDS = (
    *sorted(KEYWORDS),
    *"a b f dt dur 1 2.5 1b ! _ ( ) [ ] { } , ; : :: . .. ? = == + - | |> |2| @ ' \" // /* */ # é".split(),  # noqa: SIM905
    *("\n", "\n", "\n", "a = 1", "f(a)", "f(a) = a", "print(a)", "on a:", "process: {", "d:", "a ? b", '"s"'),
)
PROGRAMS = [
    re.split(r"^--- .*\n", path.read_text(encoding="utf-8").partition("--- main.idyl\n")[2], flags=re.MULTILINE)[0]
    for path in sorted((ROOT / "tests" / "cases" / "language").glob("*.case"))
]
RULE_NAMES = re.compile("|".join(rule for rule in grammar() if "_" in rule[1:]))

soup = st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join)


@st.composite
def edited(draw, text):
    """The text with a few of its tokens replaced."""
    tokens = [token.text for token in scan(text)]
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(tokens)))
        tokens[at : at + draw(st.integers(0, 2))] = draw(st.lists(st.sampled_from((*WORDS, " ")), max_size=3))
    return "".join(tokens)


originals = st.sampled_from(PROGRAMS) | soup.map("process: {{\n{}\n}}".format) | soup


@given(st.text() | originals | originals.flatmap(edited))
def test_any_text_gives_a_program_or_a_diagnostic(text):
    result = run(text, 30)
    assert not result.refused or any(each.severity == "error" for each in result.diagnostics)
    for each in result.diagnostics:
        assert not RULE_NAMES.search(each.message + each.hint)
        assert each.span is None or 0 <= each.span.start <= each.span.end <= len(each.span.source.text)


def reading(parser, text):
    try:
        items = parser.parse(Source("main.idyl", text))
    except IdylError as refusal:
        return str(refusal)
    return [[(each.offset, each.piece.text, each.piece.tokens) for each in (i.head, *i.statements)] for i in items]


@given(originals.flatmap(lambda text: st.tuples(st.just(text), edited(text))))
def test_the_cache_never_changes_a_result(texts):
    parser = Parser()
    for text in (*texts, texts[0]):
        assert reading(parser, text) == reading(Parser(), text)


@given(st.binary())
def test_any_bytes_are_text_or_refused(data):
    try:
        text = decode(data).text
    except NotText:
        assert min(data) < 0x1A or data.startswith((b"\xff\xfe", b"\xfe\xff"))
    else:
        assert "\r" not in text


RECORDING = re.split(r'("(?:[^"\\]|\\.)*"|[-.\w]+)', (ROOT / "tests" / "recordings" / "version-1.jsonl").read_text())
JSON_VALUES = st.sampled_from(("null", "true", "-1", "1e999", "NaN", "[]", "{}", '""', '"same"', '"osc"', "\n", "\0"))


@given(st.dictionaries(st.integers(0, len(RECORDING) - 1), JSON_VALUES | st.text(max_size=3), max_size=3))
def test_any_damage_to_a_recording_is_read_or_refused(tmp_path_factory, damage):
    path = tmp_path_factory.getbasetemp() / "damaged.jsonl"
    path.write_text("".join(damage.get(at, part) for at, part in enumerate(RECORDING)), encoding="utf-8")
    try:
        recording = read_recording(str(path))
    except IdylError as refusal:
        assert damage and path.name in str(refusal)
    else:
        assert all(Encoder().input(time, given) and time <= recording.end for time, given in recording.inputs)


@given(originals.flatmap(edited))
def test_peeking_never_changes_a_result(text):
    quick = reading(Parser(), text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("idyl_live.syntax.parser.Memo", lambda *given, is_thorough: Memo(*given, is_thorough=True))
        assert reading(Parser(), text) == quick
