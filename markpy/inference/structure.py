"""K, counted from the structure of the model and not from the data's luck.

The rank of the Hessian misses a parameter that happens to end on a boundary. The rank of the
Jacobian of the cell probabilities, at an ordinary point, does not.
"""

from dataclasses import dataclass

import numpy as np

from markpy.arrays import Floats
from markpy.autodiff import LOG_ZERO, Traced
from markpy.inference.problem import Problem

_SEED = 1965
_POINTS = 3
_RELATIVE_CUT = 1e-9


@dataclass(frozen=True, eq=False)
class Structure:
    k: int
    point: Floats
    """Where the rank was taken."""
    blind: Floats
    """Orthonormal directions, one per column, along which no probability changes at `point`."""


def find_structure(problem: Problem) -> Structure:
    size = len(problem.start)
    if not size:
        return Structure(0, problem.start, np.zeros((0, 0)))
    problem.stage = "Counting parameters"
    random = np.random.default_rng(_SEED)
    found = []
    for point in problem.scatter(random, 0.5, _POINTS):
        found.append(_structure_at(problem, point))
        if found[-1].k == size:
            break
    return max(found, key=lambda structure: structure.k)


def _structure_at(problem: Problem, point: Floats) -> Structure:
    def cells(betas: Traced) -> Traced:
        return problem.likelihood.structure(problem.reals(betas))

    possible = cells(problem.betas(point)) > LOG_ZERO / 2
    slopes = problem.slopes(cells, point)[possible]
    _, values, directions = np.linalg.svd(np.linalg.qr(slopes, mode="r"))
    k = int((values > _RELATIVE_CUT * max(values.max(initial=0.0), 1.0)).sum())
    return Structure(k, point, directions[k:].T)
