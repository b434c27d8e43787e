"""The tree that a formula is parsed into. It is only ever interpreted, never executed."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import TypeAlias


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Text:
    value: str


@dataclass(frozen=True)
class Dot:
    """The `.` of a constant parameter."""


@dataclass(frozen=True)
class Name:
    word: str
    in_backticks: bool = False


class Kind(Enum):
    AXIS = auto()
    TREND = auto()
    INTERVAL = auto()
    GROUP = auto()
    GROUP_NUMBER = auto()
    """A numeric column that is one of the groups, and so is not an individual covariate."""
    TEXT = auto()
    COVARIATE = auto()
    OCCASION_NUMBER = auto()
    """A column with a value for each occasion, such as the effort."""
    OCCASION_TEXT = auto()


BY_OCCASION = (Kind.OCCASION_NUMBER, Kind.OCCASION_TEXT)


@dataclass(frozen=True)
class Variable:
    """A name, once it is known what it refers to."""

    kind: Kind
    key: str
    """The axis or column."""
    word: str = field(compare=False)


@dataclass(frozen=True)
class Operation:
    symbol: str
    operands: tuple["Node", ...]


@dataclass(frozen=True)
class Call:
    function: str
    operands: tuple["Node", ...]


@dataclass(frozen=True)
class Spline:
    """One basis function of `bs()`, with its knots settled."""

    operands: tuple["Node", ...]
    knots: tuple[float, ...]
    degree: int
    index: int


Node: TypeAlias = Number | Text | Dot | Name | Variable | Operation | Call | Spline

# R's order. Prefix operators are listed with a leading space.
PRECEDENCE = {
    "=": 0, "|": 1, "&": 2, " !": 3,
    "==": 4, "!=": 4, "<": 4, "<=": 4, ">": 4, ">=": 4,
    "+": 5, "-": 5, "*": 6, "/": 6, ":": 7, " -": 8, "^": 9,
}  # fmt: skip

WORD = re.compile(r"[^\W\d][\w.]*")


def walk(node: Node) -> Iterator[Node]:
    """The node and everything inside it."""
    yield node
    if isinstance(node, Operation | Call | Spline):
        for operand in node.operands:
            yield from walk(operand)


def variables(*nodes: Node) -> list[Variable]:
    """The distinct variables in the nodes, in the order written."""
    parts = (part for node in nodes for part in walk(node))
    return list(dict.fromkeys(part for part in parts if isinstance(part, Variable)))


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` applied to every node, innermost first."""
    if isinstance(node, Operation | Call | Spline):
        node = replace(node, operands=tuple(rewrite(operand, change) for operand in node.operands))
    return change(node)


def spelled(node: Node) -> str:
    """The node as notation."""
    match node:
        case Number(value):
            return f"{value:.15g}"
        case Text(value):
            return f"'{value}'" if '"' in value else f'"{value}"'
        case Dot():
            return "."
        case Name(word, in_backticks):
            return f"`{word}`" if in_backticks else word
        case Variable():
            return node.word
        case Call(function, operands):
            return f"{function}({', '.join(map(spelled, operands))})"
        case Spline(operands, knots, degree, index):
            settings = f"df={len(knots) - degree - 2}" + f", degree={degree}" * (degree != 3)
            return f"bs({spelled(operands[0])}, {settings}, column={index})"
        case Operation(symbol, (operand,)):
            return symbol + _bracketed(operand, _precedence(node))
        case Operation(symbol, operands):
            level, to_the_right = _precedence(node), symbol == "^"
            left = _bracketed(operands[0], level + to_the_right)
            right = _bracketed(operands[1], level + (not to_the_right))
            return f"{left} {symbol} {right}" if symbol in "&|" else f"{left}{symbol}{right}"


def _precedence(node: Operation) -> int:
    return PRECEDENCE[node.symbol if len(node.operands) == 2 else " " + node.symbol]


def _bracketed(node: Node, least: int) -> str:
    loose = isinstance(node, Operation) and _precedence(node) < least
    return f"({spelled(node)})" if loose else spelled(node)
