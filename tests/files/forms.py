"""The ways in which people save one text."""

import codecs
import unicodedata

import pytest

_FORMS = {
    "utf-8": str.encode,
    "utf-8 marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
}
_SPELLINGS = {"decomposed": lambda text: decomposed(text).encode()}
_LAYOUTS = {
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "zero-width spaces": lambda text: text.replace("\n", "\u200b\n").encode(),
    "shebang": lambda text: ("#!/usr/bin/env idyl-live" + text).encode(),  # the text begins with a blank line
}


def decomposed(text):
    return unicodedata.normalize("NFD", text)


def _each(forms):
    cases = [pytest.param(save, name == "windows-1252", id=name) for name, save in forms.items()]
    return pytest.mark.parametrize(("save", "is_guessed"), cases)


every_encoding = _each(_FORMS)
every_text = _each(_FORMS | _SPELLINGS)
every_source = _each(_FORMS | _SPELLINGS | _LAYOUTS)
