"""From the grammar's matches to the syntax tree."""

import math
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from parsimonious.nodes import Node as Match

from idyl_live.limits import MAX_BEATS, MAX_EXPRESSION_DEPTH, MAX_NESTING
from idyl_live.syntax import nodes as n
from idyl_live.syntax.bounds import TOO_DEEP, TOO_MANY_OPERATIONS
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import Source, Span

_LEVELS = ("|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}
_NUMBER = re.compile(r"(.*?)(ms|s|hz|bpm|b)?", re.IGNORECASE)
_IGNORED = frozenset(("_", "gap", "inline", "comma", "colon", "semicolon", "question", "next_option", "dots"))
# Each with whether a program may have several.
_SETTINGS = {"dirt_target": False, "samples": True}
_NESTS = frozenset(("group", "list", "block", "braces", "body", "call", "plain_arguments", "index", "delay", "members"))
# A value in what a plain rule has matched, with the operator or the label before it.
_PLAIN_VALUE = re.compile(r'(?: ([-+*/%<>]) |(\w+)=)?("[^"]*"|`[^`]*`|[\w.]+)')


class Builder:
    """Builds one piece. Each method is named after the grammar rule that it reads."""

    def __init__(self, source: Source, offset: int) -> None:
        self._source = source
        self._offset = offset
        self._nesting = 0

    def piece(self, match: Match) -> n.Node:
        root: n.Node = self._build(match)
        if match.end - match.start > MAX_EXPRESSION_DEPTH:
            self._check_depth(root)
        return root

    def _build(self, match: Match, before: n.Node | None = None) -> Any:
        """No call here has a `*`. That would recurse in C, where Python 3.12 allows only some hundred levels."""
        method, nests = _method_for(match.expr.name)
        if not nests:
            return method(self, match) if before is None else method(self, match, before)
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise self._refusal(TOO_DEEP, match.start, match.start + 1)
        built = method(self, match) if before is None else method(self, match, before)
        self._nesting -= 1
        return built

    def _check_depth(self, root: n.Node) -> None:
        level = [root]
        for _ in range(MAX_EXPRESSION_DEPTH):
            level = [child for node in level for child in n.children(node)]
            if not level:
                return
        raise self._refusal(TOO_MANY_OPERATIONS, self._offset + root.start, self._offset + root.end)

    def _refusal(self, message: str, start: int, end: int, hint: str = "") -> IdylError:
        return IdylError(error(message, Span(self._source, start, end), hint))

    def _at(self, node: n.AnyNode, first: Match | n.Node, last: Match | n.Node | None = None) -> n.AnyNode:
        last = first if last is None else last
        node.start = first.start - self._offset if type(first) is Match else first.start
        node.end = last.end - self._offset if type(last) is Match else last.end
        return node

    def _only(self, match: Match) -> Any:
        return self._build(_parts(match)[0])

    _statement = _block_statement = _handler = _operation = _atom = _bare_members = _only

    # Statements

    def _declaration(self, match: Match) -> n.Node:
        """A call that sets something up for the whole program is a constant, with a name that no one can write."""
        node: n.Node = self._only(match)
        if isinstance(node, n.Call) and isinstance(node.callee, n.Name) and node.callee.name in _SETTINGS:
            texts = [each.value if isinstance(each, n.Text) else getattr(each, "name", "") for each in n.walk(node)[2:]]
            name = f"{node.callee.name}({''.join(texts) * _SETTINGS[node.callee.name]})"
            return self._at(n.Binding(self._at(n.Name(name), node.callee), node, False), node)
        return node

    def _process_head(self, match: Match) -> n.Node:
        head = n.ProcessHead(None, None)
        for part in _parts(_parts(_parts(match)[0])[0]):  # those of its title or its label
            if part.expr.name == "name":
                head.name = self._name(part)
            elif part.expr.name == "process_length":
                head.length = self._build(_parts(part)[-1])
        return self._at(head, match)

    def _import(self, match: Match) -> n.Node:
        parts = _parts(match)
        alias = self._name(parts[0]) if parts[0].expr.name == "name" else None
        return self._at(n.Import(parts[-4].text == "module", self._string(parts[-2]), alias), match)

    def _definition(self, match: Match) -> n.Node:
        definer, value, *update = _parts(match)
        sign = definer.children[0]
        is_plain = sign.expr.name == "plain_definer"
        parts = [Match(sign.expr, sign.full_text, sign.start, sign.end - len(" ="))] if is_plain else _parts(definer)
        head = {"name" if is_plain else part.expr.name: part for part in parts}
        first = head.get("kw_definer", head["name"])
        emits = "kw_definer" in head and first.text == "emit"
        target = self._name(head["name"])
        if "parameters" not in head and not update:
            return self._at(n.Binding(target, self._build(value), emits), first, match)
        if emits:
            raise self._refusal("a function cannot be emitted", first.start, first.end)
        parameters = (
            [self._parameter(part) for part in _parts(head["parameters"])[1:-1]] if "parameters" in head else []
        )
        body = self._build(_parts(update[0])[1]) if update else None
        return self._at(n.Function(target, parameters, self._build(value), body), first, match)

    _block_definition = _definition

    def _parameter(self, match: Match) -> n.Parameter:
        name, *rest = _parts(match)
        rules = [part.expr.name for part in rest]
        default = self._build(rest[-1]) if "equals" in rules else None
        return self._at(n.Parameter(name.text, "trigger_mark" in rules, default), name, match)

    def _braces(self, match: Match) -> list[n.Node]:
        return [self._build(part) for part in _parts(match)[1:-1]]

    def _body(self, match: Match) -> list[n.Node]:
        inner = _parts(match)[0]
        return self._braces(inner) if inner.expr.name == "braces" else [self._build(inner)]

    def _on(self, match: Match) -> n.Node:
        _, trigger, body = _parts(match)
        return self._at(n.On(self._build(trigger), self._build(body)), match)

    def _catch(self, match: Match) -> n.Node:
        _, signal, body = _parts(match)
        return self._at(n.Catch(self._build(signal), self._build(body)), match)

    def _early_catch(self, match: Match) -> n.Node:
        operand, _, name, body = _parts(match)
        owner = self._build(operand)
        return self._at(n.Catch(self._at(n.Scoped(owner, name.text), owner, name), self._build(body)), owner, match)

    def _each(self, match: Match) -> n.Node:
        _, name, _, values, *spacing, body = _parts(match)
        interval = self._build(_parts(spacing[0])[-1]) if spacing else None
        return self._at(n.Each(name.text, self._range(values), interval, self._build(body)), match)

    def _init(self, match: Match) -> n.Node:
        return self._at(n.Init(self._build(_parts(match)[1])), match)

    def _timed(self, match: Match) -> n.Node:
        _, _, delay, _, body = _parts(match)
        return self._at(n.At(self._build(delay), self._build(body)), match)

    def _control(self, match: Match) -> n.Node:
        verb, _, name = _parts(match)
        return self._at(n.Control(verb.text, name.text), verb, name)

    # Expressions

    def _expression(self, match: Match) -> n.Node:
        first, *tail = _parts(match)
        node: n.Node = self._build(first.children[0] if first.expr.name == "operation" else first)
        return self._build(tail[0], node) if tail else node

    _option = _expression

    def _choices(self, match: Match, condition: n.Node) -> n.Node:
        options = [self._build(part) for part in _parts(match)]
        if len(options) == 1:
            options.insert(0, self._at(n.Pulse(False), condition))
        return self._at(n.Selection(condition, options), condition, match)

    def _early_choices(self, match: Match, first: n.Node) -> n.Node:
        *options, condition = map(self._build, _parts(match))
        return self._at(n.Selection(condition, [first, *options]), first, match)

    def _chain(self, match: Match) -> n.Node:
        if not match.children[1].children:
            return self._operand(match.children[0])
        parts = _parts(match)
        return _by_precedence([self._build(each) if at % 2 == 0 else each.text for at, each in enumerate(parts)])

    # Short cuts

    def _plain_line(self, match: Match) -> n.Node:
        line = match.children[0]
        if line.expr.name == "plain_call":
            return self._plain_call(line)
        definer, value = line.children
        target = self._plain_value(definer, definer.text.removesuffix(" ="), definer.end - len(" ="))
        assert isinstance(target, n.Name)
        return self._at(n.Binding(target, self._build(value), False), match)

    def _plain_call(self, match: Match) -> n.Node:
        name, arguments = match.children
        callee = self._lone_value(name)
        return self._at(self._build(arguments, callee), callee, match)  # type: ignore[no-any-return]

    def _plain_arguments(self, match: Match, callee: n.Node) -> n.Node:
        arguments = []
        for label, start, row in self._plain_rows(match):
            value = _by_precedence(row)
            arguments.append(n.placed(n.Argument(label, value), start, value.end))
        return n.Call(callee, arguments)

    def _plain_row(self, match: Match) -> n.Node:
        return _by_precedence(self._plain_rows(match)[0][2])

    def _plain_rows(self, match: Match) -> list[tuple[str | None, int, list[Any]]]:
        """Each with its label and its start."""
        rows: list[tuple[str | None, int, list[Any]]] = []
        for found in _PLAIN_VALUE.finditer(match.full_text, match.start, match.end):
            operator, label, text = found.groups()
            value = self._plain_value(match, text, found.end())
            if operator:
                rows[-1][2].extend((operator, value))
            else:
                rows.append((label, found.start() - self._offset, [value]))
        return rows

    def _lone_value(self, match: Match) -> n.Node:
        return self._plain_value(match, match.full_text[match.start : match.end].lstrip(" "), match.end)

    def _plain_value(self, within: Match, text: str, ends_at: int) -> n.Node:
        end = ends_at - self._offset
        if text[0].isalpha():
            return n.placed(n.Name(text), end - len(text), end)
        if text[0].isdigit() and text[-1].isdigit() and math.isfinite(amount := float(text)):
            return n.placed(n.Number(amount), end - len(text), end)
        match = Match(within.expr, within.full_text, ends_at - len(text), ends_at)
        if text[0].isdigit():
            return self._number(match)
        if text[0] == "`":
            return self._pattern(match)
        return self._string(match) if text[0] == '"' else self._pulse(match) if text in "!_" else self._name(match)

    _bare_value = _lone_value

    # Operands

    def _operand(self, match: Match) -> n.Node:
        if match.expr.name == "operand" and (match := match.children[0]).expr.name:
            return self._lone_value(match)
        _, prefixes, atom, suffixes = match.children
        node: n.Node = self._build(atom.children[0])
        for suffix in suffixes.children:
            node = self._at(self._build(_parts(suffix)[0], node), atom, suffix)
        for prefix in reversed(prefixes.children):
            operator = prefix.text[0]
            if operator == "-" and isinstance(node, n.Number):
                node = n.Number(-node.value)
            elif operator == "-" and isinstance(node, n.Duration):
                node = n.Duration(-node.amount, node.in_beats)
            else:
                node = n.Unary(operator, node)
            self._at(node, prefix, match)
        return node

    def _call(self, match: Match, callee: n.Node) -> n.Node:
        return n.Call(callee, [self._argument(part) for part in _parts(match)[1:-1]])

    def _argument(self, match: Match) -> n.Argument:
        parts = match.children if match.children[0].expr.name else _parts(match)
        value = self._build(parts[-1])
        if len(parts) == 1:
            return self._at(n.Argument(None, value), value)
        return self._at(n.Argument(parts[0].text, value), parts[0], value)

    def _index(self, match: Match, flow: n.Node) -> n.Node:
        return n.Index(flow, self._build(_parts(match)[1]))

    def _member(self, match: Match, owner: n.Node) -> n.Node:
        return n.Member(owner, match.children[-1].text)

    def _scoped(self, match: Match, owner: n.Node) -> n.Node:
        return n.Scoped(owner, match.children[-1].text)

    def _group(self, match: Match) -> n.Node:
        inner: n.Node = self._build(_parts(match)[1])
        return inner if isinstance(inner, n.Name) else self._at(inner, match)

    def _delay(self, match: Match) -> n.Node:
        operand, *length = map(self._build, _parts(match)[1:-1])
        return self._at(n.Delay(operand, length[0] if length else None), match)

    def _block(self, match: Match) -> n.Node:
        return self._at(n.Block(self._braces(match)), match)

    def _name(self, match: Match) -> n.Name:
        return self._at(n.Name(match.text), match)

    def _string(self, match: Match) -> n.Text:
        return self._at(n.Text(match.text[1:-1]), match)

    def _pattern(self, match: Match) -> n.Node:
        from idyl_live.syntax.patterns.reader import read_pattern
        from idyl_live.syntax.patterns.syntax_hints import Mistake

        text, first = match.text[1:-1], match.start + 1
        try:
            return self._at(n.Pattern(text, read_pattern(text)), match)
        except Mistake as mistake:
            raise self._refusal(mistake.message, first + mistake.start, first + mistake.end, mistake.hint) from None

    def _pulse(self, match: Match) -> n.Node:
        return self._at(n.Pulse(match.text == "!"), match)

    def _number(self, match: Match) -> n.Node:
        found = _NUMBER.fullmatch(match.text)
        assert found is not None
        amount, unit = float(found[1]), (found[2] or "").lower()
        if unit in ("hz", "bpm"):
            # A rate of zero has no period; as with any division by zero, the result is 0.
            amount = amount and (1000 if unit == "hz" else 60_000) / amount
        elif unit == "s":
            amount *= 1000
        if not math.isfinite(amount) or (unit == "b" and amount > MAX_BEATS):
            raise self._refusal("this number is too large", match.start, match.end)
        return self._at(n.Duration(amount, unit == "b") if unit else n.Number(amount), match)

    # Flows

    def _list(self, match: Match) -> n.Node:
        inner = _parts(match)[1]
        if inner.expr.name == "generator":
            name, keyword, values, element = _parts(inner)
            built = self._range(values, includes_last=keyword.text == "in")
            return self._at(n.Generator(name.text, built, self._build(element)), match)
        flow = n.FlowList([], [])
        for slot in _parts(inner):
            value, *bar = _parts(slot)
            flow.slots.append(self._build(value))
            # Nineteen digits are past every limit, and Python refuses to read thousands.
            flow.repeats.append(int(bar[0].text[1:-1].lstrip("0")[:19] or 0) if bar else None)
        return self._at(flow, match)

    def _range(self, match: Match, includes_last: bool = True) -> n.Range:
        bounds = [self._build(part) for part in _parts(match)]
        first, last, step = (*bounds, None, None)[:3]
        assert first is not None
        return self._at(n.Range(first, last, step, includes_last), first, match)

    def _record(self, match: Match) -> n.Node:
        record: n.Node = self._build(_parts(match)[1])
        return self._at(record, match)

    def _members(self, match: Match) -> n.Node:
        members = []
        for line in _parts(match)[1:-1]:
            name, *gate, value = _parts(line)
            members.append(
                self._at(n.RecordMember(name.text, gate[1].text if gate else None, self._build(value)), name)
            )
        return self._at(n.Record(members), match)


@cache
def _method_for(rule: str) -> tuple[Callable[..., Any], bool]:
    return getattr(Builder, "_" + rule.removeprefix("spaced_")), rule in _NESTS


def _by_precedence(row: list[Any]) -> n.Node:
    """The tree of operands with operators between them."""
    operands: list[n.Node] = [row[0]]
    operators: list[str] = []
    for position in range(1, len(row) + 1, 2):
        level = _PRECEDENCE[row[position]] if position < len(row) else -1
        while operators and _PRECEDENCE[operators[-1]] >= level:
            right, left = operands.pop(), operands.pop()
            operands.append(n.placed(n.Binary(operators.pop(), left, right), left.start, right.end))
        if level >= 0:
            operators.append(row[position])
            operands.append(row[position + 1])
    return operands[0]


def _parts(match: Match) -> list[Match]:
    """The named matches directly below this one, without white space and separators."""
    found = []
    for child in match.children:
        rule = child.expr.name
        if not rule:
            if child.children:
                found += _parts(child)
        elif rule not in _IGNORED:
            found.append(child)
    return found
