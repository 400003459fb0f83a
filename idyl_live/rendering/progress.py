"""A progress bar that appears only on a terminal, and only once the work has taken a while."""

from math import inf
from time import monotonic
from typing import Any, TextIO

_PATIENCE_S = 1.0
_REDRAW_S = 0.1


class Progress:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._due = monotonic() + _PATIENCE_S if stream.isatty() else inf
        self._label, self._total = "", inf
        self._bar: Any = None
        self._is_drawn = False

    def begin(self, label: str, total: float = 1.0) -> None:
        """With an infinite total, it counts seconds of music."""
        self.close()
        self._label, self._total = label, total

    def show(self, done: float) -> None:
        if monotonic() < self._due:
            return
        self._due, self._is_drawn = monotonic() + _REDRAW_S, True
        done = min(done, self._total)
        if self._bar is None:
            self._bar = self._new_bar(done)
        else:
            self._bar.n = done
            self._bar.refresh()

    def _new_bar(self, done: float) -> Any:
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # its thread would draw in the middle of a printed line
        is_endless = self._total == inf
        return tqdm(
            desc=self._label,
            total=None if is_endless else self._total,
            initial=done,
            file=self._stream,
            leave=False,
            dynamic_ncols=True,
            bar_format="{desc}: {n:.0f} s so far" if is_endless else "{l_bar}{bar}| {remaining} left",
        )

    def clear(self) -> None:
        """Make room for a line."""
        if self._is_drawn:
            self._is_drawn = False
            self._bar.clear()
            self._stream.flush()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._stream.flush()
        self._bar, self._is_drawn = None, False
