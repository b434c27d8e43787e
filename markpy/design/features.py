"""The covariate part of a design matrix.

As in MARK, an entry of the matrix is a number, or a number times an expression in an animal's
covariates. Such an expression is a *feature*. The matrix therefore has one row per PIM index,
however many animals there are.
"""

from collections.abc import Iterable

import numpy as np

from markpy.arrays import Floats, Ints
from markpy.design.expression import Values, numbers
from markpy.design.syntax import Node, Operation, Variable, spelled, variables

NO_FEATURE = 0


class Features:
    """A numbered list of features, each a product of expressions. Number 0 is the constant 1."""

    def __init__(self) -> None:
        self._products: list[tuple[Node, ...]] = [()]
        self._numbers: dict[tuple[Node, ...], int] = {(): NO_FEATURE}

    def number(self, *factors: Node) -> int:
        if factors not in self._numbers:
            self._numbers[factors] = len(self._products)
            self._products.append(factors)
        return self._numbers[factors]

    def multiply(self, left: Ints, right: Ints) -> Ints:
        if not left.any() or not right.any():
            return left + right
        pairs, which = np.unique(np.column_stack([left, right]), axis=0, return_inverse=True)
        products = [self.number(*self._products[a], *self._products[b]) for a, b in pairs]
        return np.array(products, dtype=np.int64)[which.ravel()]

    def covariates(self, features: Iterable[int]) -> list[Variable]:
        return variables(*(factor for number in features for factor in self._products[number]))

    def evaluate(self, features: Iterable[int], values: Values, length: int) -> Floats:
        """One row per animal and one column per feature. Features not asked for are 1."""
        table = np.ones((length, len(self._products)))
        known: dict[Node, Floats] = {}
        for number in features:
            for factor in self._products[number]:
                if factor not in known:
                    known[factor] = numbers(factor, values)
                with np.errstate(all="ignore"):
                    table[:, number] *= known[factor]
        return table

    def spell(self, number: int) -> str:
        product, *others = self._products[number]
        for factor in others:
            product = Operation("*", (product, factor))
        return spelled(product)
