"""midi_clock."""

from idyl_live.instruments.midi.handles import Output, module
from idyl_live.instruments.midi.protocol import PULSE, PULSES_PER_BEAT, START, STOP
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.natives import Temporal
from idyl_live.runtime.players import Player
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.runtime.values import Beats, Value, type_name


class Transport(Player):
    """Whether the far end was told to run. A port follows one at a time, or it would hear twice the tempo."""

    port: Output | None = None
    _last: int | None = None

    def pulse(self, port: Output, count: int) -> None:
        connection = port.connection
        if port is not self.port:
            self.hush()
            if connection.transport or count % PULSES_PER_BEAT:
                return
            self.port, connection.transport, self._last = port, self, None
            connection.send((START,), self.process)
        if count != self._last:
            self._last = count
            connection.send((PULSE,), self.process)

    def hush(self) -> None:
        if self.port:
            connection, self.port = self.port.connection, None
            connection.transport = None
            connection.send((STOP,), self.process)


@module.native("midi_clock")
class BeatClock(Temporal):
    """Sends MIDI clock at the main tempo.

    That is Start on the next beat, 24 pulses a beat, and Stop at the end.

    Example: midi_clock(midi_out(0))
    """

    on_grid = True
    _transport: Transport | None = None

    def step(self, h: Value) -> Value:
        world = self.world
        if world.turn.silent:
            return None
        if isinstance(h, Output) and not h.closed:
            count = round(world.clock.beat_at(world.time) * PULSES_PER_BEAT)
            if abs(world.clock.time_of(count / PULSES_PER_BEAT) - world.time) < 2 * MICROSECOND:
                self._transport = self._transport or Transport(world)
                self._transport.pulse(h, count)
            return None
        self.close()
        if h is not None and not isinstance(h, Output):
            given = h if isinstance(h, Handle) else type_name(h)
            self.site.warn(f"{given} is not a MIDI output", "midi_out(port) or midi_virtual(name) opens one")
        return None

    def interval(self, *arguments: Value, **named: Value) -> Value:
        return Beats(1 / PULSES_PER_BEAT, self.world.clock)

    def close(self) -> None:
        if self._transport:
            self._transport.hush()
            self.instance.timeline.players.pop(self._transport, None)
            self._transport = None
