"""A parsed file: steps for a stack of ports, so that no depth of calls is a depth of Python's."""

from typing import NamedTuple

from idyl_live.notation.xipd.boxes import Box
from idyl_live.syntax.source import Span


class Make(NamedTuple):
    span: Span
    box: Box


class Table(NamedTuple):
    span: Span
    box: Box


class Load(NamedTuple):
    span: Span
    name: str


class Pick(NamedTuple):
    span: Span
    port: int


class Call(NamedTuple):
    span: Span  # of the name, or of the operator
    name: str
    given: int


class Name(NamedTuple):
    span: Span
    name: str


class Connect(NamedTuple):
    span: Span


class Drop(NamedTuple):
    span: Span


class Return(NamedTuple):
    span: Span


class Include(NamedTuple):
    span: Span
    path: str


class Define(NamedTuple):
    span: Span
    name: str
    parameters: tuple[str, ...]
    body: list["Step"]


Step = Make | Table | Load | Pick | Call | Name | Connect | Drop | Return | Include | Define
