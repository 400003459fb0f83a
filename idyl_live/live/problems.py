"""The errors and warnings that still stand, for editors and the stage page."""

from collections import deque
from collections.abc import Collection

from idyl_live.session.core import Core, Prepared
from idyl_live.session.refusals import was_an_edit
from idyl_live.session.versions import Listing
from idyl_live.syntax.diagnostics import Diagnostic

_MOST_KEPT = 50


class StandingProblems:
    def __init__(self, core: Core) -> None:
        self._core, self._listing = core, core.playing
        self._refusals: dict[bool, Collection[Diagnostic]] = {}  # by whether it was a save
        self._found_by_checking: Collection[Diagnostic] = ()  # an editor finds those itself
        self._arisen: deque[Diagnostic] = deque(maxlen=_MOST_KEPT)

    def note_input(self, prepared: Prepared) -> None:
        """Before it is applied. A refused save stands until one plays, and an entry until the next."""
        refused = prepared.refusal.diagnostics if prepared.refusal else ()
        self._found_by_checking = [*refused, *prepared.warnings]
        self._refusals[False] = ()
        if was_an_edit(prepared.input):
            self._refusals[prepared.reads_the_file] = [each for each in refused if each.severity == "error"]

    def note_report(self, diagnostic: Diagnostic) -> None:
        if diagnostic.span and diagnostic not in self._found_by_checking:
            self._follow_edits()
            self._arisen.append(diagnostic)

    def _follow_edits(self) -> None:
        """A warning goes with its line, or when a constant or a function changes, since that may have been the cure."""
        before, self._listing = self._listing, self._core.playing
        if self._arisen and before is not self._listing:
            texts = [item.span.text for item in self._listing.version.declarations.values()]
            texts += [each.text for each in self._listing.version.libraries.values()]
            standing = [each for each in self._arisen if any(each.span and each.span.text in text for text in texts)]
            self._arisen.clear()
            self._arisen += standing if _declared(before) == _declared(self._listing) else ()

    def standing(self) -> list[tuple[Diagnostic, bool]]:
        """Each with whether it kept an edit from playing."""
        self._follow_edits()
        refusals = [(each, True) for group in self._refusals.values() for each in group]
        return refusals + [(each, False) for each in self._arisen]


def _declared(listing: Listing) -> object:
    declarations, libraries = listing.version
    return libraries, {key: item.head.piece.meaning for key, item in declarations.items() if key[0] != "process"}
