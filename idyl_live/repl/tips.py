"""What the empty prompt suggests: the piece's own `Try:` comments, or a first few steps."""

import re

_FIRST_STEPS = ("play([60, 64, 67])", 'hit("kick", sync(1b))', "play([60, 63, 67, 70][sync(0.5b)])")


class Tips:
    def __init__(self, program: str) -> None:
        self._left = re.findall(r"//.*?\bTry: (.*\S)", program) if program.strip() else list(_FIRST_STEPS)

    @property
    def current(self) -> str:
        return self._left[0] if self._left else ""

    def entered(self, text: str) -> None:
        """Each is offered once."""
        self._left = [tip for tip in self._left[1:] if tip != text.strip()]
