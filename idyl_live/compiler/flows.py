"""Flows: lists, generators, members, indexes and live slots."""

from idyl_live.analysis.identity import slot_expressions
from idyl_live.analysis.symbols import Definition, Local, ProcessVariable, keeps_time
from idyl_live.compiler import ir
from idyl_live.compiler.freshness import ALWAYS, STALE, Fresh, any_of, passing_terms, when_flagged, when_started
from idyl_live.compiler.names import FRAME, ME, NOW, OWN, QUIET, SELF, SITES, TURN, WORLD, rt
from idyl_live.compiler.operands import ANY, FLOW, NUMBER, OTHER, PULSE, STRING, TIME, Operand
from idyl_live.compiler.walking import names_in, statements_in
from idyl_live.compiler.writer import AT_THE_TOP, Watch, Writer
from idyl_live.runtime.live_slot import slot_key
from idyl_live.syntax import nodes as n

# A longer list goes the general way, where its memory is counted.
_LONGEST_UNCOUNTED = 16
_NEEDS_CARE = ir.either(QUIET, WORLD.dot("on_read"))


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
        code = writer.out.assign(ir.Choice(ir.same(operand.code, rt.TRIGGER), rt.Passing(WORLD), operand.code))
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
    name = out.name(ir.THUNK)
    watch = Watch(OWN, when_started(OWN, NOW), ALWAYS, NOW)
    frame = writer.frame
    for local in list(writer.locals):
        writer.read(local)
    seen = {local: operand._replace(fresh=watch.starting) for local, operand in writer.locals.items()}
    context = {
        "watch": watch,
        "frame_code": FRAME,
        "locals": seen,
        "depth": AT_THE_TOP,
        "is_sure": True,
        "is_sampled": False,
    }
    with out.block(thunk := ir.Def(name, FRAME, OWN, NOW)), writer.changed(**context):
        out.add(ir.Return(writer.value(node).code))
        writer.finish_watch()
    # What it reads from around it is passed by value, since a loop goes on to change it.
    mentioned = dict.fromkeys(names_in([out.site or writer.sites, writer.sites, *statements_in(thunk.body)]))
    thunk.add_parameters(*(ir.Named(each, each) for each in mentioned if _is_from_before(each, name)))
    return Operand(out.assign(rt.reach_slot(frame, slot_key(node.id), writer.sites, name)))


def _is_from_before(name: ir.Name, thunk: ir.Name) -> bool:
    return name in (ME, SELF, SITES) or (name.role != ir.GLOBAL and 0 < name.serial < thunk.serial)


def _finish(writer: Writer, code: ir.Expression, kind: int, fresh: Fresh, news: Fresh) -> Operand:
    name = writer.out.assign(code)
    if writer.watch and fresh - news - writer.starting:
        with writer.out.block(ir.If(ir.negated(writer.test(news | writer.starting)))):
            writer.out.set(name.dot("echo"), writer.watch.now)
    return Operand(name, kind, fresh | writer.starting)


def write_list(writer: Writer, node: n.FlowList) -> Operand:
    parts, fresh, news, kinds = [], STALE, STALE, 0
    for slot, repeat in zip(node.slots, node.repeats, strict=True):
        operand, its_news = _slot(writer, node, slot)
        code = operand.code
        parts.append(code if repeat is None else ir.Operation("*", rt.repeated(writer.site(slot), code, repeat)))
        fresh, news, kinds = fresh | operand.fresh, news | its_news, kinds | operand.kind | (FLOW if repeat else 0)
    slots = ir.Tuple(*parts)
    is_simple = len(parts) <= _LONGEST_UNCOUNTED and not kinds & ~(NUMBER | TIME | STRING | PULSE)
    site = writer.site(node)
    flow = rt.Flow(slots, 0, 1, site) if is_simple else rt.flow_of(site, slots, site)
    return _finish(writer, flow, FLOW, fresh, news)


def write_record(writer: Writer, node: n.Record) -> Operand:
    slots = [_slot(writer, member, member.value) for member in node.members]
    names = writer.out.constant(tuple(member.name for member in node.members))
    gates = writer.out.constant({member.name: member.gate for member in node.members if member.gate})
    values = ir.Tuple(*(operand.code for operand, _ in slots))
    fresh, news = STALE.union(*(operand.fresh for operand, _ in slots)), STALE.union(*(each for _, each in slots))
    return _finish(writer, rt.record_of(writer.site(node), names, gates, values), OTHER, fresh, news)


def write_range(writer: Writer, node: n.Range, what: str) -> Operand:
    """Something to loop over. Its kind is that of the values."""
    bounds = [writer.value(each) for each in (node.first, node.last, node.step) if each]
    codes = [*(each.code for each in bounds), ir.ONE]
    if node.last:
        code = rt.span_of(writer.site(node), *codes[:3], node.includes_last, writer.out.constant(what))
        kind = NUMBER | (TIME if any(each.kind & TIME for each in bounds) else 0)
    else:
        code = rt.count_up(writer.site(node), codes[0], writer.out.constant(what))
        kind = ANY if bounds[0].kind & FLOW else NUMBER
    return Operand(writer.out.assign(code), kind, STALE.union(*(each.fresh for each in bounds)))


