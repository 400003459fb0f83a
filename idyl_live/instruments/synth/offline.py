"""The synth in `render`."""

from collections.abc import Callable, Iterable, Iterator

from idyl_live.extension.audio import Signal
from idyl_live.instruments.synth.events import PlaySample
from idyl_live.instruments.synth.mixer import Mixer
from idyl_live.instruments.synth.samples import Samples
from idyl_live.runtime.events import Event


def blocks(
    events: Iterable[tuple[float, Event]], end: float, rate: int, warn: Callable[[str, str], None]
) -> Iterator[Signal]:
    """The sound from time 0 to `end`, and on until all is quiet."""
    mixer, samples = Mixer(rate), Samples(rate, warn)

    def render() -> Signal:
        early = 0 if mixer.now else mixer.delay
        return mixer.render()[early:]

    for time, event in events:
        frame, message = round(time * rate / 1000), event.message()
        while mixer.now + mixer.block <= frame:
            yield render()
        if isinstance(event, PlaySample):
            loading = samples.fetch(event.path, event.place)
            loading.result()
            message = event.verb, event.owner, loading, event.rate, event.amp, event.pan, event.reverb
        mixer.take(frame, *message)
    while mixer.now - mixer.delay < end * rate / 1000:
        yield render()
    mixer.release_drones()
    while mixer.is_sounding:
        yield render()
