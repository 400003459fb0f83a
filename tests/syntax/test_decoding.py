"""Files as editors save them."""

import codecs

import pytest

from idyl_live.syntax.source import NotText, Source, decode
from tests.support import output, run

TEXT = 'durée = "é"\nprocess: { print(durée) }\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
        (b"", "cp1252"),
    ],
)
def test_encodings(mark, encoding, line_end):
    assert decode(mark + TEXT.replace("\n", line_end).encode(encoding)) == (TEXT, encoding == "cp1252")


def test_an_empty_file():
    assert decode(b"") == ("", False)
    assert output("") == []


def test_a_binary_file():
    with pytest.raises(NotText):
        decode(b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0")


def test_a_guessed_library_plays_with_a_warning(tmp_path):
    (tmp_path / "old.idyl").write_bytes('price = "5 €"\r\n'.encode("cp1252"))
    result = run(f'import("{tmp_path}/old")\nprocess: {{ print(price) }}')
    assert result.lines == ["0 5 €"]
    assert "Windows-1252" in result.messages


def test_positions_count_a_crlf_as_one_break():
    source = Source("a", "x\r\n\r\n yz")
    assert source.position(source.text.index("z")) == (3, 3)


def test_composed_and_decomposed_accents_are_one_name():
    assert output("dur\u00e9e = 1  process: { print(dure\u0301e) }") == ["0 1"]


def test_invisible_spaces_and_a_shebang():
    assert output("#!/usr/bin/env idyl\nx\u00a0=\u200b1\nprocess: { print(x) }") == ["0 1"]
