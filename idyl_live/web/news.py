"""Turns the feed's messages into the page's, each a JSON object with a `kind`."""

import json
from math import isfinite
from typing import Any

from idyl_live.assist.marks import MarkFinder
from idyl_live.assist.text_map import TextMap
from idyl_live.live.feed.messages import News, Problem, Problems, Program, Snapshot, Sound, Sounding, Waveform
from idyl_live.web.listing import Place, ShownFile, shown_files
from idyl_live.web.problems import excerpt, place_of

# Of a message or a printed line. More would push the code off the screen.
_LONGEST_TEXT = 300
_MOST_PROBLEMS = 8


def written(kind: str, **fields: object) -> str:
    return json.dumps({"kind": kind, **fields}, separators=(",", ":"))


class Translator:
    def __init__(self) -> None:
        self._marks = MarkFinder()
        self._files: dict[str, ShownFile] = {}
        self._problems: tuple[Problem, ...] = ()

    def translate(self, news: News) -> dict[str, str]:
        """By kind, in the order in which they are to be sent."""
        return {kind: written(kind, **fields) for kind, fields in self._fields(news).items()}

    def _fields(self, news: News) -> dict[str, dict[str, Any]]:
        match news:
            case Program():
                return self._follow(news)
            case Problems(problems):
                self._problems = problems[:_MOST_PROBLEMS]
                return {"problems": self._placed_problems()}
            case Snapshot():
                return {"snapshot": _snapshot(news)}
            case Sounding(at, beat, sounds):
                return {"sounding": {"at": at, "beat": beat, "sounds": [self._sound(each) for each in sounds]}}
            case Waveform():
                return {"waveform": news._asdict()}
        return {}

    def _follow(self, program: Program) -> dict[str, dict[str, Any]]:
        before, self._files = self._files, shown_files(program)
        self._marks.follow(program)
        changes = [
            place
            for path, file in self._files.items()
            if path in before and before[path].text != file.text
            for place in _changes(before[path].text, file)
        ]
        files = [{"name": each.name, "lines": each.lines, "isCut": each.is_cut} for each in self._files.values()]
        # The edit has numbered the tokens anew, so the problems need their places again.
        return {"program": {"files": files, "changes": changes}, "problems": self._placed_problems()}

    def _placed_problems(self) -> dict[str, Any]:
        problems = [
            {
                "severity": each.severity,
                "message": each.message[:_LONGEST_TEXT],
                "hint": each.hint[:_LONGEST_TEXT],
                "isRefusal": each.is_refusal,
                "place": place_of(each, self._files),
                "excerpt": excerpt(each),
            }
            for each in self._problems
        ]
        return {"problems": problems}

    def _sound(self, sound: Sound) -> dict[str, Any]:
        places: dict[bool, list[Place]] = {False: [], True: []}
        for path, start, end, is_call in self._marks.regions(sound.process, sound.marks):
            if path in self._files and (place := self._files[path].place(start, end)):
                places[is_call].append(place)
        return {
            "process": sound.process,
            "kind": sound.kind,
            "name": sound.name[:_LONGEST_TEXT],
            "ms": _finite(sound.ms),
            "pitch": None if sound.pitch is None else _finite(sound.pitch),
            "level": _finite(sound.level),
            "steps": places[False],
            "calls": places[True],
        }


def _changes(before: str, file: ShownFile) -> list[Place]:
    forth = TextMap(before, file.text)
    added = [file.place(*each) for each in forth.changes()]
    if not any(added):
        # Text was only taken out, so what now stands there is shown.
        added = [file.place_near(forth.near(start)) for start, _ in TextMap(file.text, before).changes()]
    return [each for each in added if each]


def _snapshot(snapshot: Snapshot) -> dict[str, Any]:
    return {
        "bpm": snapshot.bpm,
        "beat": snapshot.beat,
        "pending": snapshot.pending,
        "players": [{"name": each.name, "state": each.state} for each in snapshot.players],
        "morePlayers": snapshot.more_players,
        "sliders": [each._asdict() for each in snapshot.sliders],
        "scenes": snapshot.scenes,
    }


def _finite(number: float) -> float:
    """JSON has no others."""
    return round(number, 3) if isfinite(number) else 0.0
