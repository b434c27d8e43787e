"""The posterior density at a problem's points, and its peak."""

from collections.abc import Callable

import numpy as np

from markpy import autodiff
from markpy.arrays import Bools, Floats
from markpy.autodiff import Traced
from markpy.bayes.general.class_order import ClassOrder
from markpy.errors import ModelError
from markpy.inference.descent import descend, leader, usable
from markpy.inference.problem import Problem

_RESTARTS = 7
_LARGE = 20_000
_LEAST_INFORMATION = 0.1
"""On the link scale, for the first guess at the spread."""


class Posterior:
    def __init__(self, problem: Problem, log_prior: Callable[[Traced], Traced]) -> None:
        self.problem, self._log_prior = problem, log_prior
        self.order = ClassOrder(problem)

    def cost(self, points: Traced) -> Traced:
        """Minus the log density, whatever the order of any latent classes."""
        return self.problem.objective(points) - self._log_prior(self.problem.betas(points))

    def costs(self, points: Floats) -> Floats:
        """At each row, and infinite where the posterior has no weight."""
        found = autodiff.values(self.cost, points, self.problem.width)
        return np.where(np.isfinite(found) & self.allows(points), found, np.inf)

    def allows(self, points: Floats) -> Bools:
        return self.order.holds(points)

    def costs_and_slopes(self, points: Floats) -> tuple[Floats, Floats]:
        # Tracing costs the same for any batch, so batches twice the usual size pay here.
        return usable(*autodiff.rough_gradients(self.cost, points, self.problem.width // 2))

    def peak(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """The mode, and a root of the covariance that the curvature there suggests."""
        problem = self.problem
        problem.stage = "Finding the posterior's peak"
        count = _RESTARTS * (problem.may_have_local_optima and problem.width < _LARGE)
        starts = np.vstack([problem.given_starts, problem.start, problem.scatter(random, 1, count)])
        curvature = problem.rough_hessian(0.03 * problem.design.data.animals)
        modes, ends = descend(self.costs_and_slopes, starts, curvature, problem.coordinate_reach)
        if not np.isfinite(ends.min()):
            raise ModelError("The posterior cannot be computed. Look at the priors and any offset.")
        mode = self.order.arranged(modes[leader(ends)])
        hessian = autodiff.hessian(self.cost, mode, problem.width, problem.report)
        values, directions = np.linalg.eigh(np.nan_to_num(hessian, posinf=0.0, neginf=0.0))
        least = _LEAST_INFORMATION * problem.reach(directions) ** 2
        return mode, directions / np.sqrt(np.maximum(np.abs(values), least))
