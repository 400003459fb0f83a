"""Starts Csound on a file, and makes sense of what it says."""

import os
import re
import sys
import threading
from typing import Any

from idyl_live.extension.device import Parent, Unavailable, pip_install
from idyl_live.limits import MAX_DATA_BYTES
from idyl_live.syntax.files import guess_note, read_text, reason
from idyl_live.syntax.source import NotText

_NO_SIGNAL_HANDLERS_OR_ATEXIT = 3
_KIND, _PRINTED = 0x7000, 0x2000
_SCORE = re.compile(r"(<CsScore>.*?)(?:^[ \t]*e(?![a-z]).*?)?(?=</CsScore>)", re.DOTALL | re.MULTILINE)
_NOISE = re.compile(r"from file \*string\* \(\d+\),?|Parsing failed.*|Stopping on parser.*|error:")
_LONGEST_COMPLAINT = 400
_WHERE_FROM = {
    "darwin": "its installer is at https://csound.com/download.html",
    "win32": "its installer is at https://csound.com/download.html, and its bin folder must be on the PATH",
}
# Csound knows none of these spaces. Strings are matched so as to be passed over.
_ODD_SPACE = re.compile(r'"[^"\n]*"|([\xa0\u2000-\u200b\u202f\u2060\u3000\ufeff])')


class Refused(Exception):
    """The arguments are the cause and its place."""


class Loader:
    def __init__(self, parent: Parent) -> None:
        try:
            import ctcsound
        except (Exception, SystemExit) as problem:  # with no library, ctcsound fails in another way on each system
            library = f"Csound 6 ({_WHERE_FROM.get(sys.platform, 'on Debian: sudo apt install csound libcsnd-dev')})"
            raise Unavailable(f"csound needs {library}, and ctcsound: {pip_install('ctcsound')}") from problem
        ctcsound.csoundInitialize(_NO_SIGNAL_HANDLERS_OR_ATEXIT)
        self._library = ctcsound
        self._parent = parent
        self._has_warned = False
        self._audio = threading.Lock()  # PortAudio opens and closes on one thread at a time
        self._first = ctcsound.Csound()  # keeps the plugins loaded, which the first notes would otherwise wait for

    def start(self, path: str) -> Any:
        text = self._text(path)
        is_silent = os.environ.get("IDYL_AUDIO") in ("off", "null")
        if not is_silent:
            csound = self._compiled(path, text)
            if self._started(csound):
                return csound
            self.end(csound)
        csound = self._compiled(path, text)
        csound.setOption("-+rtaudio=null")
        if not self._started(csound):
            raise self._refusal(csound, path, "start")
        if not is_silent and not self._has_warned:
            self._has_warned = True
            self._parent.warn("Csound found no sound card that it can use, so it plays on in silence")
        return csound

    def end(self, csound: Any) -> None:
        with self._audio:
            csound.cleanup()
            csound.destroyMessageBuffer()

    def said(self, csound: Any) -> tuple[str, str]:
        """Since the last call: what the orchestra printed, and all the rest."""
        printed, rest = bytearray(), bytearray()
        while csound.messageCnt():
            # ctcsound's own firstMessage raises on half a character, and errors are echoed a byte at a time.
            data = self._library.libcsound.csoundGetFirstMessage(csound.cs)
            (printed if csound.firstMessageAttr() & _KIND == _PRINTED else rest).extend(data)
            csound.popFirstMessage()
        return printed.decode(errors="replace"), rest.decode(errors="replace")

    def _text(self, path: str) -> str:
        try:
            text, guessed = read_text(path, MAX_DATA_BYTES)
        except (OSError, NotText) as problem:
            raise Refused(f"cannot read this: {reason(problem)}", path) from None
        if guessed:
            self._parent.warn(guess_note(path))
        return _ODD_SPACE.sub(lambda found: " " if found[1] else found[0], text)

    def _compiled(self, path: str, text: str) -> Any:
        csound = self._library.Csound()
        csound.createMessageBuffer(False)
        self.said(csound)
        for variable in ("INCDIR", "SSDIR", "SADIR", "MFDIR"):
            csound.setOption(f"--env:{variable}+={os.path.dirname(path)}")
        if path.lower().endswith(".csd"):
            # The end of its score would be the end of Csound.
            failed = csound.compileCsdText(_SCORE.sub("\\1\nf 0 z\n", text))
        else:
            failed = csound.compileOrc(text + "\n")
        if failed:
            raise self._refusal(csound, path, "compile")
        # Writing to a file, it would run as fast as it can, until the disk is full.
        output = csound.outputName() or ""
        for option in (f"-o{output if output.startswith('dac') else 'dac'}", "-d", "-m0", "-+msg_color=0"):
            csound.setOption(option)
        self.said(csound)
        return csound

    def _started(self, csound: Any) -> bool:
        with self._audio:
            return bool(csound.start() == 0)

    def _refusal(self, csound: Any, path: str, verb: str) -> Refused:
        _, text = self.said(csound)
        self.end(csound)
        text = text[max(text.lower().find("error"), 0) :]
        cause = " ".join(re.sub(r"(?i)from file .*?\),|\bline:? \d+:?", "", _NOISE.sub("", text)).split())
        return Refused(f"Csound cannot {verb} this: {cause[:_LONGEST_COMPLAINT]}", place_in(path, text))


def place_in(path: str, complaint: str) -> str:
    """The file, which may be an included one, and the line that Csound names."""
    if included := re.search(r"from file ([^*].*?) \(\d+\)", complaint):
        path = os.path.join(os.path.dirname(path), included[1])
    # This one complaint counts its lines from 0.
    line = re.search(r"(?i)(before defined\s+)?\bline:? (\d+)", complaint)
    return f"{path}:{int(line[2]) + bool(line[1])}" if line else path
