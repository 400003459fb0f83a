"""The intermediate form: the expressions and statements that the compiler builds before any text.

Every node keeps its expressions in `parts`, in the order that its class names, so a pass can visit or
rebuild it without knowing its kind. Expressions never change and may be shared. No node holds a string
as a value, so nothing that a user wrote can be printed as code.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

Part: TypeAlias = "Expression | float | None"

# The roles of numbered names. Each is also the letter that such a name is printed with.
TEMPORARY = "t"
FLAG = "g"  # says whether something is fresh
INSTANCE = "s"  # of a temporal function, or a delay line
ARGUMENT = "v"  # also the cell of a process's variable
LITERAL = "k"  # passed to code that statements share
VARIABLE = "x"
STORE = "m"  # the list of an instance's variables
THUNK = "f"
GLOBAL = "K"  # a value in the code's namespace


class Expression:
    """Calling or indexing an expression builds the node that does so."""

    __slots__ = ("parts",)
    __iter__ = None  # or else indexing would make it an endless sequence

    def __init__(self, *parts: Expression) -> None:
        self.parts = parts

    def with_parts(self, parts: Iterable[Expression]) -> Expression:
        return type(self)(*parts)

    def __call__(self, *arguments: Part) -> Expression:
        return Call(self, *[each if isinstance(each, Expression) else Constant(each) for each in arguments])

    def __getitem__(self, key: Part) -> Expression:
        return Item(self, key if isinstance(key, Expression) else Constant(key))

    def dot(self, name: str) -> Expression:
        return Attribute(self, name)


class Name(Expression):
    """A variable is one object, wherever it is mentioned. Fixed names have no role, and the serial 0."""

    __slots__ = ("role", "serial", "text")

    def __init__(self, text: str, role: str = "", serial: int = 0) -> None:
        self.parts = ()
        self.text = text
        self.role = role
        self.serial = serial


class Constant(Expression):
    __slots__ = ("value",)

    def __init__(self, value: float | None) -> None:
        if type(value) not in (int, float, bool) and value is not None:
            raise TypeError(f"generated code cannot spell a {type(value).__name__}")
        self.parts = ()
        self.value = value


class Attribute(Expression):
    """(owner)"""

    __slots__ = ("name",)

    def __init__(self, owner: Expression, name: str) -> None:
        self.parts = (owner,)
        self.name = name

    def with_parts(self, parts: Iterable[Expression]) -> Expression:
        (owner,) = parts
        return Attribute(owner, self.name)


class Operation(Expression):
    """(*operands) of one of Python's operators. With one operand it is a prefix, and `*` spreads a sequence."""

    __slots__ = ("operator",)

    def __init__(self, operator: str, *operands: Expression) -> None:
        self.parts = operands
        self.operator = operator

    def with_parts(self, parts: Iterable[Expression]) -> Expression:
        return Operation(self.operator, *parts)


class Item(Expression):
    """(owner, key)"""

    __slots__ = ()


class Call(Expression):
    """(function, *arguments)"""

    __slots__ = ()


class Choice(Expression):
    """(test, if true, if false)"""

    __slots__ = ()


class HasType(Expression):
    """(value, exact type)"""

    __slots__ = ()


class Named(Expression):
    """(name, value): gives the value, and assigns it. Among parameters, it is one with a default."""

    __slots__ = ()


class Seldom(Expression):
    """(value): the same value, marked as one that an ordinary tick does not compute."""

    __slots__ = ()


class Tuple(Expression):
    """(*items)"""

    __slots__ = ()


class List(Expression):
    """(*items)"""

    __slots__ = ()


class Dict(Expression):
    """(key, value, key, value, ...)"""

    __slots__ = ()


NONE, TRUE, FALSE = Constant(None), Constant(True), Constant(False)
ZERO, ONE = Constant(0.0), Constant(1.0)


def either(*tests: Expression) -> Expression:
    return Operation("or", *tests) if len(tests) > 1 else tests[0] if tests else FALSE


def both(*tests: Expression) -> Expression:
    return Operation("and", *tests) if len(tests) > 1 else tests[0] if tests else TRUE


def negated(test: Expression) -> Expression:
    return Operation("not", test)


def same(left: Expression, right: Expression) -> Expression:
    return Operation("is", left, right)


def integers(values: Iterable[int]) -> Expression:
    return Tuple(*map(Constant, values))


def known_float(expression: Expression) -> float | None:
    return expression.value if type(expression) is Constant and type(expression.value) is float else None


class Statement:
    """It stays open to change until the code is tidied, since what comes later may show that it is not needed."""

    __slots__ = ("is_dropped", "parts", "site")

    def __init__(self, *parts: Expression) -> None:
        self.parts = parts
        self.site: Expression | None = None  # the user's call that its faults are blamed on
        self.is_dropped = False

    def drop(self) -> None:
        self.is_dropped = True


class Assign(Statement):
    """(*targets, value)"""

    __slots__ = ()


class Lookup(Statement):
    """(target, frame, key, what to assign if the frame lacks the key)"""

    __slots__ = ()


class Do(Statement):
    """(call)"""

    __slots__ = ()


class Return(Statement):
    """(value)"""

    __slots__ = ()


class Raise(Statement):
    """(exception)"""

    __slots__ = ()


class Compound(Statement):
    """A statement with a body, and perhaps one other block."""

    __slots__ = ("body", "other")

    def __init__(self, *parts: Expression, body: Iterable[Statement] = (), other: Iterable[Statement] = ()) -> None:
        self.parts = parts
        self.site = None
        self.is_dropped = False
        self.body = [*body]
        self.other = [*other]


class If(Compound):
    """(test). The other block runs if it fails."""

    __slots__ = ()

    def set_test(self, test: Expression) -> None:
        self.parts = (test,)


class For(Compound):
    """(target, values)"""

    __slots__ = ()


class Try(Compound):
    """(exception). The other block handles it."""

    __slots__ = ()


class Finally(Compound):
    """(). The other block runs however the body ends."""

    __slots__ = ()


class Def(Compound):
    """(name, *parameters)"""

    __slots__ = ()

    def add_parameters(self, *parameters: Expression) -> None:
        self.parts += parameters
