"""The files that an editor has open. It is for one thread."""

import os
from contextlib import suppress

from idyl_live.analysis.imports import Unreadable, read_file
from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.reading import stamp_of

# Files that are looked through, in one folder, for uses of a library's names.
_MOST_NEIGHBOURS = 500


class Workspace:
    def __init__(self) -> None:
        self.drafts: dict[str, Draft] = {}  # by absolute path
        self.unsaved: dict[str, str] = {}  # their texts, by real path

    def put(self, path: str, text: str) -> list[str]:
        """Gives the paths of the open files that import it, which must be looked at again."""
        known = self.drafts.get(path)
        draft = self.drafts[path] = Draft(path, text, self.unsaved, known.builder if known else None)
        self.unsaved[draft.real] = text
        return self._renew([each for each in self.drafts.values() if draft.real in each.reader.stamps])

    def close(self, path: str) -> list[str]:
        real = self.drafts.pop(path).real
        self.unsaved.pop(real, None)
        return self._renew([each for each in self.drafts.values() if real in each.reader.stamps])

    def follow_the_disk(self) -> list[str]:
        """Gives the paths of the open files whose imports have changed there."""
        drafts = self.drafts.values()
        return self._renew([each for each in drafts if any(stamp_of(p) != s for p, s in each.reader.stamps.items())])

    def _renew(self, drafts: list[Draft]) -> list[str]:
        self.drafts |= {each.path: Draft(each.path, each.text, self.unsaved, each.builder) for each in drafts}
        return [each.path for each in drafts]

    def draft_of(self, real: str) -> Draft | None:
        """Of any file, open or not."""
        if found := next((each for each in self.drafts.values() if each.real == real), None):
            return found
        with suppress(Unreadable):
            if file := read_file(real):
                return Draft(real, file.text, self.unsaved)
        return None

    def around(self, draft: Draft, home: str, name: str) -> list[Draft]:
        """The files that may use a name that `home` declares: the open ones, their imports, and those beside it."""
        paths = [draft.real, home, *(each.real for each in self.drafts.values())]
        paths += [file.path for each in self.drafts.values() for file in each.reader.files.values()]
        folder = os.path.dirname(home)
        for each in (folder, os.path.dirname(folder)) if os.path.basename(folder) == "lib" else (folder,):
            with suppress(OSError):
                names = sorted(name for name in os.listdir(each) if name.endswith(".idyl"))[:_MOST_NEIGHBOURS]
                paths += [os.path.realpath(os.path.join(each, name)) for name in names]
        stem = os.path.basename(home).removesuffix(".idyl")
        drafts = [each for each in map(self.draft_of, dict.fromkeys(paths)) if each]
        # A file sees the name only through a chain of imports, and an import spells the name of its file.
        stems, reached = {stem}, [each for each in drafts if each.real in (home, draft.real)]
        while more := [each for each in drafts if each not in reached and _names_any(each, stems)]:
            reached += more
            stems |= {os.path.basename(each.real).removesuffix(".idyl") for each in more}
        return [each for each in reached if name in each.source.text]


def _names_any(draft: Draft, stems: set[str]) -> bool:
    return any(f'{stem}{ending}"' in draft.text for stem in stems for ending in ("", ".idyl"))
