"""Every relative link in the README and the docs leads to a file, and every #anchor to a heading."""

import re
from collections import Counter
from urllib.parse import unquote, urlsplit

import pytest

from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCE = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
CODE_SPAN = re.compile(r"(`+).+?\1", re.DOTALL)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them: lower case, no punctuation, hyphens for spaces, and a number after a repeat."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{repeat}" if repeat else name for name, count in counts.items() for repeat in range(count)}


def relative_links(page):
    targets = re.findall(r"\]\(([^)\s]+)", CODE_SPAN.sub("", prose(page)))
    return [target for target in targets if not urlsplit(target).scheme]


def destination(page, link):
    path = unquote(urlsplit(link).path)
    return (page.parent / path).resolve() if path else page


def resolves(page, link):
    file, anchor = destination(page, link), unquote(urlsplit(link).fragment)
    return file.is_file() and anchor in anchors(file) if anchor else file.exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_resolves(page):
    assert [link for link in relative_links(page) if not resolves(page, link)] == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    listed = {destination(index, link) for link in relative_links(index)}
    assert {page.resolve() for page in DOCS.rglob("*.md") if page != index} - listed == set()


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# 1. `A` title\n[a](#1-a-title) [`b`](page.md) [c](https://example.org) `f[0](x)`\n"
        "```sh\n# comment\n```\n[d](gone.md) [e](page.md#comment)\n"
    )
    assert [link for link in relative_links(page) if not resolves(page, link)] == ["gone.md", "page.md#comment"]
