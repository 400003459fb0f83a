"""Calls: of built-ins, of plain and temporal functions, and of values."""

from collections.abc import Iterator
from contextlib import contextmanager

from idyl_live.analysis.symbols import (
    Definition,
    ProcessVariable,
    Symbol,
    has_indexes,
    hidden_by,
    is_temporal,
    keeps_time,
)
from idyl_live.compiler.operands import (
    ANY,
    LEFT_OUT,
    NUMBER,
    PULSE,
    STALE,
    STRING,
    Fresh,
    Operand,
    literal_operand,
)
from idyl_live.compiler.passes import bind_parameters, can_inline, write_inline_step
from idyl_live.compiler.writer import Writer
from idyl_live.limits import MAX_CALL_DEPTH
from idyl_live.runtime.behaviour import MISSING, OUTPUT
from idyl_live.runtime.calls import EVERYTHING, FIRST_ARGUMENT, NEEDED, STARTING
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n

_LARGEST_INLINED = 40  # nodes
_PULSES = ("<stdlib>::metro", "timing::sync")

_RESULT_KINDS = {
    **dict.fromkeys(("len", "tempo", "bpm", "scheduler_time"), NUMBER),
    **dict.fromkeys(("string", "sprintf"), STRING),
}


def write_call(writer: Writer, node: n.Call, tail: Fresh | None) -> Operand:
    callee = writer.unit.uses.get(node.callee.id)
    if isinstance(callee, Definition) and callee.is_bundled and not (writer.function and writer.function.is_bundled):
        with writer.out.blaming(writer.site(node)):
            return _write_call(writer, node, callee, tail)
    return _write_call(writer, node, callee, tail)


def _write_call(writer: Writer, node: n.Call, callee: Symbol | None, tail: Fresh | None) -> Operand:
    if node.id not in writer.unit.arguments:
        return _value_call(writer, node, _called_value(writer, node), tail)
    assert isinstance(callee, Definition | Native)
    if is_temporal(callee):
        return _temporal_call(writer, node, callee)
    if isinstance(callee, Native):
        return _native_call(writer, node, callee, tail)
    if writer.linker.is_too_deep:
        return _value_call(writer, node, write_closure(writer, callee), tail)
    return _plain_call(writer, node, callee, tail)


def _called_value(writer: Writer, node: n.Call) -> Operand:
    value, hidden = writer.value(node.callee), writer.unit.uses.get(hidden_by(node))
    if hidden is None:
        return value
    function = write_closure(writer, hidden) if isinstance(hidden, Definition) else Operand(writer.out.constant(hidden))
    code = writer.out.assign(f"{value.code} if can_be_called({value.code}) else {function.code}")
    return Operand(code, ANY, value.fresh | function.fresh)


def write_closure(writer: Writer, definition: Definition) -> Operand:
    captured = _captures(writer, definition)
    code = writer.out.constant(writer.linker.as_value(definition))
    return Operand(writer.out.assign(f"Closure({code}, {_tuple(captured)})"), ANY, _joined(captured) | writer.starting)


def _captures(writer: Writer, definition: Definition) -> list[Operand]:
    captured = []
    for symbol in definition.captures:
        if isinstance(symbol, ProcessVariable):
            if writer.watch and writer.is_heard:
                writer.watch.variables.add(symbol)
            captured.append(Operand(writer.cells[symbol], ANY, writer.stamped(writer.cells[symbol])))
        elif symbol in writer.stores:
            captured.append(Operand(writer.stores[symbol], ANY, writer.starting))
        else:
            captured.append(writer.read(symbol) if symbol in writer.locals else Operand("0.0"))
    return captured


def _joined(operands: list[Operand]) -> Fresh:
    return STALE.union(*(operand.fresh for operand in operands))


def _tuple(operands: list[Operand]) -> str:
    return f"({''.join(f'{operand.code}, ' for operand in operands)})"


