"""Opens the sound card, and keeps it fed."""

import os
from collections.abc import Callable, Generator
from contextlib import suppress
from statistics import median
from time import perf_counter, sleep
from typing import Any, NamedTuple

import miniaudio

from idyl_live.extension.device import Unavailable
from idyl_live.syntax.source import composed

# With two, a busy laptop crackles.
_PERIODS = 3
# What a frame is taken to last, against its due: enough that a slow clock is never mistaken for an underrun.
_ALLOWANCE = 1.02
_GAPS_TO_MEASURE = 5
_PATIENCE = 2.0
NO_CARD = "there is no sound card, so the synth is silent; all else plays on, and 'render -o x.wav' still makes sound"


class ListedCard(NamedTuple):
    name: str
    backend: miniaudio.Backend
    id: Any

    @property
    def key(self) -> str:
        return self.name.casefold()


def chosen_backends() -> list[miniaudio.Backend]:
    """Those that IDYL_AUDIO allows: none if it is `off`. The null one plays to no one, so it has to be asked for."""
    known = {each.name.lower(): each for each in miniaudio.Backend if each.name != "CUSTOM"}
    choice = os.environ.get("IDYL_AUDIO", "").lower()
    if choice == "off":
        return []
    if choice and choice not in known:
        raise Unavailable(f"the synth is silent, since IDYL_AUDIO is '{choice}'; try one of: off, {', '.join(known)}")
    return [known[choice]] if choice else [each for name, each in known.items() if name != "null"]


def listed_cards(backends: list[miniaudio.Backend]) -> list[ListedCard]:
    found = []
    for backend in backends:
        with suppress(miniaudio.MiniaudioError):
            cards = miniaudio.Devices([backend]).get_playbacks()
            found += [ListedCard(composed(each["name"]), backend, each["id"]) for each in cards]
    return found


def _chosen_card(backends: list[miniaudio.Backend], choice: int | str) -> ListedCard:
    """By its number, or by part of its name. A whole name comes first."""
    cards, part = listed_cards(backends), str(choice).casefold()
    found = [each for at, each in enumerate(cards) if (at == choice if type(choice) is int else part in each.key)]
    if not found:
        known = ", ".join(f"{at} '{each.name}'" for at, each in enumerate(cards)) or "none"
        raise Unavailable(f"the synth is silent until the sound card {choice!r} is there; found {known}")
    return min(found, key=lambda each: each.key != part)


class Card:
    """It plays silence until `source` is set, which is then asked for so many frames, on the card's own thread."""

    def __init__(
        self, backends: list[miniaudio.Backend], rate: int, frames: int, choice: int | str | None = None
    ) -> None:
        self.source: Callable[[int], bytes] | None = None
        self.calls = self.underruns = 0
        milliseconds = max(round(frames * 1000 / rate), 1)
        self.frames = rate * milliseconds // 1000  # that it asks for at a time
        self._rate, self._period = rate, milliseconds / 1000
        self._gaps: list[float] = []
        # One at a time: miniaudio itself stops at the first system that loads, even if that has no card.
        usual = [ListedCard("", each, None) for each in backends]
        for card in usual if choice is None else [_chosen_card(backends, choice)]:
            with suppress(miniaudio.MiniaudioError):
                self._device = miniaudio.PlaybackDevice(
                    miniaudio.SampleFormat.FLOAT32,
                    2,
                    rate,
                    milliseconds,
                    callback_periods=_PERIODS,
                    device_id=card.id,
                    backends=[card.backend],
                    app_name="idyl-live",
                )
                feed = self._feed()
                next(feed)
                self._device.start(feed)
                break
        else:
            raise Unavailable(NO_CARD if choice is None else f"the synth is silent until '{card.name}' can be opened")
        # A server such as JACK has a period of its own, and asks for several of ours at once.
        give_up_at = perf_counter() + _PATIENCE
        while len(self._gaps) < _GAPS_TO_MEASURE and perf_counter() < give_up_at:
            sleep(0.005)
        self._period = max(self._period, median(self._gaps or [0]))
        self.latency = _PERIODS * self._period  # from asking for a frame to playing it, at most

    def _feed(self) -> Generator[bytes, int, None]:
        frames = yield b""
        done, stock = perf_counter(), float("inf")  # seconds of sound that the card has in hand
        was_silent = True
        while True:
            began = perf_counter()
            sound = self.source(frames) if self.source else bytes(8 * frames)
            previous, done = done, perf_counter()
            if self.source:
                stock = min(stock, self.latency) - (done - previous)
                self.underruns += stock < 0 and not was_silent  # or it only made a silence longer
                stock = self.latency if stock < 0 else stock + _ALLOWANCE * frames / self._rate
            elif began - previous > self._period / 2:
                self._gaps.append(began - previous)
            self.calls, was_silent = self.calls + 1, sound.count(0) == len(sound)
            frames = yield sound

    def close(self) -> None:
        self._device.close()
