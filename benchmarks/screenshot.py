"""Plays sessions/first.idyl, and writes the picture of its stage page for the README. It needs Chromium."""

import os
import tempfile

from benchmarks.stage import SESSIONS, in_chromium, playing, served

PICTURE = SESSIONS.parent / "docs/images/stage.png"
# Stops the page at a frame in which a drum and a note are both lit, so that the picture does not depend on luck.
_FREEZE = """() => new Promise((done) => {
  const ask = requestAnimationFrame;
  const look = () => {
    const lit = [...document.querySelectorAll(".lit")].map((each) => each.textContent);
    if (!["bd", "cp"].every((each) => lit.includes(each)) || lit.length < 3) return ask(look);
    window.requestAnimationFrame = () => {};
    ask(() => setTimeout(done, 400));
  };
  ask(look);
})"""


def main() -> None:
    program = (SESSIONS / "first.idyl").read_text(encoding="utf-8")
    with playing(program, "first.idyl") as run, served(run) as url, in_chromium(url, 1440, 500, 1.25) as page:
        page.wait_for_timeout(7_000)  # for the roll to fill
        page.evaluate(_FREEZE)
        page.screenshot(path=PICTURE)
    print(f"wrote {PICTURE}, {PICTURE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as state:
        os.environ["XDG_STATE_HOME"] = state  # so that its recording is not among the user's own
        main()
