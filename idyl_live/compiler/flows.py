"""Flows: lists, generators, members, indexes and live slots."""

import re

from idyl_live.analysis.identity import slot_expressions
from idyl_live.analysis.symbols import Definition, Local, ProcessVariable, keeps_time
from idyl_live.compiler.operands import (
    ANY,
    FLOW,
    NUMBER,
    OTHER,
    PULSE,
    STALE,
    STRING,
    TIME,
    Fresh,
    Operand,
    passing_terms,
)
from idyl_live.compiler.writer import Watch, Writer, any_of
from idyl_live.runtime.live_slot import slot_key
from idyl_live.syntax import nodes as n

# A longer list goes the general way, where its memory is counted.
_LONGEST_UNCOUNTED = 16


def _has_temporal_call(writer: Writer, node: n.Node) -> bool:
    """A temporal function that is passed to a call counts too, since it is there to be called."""
    calls = (each for each in n.walk(node) if isinstance(each, n.Call))
    named = (part for call in calls for part in (call.callee, *(argument.value for argument in call.arguments)))
    return any(keeps_time(writer.unit.uses.get(part.id)) for part in named)


def _slot(writer: Writer, parent: n.Node, node: n.Node) -> tuple[Operand, Fresh]:
    """The slot, and that part of its freshness which does not come from being live."""
    is_live = _has_temporal_call(writer, node)
    if is_live and not writer.watch and node in slot_expressions(parent) and not _builds_flow(writer, node):
        return _live_slot(writer, node), STALE
    operand = writer.value(node)
    symbol = writer.unit.uses.get(node.id) if isinstance(node, n.Name | n.Scoped) else None
    is_signal = isinstance(node, n.Scoped) and symbol is None
    if operand.kind & PULSE and (is_signal or is_live or isinstance(symbol, ProcessVariable)):
        code = writer.out.assign(f"Passing(W) if {operand.code} is TRIGGER else {operand.code}")
        operand = Operand(code, ANY, operand.fresh)
    return operand, STALE if is_live else operand.fresh


def _builds_flow(writer: Writer, node: n.Node) -> bool:
    """A function that gives a flow has live slots of its own."""
    callee = writer.unit.uses.get(node.callee.id) if isinstance(node, n.Call) else None
    if not isinstance(callee, Definition) or callee.temporal:
        return False
    return isinstance(callee.node.output, n.FlowList | n.Generator | n.Record)


def _live_slot(writer: Writer, node: n.Node) -> Operand:
    out = writer.out
    name = out.name("f")
    outer_names = out.counter
    watch = Watch("own", "own.started == now", "True", "now")
    frame = writer.frame
    for local in list(writer.locals):
        writer.read(local)
    seen = {local: operand._replace(fresh=watch.starting) for local, operand in writer.locals.items()}
    context = {
        "watch": watch,
        "frame_name": "frame",
        "locals": seen,
        "depth": "1",
        "is_sure": True,
        "is_sampled": False,
    }
    with out.block("def") as header, writer.changed(**context):
        out.line(f"return {writer.value(node).code}")
        writer.finish_watch()
    # What it reads from around it is passed by value, since a loop goes on to change it.
    words = set(re.findall(r"\b(?:me|[a-z]\d+)\b", "\n".join([writer.sites, *out.lines[header:]])))
    kept = sorted(word for word in words if word == "me" or int(word[1:]) < outer_names)
    out.rewrite(header, f"def {name}(frame, own, now{''.join(f', {word}={word}' for word in kept)}):")
    return Operand(out.assign(f"reach_slot({frame}, {slot_key(node.id)}, {writer.sites}, {name})"))


def _finish(writer: Writer, code: str, kind: int, fresh: Fresh, news: Fresh) -> Operand:
    name = writer.out.assign(code)
    if writer.watch and fresh - news - writer.starting:
        with writer.out.block(f"if not {writer.test(news | writer.starting)}:"):
            writer.out.line(f"{name}.echo = {writer.watch.now}")
    return Operand(name, kind, fresh | writer.starting)


def write_list(writer: Writer, node: n.FlowList) -> Operand:
    parts, fresh, news, kinds = [], STALE, STALE, 0
    for slot, repeat in zip(node.slots, node.repeats, strict=True):
        operand, its_news = _slot(writer, node, slot)
        parts.append(operand.code if repeat is None else f"*repeated({writer.site(slot)}, {operand.code}, {repeat})")
        fresh, news, kinds = fresh | operand.fresh, news | its_news, kinds | operand.kind | (FLOW if repeat else 0)
    slots = f"({', '.join(parts)},)"
    is_simple = len(parts) <= _LONGEST_UNCOUNTED and not kinds & ~(NUMBER | TIME | STRING | PULSE)
    return _finish(
        writer, f"Flow({slots})" if is_simple else f"flow_of({writer.site(node)}, {slots})", FLOW, fresh, news
    )


def write_record(writer: Writer, node: n.Record) -> Operand:
    slots = [_slot(writer, member, member.value) for member in node.members]
    names = writer.out.constant(tuple(member.name for member in node.members))
    gates = writer.out.constant({member.name: member.gate for member in node.members if member.gate})
    values = "".join(f"{operand.code}, " for operand, _ in slots)
    fresh, news = STALE.union(*(operand.fresh for operand, _ in slots)), STALE.union(*(each for _, each in slots))
    return _finish(writer, f"record_of({writer.site(node)}, {names}, {gates}, ({values}))", OTHER, fresh, news)


