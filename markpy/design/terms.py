"""R's formula algebra: `a*(b+c)` becomes the terms a, b, c, a:b and a:c."""

from dataclasses import dataclass
from typing import TypeAlias

from markpy.design.syntax import Call, Dot, Node, Number, Operation, Text, spelled
from markpy.errors import ModelError, quoted

_MOST_TERMS = 256

Term: TypeAlias = tuple[Node, ...]
"""The factors that are multiplied together. The intercept has none."""


@dataclass(frozen=True)
class Formula:
    terms: tuple[Term, ...]
    """With main effects before interactions."""
    offset: Node | None

    def has(self, term: Term) -> bool:
        return any(set(term) == set(other) for other in self.terms)


def expand(node: Node) -> Formula:
    terms = _add([()], node)
    offsets = [term[0] for term in terms if len(term) == 1 and _is_offset(term[0])]
    terms = [term for term in terms if not (len(term) == 1 and _is_offset(term[0]))]
    if len(offsets) > 1 or any(_is_offset(factor) for term in terms for factor in term):
        raise ModelError("A formula can have one offset(), added to the other terms.")
    return Formula(tuple(sorted(terms, key=len)), offsets[0] if offsets else None)


def _is_offset(node: Node) -> bool:
    return isinstance(node, Call) and node.function == "offset"


def _add(terms: list[Term], node: Node) -> list[Term]:
    """`terms`, with those of `node` added or taken away."""
    match node:
        case Operation("+", (left, right)):
            return _add(_add(terms, left), right)
        case Operation("-", (left, right)):
            return _without(_add(terms, left), _add([], right))
        case Operation("-", (right,)):
            return _without(terms, _add([], right))
        case Number(0 | -1):
            return _without(terms, [()])
        case Number(1) | Dot():
            return _distinct([*terms, ()])
        case Operation(":" | "*" as symbol, (left, right)):
            lefts, rights = _add([], left), _add([], right)
            products = [tuple(dict.fromkeys(a + b)) for a in lefts for b in rights]
            return _distinct([*terms, *(lefts + rights if symbol == "*" else []), *products])
        case Operation("^", (Operation(), _)):
            raise ModelError(
                f"{quoted(spelled(node))} could be a power or a set of interactions. "
                f"Write I({spelled(node)}) for the power, or join the terms with *."
            )
        case Operation(symbol) if symbol != "^":
            raise ModelError(f"Put the expression inside I(): I({spelled(node)}).")
        case Number() | Text():
            raise ModelError(
                f"{spelled(node)} cannot be a term. A fixed value stands alone, as in p(0.5), "
                "and a column's name takes `backticks`, not quotation marks."
            )
    return _distinct([*terms, (node,)])


def _without(terms: list[Term], removed: list[Term]) -> list[Term]:
    gone = {frozenset(term) for term in removed}
    return [term for term in terms if frozenset(term) not in gone]


def _distinct(terms: list[Term]) -> list[Term]:
    kept: dict[frozenset[Node], Term] = {}
    for term in terms:
        kept.setdefault(frozenset(term), term)
    if len(kept) > _MOST_TERMS:
        raise ModelError(f"The formula has more than {_MOST_TERMS} terms, which is the limit.")
    return list(kept.values())