def _in_order(writer: Writer, node: n.Call, callee: Definition | Native, given: list[Operand]) -> list[Operand]:
    """An operand for each parameter, and then for any further arguments."""
    arguments = []
    for position, at in enumerate(writer.unit.arguments[node.id]):
        if at is not None:
            arguments.append(given[at])
            continue
        default = (callee if isinstance(callee, Native) else writer.linker.code(callee)).defaults[position]
        written = callee.node.parameters[position].default if isinstance(callee, Definition) else None
        code = writer.out.constant(default)
        if written and default is not MISSING:
            arguments.append(literal_operand(code, written, writer.starting))
        else:
            arguments.append(Operand(code, LEFT_OUT if default is MISSING else ANY, writer.starting))
    return arguments


@contextmanager
def _outermost(writer: Writer, tail: Fresh | None, fresh: Fresh, result: str) -> Iterator[None]:
    if tail is None or not writer.watch:
        yield
    else:
        with writer.only_if_fresh(tail | fresh, result):
            yield


def _check_depth(writer: Writer, node: n.Call, name: str) -> None:
    writer.makes_calls = True
    if not writer.depth.isdigit() and not writer.is_depth_checked:
        writer.is_depth_checked = True
        too_deep = f"too_deep({writer.site(node)}, {writer.out.constant(name)})"
        writer.out.line(f"if depth > {MAX_CALL_DEPTH - int(writer.depth.split()[-1])}: raise {too_deep}")


def _native_call(writer: Writer, node: n.Call, native: Native, tail: Fresh | None) -> Operand:
    out = writer.out
    given = [writer.value(argument.value) for argument in node.arguments]
    codes = [writer.site(node), *(each.code for each in _in_order(writer, node, native, given))]
    if native.holds:
        codes.insert(1, f"Holder.at({writer.frame}, {node.id}, {out.constant(native)})")
    call, result = f"{out.constant(native.call)}({', '.join(codes)})", out.name()
    with _outermost(writer, tail, _joined(given), result):
        unless = ("T.silent" if native.is_output else "T.quiet") + " or T.is_stale" * native.is_note
        if native.reaches_out:
            out.line("T.before_effect()")
        out.line(f"{result} = None if {unless} else {call}" if native.effect else f"{result} = {call}")
    kind = _RESULT_KINDS.get(native.name, ANY) if writer.linker.is_built_in(native) else ANY
    return Operand(result, kind, _joined(given) | writer.starting)