def write_range(writer: Writer, node: n.Range, what: str) -> Operand:
    """Something to loop over. Its kind is that of the values."""
    bounds = [writer.value(each) for each in (node.first, node.last, node.step) if each]
    codes = [*(each.code for each in bounds), "1.0"]
    if node.last:
        code = f"span_of({writer.site(node)}, {', '.join(codes[:3])}, {node.includes_last}, {what!r})"
        kind = NUMBER | (TIME if any(each.kind & TIME for each in bounds) else 0)
    else:
        code = f"count_up({writer.site(node)}, {codes[0]}, {what!r})"
        kind = ANY if bounds[0].kind & FLOW else NUMBER
    return Operand(writer.out.assign(code), kind, STALE.union(*(each.fresh for each in bounds)))


def write_generator(writer: Writer, node: n.Generator) -> Operand:
    out, watch = writer.out, writer.watch
    values = write_range(writer, node.range, "flow")
    slots, turns, frame, variable = out.assign("[]"), out.name(), out.name(), out.name("x")
    flag, news_flag, size = out.name("g"), out.name("g"), out.assign("0")
    opening = out.line("pass")
    if watch:
        out.freshness_line(f"{flag} = {news_flag} = False")
    known_clocks = len(watch.clocks) if watch else 0
    local = writer.unit.uses[node.id]
    assert isinstance(local, Local)
    is_sure = writer.is_sure
    with out.block(f"for {variable} in {values.code}:"), writer.branch(loops_over=[node.element]):
        entering = out.line("pass")
        writer.bind(local, values._replace(code=variable))
        with writer.changed(frame_name=frame, uses_frame=False, is_sure=is_sure):
            element, news = _slot(writer, node, node.element)
            has_state = writer.uses_frame
        out.line(f"{slots}.append({element.code})")
        if element.kind & (FLOW | OTHER):
            out.line(
                f"if type({element.code}) is not float: {size} = grown({writer.site(node)}, {size}, {element.code})"
            )
        for name, terms in ((flag, element.fresh), (news_flag, news)):
            if watch and passing_terms(terms):
                out.freshness_line(f"{name} = {name} or {any_of(passing_terms(terms))}")
    if has_state:
        out.rewrite(opening, f"{turns} = Turns.at({writer.frame}, {node.id})")
        out.rewrite(entering, f"{frame} = {turns}.frame(len({slots}))")
        out.line(f"if not T.probing: {turns}.shorten({writer.site(node)}, len({slots}))")
    if watch and watch.clocks[known_clocks:]:
        watch.clocks[known_clocks:] = [node.id]
    fresh, news = (_lifted(terms, name) | values.fresh for terms, name in ((element.fresh, flag), (news, news_flag)))
    return _finish(writer, f"flow_of({writer.site(node)}, {slots})", FLOW, fresh, news)


def _lifted(fresh: Fresh, flag: str) -> Fresh:
    passing = passing_terms(fresh)
    return fresh - passing | {flag} if passing else fresh


def write_member(writer: Writer, node: n.Member, *, as_flow: bool = False) -> Operand:
    owner, name = writer.value(node.owner), writer.out.constant(node.name)
    code = f"{'member_flow' if as_flow else 'member'}({writer.site(node)}, {owner.code}, {name})"
    if not as_flow and owner.code.isidentifier():
        code = f"{owner.code}.members.get({name}, 0.0) if type({owner.code}) is Row else {code}"
    return Operand(writer.out.assign(code), ANY, owner.fresh)


def write_index(writer: Writer, node: n.Index) -> Operand:
    out, watch = writer.out, writer.watch
    flow = write_member(writer, node.flow, as_flow=True) if isinstance(node.flow, n.Member) else writer.value(node.flow)
    with writer.changed(is_heard=True):
        index = writer.value(node.index)
    result, flag = out.name(), out.name("g")
    may_echo = bool(watch and flow.fresh - watch.starting)

    def by_number() -> None:
        out.line(f"{result} = pick({writer.site(node)}, {flow.code}, {index.code})")
        if watch and (may_echo or index.kind & PULSE):
            news = f" or {writer.test(flow.fresh)} and has_news({flow.code}, {watch.now})" if may_echo else ""
            out.line(f"{flag} = {writer.gate(index.fresh)}{news}")

    def by_trigger() -> None:
        out.line(f"{flag} = {index.code} is TRIGGER and {writer.gate(index.fresh)}")
        place, out.creates_late = f"{writer.frame}, {node.id}, {writer.sites}", True
        out.line(f"{result} = step_cursor({place}, {flow.code}, {flag}, {index.pulse})")

    if not index.kind & PULSE:
        by_number()
        return Operand(result, ANY, frozenset([flag]) if may_echo else index.fresh | flow.fresh)
    if index.kind == PULSE:
        by_trigger()
    else:
        with out.block(f"if type({index.code}) is Pulse:"):
            by_trigger()
        with out.block("else:"):
            by_number()
    return Operand(result, ANY, frozenset([flag]) if watch else index.fresh)
