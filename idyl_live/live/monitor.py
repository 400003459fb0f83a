"""Looks at the engine from its own thread, and hands the prompt and the feed a picture that they can keep."""

from collections import deque
from collections.abc import Callable
from itertools import islice
from math import floor
from time import perf_counter, thread_time
from typing import TYPE_CHECKING

from idyl_live.engine.probes import Probe
from idyl_live.engine.process import State
from idyl_live.live.feed.messages import ProcessRow, Reading, SliderRow, Snapshot
from idyl_live.live.roll import CELLS_KEPT, Item, Lane, cell_of
from idyl_live.rendering.notes import Reader, process_label
from idyl_live.runtime.events import Event, Text
from idyl_live.runtime.sliders import Slider
from idyl_live.runtime.text import brief
from idyl_live.runtime.values import Pulse, Time
from idyl_live.session.core import Core
from idyl_live.session.probes import probe_label

if TYPE_CHECKING:
    from idyl_live.live.feed.publisher import Publisher

MOST_SHOWN = 24  # processes
_MOST_LISTED = 128  # the same for the feed; the others have no light and no roll
_LOOK_EVERY, _WHEN_SILENT = 0.04, 0.125
_SAMPLE_EVERY = 0.125
_SAMPLES_KEPT = 64


class Monitor:
    def __init__(self, core: Core) -> None:
        self.show: Callable[[Snapshot], None] | None = None  # the prompt's
        self.wants_roll: Callable[[], bool] = lambda: False
        self.publisher: Publisher | None = None  # while the feed has listeners
        self.save_took: bool | None = None
        self._reader = Reader()
        self._core, self._world = core, core.world
        self._lanes: dict[str, Lane] = {}
        self._rolls: tuple[int, dict[str, str]] = -1, {}  # as of that cell
        self._samples: dict[str, tuple[deque[float], int]] = {}  # and the triggers counted by then
        self._snapshot = Snapshot()
        self._look_at = self._sample_at = 0.0
        self._spent = perf_counter(), thread_time()

    def note(self, item: Item, process: str = "") -> None:
        world = self._world
        name = process or world.process_name
        if self.publisher and name in self._core.engine.processes:
            self.publisher.note(item, name)
        if name in self._lanes or (name in self._core.engine.processes and len(self._lanes) < MOST_SHOWN):
            lane = self._lanes.get(name) or self._lanes.setdefault(name, Lane())
            lane.add(world.present, world.clock.beat_at(world.present) - world.clock.moved, item)

    def note_event(self, time: float, process: str, event: Event) -> None:
        for item in self._reader.read(time, process, event) or _texts(event):
            self.note(item, process_label(process))

    def patience(self) -> float:
        return max(self._look_at - perf_counter(), 0.0)

    def tend(self, heard: float, peers: int | None) -> None:
        """`heard` is the logical time that is reaching the audience."""
        if perf_counter() < self._look_at:
            return
        snapshot = self._look(max(heard, 0.0))._replace(peers=peers)
        is_busy = snapshot.pending or any(each.state not in ("stopped", "paused") for each in snapshot.players)
        self._look_at = perf_counter() + (_LOOK_EVERY if is_busy else _WHEN_SILENT)
        if self.show and snapshot != self._snapshot:
            self.show(snapshot)
        self._snapshot = snapshot
        if self.publisher:
            self.publisher.show(snapshot._replace(players=tuple(each._replace(roll="") for each in snapshot.players)))

    def look_now(self) -> None:
        self._look_at = 0.0

    def _look(self, heard: float) -> Snapshot:
        engine, builder, clock = self._core.engine, self._core.builder, self._world.clock
        beat, pending = clock.beat_at(heard), ""
        if engine.changes:
            change = engine.changes.first()
            left = max(change.time - heard, 0) / clock.beat_ms
            pending = f"{change.label}{f' +{len(engine.changes) - 1}' * (len(engine.changes) > 1)} in {left:.1f}b"
        players = self._players(heard, beat - clock.moved)
        return Snapshot(
            bpm=clock.bpm,
            beat=floor(beat + 1e-6),
            players=players,
            more_players=len(engine.processes) - len(players),
            readings=self._readings(engine.probes),
            quant=brief(engine.quantum, 12) if engine.quantum else "",
            pending=pending,
            file=builder.folders.shown(builder.path) if builder.path else "",
            save_took=self.save_took,
            load=self._load(),
            sliders=tuple(_slider_row(each) for each in self._world.sliders.by_name.values() if each.is_known),
            scenes=tuple(builder.scenes),
        )

    def _players(self, heard: float, beat: float) -> tuple[ProcessRow, ...]:
        engine, has_roll = self._core.engine, self.wants_roll()
        shown = dict(islice(engine.processes.items(), MOST_SHOWN))
        self._lanes = {name: self._lanes.get(name) or Lane() for name in shown}
        if has_roll and self._rolls[0] != cell_of(beat):
            beat_ms = self._world.clock.beat_ms
            self._rolls = (
                cell_of(beat),
                {name: lane.picture(heard, beat, beat_ms) for name, lane in self._lanes.items()},
            )
        players = []
        for name, process in islice(engine.processes.items(), _MOST_LISTED if self.publisher else MOST_SHOWN):
            lane, state = self._lanes.get(name) or Lane(), engine.roster.state_of(process)
            word = engine.roster.mixing(process) if state is State.RUNNING else ""
            roll = (self._rolls[1].get(name, " " * CELLS_KEPT), lane.latest(heard)) if has_roll else ("", "")
            players.append(ProcessRow(name, word or state.value, lane.is_lit(heard), *roll))
        return tuple(players)

    def _readings(self, probes: list[Probe]) -> tuple[Reading, ...]:
        if perf_counter() < self._sample_at and len(probes) == len(self._snapshot.readings):
            return self._snapshot.readings
        self._sample_at = max(self._sample_at + _SAMPLE_EVERY, perf_counter())
        before, self._samples, readings = self._samples, {}, []
        for probe in probes:
            label, value = probe_label(probe.source), probe.value
            samples, triggers = before.get(label, (deque(maxlen=_SAMPLES_KEPT), 0))
            self._samples[label] = samples, probe.triggers
            text = f"({probe.problem})" if probe.problem else brief(value, 200)
            if isinstance(value, Pulse) and not probe.problem:
                samples.append(float(probe.triggers > triggers))
                text = "!" if samples[-1] else "_"
            elif isinstance(value, float | Time) and not probe.problem:
                samples.append(value.ms if isinstance(value, Time) else value)
            else:
                samples.clear()
            readings.append(Reading(label, text, tuple(samples)))
        return tuple(readings)

    def _load(self) -> int:
        """The share of the last second that the engine's thread spent computing."""
        (wall, spent), now = self._spent, perf_counter()
        if now < wall + 1:
            return self._snapshot.load
        self._spent = now, thread_time()
        return round(100 * (self._spent[1] - spent) / (now - wall))


def _texts(event: Event) -> list[Item]:
    return [each.text for each in event.meanings() if isinstance(each, Text)]


def _slider_row(slider: Slider) -> SliderRow:
    cc = slider.controller.number if slider.controller else None
    return SliderRow(slider.name, slider.value, slider.low, slider.high, slider.step, slider.unit, cc)
