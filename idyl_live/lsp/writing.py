"""Completion, signatures, hover and colours, in the protocol's terms."""

from lsprotocol import types

from idyl_live.assist.files import typing_help
from idyl_live.assist.files.colours import colours
from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.hover import help_at
from idyl_live.assist.strings import Offer
from idyl_live.lsp.documents import Document
from idyl_live.syntax.tokens import KEYWORDS

_TOKEN_TYPES = {
    **{each: each for each in ("comment", "string", "number", "keyword", "function", "parameter", "variable")},
    "namespace": "namespace",
    "process": "class",
    "constant": "variable",
}
# The editor asks again at the next letter, and each item takes time to encode.
_MOST_OFFERED = 100
_TYPES = list(dict.fromkeys(_TOKEN_TYPES.values()))
LEGEND = types.SemanticTokensLegend(_TYPES, ["declaration", "defaultLibrary", "readonly"])


def completion(document: Document, draft: Draft, params: types.CompletionParams) -> types.CompletionList:
    offset = document.positions.offset(params.position)
    is_requested = not (params.context and params.context.trigger_character)
    typed, offers = typing_help.completions(draft, offset, is_requested=is_requested)
    replaced = document.positions.range(offset - len(typed), offset)
    items = []
    for number, offer in enumerate(offers[:_MOST_OFFERED]):
        at, line = typing_help.import_for(draft, offer) or (0, "")
        item = types.CompletionItem(
            offer.shown or offer.text,
            kind=_kind(offer),
            detail=offer.meta or None,
            sort_text=f"{number:03}",
            filter_text=offer.text.strip('"'),
            text_edit=types.TextEdit(replaced, offer.text),
            additional_text_edits=[types.TextEdit(document.positions.range(at, at), line)] if line else None,
        )
        items.append(item)
    # Which names are offered depends on the letters so far, so the editor must ask again.
    return types.CompletionList(is_incomplete=True, items=items)


def _kind(offer: Offer) -> types.CompletionItemKind:
    kinds = types.CompletionItemKind
    if offer.text in KEYWORDS:
        return kinds.Keyword
    if offer.text.endswith("="):
        return kinds.Property
    if f"{offer.text}(" in offer.meta:
        return kinds.Function
    return kinds.Variable if f"{offer.text} = " in offer.meta or offer.meta == "a variable" else kinds.Value


def signature_help(document: Document, draft: Draft, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    found = typing_help.signature(draft, document.positions.offset(params.position))
    if found is None:
        return None
    before, present, after, summary = found
    start, length = (len(each.encode("utf-16-le", "surrogatepass")) // 2 for each in (before, present))
    parameters = [types.ParameterInformation((start, start + length))] if present else []
    signature = types.SignatureInformation(before + present + after, summary or None, parameters)
    return types.SignatureHelp([signature], active_signature=0, active_parameter=0)


def hover(document: Document, draft: Draft, params: types.HoverParams) -> types.Hover | None:
    found = help_at(draft, document.positions.offset(params.position))
    if found is None:
        return None
    start, end, entry = found
    prose = f"{entry.summary} {entry.details}".strip().replace("\n", "  \n")
    parts = _fenced(entry.signature), prose, _fenced(entry.example), entry.origin and f"*{entry.origin}*"
    content = types.MarkupContent(types.MarkupKind.Markdown, "\n\n".join(filter(None, parts)))
    return types.Hover(content, document.positions.range(start, end))


def _fenced(code: str) -> str:
    return code and f"```idyl\n{code}\n```"


def semantic_tokens(document: Document, draft: Draft, params: types.SemanticTokensParams) -> types.SemanticTokens:
    place, data, previous = document.positions.line_and_column, list[int](), (0, 0)
    for start, end, kind, is_declaration, is_bundled in colours(draft):
        style = _TYPES.index(_TOKEN_TYPES[kind]), is_declaration | is_bundled << 1 | (kind == "constant") << 2
        for part in draft.source.text[start:end].split("\n"):  # few editors take a token of several lines
            line, column = place(start)
            if length := place(start + len(part))[1] - column:
                data += line - previous[0], column - previous[1] * (line == previous[0]), length, *style
                previous = line, column
            start += len(part) + 1
    return types.SemanticTokens(data)
