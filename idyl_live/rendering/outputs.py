"""The files that `-o` and `--stems` name: checked before the run, and written after it."""

import os
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from typing import NamedTuple

from idyl_live.extension.device import missing
from idyl_live.rendering.host import Need
from idyl_live.rendering.progress import Progress
from idyl_live.rendering.stems import Stems
from idyl_live.rendering.take import Take
from idyl_live.rendering.words import duration
from idyl_live.runtime.events import MidiMessage
from idyl_live.session.atomic_files import replacing
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, did_you_mean, error, printable, warning
from idyl_live.syntax.files import reason


class Format(NamedTuple):
    needs: tuple[Need, ...]
    is_empty: Callable[[Take], bool]
    emptiness: str


def _is_silent(take: Take) -> bool:
    return not any(each.sounds for each in take.events)


def _has_no_midi(take: Take) -> bool:
    has_messages = any(isinstance(meaning, MidiMessage) for each in take.events for meaning in each.event.meanings())
    return not has_messages and not any(note.key or note.program is not None for note in take.notes)


def _is_blank(take: Take) -> bool:
    return not (take.notes or take.curves.lines or take.tempos[1:])


_SOUND = Format(("sound",), _is_silent, "is silent: only play, hit, sample and drone sound in it")
_MIDI = Format(("midi", "notes"), _has_no_midi, "holds no notes: only play, hit, drone and MIDI output go in it")
_PICTURE = Format(("notes", "curves"), _is_blank, "is blank: there were no notes and no control values")
_FORMATS = {".wav": _SOUND, ".flac": _SOUND, ".mid": _MIDI, ".midi": _MIDI, ".png": _PICTURE, ".svg": _PICTURE}


