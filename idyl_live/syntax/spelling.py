"""The canonical tokens of a tree: equal for any two ways of writing the same thing."""

from collections.abc import Iterable

from idyl_live.syntax import nodes as n


def spell(node: n.Node) -> tuple[str, ...]:
    speller = Speller()
    speller.add(node)
    return tuple(speller.tokens)


class Speller:
    def __init__(self) -> None:
        self.tokens: list[str] = []

    def add(self, *parts: n.Node | str | None) -> None:
        for part in parts:
            if isinstance(part, str):
                self.tokens.append(part)
            elif part is not None:
                self.node(part)

    def node(self, node: n.Node) -> None:
        match node:
            case n.Argument():
                self.tokens += (node.label, "=") if node.label else ()
                self.node(node.value)
            case n.Call():
                self._operand(node.callee)
                self._series("(", node.arguments, ",", ")")
            case n.Binary():
                self._operand(node.left)
                self.tokens.append(node.operator)
                self._operand(node.right)
            case n.Name():
                self.tokens.append(node.name)
            case n.Number():
                self.add(repr(node.value))
            case n.Duration():
                self.add(f"{node.amount!r}{'b' if node.in_beats else 'ms'}")
            case n.Text():
                self.add(f'"{node.value}"')
            case n.Pattern():
                self.add(f"`{node.text}`")
            case n.Pulse():
                self.add("!" if node.live else "_")
            case n.Binding():
                self.add("emit" if node.emits else None, node.target, "=", node.value)
            case n.Unary():
                self.add(node.operator, "(", node.operand, ")")
            case n.Selection():
                self._operand(node.condition)
                self._series("?", node.options, ";", "?end")
            case n.Index():
                self._operand(node.flow)
                self.add("[", node.index, "]")
            case n.Member() | n.Scoped():
                self._operand(node.owner)
                self.add("." if isinstance(node, n.Member) else "::", node.name)
            case n.Delay():
                self.add("'", "(", node.operand, node.length and ",", node.length, ")")
            case n.Block():
                self._series("{", node.statements, "\n", "}")
            case n.FlowList():
                self.add("[")
                for slot, repeat in zip(node.slots, node.repeats, strict=True):
                    self.add(slot, None if repeat is None else f"|{repeat}|", ",")
                self.add("]")
            case n.Range():
                dots = ".." if node.includes_last else "..<"
                self.add(node.first, node.last and dots, node.last, node.step and "..", node.step)
            case n.Generator():
                self.add("[", node.variable, "in", node.range, ":", node.element, "]")
            case n.Record():
                self._series("flow{", node.members, ",", "}")
            case n.RecordMember():
                self.add(node.name, node.gate and "on", node.gate, ":", node.value)
            case _:
                self._statement(node)

    def _statement(self, node: n.Node) -> None:
        match node:
            case n.Control():
                self.add(node.verb, node.process)
            case n.Function():
                self.add(node.target)
                self._series("(", node.parameters, ",", ")")
                self.add("=", node.output)
                if node.body is not None:
                    self._series("|>", node.body, "\n", "}")
            case n.Parameter():
                self.add(node.name, "!" if node.is_trigger else None, node.default and "=", node.default)
            case n.Init():
                self.add("init")
            case n.On():
                self.add("on", node.trigger)
            case n.Catch():
                self.add("catch", node.signal)
            case n.At():
                self.add("@", node.delay)
            case n.Each():
                self.add("each", node.variable, "in", node.range, node.spacing and ",", node.spacing)
            case n.Import():
                self.add(node.alias, "module" if node.is_module else "import", node.path)
            case n.ProcessHead():
                self.add("process", node.name, node.length and ",", node.length)
        if isinstance(node, n.Handler | n.Init):
            self._series(":", node.body, "\n", "}")

    def _operand(self, node: n.Node) -> None:
        if isinstance(node, (n.Binary, n.Selection, n.Unary)):
            self.add("(", node, ")")
        else:
            self.node(node)

    def _series(self, opening: str, items: Iterable[n.Node], separator: str, closing: str) -> None:
        self.tokens.append(opening)
        for position, item in enumerate(items):
            if position:
                self.tokens.append(separator)
            self.node(item)
        self.tokens.append(closing)
