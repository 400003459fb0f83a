"""Notes, controllers and the other channel messages."""

from collections.abc import Callable
from math import floor
from typing import Annotated

from idyl_live.extension.arguments import Length, Notes, clamped
from idyl_live.instruments.midi import protocol
from idyl_live.instruments.midi.handles import Output, module
from idyl_live.instruments.midi.held_notes import NoteHolder
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import Value


def _whole(what: str, low: int = 0, high: int = 127) -> Callable[[Site, Value], int]:
    return lambda site, value: int(clamped(site, what, floor(site.number(value) + 0.5), low, high))


def _channel(site: Site, value: Value) -> int:
    return _whole("a channel", 1, protocol.CHANNELS)(site, value) - 1


def _velocity(site: Site, value: Value) -> int:
    number = site.number(value)
    if 0 < number < 0.5:  # a fade must not turn its last notes into note-offs
        return 1
    return _whole("a velocity")(site, number)


def _pitches(site: Site, notes: list[float]) -> list[int]:
    return list(dict.fromkeys(_whole("a note")(site, note) for note in notes))


Channel = Annotated[int, _channel]
Velocity = Annotated[int, _velocity]
Controller = Annotated[int, _whole("a controller")]
Program = Annotated[int, _whole("a program")]
Amount = Annotated[int, _whole("a value")]
Bend = Annotated[int, _whole("a bend", -protocol.BEND_CENTRE, protocol.BEND_CENTRE - 1)]


@module.function(effect=True)
def midi_note(
    site: Site,
    holder: NoteHolder,
    h: Output,
    ch: Channel,
    note: Notes,
    vel: Velocity = 100,
    dur: Length = None,  # type: ignore[assignment]
) -> None:
    """midi_note(h, ch, note, vel=100, dur=1b)

    Plays a note, or a flow as a chord, and ends it after `dur`.

    Channels go from 1 to 16.

    Example: out = midi_out(0)
             on metro(1b): midi_note(out, 1, 60, 90, 0.5b)
    """
    if dur.ms < 0:
        site.warn("a note cannot last less than no time, so it is left out")
    for pitch in _pitches(site, note) if vel and dur.ms > 0 else ():
        site.world.timeline.quotas.check_waiting(site)
        holder.play(h, (protocol.NOTE_ON | ch, pitch, vel), dur)


@module.function(effect=True)
def midi_note_on(site: Site, holder: NoteHolder, h: Output, ch: Channel, note: Notes, vel: Velocity = 100) -> None:
    """Begins a note that sounds until its `midi_note_off`.

    Example: out = midi_out(0)
             midi_note_on(out, 1, 60)
             @(2b): midi_note_off(out, 1, 60)
    """
    for pitch in _pitches(site, note):
        holder.play(h, ((protocol.NOTE_ON if vel else protocol.NOTE_OFF) | ch, pitch, vel))


@module.function(effect=True)
def midi_note_off(site: Site, holder: NoteHolder, h: Output, ch: Channel, note: Notes, vel: Velocity = 0) -> None:
    """Ends a note.

    Example: out = midi_out(0)
             midi_note_off(out, 1, 60)
    """
    for pitch in _pitches(site, note):
        holder.play(h, (protocol.NOTE_OFF | ch, pitch, vel))


@module.function(effect=True)
def midi_cc(holder: NoteHolder, h: Output, ch: Channel, controller: Controller, value: Amount) -> None:
    """Sets a controller, from 0 to 127.

    Example: out = midi_out(0)
             midi_cc(out, 1, 74, 127 * phasor(4b, dt=50ms))
    """
    holder.play(h, (protocol.CONTROL | ch, controller, value))


@module.function(effect=True)
def midi_program(h: Output, ch: Channel, program: Program) -> None:
    """Chooses a program, from 0 to 127.

    Example: out = midi_out(0)
             midi_program(out, 1, 4)
    """
    h.connection.send((protocol.PROGRAM | ch, program))


@module.function(effect=True)
def midi_pitch_bend(h: Output, ch: Channel, value: Bend) -> None:
    """Bends the channel, from -8192 to 8191.

    Example: out = midi_out(0)
             midi_pitch_bend(out, 1, sine(1b, 2000))
    """
    high, low = divmod(value + protocol.BEND_CENTRE, 128)
    h.connection.send((protocol.PITCH_BEND | ch, low, high))


@module.function(effect=True)
def midi_pressure(h: Output, ch: Channel, value: Amount) -> None:
    """Sets the pressure on the whole channel, from 0 to 127.

    Example: out = midi_out(0)
             midi_pressure(out, 1, 64)
    """
    h.connection.send((protocol.PRESSURE | ch, value))


@module.function(effect=True)
def midi_aftertouch(site: Site, h: Output, ch: Channel, note: Notes, value: Amount) -> None:
    """Sets the pressure on one note, from 0 to 127.

    Example: out = midi_out(0)
             midi_aftertouch(out, 1, 60, 64)
    """
    for pitch in _pitches(site, note):
        h.connection.send((protocol.AFTERTOUCH | ch, pitch, value))


module.mark_setting("midi_cc", "midi_program", "midi_pitch_bend", "midi_pressure")
module.mark_note("midi_note")
module.mark_playing("midi_note", "note", "dur")
module.mark_note("midi_note_on", ends_by_itself=False)