def _plain_call(writer: Writer, node: n.Call, definition: Definition, tail: Fresh | None) -> Operand:
    out, watch, linker = writer.out, writer.watch, writer.linker
    # An argument may go into a gate, which must hear it even where the result is only sampled.
    is_heard = writer.is_heard or _may_hold_gates(definition)
    with writer.changed(is_heard=is_heard):
        given = [writer.value(argument.value) for argument in node.arguments]
    with writer.changed(is_heard=False):
        arguments = [*_captures(writer, definition), *_in_order(writer, node, definition, given)]
    if watch and is_heard and not writer.is_heard:
        watch.can_be_quiet = True
    kinds = tuple(each.kind for each in arguments)
    variant = linker.variant(definition, kinds, watching=bool(watch), is_sure=writer.is_sure)
    if watch and is_heard:
        captured = {each for each in definition.captures if isinstance(each, ProcessVariable)}
        watch.variables |= captured - variant.sampled
    function, codes, result = variant.name_in(out), [each.code for each in arguments], out.name()
    writer.makes_calls = True
    if variant.makes_calls or not variant.is_finished:
        _check_depth(writer, node, definition.name)
    fresh = _joined(arguments) | writer.starting
    if not variant.has_state:
        with _outermost(writer, tail, fresh, result):
            if (variant.is_finished or definition is writer.function) and _is_worth_inlining(writer, definition):
                inlined = _inline(writer, definition, arguments)
                out.line(f"{result} = {inlined.code}")
                return Operand(result, inlined.kind, fresh)
            out.line(f"{result} = {function}({', '.join([writer.depth, *codes])})")
        return Operand(result, variant.kind, fresh)

    place = f"{writer.frame}, {node.id}, {out.constant(linker.code(definition))}"
    out.creates_late = True
    if has_indexes(definition):
        pulses = (f"{at}: {each.pulse}" for at, each in enumerate(arguments) if each.pulse != "None")
        out.line(f"T.pulses = {{{', '.join(pulses)}}}")
    if not watch:
        inner = out.assign(f"enter({place})")
        _keeping(writer, place, inner, f"{result} = {function}({', '.join([inner, writer.depth, *codes])})")
        return Operand(result, variant.kind, fresh)
    watch.can_be_quiet = True
    if variant.may_tick:
        writer.note_clock(node, is_sure=variant.has_clock)
    # What the callee takes into a gate, or reads from around it, counts only as far as the callee says.
    first = len(definition.captures) if definition.node.body is None else 0
    passed = [each for at, each in enumerate(arguments) if at >= first and at not in variant.gated]
    open_fresh = _joined(passed) | writer.starting
    flag = out.assign("False", "g")
    ticking = [f"is_ticking({writer.frame}, {watch.now}, ({node.id},))"] * variant.may_tick
    mask = _mask(writer, arguments, None if tail is None else tail | open_fresh)
    for at in variant.gated:
        writer.gate(arguments[at].fresh)
    with _outermost(writer, tail, fresh.union(ticking), result):
        inner = out.assign(f"enter({place})")
        call = f"{function}({', '.join([inner, writer.depth, mask, watch.owner, *codes])})"
        _keeping(writer, place, inner, f"{result}, {flag} = {call}")
        if tail is not None and watch.skipped:
            out.line(f"if {flag} is None: {watch.skipped} = True")
    return Operand(result, variant.kind, open_fresh | {flag})


def _is_worth_inlining(writer: Writer, definition: Definition) -> bool:
    is_small = len(n.walk(definition.node)) <= _LARGEST_INLINED and writer.out.is_shallow
    return is_small and not (writer.is_inlined or definition.captures or definition.node.body is not None)


def _inline(caller: Writer, definition: Definition, arguments: list[Operand]) -> Operand:
    """A Python call costs as much as a small function's whole work, so such a one is written out in place."""
    base, _, count = caller.depth.rpartition(" ")
    sites = caller.out.constant(caller.linker.code(definition).sites)
    writer = caller.another(definition.unit, sites, f"{base} {int(count) + 1}".lstrip())
    writer.is_inlined = True
    bind_parameters(writer, definition, arguments)
    return writer.value(definition.node.output)


def _may_hold_gates(definition: Definition) -> bool:
    pieces = (each.unit.placed.piece for each in (definition, *definition.functions))
    return keeps_time(definition) or any(
        isinstance(node, n.Index | n.Delay) for piece in pieces for node in piece.nodes
    )


def _keeping(writer: Writer, place: str, inner: str, line: str) -> None:
    writer.out.line(f"try: {line}")
    with writer.out.block("finally:"):
        writer.out.line(f"if {inner}: keep({place}, {inner})")


def _mask(writer: Writer, arguments: list[Operand], around: Fresh | None) -> str:
    assert writer.watch
    needed = "True" if around is None else writer.test(around | writer.watch.needed)
    bits = [(STARTING, writer.test(writer.starting)), (NEEDED, needed)]
    bits += [(1 << at, writer.test(each.fresh)) for at, each in enumerate(arguments, FIRST_ARGUMENT)]
    by_test: dict[str, int] = {}
    for bit, test in bits:
        by_test[test] = by_test.get(test, 0) | bit
    return " | ".join(f"({bit} if {test} else 0)" for test, bit in by_test.items())


