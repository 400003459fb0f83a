"""How soon the language server answers a keystroke, in a set of 300 lines."""

import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from statistics import median, quantiles
from time import perf_counter, sleep
from typing import Any

from benchmarks.common import COMMAND

LINES = 300
PIECES = Path(__file__).parent.parent / "sessions"
# They are typed into the middle of the set. An editor closes brackets and backticks by itself, or does not.
TYPED = "    play(`c e [g a]`.every(4, rev), 0.5b, cutoff=linmap(sine(8b), -1, 1, 400, 2000))"
_CLOSERS = {"(": ")", "[": "]", "`": "`"}


def long_set() -> tuple[str, str]:
    """The halves of it: bundled pieces one after another, each with names of its own."""
    parts: list[str] = []
    while sum(part.count("\n") for part in parts) < LINES:
        name = ("demo", "13_acid", "15_dub", "04_own_functions")[len(parts) % 4]
        text = (PIECES / f"{name}.idyl").read_text(encoding="utf-8")
        own = re.findall(r"^(?:process |flow )?(\w+)(?=\s*[=:]|\(.*\) =)", text, re.MULTILINE)
        # Not a named argument, nor a voice in quotes.
        pattern = rf'(?<![\w"])(?:{"|".join(own)})(?![\w"=])|(?<=duck, ")drums'
        parts.append(re.sub(pattern, rf"\g<0>_{len(parts)}", text))
    middle = len(parts) // 2
    return "".join(parts[:middle]) + "process typed: {\n", "\n}\n" + "".join(parts[middle:])


def stages(*, closes: bool) -> Iterator[tuple[str, str]]:
    """The line after each key: what is before the cursor, and what is after it."""
    closers = ""
    for end, key in enumerate(TYPED, 1):
        closers = closers[1:] if closers[:1] == key else _CLOSERS.get(key, "") + closers
        yield TYPED[:end], closers * closes


class Editor:
    def __init__(self, server: "subprocess.Popen[bytes]", uri: str, text: str) -> None:
        assert server.stdin and server.stdout
        self._to, self._from, self.document, self._version = server.stdin, server.stdout, {"uri": uri}, 0
        self.ask("initialize", {"capabilities": {}})
        self.receive()
        self._send(
            "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "idyl", "version": 0, "text": text}}
        )

    def _send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self._to.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self._to.flush()

    def ask(self, method: str, params: object) -> None:
        self._send(method, params, id=method)

    def change(self, text: str) -> None:
        self._version += 1
        name = self.document | {"version": self._version}
        self._send("textDocument/didChange", {"textDocument": name, "contentChanges": [{"text": text}]})

    def receive(self) -> Any:
        headers = b"".join(takewhile(bytes.strip, self._from))
        return json.loads(self._from.read(int(re.findall(rb"Length: (\d+)", headers)[0])))


def _keystroke(editor: Editor, before: str, after: str) -> tuple[float, float]:
    """As an editor does it: the change and the request for completions go together."""
    began, took = perf_counter(), {}
    editor.change(before + after)
    position = {"line": before.count("\n"), "character": len(before.rpartition("\n")[2])}
    editor.ask("textDocument/completion", {"textDocument": editor.document, "position": position})
    while len(took) < 2:
        is_reply = "result" in editor.receive()
        took[is_reply] = (perf_counter() - began) * 1000
    return took[False], took[True]


def keystrokes(rounds: int) -> Iterator[str]:
    above, below = long_set()
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([*COMMAND, "lsp"], stdin=pipe, stdout=pipe) as server,
    ):
        began = perf_counter()
        editor = Editor(server, (Path(folder) / "set.idyl").as_uri(), above + below)
        problems = editor.receive()["params"]["diagnostics"]
        assert not problems, problems
        lines = (above + below).count("\n")
        yield f"from the start to the first diagnostics of {lines} lines: {perf_counter() - began:.2f} s"
        sleep(1)  # nobody types sooner
        for closes, how in (True, "with brackets closed by the editor"), (False, "with brackets left open"):
            times = []
            for number in range(rounds):
                for typed, rest in stages(closes=closes):
                    sleep(0.02)
                    # Each round types another line, of which nothing is known from the last.
                    times.append(_keystroke(editor, above + typed.replace("0.5b", f"0.{number}5b"), rest + below))
            for name, each in zip(("diagnostics", "completion"), zip(*times, strict=True), strict=True):
                figures = (
                    f"median {median(each):.0f} ms, p95 {quantiles(each, n=20)[-1]:.0f} ms, worst {max(each):.0f} ms"
                )
                yield f"{name} after a keystroke, {how}: {figures}"