def write_generator(writer: Writer, node: n.Generator) -> Operand:
    out, watch = writer.out, writer.watch
    values = write_range(writer, node.range, "flow")
    slots, turns, frame, variable = out.assign(ir.List()), out.name(), out.name(), out.name(ir.VARIABLE)
    flag, news_flag, size = out.name(ir.FLAG), out.name(ir.FLAG), out.assign(ir.Constant(0))
    opening = out.set(turns, rt.Turns.dot("at")(writer.frame_code, node.id))
    if watch:
        out.set_freshness(flag, news_flag, ir.FALSE)
    known_clocks = len(watch.clocks) if watch else 0
    local = writer.unit.uses[node.id]
    assert isinstance(local, Local)
    is_sure = writer.is_sure
    with out.block(ir.For(variable, values.code)), writer.branch(loops_over=[node.element]):
        entering = out.set(frame, turns.dot("frame")(rt.len(slots)))
        writer.bind(local, values._replace(code=variable))
        with writer.changed(frame_code=frame, uses_frame=False, is_sure=is_sure):
            element, news = _slot(writer, node, node.element)
            has_state = writer.uses_frame
        out.do(slots.dot("append")(element.code))
        if element.kind & (FLOW | OTHER):
            with out.block(ir.If(ir.negated(ir.HasType(element.code, rt.float)))):
                out.set(size, rt.grown(writer.site(node), size, element.code))
        for name, terms in ((flag, element.fresh), (news_flag, news)):
            if watch and passing_terms(terms):
                out.set_freshness(name, ir.either(name, any_of(passing_terms(terms))))
    if has_state:
        writer.uses_frame = True
        with out.block(ir.If(ir.negated(TURN.dot("probing")))):
            out.do(turns.dot("shorten")(writer.site(node), rt.len(slots)))
    else:
        opening.drop()
        entering.drop()
    if watch and watch.clocks[known_clocks:]:
        watch.clocks[known_clocks:] = [node.id]
    fresh, news = (_lifted(terms, name) | values.fresh for terms, name in ((element.fresh, flag), (news, news_flag)))
    return _finish(writer, rt.flow_of(writer.site(node), slots), FLOW, fresh, news)


def _lifted(fresh: Fresh, flag: ir.Name) -> Fresh:
    passing = passing_terms(fresh)
    return fresh - passing | when_flagged(flag) if passing else fresh


def write_member(writer: Writer, node: n.Member, *, as_flow: bool = False) -> Operand:
    owner, name = writer.value(node.owner), writer.out.constant(node.name)
    code = (rt.member_flow if as_flow else rt.member)(writer.site(node), owner.code, name)
    if not as_flow and ir.known_float(owner.code) is None:
        code = ir.Choice(ir.HasType(owner.code, rt.Row), owner.code.dot("members").dot("get")(name, 0.0), code)
    return Operand(writer.out.assign(code), ANY, owner.fresh)


def write_index(writer: Writer, node: n.Index) -> Operand:
    out, watch = writer.out, writer.watch
    flow = write_member(writer, node.flow, as_flow=True) if isinstance(node.flow, n.Member) else writer.value(node.flow)
    with writer.changed(is_heard=True):
        index = writer.value(node.index)
    result, flag = out.name(), out.name(ir.FLAG)
    may_echo = bool(watch and flow.fresh - watch.starting)

    def by_number() -> None:
        out.set(result, rt.pick(writer.site(node), flow.code, index.code))
        if watch and (may_echo or index.kind & PULSE):
            news = [ir.both(writer.test(flow.fresh), rt.has_news(flow.code, watch.now))] if may_echo else []
            out.set(flag, ir.either(writer.gate(index.fresh), *news))

    def by_either() -> None:
        if index.kind == PULSE:
            out.set(result, general)
            return
        with out.block(fork := ir.If(ir.HasType(index.code, rt.Pulse))):
            out.set(result, general)
        with out.otherwise(fork):
            by_number()

    if not index.kind & PULSE:
        by_number()
        return Operand(result, ANY, when_flagged(flag) if may_echo else index.fresh | flow.fresh)
    out.set(flag, ir.both(ir.same(index.code, rt.TRIGGER), writer.gate(index.fresh)))
    out.creates_late = True
    general = rt.step_cursor(writer.frame, node.id, writer.sites, flow.code, flag, index.pulse)
    if ir.known_float(flow.code) is not None or not out.is_shallow:
        by_either()
    else:
        with out.block(is_live := ir.If(flag)):
            _write_step(writer, node, flow.code, index.pulse, ir.Assign(result, general))
        with out.otherwise(is_live):
            by_either()
    return Operand(result, ANY, when_flagged(flag) if watch else index.fresh)


def _write_step(writer: Writer, node: n.Index, flow: ir.Expression, pulse: ir.Expression, general: ir.Assign) -> None:
    """The usual case of `step_cursor`, written out."""
    out = writer.out
    cursor, position = out.name(), out.name()
    out.add(ir.Lookup(cursor, writer.frame, ir.Constant(node.id), rt.ABSENT))
    epoch = ir.NONE if pulse is ir.NONE else ir.both(pulse, pulse.dot("epoch"))
    is_usual = ir.same(cursor.dot("flow"), flow), ir.same(cursor.dot("epoch"), epoch)
    with out.block(ir.If(ir.both(*is_usual, ir.negated(_NEEDS_CARE)), other=[general])):
        out.set(position, cursor.dot("position"))
        out.set(general.parts[0], flow.dot("slots")[position])
        goes_on = ir.Operation("<", position, cursor.dot("last"))
        following = ir.Operation("+", position, ir.Constant(1))
        out.set(cursor.dot("position"), ir.Choice(goes_on, following, ir.Constant(0)))
