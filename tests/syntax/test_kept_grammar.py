"""A grammar is built once and kept, and nothing that happens to the kept copy changes what is parsed."""

import pytest
from parsimonious.exceptions import ParseError

from idyl_live.syntax import grammars
from idyl_live.syntax.grammars import kept_grammar

DIGITS, LETTERS = 'word = ~r"[0-9]+" "!"', 'word = ~r"[a-z]+" "!"'


@pytest.fixture
def path(tmp_path):
    kept_grammar(DIGITS, tmp_path / "cache" / "kept.pickle")
    return tmp_path / "cache" / "kept.pickle"


@pytest.fixture
def built(monkeypatch):
    texts, build = [], grammars.Grammar
    monkeypatch.setattr(grammars, "Grammar", lambda text: texts.append(text) or build(text))
    return texts


def test_the_second_start_builds_nothing(path, built):
    rules = kept_grammar(DIGITS, path)
    assert rules.parse("12!").end == 3
    with pytest.raises(ParseError):
        rules.parse("ab!")
    assert built == []
    assert list(path.parent.iterdir()) == [path]


def test_another_text_is_built_anew(path):
    assert kept_grammar(LETTERS, path).parse("ab!").end == 3


def test_so_is_one_from_another_release_of_the_libraries(path, built, monkeypatch):
    monkeypatch.setattr(grammars, "_libraries", lambda: [1, 2])
    kept_grammar(DIGITS, path)
    assert built == [DIGITS]


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.99])
def test_a_copy_that_was_cut_short_is_replaced(path, built, share):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    for _ in range(2):
        assert kept_grammar(DIGITS, path).parse("12!").end == 3
    assert built == [DIGITS]


def test_a_folder_that_cannot_be_written_only_costs_time(path):
    assert kept_grammar(DIGITS, path / "below a file").parse("12!").end == 3
