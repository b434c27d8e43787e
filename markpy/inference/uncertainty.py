"""What the likelihood around the optimum says about any function of the betas."""

import numpy as np

from markpy.arrays import Bools, Floats
from markpy.inference.optimiser import Optimum
from markpy.inference.problem import Problem
from markpy.inference.structure import Structure


class Uncertainty:
    """Each method takes slopes: one row per quantity, one column per coordinate.

    The covariance is the inverse Hessian over the directions in which the likelihood curves. A
    quantity that moves along a flat direction, towards a boundary or along a ridge, has none.
    """

    def __init__(self, problem: Problem, optimum: Optimum, structure: Structure) -> None:
        self._problem = problem
        self._optimum = optimum
        self._blind = structure.blind
        curvature = optimum.curvature
        flat = curvature.flat.copy()
        flat[np.argsort(curvature.information)[: structure.blind.shape[1]]] = True
        self._flat = curvature.directions[:, flat]
        self._flat_reach = curvature.reach[flat]
        self._root = curvature.directions[:, ~flat] / np.sqrt(curvature.values[~flat])

    def loadings(self, slopes: Floats) -> Floats:
        """L, such that the covariance by the delta method is L L'."""
        return slopes @ self._root

    def drifts(self, slopes: Floats) -> Bools:
        """Which quantities, on a log or logit scale, can move at no cost in likelihood."""
        return np.asarray((np.abs(slopes @ self._flat) > 1e-3 * self._flat_reach).any(axis=1))

    def unseen(self, slopes: Floats) -> Floats:
        """The part of slopes, taken at the structure's point, that no data could determine."""
        return slopes @ self._blind

    def confounded(self, slopes: Floats) -> Bools:
        unseen = np.linalg.norm(self.unseen(slopes), axis=1)
        return np.asarray(unseen > 1e-6 * np.maximum(np.linalg.norm(slopes, axis=1), 1e-3))

    def held_in_place(self, slopes: Floats, logits: Floats) -> Bools:
        """For drifting quantities far out on their link: whether coming in would cost anything.

        If not, the value is no boundary estimate. It has merely been left there.
        """
        if not len(logits):
            return np.zeros(0, dtype=np.bool_)
        within = slopes @ self._flat
        steps = -logits[:, None] * (within @ self._flat.T) / (within**2).sum(axis=1, keepdims=True)
        return self._problem.objectives(self._optimum.point + steps) > self._optimum.value + 1e-5