class Outputs:
    def __init__(
        self,
        names: Iterable[str],
        source: str | None,
        sample_rate: int | None,
        stems: str | None = None,
        bits: int = 16,
    ) -> None:
        """`stems` is their folder, or empty for none of their own. Raises IdylError with all that stands in the way."""
        self._names = list(dict.fromkeys(names))
        self._source = None if source == "-" else source
        self._sample_rate, self._bits = sample_rate, bits
        self._mix_frames: int | None = None
        mixes = [name for name in self._names if _FORMATS.get(_extension(name)) is _SOUND]
        self._stems = None if stems is None else Stems(stems, mixes, self._source)
        refusals = [refusal for name in self._names if (refusal := self._refusal(name))]
        # Beside a mix, they have no obstacle but its own.
        if self._stems and (stems or not mixes) and (why := self._stems.obstacle()):
            refusals.append(_no_stems(self._stems, why))
        if refusals:
            raise IdylError(*refusals)
        self.needs = {need for name in self._names for need in _FORMATS[_extension(name)].needs}
        self.needs.update(_SOUND.needs if self._stems else ())

    def _refusal(self, name: str) -> Diagnostic | None:
        extension, path = _extension(name), os.path.realpath(name)
        folder = os.path.dirname(path)
        if extension not in _FORMATS:
            hint = did_you_mean(extension, _FORMATS) or "end it with .wav, .flac, .mid, .png or .svg"
            return _cannot(name, "its extension names no format", hint)
        will_be_made = self._stems and self._stems.is_own_folder and os.path.realpath(self._stems.folder) == folder
        if not (os.path.isdir(folder) or will_be_made):
            return _cannot(name, f"there is no folder '{os.path.dirname(name) or folder}'")
        if self._source and _is_same_file(path, self._source):
            return _cannot(name, "it is the file being rendered")
        if os.path.exists(path) and not os.path.isfile(path):
            return _cannot(name, "it is a folder" if os.path.isdir(path) else "it is no plain file")
        if not all(os.access(each, os.W_OK) for each in (folder, path) if os.path.exists(each)):
            return _cannot(name, "permission denied")
        if _FORMATS[extension] is _PICTURE and not find_spec("matplotlib"):
            return error(str(missing(f"drawing '{name}'", "matplotlib")))
        return None

    def write(self, take: Take, progress: Progress, say: Callable[[str], None]) -> None:
        """One that fails does not keep the others from being written. Raises IdylError afterwards."""
        warned: set[tuple[str, str]] = set()
        failures = self._make_folder()
        stems = list(self._stems.files(take)) if self._stems and not failures else []
        others = ", ".join(sorted(take.silent_instruments))
        elsewhere = others and f"this piece sends to {others}"
        if self._stems and not stems and not failures:
            say(str(warning("there are no stems: only play, hit, sample and drone sound in them", None, elsewhere)))

        def warn(message: str, place: str = "") -> None:
            if (message, place) not in warned:  # a mix and its stems have the same complaints
                warned.add((message, place))
                say(printable(f"{place}: " * bool(place) + f"warning: {message}"))

        for name, part in [*((name, take) for name in self._names), *stems]:
            path, kind, is_stem = os.path.realpath(name), _FORMATS[_extension(name)], part is not take
            if any(_is_same_file(path, sample) for sample in take.samples):
                failures.append(_cannot(name, "the piece plays it as a sample"))
                continue
            if is_stem and (refusal := self._refusal(name)):  # only the run could tell its name
                failures.append(refusal)
                continue
            frames = self._length_of_mix(take, progress, warn) if is_stem else None
            progress.begin(printable(os.path.basename(name)))
            try:
                with replacing(path) as draft:
                    summary = self._write(draft, _extension(name), part, frames, progress.show, warn)
            except OSError as problem:
                failures.append(_cannot(name, reason(problem)))
                continue
            if kind.is_empty(part):
                say(str(warning(f"'{name}' {kind.emptiness}", None, elsewhere)))
            say(printable(f"wrote {name}: {summary}"))
        if failures:
            raise IdylError(*failures)

    def _make_folder(self) -> list[Diagnostic]:
        """Only after the run, so that a faulty program leaves nothing behind."""
        if self._stems and self._stems.is_own_folder:
            try:
                os.makedirs(self._stems.folder, exist_ok=True)
            except OSError as problem:
                return [_no_stems(self._stems, reason(problem))]
        return []

    def _length_of_mix(self, take: Take, progress: Progress, warn: Callable[[str, str], None]) -> int:
        if self._mix_frames is None:
            from idyl_live.rendering.audio import Encoding, count_frames

            progress.begin("measuring")
            self._mix_frames = count_frames(
                take, self._sample_rate, progress.show, warn, Encoding(self._bits).most_frames
            )
        return self._mix_frames

    def _write(
        self,
        path: str,
        extension: str,
        take: Take,
        frames: int | None,
        progress: Callable[[float], None],
        warn: Callable[[str, str], None],
    ) -> str:
        """Gives a few words on what the file holds."""
        progress(0.0)
        if _FORMATS[extension] is _SOUND:
            from idyl_live.rendering.audio import Encoding, write_sound

            encoding = Encoding(self._bits, is_flac=extension == ".flac")
            self._mix_frames, rate = write_sound(path, take, self._sample_rate, progress, warn, frames, encoding)
            return f"{duration(self._mix_frames / rate * 1000)} at {rate} Hz"
        if _FORMATS[extension] is _MIDI:
            from idyl_live.rendering.midi_file import write_midi

            return write_midi(path, take, progress, warn)
        from idyl_live.rendering.picture import write_picture

        return write_picture(path, extension[1:], take, os.path.basename(self._source or ""), progress)


def _extension(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _is_same_file(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def _cannot(name: str, why: str, hint: str = "") -> Diagnostic:
    return error(f"cannot write '{name}': {why}", None, hint)


def _no_stems(stems: Stems, why: str) -> Diagnostic:
    return error(f"cannot write stems in '{stems.folder or os.curdir}': {why}")
