"""What the editor shows of a run: values, lenses and its status. It is told when one of them has changed."""

from collections.abc import Callable
from concurrent.futures import Future

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.playing import Playing
from idyl_live.lsp.documents import Document, Documents
from idyl_live.lsp.runs import Runs

# For each state of a process: the titles of its lenses, which but for one are also the names of their commands.
_END_SOLO = "end solo"
_LENSES = {
    "running": ("stop", "mute", "solo"),
    "muted": ("stop", "unmute", "solo"),
    "solo": ("stop", "mute", _END_SOLO),
    "paused": ("start", "stop"),
    "stopped": ("start",),
}


class LiveView:
    def __init__(self, server: LanguageServer, documents: Documents, runs: Runs) -> None:
        self.tells_status = False
        self._server, self._documents, self._runs = server, documents, runs
        self._known: dict[str, object] = {}  # what the editor was last told of, by feature
        self._asked: dict[str, Future[None]] = {}
        self._statuses: dict[str, float] = {}  # the tempo of each document that is playing

    def follow(self) -> None:
        runs = {uri: run for uri, each in self._documents.open.items() if (run := self._runs.of(each))}
        values = {uri: (run.values, run.texts) for uri, run in runs.items()}
        self._refresh("inlay_hint", values, self._server.workspace_inlay_hint_refresh)
        states = {uri: (run.states, run.texts) for uri, run in runs.items()}
        self._refresh("code_lens", states, self._server.workspace_code_lens_refresh)
        known, self._statuses = self._statuses, {uri: run.bpm for uri, run in runs.items() if run.bpm}
        for uri in known | self._statuses if self.tells_status else ():
            if (bpm := self._statuses.get(uri)) != known.get(uri):
                status = {"playing": True, "bpm": bpm} if bpm else {"playing": False}
                self._server.protocol.notify("idyl/status", {"uri": uri, **status})

    def _refresh(self, feature: str, shown: object, ask: Callable[[None], Future[None]]) -> None:
        """An editor that has yet to answer is busy, and is asked at a later change or look."""
        is_busy = feature in self._asked and not self._asked[feature].done()
        is_able = getattr(getattr(self._server.client_capabilities.workspace, feature, None), "refresh_support", False)
        if is_able and not is_busy and shown != self._known.get(feature, {}):
            self._known[feature], self._asked[feature] = shown, ask(None)

    async def hints(self, params: types.InlayHintParams) -> list[types.InlayHint]:
        document = self._documents.open.get(params.text_document.uri)
        run = document and self._runs.of(document)
        if not (document and run):
            return []
        text, values = run.texts[document.real], run.values

        def look(document: Document, draft: Draft) -> list[types.InlayHint]:
            start, end = map(document.positions.offset, (params.range.start, params.range.end))
            found = (each for each in Playing(draft, text).values(values) if start <= each[0] <= end)
            return [
                types.InlayHint(document.positions.position(at), f"= {shown}", padding_left=True) for at, shown in found
            ]

        return await self._documents.look_at(document.uri, look) or []

    async def lenses(self, params: types.CodeLensParams) -> list[types.CodeLens]:
        document = self._documents.open.get(params.text_document.uri)
        run = document and self._runs.of(document)
        if not (document and run):
            return []
        text, states = run.texts[document.real], run.states

        def look(document: Document, draft: Draft) -> list[types.CodeLens]:
            return [
                types.CodeLens(
                    document.positions.range(item.span.start, item.span.start), _command(title, document, key)
                )
                for key, item in Playing(draft, text).processes().items()
                for title in _titles(states.get(key, ""), has_solo="solo" in states.values())
            ]

        return await self._documents.look_at(document.uri, look) or []


def _titles(state: str, *, has_solo: bool) -> tuple[str, ...]:
    return ("stop", "solo", _END_SOLO) if state == "muted" and has_solo else _LENSES.get(state, ())


def _command(title: str, document: Document, process: str) -> types.Command:
    verb, name = ("solo", "") if title == _END_SOLO else (title, process)
    return types.Command(title, command=f"idyl.{verb}", arguments=[document.uri, name])
