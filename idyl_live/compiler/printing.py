"""Prints the intermediate form as Python, with as few brackets as will do: they are slow to parse."""

from idyl_live.compiler import ir
from idyl_live.compiler.ir import Attribute, Call, Compound, Constant, Expression, Item, Name, Operation, Statement

# How tightly each form binds.
_CHOICE, _OR, _AND, _NOT, _COMPARISON, _BIT_OR, _BIT_XOR, _BIT_AND, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(13)

_PREFIXES = {"not": ("not ", _NOT), "-": ("-", _SIGN), "*": ("*", _BIT_OR)}

# An operator's own level, and those that its first and its further operands must have.
_INFIXES = {
    "or": (_OR, _OR, _OR),
    "and": (_AND, _AND, _AND),
    **dict.fromkeys(
        ("<", "<=", ">", ">=", "==", "!=", "is", "is not", "in", "not in"), (_COMPARISON, _BIT_OR, _BIT_OR)
    ),
    "|": (_BIT_OR, _BIT_OR, _BIT_XOR),
    "^": (_BIT_XOR, _BIT_XOR, _BIT_AND),
    "&": (_BIT_AND, _BIT_AND, _SUM),
    **dict.fromkeys(("+", "-"), (_SUM, _SUM, _PRODUCT)),
    **dict.fromkeys(("*", "/", "//", "%"), (_PRODUCT, _PRODUCT, _SIGN)),
    "**": (_POWER, _ATOM, _SIGN),
}


def printed(block: list[Statement]) -> tuple[list[str], dict[int, Expression]]:
    """The lines, and by line number the sites that faults are blamed on."""
    printer = _Printer()
    printer.block(block, "", None)
    return printer.lines, printer.sites


class _Printer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.sites: dict[int, Expression] = {}

    def line(self, text: str, site: Expression | None) -> None:
        self.lines.append(text)
        if site:
            self.sites[len(self.lines)] = site

    def block(self, block: list[Statement], indent: str, outer_site: Expression | None) -> None:
        for statement in block:
            site = statement.site or outer_site
            if isinstance(statement, Compound):
                first, second = _headers(statement)
                self.clause(first, statement.body, indent, site)
                if second:
                    self.clause(second, statement.other, indent, site)
            elif type(statement) is ir.Lookup:
                target, frame, key, default = statement.parts
                self.line(f"{indent}try: {_text(target)} = {_text(frame, _ATOM)}[{_text(key)}]", site)
                self.line(f"{indent}except KeyError: {_text(target)} = {_text(default)}", site)
            else:
                self.line(indent + _simple(statement), site)

    def clause(self, header: str, block: list[Statement], indent: str, site: Expression | None) -> None:
        """A short block goes on its header's line, where a `try` needs no instruction of its own."""
        for statement in block:
            if isinstance(statement, (Compound, ir.Lookup)) or (statement.site or site) is not site:
                self.line(f"{indent}{header}:", site)
                self.block(block, indent + " ", site)
                return
        self.line(f"{indent}{header}: {'; '.join(map(_simple, block)) or 'pass'}", site)


def _headers(statement: Compound) -> tuple[str, str | None]:
    kind, parts = type(statement), statement.parts
    if kind is ir.If:
        return f"if {_text(parts[0])}", "else" if statement.other else None
    if kind is ir.Try:
        return "try", f"except {_text(parts[0])}"
    if kind is ir.Finally:
        return "try", "finally"
    if kind is ir.For:
        return f"for {_text(parts[0])} in {_text(parts[1])}", None
    assert kind is ir.Def
    name, *parameters = ["=".join(map(_text, each.parts)) if type(each) is ir.Named else _text(each) for each in parts]
    return f"def {name}({', '.join(parameters)})", None


def _simple(statement: Statement) -> str:
    kind, parts = type(statement), statement.parts
    if kind is ir.Assign:
        return " = ".join([_text(part) for part in parts])
    return _KEYWORDS[kind] + _text(parts[0])


_KEYWORDS: dict[type[Statement], str] = {ir.Do: "", ir.Return: "return ", ir.Raise: "raise "}


def _listed(parts: tuple[Expression, ...]) -> str:
    return ", ".join([part.text if type(part) is Name else _text(part) for part in parts])


def _text(node: Expression, least: int = _CHOICE) -> str:
    """In brackets, if it binds less tightly than `least`. The commonest kinds are tried first."""
    if type(node) is Name:
        return node.text
    if type(node) is Constant:
        return f"({node.value!r})" if least == _ATOM else repr(node.value)
    parts = node.parts
    if type(node) is Attribute:
        return f"{_text(parts[0], _ATOM)}.{node.name}"
    if type(node) is Operation:
        if len(parts) == 1:
            prefix, level = _PREFIXES[node.operator]
            text = prefix + _text(parts[0], level)
        else:
            level, first, further = _INFIXES[node.operator]
            text = _text(parts[0], first)
            for part in parts[1:]:
                text = f"{text} {node.operator} {_text(part, further)}"
        return f"({text})" if level < least else text
    kind = type(node)
    if kind is Item:
        return f"{_text(parts[0], _ATOM)}[{_text(parts[1])}]"
    if kind is Call:
        return f"{_text(parts[0], _ATOM)}({_listed(parts[1:])})"
    if kind is ir.HasType:
        # An attribute is quicker to get than a call of `type`.
        text = f"{_text(parts[0], _ATOM)}.__class__ is {_text(parts[1], _BIT_OR)}"
        return f"({text})" if least > _COMPARISON else text
    if kind is ir.Choice:
        text = f"{_text(parts[1], _OR)} if {_text(parts[0], _OR)} else {_text(parts[2])}"
        return f"({text})" if least > _CHOICE else text
    if kind is ir.Seldom:
        return _text(parts[0], least)
    if kind is ir.Named:
        return f"({_text(parts[0])} := {_text(parts[1])})"
    if kind is ir.Tuple:
        return f"({_listed(parts)}{',' * (len(parts) == 1)})"
    if kind is ir.List:
        return f"[{_listed(parts)}]"
    assert kind is ir.Dict
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return f"{{{', '.join(f'{_text(key)}: {_text(value)}' for key, value in pairs)}}}"
