"""Publishes what a save would report, and what the run has warned of."""

import asyncio
from collections.abc import Iterable

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.problems import Finding, findings, of_a_run
from idyl_live.live.feed.messages import Problem
from idyl_live.lsp.documents import Document, Documents
from idyl_live.lsp.runs import Runs

# Seconds. A keystroke's request for completions follows it at once, and should go first.
_PAUSE = 0.003
_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class Diagnostics:
    def __init__(self, server: LanguageServer, documents: Documents, runs: Runs) -> None:
        self._server, self._documents, self._runs = server, documents, runs
        self._stale: dict[str, None] = {}
        self._task: asyncio.Task[None] | None = None

    def renew(self, uris: Iterable[str]) -> None:
        """Keystrokes that come during one check are all covered by the next."""
        self._stale |= dict.fromkeys(uris)
        if self._stale and (self._task is None or self._task.done()):
            self._task = asyncio.create_task(self._work())

    def clear(self, uri: str) -> None:
        self._server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    async def _work(self) -> None:
        while self._stale:
            await asyncio.sleep(_PAUSE)
            uri = next(iter(self._stale))
            del self._stale[uri]
            if document := self._documents.open.get(uri):
                await self._publish(document)

    async def _publish(self, document: Document) -> None:
        run = self._runs.of(document)
        arisen, is_its_file = run.warnings if run else (), bool(run and run.path == document.real)
        found = await self._documents.look_at(
            document.uri, lambda _, draft: self._all(document, draft, arisen, is_its_file=is_its_file)
        )
        if found is not None and self._documents.open.get(document.uri) is document:
            published = types.PublishDiagnosticsParams(document.uri, found, document.version)
            self._server.text_document_publish_diagnostics(published)

    def _all(
        self, document: Document, draft: Draft, arisen: Iterable[Problem], *, is_its_file: bool
    ) -> list[types.Diagnostic]:
        try:
            checked = findings(draft)
        except Exception as fault:  # the marks of an earlier text must not stay for good
            checked = [Finding(0, 0, "note", f"a fault in Idƴl Live kept this text from being checked: {fault!r}")]
        known = {(each.start, each.message) for each in checked}
        heard = filter(None, (of_a_run(draft, each, is_its_file=is_its_file) for each in arisen))
        news = dict.fromkeys(each for each in heard if (each.start, each.message) not in known)
        return [
            *(self._diagnostic(document, each, "idyl") for each in checked),
            *(self._diagnostic(document, each, "idyl, while playing") for each in news),
        ]

    def _diagnostic(self, document: Document, finding: Finding, source: str) -> types.Diagnostic:
        origin = finding.origin and self._documents.location(finding.origin)
        return types.Diagnostic(
            document.positions.range(finding.start, finding.end),
            finding.message,
            _SEVERITIES[finding.severity],
            source=source,
            related_information=[types.DiagnosticRelatedInformation(origin, "here")] if origin else None,
        )
