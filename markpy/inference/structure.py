"""K, counted from the structure of the model and not from the data's luck.

The rank of the Hessian misses a parameter that happens to end on a boundary. The rank of the
Jacobian of the cell probabilities, at an ordinary point, does not.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from markpy.arrays import Floats
from markpy.autodiff import LOG_ZERO, Traced
from markpy.families.likelihood import Reals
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
    if not len(problem.start):
        return Structure(0, problem.start, np.zeros((0, 0)))
    problem.stage = "Counting parameters"
    structure = _largest_rank(problem, problem.likelihood.structure)
    if realised := problem.likelihood.realised_structure:
        return replace(_largest_rank(problem, realised), k=structure.k)
    return structure


def _largest_rank(problem: Problem, log_cells: Callable[[Reals], Traced]) -> Structure:
    def cells(betas: Traced) -> Traced:
        return log_cells(problem.reals(betas))

    found = []
    for point in problem.scatter(np.random.default_rng(_SEED), 0.5, _POINTS):
        possible = cells(problem.betas(point)) > LOG_ZERO / 2
        slopes = problem.slopes(cells, point)[possible]
        _, values, directions = np.linalg.svd(np.linalg.qr(slopes, mode="r"))
        k = int((values > _RELATIVE_CUT * max(values.max(initial=0.0), 1.0)).sum())
        found.append(Structure(k, point, directions[k:].T))
        if k == len(point):
            break
    return max(found, key=lambda structure: structure.k)
