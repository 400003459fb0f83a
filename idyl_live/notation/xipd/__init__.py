"""Compiles xipd, Tobias Bengfort's notation, to a Pure Data patch."""

from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.xipd.boxes import Patch


def compile_patch(document: Document, fetch: Fetch) -> str:
    """The text of a .pd file. Raises IdylError. Every include but the bundled one is read through `fetch`."""
    from idyl_live.notation.xipd.expansion import expand

    return as_file(expand(document, fetch))


def as_file(patch: Patch) -> str:
    from idyl_live.notation.xipd.layout import FONT_SIZE, arrange

    lines = [f"#N canvas 50 50 900 700 {FONT_SIZE}"]
    for box, (x, y) in zip(patch.boxes, arrange(patch), strict=True):
        lines.append(f"#X {box.kind} {x} {y} {box.text}" if box.text else f"#X {box.kind} {x} {y}")
    lines += ["#X connect {} {} {} {}".format(*source, *sink) for source, sink in patch.cords]
    return ";\n".join(lines) + ";\n"
