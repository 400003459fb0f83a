"""Definitions, references, renaming and the outline, in the protocol's terms."""

from lsprotocol import types

from idyl_live.assist.files import renaming
from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.symbols import Declared, declared_in
from idyl_live.assist.files.targets import Occurrence
from idyl_live.lsp.documents import Document, Documents

_SYMBOL_KINDS = {
    "constant": types.SymbolKind.Constant,
    "function": types.SymbolKind.Function,
    "variable": types.SymbolKind.Variable,
    "process": types.SymbolKind.Class,
    "namespace": types.SymbolKind.Namespace,
}


class Navigation:
    def __init__(self, documents: Documents) -> None:
        self._documents, self._workspace = documents, documents.workspace

    def definition(self, document: Document, draft: Draft, params: types.DefinitionParams) -> types.Location | None:
        found = draft.occurrences.at(document.positions.offset(params.position))
        if found is None or not found.target.path:
            return None
        home = draft if found.target.path == draft.real else self._workspace.draft_of(found.target.path)
        if home is None:
            return None
        there = self._documents.of(home)
        return types.Location(there.uri, there.positions.range(*home.place_of(found.target)))

    def references(self, document: Document, draft: Draft, params: types.ReferenceParams) -> list[types.Location]:
        found = draft.occurrences.at(document.positions.offset(params.position))
        locations = []
        for home, places in renaming.uses(self._workspace, draft, found.target).items() if found else ():
            there = self._documents.of(home)
            wanted = (each for each in places if params.context.include_declaration or not home.declares(each))
            locations += [types.Location(there.uri, _range(there, each)) for each in wanted]
        return locations

    def prepare_rename(self, document: Document, draft: Draft, params: types.PrepareRenameParams) -> types.Range:
        return _range(document, renaming.renameable(draft, document.positions.offset(params.position)))

    def rename(self, document: Document, draft: Draft, params: types.RenameParams) -> types.WorkspaceEdit:
        changes = {}
        offset, name = document.positions.offset(params.position), params.new_name
        for home, places in renaming.rename(self._workspace, draft, offset, name).items():
            there = self._documents.of(home)
            changes[there.uri] = [types.TextEdit(_range(there, each), name) for each in places]
        return types.WorkspaceEdit(changes)


def _range(document: Document, found: Occurrence) -> types.Range:
    return document.positions.range(found.start, found.end)


def symbols(document: Document, draft: Draft, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    def symbol(declared: Declared) -> types.DocumentSymbol:
        whole, name = (document.positions.range(each.start, each.end) for each in (declared.whole, declared.title))
        inner = list(map(symbol, declared.inner))
        return types.DocumentSymbol(declared.name, _SYMBOL_KINDS[declared.kind], whole, name, children=inner)

    return list(map(symbol, declared_in(draft)))
