"""Looks at the engine from its own thread, and hands the prompt a picture that it can keep."""

from collections import deque
from collections.abc import Callable
from itertools import islice
from math import floor
from time import perf_counter, thread_time
from typing import NamedTuple

from idyl_live.engine.probes import Probe
from idyl_live.engine.process import State
from idyl_live.live.host import LiveHost
from idyl_live.live.roll import CELLS_KEPT, Item, Lane, cell_of
from idyl_live.rendering.notes import Reader, process_label
from idyl_live.runtime.events import Event, Text
from idyl_live.runtime.host import Datagram
from idyl_live.runtime.text import brief
from idyl_live.runtime.values import Pulse, Time
from idyl_live.session.core import Core
from idyl_live.session.probes import probe_label

MOST_SHOWN = 24  # processes
_LOOK_EVERY, _WHEN_SILENT = 0.04, 0.125
_SAMPLE_EVERY = 0.125
_SAMPLES_KEPT = 64


class ProcessRow(NamedTuple):
    name: str
    state: str  # running, paused, stopped, muted or solo
    is_lit: bool
    roll: str = ""
    latest: str = ""


class Reading(NamedTuple):
    label: str
    value: str
    samples: tuple[float, ...]


class Snapshot(NamedTuple):
    bpm: float = 120.0
    beat: int = 0
    players: tuple[ProcessRow, ...] = ()
    more_players: int = 0
    readings: tuple[Reading, ...] = ()
    quant: str = ""
    pending: str = ""
    file: str = ""
    save_took: bool | None = None
    peers: int | None = None
    load: int = 0  # percent


class MonitoredHost(LiveHost):
    """Also notes who sent what. It is apart from LiveHost so that a run with no prompt pays nothing for that."""

    monitor: "Monitor"
    on_offer: Callable[[str], None]

    def print(self, time: float, line: str) -> None:
        super().print(time, line)
        self.monitor.note(line)

    def send(self, time: float, datagram: Datagram) -> None:
        super().send(time, datagram)
        self.monitor.note(datagram[1])

    def post(self, time: float, process: str, event: Event) -> None:
        super().post(time, process, event)
        for item in self.monitor.reader.read(time, process, event) or _texts(event):
            self.monitor.note(item, process_label(process))

    def offer(self, time: float, code: str) -> None:
        self.on_offer(code)


def _texts(event: Event) -> list[Item]:
    return [each.text for each in event.meanings() if isinstance(each, Text)]


class Monitor:
    def __init__(self, core: Core, show: Callable[[Snapshot], None], wants_roll: Callable[[], bool]) -> None:
        self.reader = Reader()
        self._wants_roll = wants_roll
        self.save_took: bool | None = None
        self._core, self._world, self._show = core, core.world, show
        self._lanes: dict[str, Lane] = {}
        self._rolls: tuple[int, dict[str, str]] = -1, {}  # as of that cell
        self._samples: dict[str, tuple[deque[float], int]] = {}  # and the triggers counted by then
        self._snapshot = Snapshot()
        self._look_at = self._sample_at = 0.0
        self._spent = perf_counter(), thread_time()

    def note(self, item: Item, process: str = "") -> None:
        world = self._world
        name = process or world.process_name
        if name in self._lanes or (name in self._core.engine.processes and len(self._lanes) < MOST_SHOWN):
            lane = self._lanes.get(name) or self._lanes.setdefault(name, Lane())
            lane.add(world.present, world.clock.beat_at(world.present) - world.clock.moved, item)

    def patience(self) -> float:
        return max(self._look_at - perf_counter(), 0.0)

    def tend(self, heard: float, peers: int | None) -> None:
        """`heard` is the logical time that is reaching the audience."""
        if perf_counter() < self._look_at:
            return
        snapshot = self._look(max(heard, 0.0))._replace(peers=peers)
        is_busy = snapshot.pending or any(each.state not in ("stopped", "paused") for each in snapshot.players)
        self._look_at = perf_counter() + (_LOOK_EVERY if is_busy else _WHEN_SILENT)
        if snapshot != self._snapshot:
            self._snapshot = snapshot
            self._show(snapshot)

    def _look(self, heard: float) -> Snapshot:
        engine, builder, clock = self._core.engine, self._core.builder, self._world.clock
        beat, pending = clock.beat_at(heard), ""
        if engine.changes:
            change = engine.changes.first()
            left = max(change.time - heard, 0) / clock.beat_ms
            pending = f"{change.label}{f' +{len(engine.changes) - 1}' * (len(engine.changes) > 1)} in {left:.1f}b"
        return Snapshot(
            bpm=clock.bpm,
            beat=floor(beat + 1e-6),
            players=self._players(heard, beat - clock.moved),
            more_players=max(len(engine.processes) - MOST_SHOWN, 0),
            readings=self._readings(engine.probes),
            quant=brief(engine.quantum, 12) if engine.quantum else "",
            pending=pending,
            file=builder.folders.shown(builder.path) if builder.path else "",
            save_took=self.save_took,
            load=self._load(),
        )

    def _players(self, heard: float, beat: float) -> tuple[ProcessRow, ...]:
        engine, has_roll = self._core.engine, self._wants_roll()
        shown = dict(islice(engine.processes.items(), MOST_SHOWN))
        self._lanes = {name: self._lanes.get(name) or Lane() for name in shown}
        if has_roll and self._rolls[0] != cell_of(beat):
            beat_ms = self._world.clock.beat_ms
            self._rolls = (
                cell_of(beat),
                {name: lane.picture(heard, beat, beat_ms) for name, lane in self._lanes.items()},
            )
        players = []
        for name, process in shown.items():
            lane, state = self._lanes[name], engine.state_of(process)
            word = engine.mixing(process) if state is State.RUNNING else ""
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
