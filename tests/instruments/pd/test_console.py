"""What different versions of Pd write, and its escapes in a real one."""

import pytest

from idyl_live.instruments.pd.console import Console
from idyl_live.instruments.pd.messages import Version
from tests.performing import free_port, need


class Said(list):
    def warn(self, message, place=""):
        self.append(f"{place}: {message}")

    def status(self, line):
        self.append(line)


@pytest.mark.parametrize(("before", "complaint"), [("verbose(0): ", "verbose(1): "), ("", "error: "), (" ", "")])
def test_an_object_that_cannot_be_made_has_its_line(before, complaint):
    console = Console(said := Said(), Version("a.xipd", "/a.xipd", b"", (("nope~ 1.0", "a.xipd:3"),)), "x.pd")
    for line in ("got: 1", before + "nope~ 1", complaint + "... couldn't create"):
        console.hear(line)
    assert said == ["pd: got: 1", "a.xipd:3: Pd cannot make [nope~ 1]"]


def test_escapes_in_a_message_box_are_pds_and_bare_signs_are_text(perform, tmp_path):
    need("pd")
    (tmp_path / "a.xipd").write_text(
        r"""
        "3 \, 4\, 5" -> `print got`
        "\; far 6" -> `print never`
        `r far` -> `print far`
        tag = "level \$1 take-\$1 $1 ,"
        7 -> tag
        tag -> `print tag`
        """
    )
    performance = perform("--listen", free_port(), "-p", "main", program='module("pd")\nprocess: { pd_open("a.xipd") }')
    for line in ("got: 3", "got: 4", "got: 5", "far: 6", r"tag: level 7 take-7 \$1 \,"):
        performance.says(line)
