"""Only a cord that Pd itself would refuse is blamed for a lost signal."""

import subprocess

import pytest

from idyl_live.instruments.pd.loading import PATCH
from idyl_live.notation.documents import Document
from idyl_live.notation.xipd import cords
from tests.notation.xipd.xipd_support import STD
from tests.performing import need


def loaded(text):
    return PATCH.load(Document("a.xipd", "/set/a.xipd", STD + text), lambda path: None)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2 * `osc~`", "'*' takes no signal; for signals, use '*~'"),
        ("max(`osc~`, 0)", "'max' takes no signal; for signals, use `max~`"),
        ("note_to_freq(`osc~`)", "[mtof] takes no signal"),
        ("`osc~` -> `*~ 2`:1", "inlet 1 of [*~ 2] takes no signal"),
    ],
)
def test_a_stray_signal_is_placed(text, said):
    assert loaded(text).stray_signals == ((f"the signal of [osc~] is lost: {said}", "a.xipd:2"),)


@pytest.mark.parametrize("source", ["`env~`", "`snapshot~`", "`threshold~`", "`mine~`", "`tabplay~ t`:1", '"osc~"'])
def test_a_tilde_alone_is_not_blamed(source):
    assert not loaded(f"{source} * 2").stray_signals


def test_pd_refuses_every_cord_that_would_be_blamed(tmp_path):
    lines = [f"`{name}` -> `f`" for name in cords._SOURCES] + [f"`osc~` -> `{name}`" for name in cords._SINKS - {"s"}]
    lines += [f"`osc~` -> `{name}`:{inlet}" for name, inlet in cords._PLAIN_INLETS]
    lines += [f"`osc~` -> `{name} 2`:1" for name in cords._ON_SIGNALS] + ["`vcf~`:1 -> 1", "`osc~` -> `s x`"]
    version = loaded("\n".join(lines))
    (tmp_path / "a.pd").write_bytes(version.data)
    flags = ["-nogui", "-noprefs", "-noaudio", "-nomidi", "-nrt", "-stderr", "-send", "pd dsp 1; pd quit"]
    said = subprocess.run([need("pd"), *flags, tmp_path / "a.pd"], capture_output=True, text=True, timeout=60).stderr
    assert said.count("nonsignal inlet") == len(version.stray_signals) == len(lines), said
