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
        if guesses := problem.likelihood.guesses:
            scores = problem.slopes(lambda betas: guesses(problem.reals(betas)), optimum.point)
            extra = np.nan_to_num(scores) @ self._root
            self._root = self._root @ np.linalg.cholesky(np.eye(extra.shape[1]) + extra.T @ extra)

    def loadings(self, slopes: Floats) -> Floats:
        """L, such that the covariance by the delta method is L L'."""
        return slopes @ self._root

    def with_noise(self, slopes: Floats, noise: Floats, overlap: Floats) -> Floats:
        """Loadings of quantities with a further error, whose covariance with the score is C.

        With slopes G and noise D, the covariance is (G + C) V (G + C)' + (D - C V C').
        """
        sizes = np.linalg.norm(noise, axis=1, keepdims=True)
        shared = self.loadings(overlap) * (sizes > 0)
        own, common = (np.nan_to_num(part / np.maximum(sizes, 1e-300)) for part in (noise, shared))
        rest = own @ own.T - common @ common.T
        values, vectors = np.linalg.eigh(rest)
        # Estimated from few animals, the rest may be no covariance matrix. Its diagonal is kept.
        root = vectors * np.sqrt(np.maximum(values, 0))
        root /= np.maximum(np.linalg.norm(root, axis=1, keepdims=True), 1e-300)
        root *= sizes * np.sqrt(np.maximum(np.diag(rest), 0))[:, None]
        return np.hstack([self.loadings(slopes) + shared, root])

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
