"""Well-scaled coordinates for the betas.

A quadratic in millimetres has columns so nearly parallel that an optimiser stops far from the
optimum and reports success. In coordinates where the columns are orthonormal, the units of a
covariate and the choice of reference level make no difference.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from markpy.arrays import Bools, Floats

_DEPENDENT = 1e-10
_NUMBERS_PER_BLOCK = 200_000


@dataclass(frozen=True, eq=False)
class Basis:
    to_betas: Floats
    """One column per coordinate. The rows of redundant betas are 0."""
    redundant: Bools
    """The columns of the design that add nothing to those on their left."""
    idle: Floats
    """Changes of the betas, one per column, that alter no cell used by the likelihood."""


def orthonormal_basis(design: Any) -> Basis:
    """The basis for a sparse design with weighted rows."""
    triangle = _triangular_factor(design)
    lengths = np.linalg.norm(triangle, axis=0)
    lengths[lengths == 0] = 1.0
    triangle = triangle / lengths
    kept = _independent_columns(triangle)
    rotation, square = np.linalg.qr(triangle[:, kept])
    to_betas = np.zeros((len(kept), kept.sum()))
    to_betas[kept] = np.linalg.inv(square)
    idle = np.eye(len(kept))[:, ~kept] - to_betas @ (rotation.T @ triangle[:, ~kept])
    return Basis(to_betas / lengths[:, None], ~kept, idle / lengths[:, None])


def _triangular_factor(design: Any) -> Floats:
    """R of the QR decomposition, a block of rows at a time so that none of it need be dense."""
    rows, columns = design.shape
    triangle = np.zeros((columns, columns))
    size = max(columns, _NUMBERS_PER_BLOCK // max(columns, 1))
    for start in range(0, rows if columns else 0, size):
        block = design[start : start + size].toarray()
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block]), mode="r"))
    return triangle


def _independent_columns(matrix: Floats) -> Bools:
    kept = np.zeros(matrix.shape[1], dtype=np.bool_)
    found = np.zeros(matrix.shape)
    count = 0
    for at, column in enumerate(matrix.T):
        rest = column
        for _ in range(2):  # once is not accurate enough for nearly parallel columns
            rest = rest - (found[:count] @ rest) @ found[:count]
        if (length := np.linalg.norm(rest)) > _DEPENDENT:
            kept[at], found[count] = True, rest / length
            count += 1
    return kept