def _value_call(writer: Writer, node: n.Call, callee: Operand, tail: Fresh | None) -> Operand:
    out, watch = writer.out, writer.watch
    with writer.changed(is_heard=True):
        given = [writer.value(argument.value) for argument in node.arguments]
    _check_depth(writer, node, node.callee.name if isinstance(node.callee, n.Name | n.Scoped) else "this function")
    mask, out.creates_late = str(EVERYTHING), True
    if watch:
        watch.can_be_quiet = True
        mask = _mask(writer, given, None if tail is None else tail | callee.fresh)
        writer.note_clock(node, is_sure=False)
    labels = out.constant(tuple(argument.label for argument in node.arguments))
    result, flag = out.name(), out.name("g")
    place = f"{writer.frame}, {node.id}, {writer.sites}"
    arguments = f"{callee.code}, {_tuple(given)}, {labels}, {mask}, {writer.depth}, {writer.owner}"
    out.line(f"{result}, {flag} = call_value({place}, {arguments})")
    if watch and watch.skipped and tail is not None:
        out.line(f"if {flag} is None: {watch.skipped} = True")
    return Operand(result, ANY, callee.fresh | {flag} if watch else writer.starting)


def _temporal_call(writer: Writer, node: n.Call, callee: Definition | Native) -> Operand:
    out, watch = writer.out, writer.watch
    bound = writer.unit.arguments[node.id]
    parameters = callee.signature.parameters
    triggers = [position for position, each in enumerate(parameters) if each.is_trigger]
    given = []
    for at, argument in enumerate(node.arguments):
        is_trigger = bound.index(at) in triggers
        with writer.changed(is_heard=is_trigger, is_sampled=writer.is_sampled or not is_trigger):
            given.append(writer.value(argument.value))
    arguments = _in_order(writer, node, callee, given)
    live = []
    for position in triggers:
        operand = arguments[position]
        test = writer.gate(operand.fresh)
        if operand.kind & PULSE:
            code = operand.code
            if test != "True":
                code = out.assign(f"REST if {code} is TRIGGER and not {test} else {code}")
            arguments[position] = operand._replace(code=code)
            live.append(f"{code} is TRIGGER")
    behaviour = writer.linker.behaviour(callee) if isinstance(callee, Definition) else callee.behaviour
    if isinstance(callee, Native) or callee.clocked:
        writer.note_clock(node)
    with writer.changed(is_heard=False):
        captured = _captures(writer, callee) if isinstance(callee, Definition) else []
    instance, result, is_sure = out.name("s"), out.name(), bool(watch) and writer.is_sure
    writer.makes_calls = True
    out.creates_late |= not is_sure or (isinstance(callee, Definition) and _has_inner_state(callee))
    output = Operand(result, ANY, writer.stamped(instance), pulse=instance if callee.key in _PULSES else "None")

    def reach() -> None:
        place = f"{writer.frame}, {node.id}, {writer.sites}, {out.constant(behaviour)}"
        context = f"{' or '.join(live) or False}, {writer.depth}, {writer.owner}, {is_sure}"
        out.line(f"{instance} = reach({place}, {_tuple([*captured, *arguments])}, {context})")
        out.line(f"{result} = {instance}.vars[{OUTPUT}]")

    if not (watch and is_sure and isinstance(callee, Definition) and can_inline(callee, arguments)):
        reach()
        return output
    out.line(f"try: {instance} = {writer.frame}[{node.id}]")
    out.line(f"except KeyError: {instance} = ABSENT")
    with out.block("if") as header:
        dt_at = bound[callee.signature.position_of("dt") or 0]
        is_fixed = writer.function is None and (dt_at is None or n.is_literal(node.arguments[dt_at].value))
        conditions = write_inline_step(writer, callee, instance, arguments, result, is_fixed=is_fixed)
        # Every stamp is a copy of the world's own integer, so the quicker test for identity will do.
        out.rewrite(header, f"if {' and '.join([f'{instance}.pulse.stamp is {watch.now}', *conditions])}:")
        out.freshness_line(f"{instance}.stamp = {watch.now}")
    with out.block("else:"):
        reach()
    return output


def _has_inner_state(definition: Definition) -> bool:
    return has_indexes(definition) or any(map(is_temporal, definition.reachable))
