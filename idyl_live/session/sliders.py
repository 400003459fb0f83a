"""The ways of moving a slider: `:set`, `:learn`, a MIDI knob, and the inputs that OSC and the stage page make."""

from collections.abc import Iterable
from functools import partial

from idyl_live.analysis import modules
from idyl_live.engine.engine import Engine
from idyl_live.instruments.midi.protocol import KNOBS_HANDLE
from idyl_live.runtime.sliders import Controller, Slider
from idyl_live.runtime.text import show_number
from idyl_live.runtime.values import Time, Value, is_in_beats
from idyl_live.session import amounts
from idyl_live.session.inputs import Action, Input, Reply
from idyl_live.session.loaded_modules import LoadedModules
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.transport import Transport
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, did_you_mean, error

_HOW = "make one like this: cutoff = slider(800, 100, 4000)"


def no_such_slider(name: str, names: Iterable[str]) -> Diagnostic:
    names = list(names)
    meant = [each for each in names if each.endswith(f".{name}")]
    known = f"there are: {', '.join(meant or names[:12])}" if names else _HOW
    return error(f"no slider named '{name}'", None, did_you_mean(name, names) or known)


def is_from_a_knob(given: Input) -> bool:
    return given.message[:2] == ("midi", KNOBS_HANDLE) and list(map(type, given.message[2:])) == [int] * 3


def _amount(slider: Slider, value: float) -> str:
    return show_number(value) + slider.unit


def _described(slider: Slider) -> str:
    if not slider.is_known:
        return f"{slider.name} has no range until its line has run"
    knob = f", cc {slider.controller.number}" if slider.controller else ""
    limits = f"{_amount(slider, slider.low)} to {_amount(slider, slider.high)}"
    return f"{slider.name} = {_amount(slider, slider.value)} ({limits}{knob})"


class SliderControls:
    """As in Transport, a method that gives an Action may run off the engine's thread."""

    def __init__(self, builder: ProgramBuilder, engine: Engine, transport: Transport) -> None:
        self._builder, self._engine, self._say = builder, engine, transport.say
        self._world, self._sliders = engine.world, engine.world.sliders
        self._learning = ""
        self._wants_knobs = self._has_midi = self._is_listening = False

    def _checked(self, name: str) -> str:
        if name not in (names := self._builder.slider_names):
            raise IdylError(no_such_slider(name, names))
        return name

    def _waiting(self, name: str) -> Reply:
        return self._say(f"the slider {name} is not playing yet")._replace(ok=False)

    def _list(self, name: str = "") -> Reply:
        lines = (_described(each) for each in self._sliders.by_name.values() if name in ("", each.name))
        return self._say("\n".join(lines) or f"there are no sliders; {_HOW}")

    def set(self, request: str) -> Action:
        name, text = [*request.replace("=", " ", 1).split(None, 1), "", ""][:2]
        if not text:
            return partial(self._list, name and self._checked(name))
        self._checked(name)
        value = amounts.parse_amount(text.removeprefix("-"), self._world.clock)
        if value is None:
            raise IdylError(error(f"a slider is set to a number or a time, not '{text}'", None, f":set {name} 0.5"))
        return partial(self._set, name, value, -1 if text.startswith("-") else 1)

    def _set(self, name: str, value: Value, sign: int) -> Reply:
        if not (slider := self._sliders.by_name.get(name)):
            return self._waiting(name)
        if isinstance(value, Time) and slider.unit == "b":
            value = value.amount if is_in_beats(value) else value.ms / self._world.clock.beat_ms
        self._engine.swapper.move_slider(slider, sign * (value.ms if isinstance(value, Time) else value))
        return self._say(_described(slider))

    def move(self, name: str, value: float, is_position: bool) -> Reply:
        slider = self._sliders.by_name.get(name)
        if slider and (slider.is_known or not is_position):
            target = slider.at_position(value) if is_position else float(value)
            self._engine.run(partial(self._engine.swapper.move_slider, slider, target))
        return Reply(True)

    # MIDI

    def learn(self, request: str) -> Action:
        name, *rest = request.split() or [""]
        if rest not in ([], ["off"]):
            raise IdylError(error(f":learn takes the name of a slider, and perhaps off, not '{request}'"))
        name = name and self._checked(name)
        self._wants_knobs |= bool(name) and not rest
        return partial(self._forget if rest else self._learn, name)

    def _learn(self, name: str) -> Reply:
        was, self._learning = self._learning, name
        if name:
            return self._say(f"turn a knob to move {name}; :learn alone gives up")
        return self._say(f"no knob was learnt for {was}") if was else self._list()

    def _forget(self, name: str) -> Reply:
        if not (slider := self._sliders.by_name.get(name)):
            return self._waiting(name)
        slider.learned = None
        return self._say(_described(slider) + "; to free it, delete its cc=" * bool(slider.controller))

    def load_midi(self, given: Input, loaded: LoadedModules) -> None:
        """Once there are knobs to listen to."""
        self._wants_knobs |= any(each.learned for each in (given.state.sliders if given.state else ()))
        self._wants_knobs |= any("cc" in each.arguments for each in self._builder.sliders)
        if self._wants_knobs:
            loaded.load([modules.bundled("midi")])
            self._has_midi = True

    def listen(self) -> None:
        """After each edit or command, on the engine's thread."""
        if self._has_midi and not self._is_listening and self._world.host.is_live:
            from idyl_live.extension.remote import Open

            self._is_listening = True
            self._world.host.post(self._world.time, "", Open("midi", KNOBS_HANDLE, "", ("knobs", ""), ""))

    def turn_knob(self, status: int, number: int, value: int) -> Reply:
        knob, sliders = Controller(number, status % 16 + 1), list(self._sliders.by_name.values())
        if learner := self._sliders.by_name.get(self._learning):
            for each in sliders:
                each.learned = knob if each is learner else None if each.learned == knob else each.learned
            self._learning = ""
            self._say(f"controller {number} on channel {knob.channel} moves {learner.name}; :save keeps that")
        # One that names the channel comes before one that takes any.
        exact = [each for each in sliders if each.controller == knob]
        for slider in exact or [each for each in sliders if each.controller == Controller(number)]:
            self.move(slider.name, value / 127, is_position=True)
        return Reply(True)
