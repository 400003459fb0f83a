"""The commands that steer processes and time, and leave the code alone."""

from collections.abc import Callable
from functools import partial

from idyl_live.engine.engine import Engine
from idyl_live.engine.process import Process, State
from idyl_live.limits import MAX_BPM, MIN_BPM, MIN_INTERVAL_MS
from idyl_live.runtime.text import show_as_written
from idyl_live.runtime.values import Beats, Time, tempo_of
from idyl_live.session import amounts
from idyl_live.session.inputs import Action, Reply
from idyl_live.syntax.diagnostics import IdylError, error

_AFTER_A_PAUSE = "; :resume lets what is paused go on"
# The states in which a command with no names applies to a process.
_APPLIES_TO = {"start": (State.STOPPED,), "restart": (State.RUNNING,)}

_WAITS = {
    "start": "starts on the next bar",
    "restart": "starts again on the next bar",
    "resume": "resumes when the bar comes round",
}


def _outcome(verb: str, process: Process) -> str:
    return "started" if "start" in verb else process.coming_state.value


def _if_muted(process: Process) -> str:
    return ", but muted" if process.is_muted else ""


class Transport:
    """A method that gives an Action only checks its argument, and so may run off the engine's thread."""

    def __init__(self, engine: Engine, silence_modules: Callable[[], None]) -> None:
        self.has_quit = False
        self._silence_modules = silence_modules
        self._engine = engine
        self._world = engine.world

    def say(self, text: str) -> Reply:
        self._world.host.status(self._world.time, text)
        return Reply(True, text)

    def on_grid(self, change: Callable[[], str], label: str) -> Reply:
        said: list[str] = []
        self._engine.on_grid(lambda: said.append(change()), label)
        return Reply(True, said[0]) if said else self.say(f"waiting for the next multiple of {self._shown_quantum()}")

    # Processes

    def control(self, verb: str, names: list[str], *, is_cue: bool) -> Action:
        """A cue never waits for the bar."""
        engine = self._engine
        may_wait = not is_cue and verb not in ("stop", "pause")

        def now(chosen: list[Process]) -> list[str]:
            engine.control("start" if verb == "restart" else verb, chosen)
            return [f"{each.label}: {_outcome(verb, each)}{_if_muted(each)}" for each in chosen]

        def waits(process: Process) -> bool:
            return may_wait and engine.on_the_bar(verb, process, lambda: self.say(now([process])[0]))

        def control() -> str:
            processes = engine.processes
            usual = [each for each in processes.values() if each.state in _APPLIES_TO.get(verb, State)]
            chosen = [processes[name] for name in names if name in processes] if names else usual
            waiting = dict.fromkeys(filter(waits, chosen))
            states = now([each for each in chosen if each not in waiting])
            states += [f"{each.label}: {_WAITS[verb]}" for each in waiting]
            if not names and verb in ("stop", "pause"):
                engine.hush_all()
            is_any_paused = "start" in verb and any(each.state is State.PAUSED for each in processes.values())
            return self.say("; ".join(states) or f"nothing to {verb}" + _AFTER_A_PAUSE * is_any_paused).text

        return partial(self.on_grid, control, " ".join([verb, *names]))

    def mix(self, verb: str, names: list[str]) -> Action:
        def mix() -> str:
            engine = self._engine
            engine.mix(verb, names)
            if not names and verb == "mute":
                engine.hush_all()
            if engine.muting.soloed is not None:
                return self.say(
                    f"solo: {', '.join(sorted(engine.muting.soloed)) or 'no one'}; :solo alone ends it"
                ).text
            muted = ", ".join(key for key in engine.processes if key in engine.muting.muted)
            return self.say(f"muted: {muted}" if muted else "nothing is muted").text

        return partial(self.on_grid, mix, " ".join([verb, *names]))

    def panic(self) -> Reply:
        self._engine.panic()
        self._silence_modules()
        return self.say("all is silent, and every process is muted; :unmute brings them back in time")

    def quit(self) -> Reply:
        self.has_quit = True
        return Reply(True)

    def list_processes(self) -> Reply:
        processes = self._engine.processes
        width = max(map(len, processes), default=0)
        lines = [f"{key:<{width}}  {self._engine.roster.describe(process)}" for key, process in processes.items()]
        return self.say("\n".join(lines) or "there are no processes")._replace(names=tuple(processes))

    # Time

    def tempo(self, text: str) -> Action:
        clock = self._world.clock
        value = amounts.parse_amount(text, clock) if text else None
        bpm = tempo_of(value) if isinstance(value, Time) else value
        if text and (bpm is None or isinstance(value, Beats) or not MIN_BPM <= bpm <= MAX_BPM):
            raise IdylError(error(f"a tempo is a number of BPM from {MIN_BPM:g} to {MAX_BPM:g}, not '{text}'"))

        def apply() -> Reply:
            self._world.set_tempo(clock, bpm or clock.bpm)
            return self.say(f"tempo {clock.bpm:g} bpm")

        return apply

    def align(self, setting: bool | None) -> Reply:
        world = self._world
        world.aligns = world.aligns if setting is None else setting
        if world.aligns:
            return self.say("align is on: edits, new parts and starts keep to the bar")
        return self.say("align is off: a new dt counts from the last tick, and a new process starts at once")

    def quant(self, text: str) -> Action:
        hint = amounts.hint_for_quantum(text, self._world.clock)
        return partial(self._set_quantum, self.quantum(text, ":quant"), hint) if text else self._show_quantum

    def quantum(self, text: str, what: str) -> Time | None:
        quantum = None if text == "off" else amounts.parse_time(text, self._world.clock, what)
        return quantum if quantum and quantum.ms >= MIN_INTERVAL_MS else None

    def _set_quantum(self, quantum: Time | None, hint: str) -> Reply:
        self._engine.quantum = quantum
        return self._show_quantum(hint)

    def _show_quantum(self, hint: str = "") -> Reply:
        if self._engine.quantum is None:
            return self.say("quant is off: changes take effect at once" + hint)
        return self.say(f"quant {self._shown_quantum()}: changes wait for its next multiple{hint}")

    def _shown_quantum(self) -> str:
        return show_as_written(self._engine.quantum)
