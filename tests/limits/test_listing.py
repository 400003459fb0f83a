"""docs/reference/limits.md lists every limit."""

import re
from collections import Counter

from idyl_live import limits
from tests.support import ROOT


def test_each_limit_has_its_own_figure_in_the_table():
    section = (ROOT / "docs/reference/limits.md").read_text(encoding="utf-8")
    column = " ".join(line.split("|")[2] for line in section.splitlines() if line.startswith("|"))
    listed = Counter(float(each.replace(",", "")) for each in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?(?:e\d+)?", column))
    named = {name: value for name, value in vars(limits).items() if name.startswith(("MAX_", "MIN_"))}
    short = Counter(named.values()) - listed
    assert not short, f"rows are missing among: { {name: value for name, value in named.items() if value in short} }"
