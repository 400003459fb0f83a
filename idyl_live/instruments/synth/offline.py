"""The synth in `render`."""

from collections.abc import Callable, Iterator

from idyl_live.extension.audio import Signal
from idyl_live.instruments.synth.events import Load, PlaySample, Strike
from idyl_live.instruments.synth.mixer import Mixer
from idyl_live.instruments.synth.samples import Samples
from idyl_live.runtime.events import Event

# An effect may make sound of its own for ever. The longest release of a note ends before this.
_LONGEST_TAIL = 65


def blocks(
    events: list[tuple[float, str, Event]], end: float, rate: int, warn: Callable[[str, str], None], solo: str | None
) -> Iterator[Signal]:
    """The sound from time 0 to `end`, and on until all is quiet. With `solo`, that of one process."""
    mixer, samples = Mixer(rate, warn, solo), Samples(warn)
    is_listening = any(isinstance(event, Load) and event.kernel.levels for _, _, event in events)

    def render() -> Signal:
        early = 0 if mixer.now else mixer.delay
        return mixer.render()[early:]

    last = end
    for time, process, event in events:
        chokes = isinstance(event, Strike | PlaySample) and event.cut
        if not (solo in (None, process) or event.is_shared or is_listening or chokes):
            continue
        frame, message = round(time * rate / 1000), event.message()
        last = max(last, time + getattr(event, "ms", 0))
        while mixer.now + mixer.block <= frame:
            yield render()
        if isinstance(event, PlaySample):
            loading = samples.fetch(event.path, event.place)
            last = max(last, time + event.length_ms(sound.ms) if (sound := loading.result()) else 0)
            message = event.verb, event.owner, loading, *message[4:]
        mixer.take(frame, *message)
    while mixer.now - mixer.delay < end * rate / 1000:
        yield render()
    mixer.release_drones()
    while mixer.is_sounding:
        if mixer.now > (last / 1000 + _LONGEST_TAIL) * rate:
            mixer.end()
        yield render()
