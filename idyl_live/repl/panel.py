"""What stands under the prompt: watched values, the roll, and the status bar. Each is rows of styled text."""

import os
import re
from collections.abc import Sequence

from prompt_toolkit.utils import get_cwidth

from idyl_live.live.feed.messages import ProcessRow, Reading, Snapshot
from idyl_live.live.roll import HEIGHTS
from idyl_live.runtime.clock import BEATS_IN_A_BAR
from idyl_live.syntax.diagnostics import printable

Row = list[tuple[str, str]]

_GAP = "", "  "
_HINTS = ("F2 roll", ":help", "Tab completes")
_HEAVY_LOAD = 70


def panel(snapshot: Snapshot, width: int, height: int, *, has_roll: bool, mode: str = "") -> list[Row]:
    """At most `height` rows, though always the status bar. The last column stays free, or some terminals would wrap."""
    width -= 1
    readings = _readings(snapshot.readings[: max(height - 2, 0)], width)
    room = height - 1 - len(readings)
    fits = len(snapshot.players) <= room and not snapshot.more_players
    lanes = snapshot.players[: room if fits else max(room - 1, 0)] if has_roll else ()
    others = _players(snapshot.players[len(lanes) :], snapshot.more_players, width)
    rows = [*readings, *_lanes(lanes, width), *others]
    return [_status(snapshot, width, mode), *(cut(row, width) for row in rows)]


def columns_of(text: str) -> int:
    """By the character, since prompt_toolkit remembers for good every short string that it measures."""
    return sum(map(get_cwidth, text))


def length(row: Row) -> int:
    return sum(columns_of(text) for _, text in row)


def cut(row: Row, width: int) -> Row:
    kept: Row = []
    for style, text in row:
        kept.append((style, fitted(text, width - length(kept), pad=False)))
    return kept


def fitted(text: str, width: int, *, pad: bool = True) -> str:
    text = printable(text[: max(width, 0) * 2]).replace("\n", " ").replace("\t", " ")
    if columns_of(text) > width:
        while text and columns_of(text) > width - 1:
            text = text[:-1]
        text += "…" * (width > 0)
    return text + " " * (width - columns_of(text)) * pad


def sparkline(samples: Sequence[float]) -> str:
    low, high = min(samples, default=0), max(samples, default=0)
    # Halved, since the span of two huge numbers may overflow.
    return "".join(HEIGHTS[round((each / 2 - low / 2) / (high / 2 - low / 2 or 1) * 7)] for each in samples)


def _status(snapshot: Snapshot, width: int, mode: str) -> Row:
    bar, beat = divmod(snapshot.beat, BEATS_IN_A_BAR)
    name = fitted(os.path.basename(snapshot.file), 20, pad=False)
    saved = {None: ("", name), True: ("class:good", f"{name} ✓"), False: ("class:error", f"{name} ✗ not taken")}
    waiting = (
        ("class:pending", snapshot.pending) if snapshot.pending else ("", snapshot.quant and f"quant {snapshot.quant}")
    )
    # In order of showing, each with its rank: the highest is the first to go when room is short.
    parts = [
        (0, ("class:tempo", f"{snapshot.bpm:.5g} bpm")),
        (0, ("class:tempo", f"{bar + 1}.{beat + 1}")),
        (5, ("class:good", "".join("▮" if each == beat else "▯" for each in range(BEATS_IN_A_BAR)))),
        (1 if snapshot.pending else 4, waiting),
        (3, ("", "" if snapshot.peers is None else f"link {snapshot.peers}")),
        (1 if snapshot.save_took is False else 2, saved[snapshot.save_took]),
        (2, ("class:error" if snapshot.load >= _HEAVY_LOAD else "", f"load {snapshot.load:>2}%")),
        (3, ("class:pending", mode)),
        *((6 + rank, ("class:faint", hint)) for rank, hint in enumerate(_HINTS)),
    ]
    parts = [part for part in parts if part[1][1]]
    while len(parts) > 1 and sum(columns_of(text) + 2 for _, (_, text) in parts) + 2 > width:
        parts.remove(max(reversed(parts), key=lambda part: part[0]))
    row = [("class:faint", "── "), *(each for _, part in parts for each in (part, _GAP))][:-1]
    return cut([*row, ("class:faint", " " + "─" * (width - length(row) - 1))], width)


def _head(player: ProcessRow, index: int, name_width: int = 0) -> Row:
    """Every state differs in words as well as in colour."""
    is_heard = player.state in ("running", "solo")
    style = f"class:voice{index % 6}" if is_heard else "class:faint"
    light = {"paused": "‖", "stopped": "■"}.get(player.state, "●" if player.is_lit else "○")
    return [(style, f"{light} "), (style, fitted(player.name, name_width or 16, pad=bool(name_width)))]


def _state(player: ProcessRow) -> tuple[str, str]:
    return "class:pending", "" if player.state == "running" else player.state


def _players(players: Sequence[ProcessRow], more: int, width: int) -> list[Row]:
    row: Row = []
    for index, player in enumerate(players):
        style, state = _state(player)
        entry = [*_head(player, index), (style, state and f" {state}"), _GAP]
        is_last = index == len(players) - 1 and not more
        if length(row + entry) > width - (-2 if is_last else 8):
            more += len(players) - index
            break
        row += entry
    row = [*row, ("class:faint", f"+{more} more")] if more else row[:-1]
    return [row] if row else []


def _lanes(players: Sequence[ProcessRow], width: int) -> list[Row]:
    name_width = min(max((columns_of(each.name) for each in players), default=0), 10)
    words_width = min(max(width // 5, 9), 24)
    cells = max(width - name_width - words_width - 4, 1)
    rows = []
    for index, player in enumerate(players):
        head, (style, state) = _head(player, index, name_width), _state(player)
        picture = fitted(player.roll[-cells:].rjust(cells), cells)
        latest = player.latest if state in ("", "solo") else ""
        marks = [("class:faint" if part == "┊" else head[0][0], part) for part in re.split("(┊)", picture)]
        rows.append([*head, ("", " "), *marks, (style, state and f" {state}"), ("", f" {latest}")])
    return rows


def _readings(readings: Sequence[Reading], width: int) -> list[Row]:
    label_width = min(max((columns_of(each.label) for each in readings), default=0), width // 3)
    rows = []
    for label, value, samples in readings:
        row = [("class:status", fitted(label, label_width)), ("", " = " + value.ljust(9) + " ")]
        room = width - length(row)
        rows.append([*row, ("class:status", sparkline(samples[-room:]) if room > 0 else "")])
    return rows
