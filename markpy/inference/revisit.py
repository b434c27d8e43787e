"""Going back to a fit's optimum, to estimate something that the fit does not list."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from markpy.arrays import Floats
from markpy.autodiff import LinearMap, Traced
from markpy.design.design import Named
from markpy.errors import ModelError
from markpy.families.likelihood import Derived, Reals
from markpy.inference.averaging import average
from markpy.inference.blas import one_blas_thread
from markpy.inference.comparison import MOST_C_HAT, Comparison, check_c_hat
from markpy.inference.estimate import Estimate
from markpy.inference.finding import Finding
from markpy.inference.intervals import is_regular, with_profiles
from markpy.inference.measure import Row
from markpy.inference.optimiser import Curvature, Optimum, other_ends
from markpy.inference.problem import Problem, Progress
from markpy.inference.profile_surface import HigherPeakError, Surface
from markpy.inference.readout import Readout
from markpy.inference.result import Fit
from markpy.inference.structure import Structure, find_structure

_SAME_C_HAT = 2e-3


@contextmanager
def revisiting(
    fit: Fit, c_hat: float = 1.0, progress: Progress | None = None
) -> Iterator["Revisit"]:
    check_c_hat(c_hat)
    if fit.draws is not None:
        raise ModelError("This needs a fit by maximum likelihood, and the model is Bayesian.")
    if fit.k is None:
        raise ModelError(f"{fit.name} is an estimator in closed form, and has no likelihood.")
    if not fit.converged:
        raise ModelError(f"{fit.name} did not converge. Try a simpler model.")
    with np.errstate(all="ignore"), one_blas_thread():
        yield Revisit(fit, c_hat, progress)


class Revisit:
    """New estimates go through `Readout`, so they get the same variances and labels as the old."""

    def __init__(self, fit: Fit, c_hat: float, progress: Progress | None) -> None:
        self._fit = fit
        self._least_c_hat = c_hat
        self.problem = Problem(fit.data, fit.model, progress)
        mismatch = ModelError(f"The betas of {fit.name} do not give its likelihood. Fit it again.")
        if len(fit.betas) != len(self.problem.design.matrix.betas):
            raise mismatch
        self.point = self.problem.point_of(fit.betas)
        self.value = float(self.problem.objective(self.point))
        """Minus the log-likelihood."""
        if not abs(2 * self.value - (fit.neg2_log_lik or 0.0)) < 0.01:
            raise mismatch

    @cached_property
    def reals(self) -> Reals:
        return self.problem.reals(self.problem.betas(self.point))

    @cached_property
    def optimum(self) -> Optimum:
        curvature = Curvature(np.zeros(0), np.zeros((0, 0)), np.zeros(0))
        if len(self.point):
            curvature = Curvature.at(self.problem, self.point)
        return Optimum(self.point, self.value, curvature, converged=True)

    @cached_property
    def surface(self) -> Surface:
        optimum = replace(self.optimum, other_ends=other_ends(self.problem, self.value))
        return Surface(self.problem, optimum, is_regular=is_regular(self.problem, self.rows))

    @cached_property
    def rows(self) -> list[Row]:
        """The fit's own estimates, before any c-hat or profile."""
        readout = self._readout(self.problem)
        return readout.derived() + readout.reals()

    @cached_property
    def c_hat(self) -> float:
        """The one asked for, or the one that a comparison has widened the fit by, if larger."""
        readout = self._readout(self.problem)
        shown = {row.label: row.se for row in (*self._fit.estimates, *self._fit.betas)}
        for read in (readout.betas, readout.derived, readout.reals):
            rows = (row.estimate for row in read())
            ratios = [se / row.se for row in rows if row.se and (se := shown.get(row.label))]
            if ratios:
                carried = round(float(np.median(ratios)) ** 2, 3)
                is_larger = carried > (1 + _SAME_C_HAT) * self._least_c_hat
                return carried if is_larger else self._least_c_hat
        return self._least_c_hat

    def derived(
        self,
        names: Sequence[Derived],
        derive: Callable[[Reals], Traced],
        noise: Floats,
        overlap: Callable[[Reals], LinearMap] | None = None,
    ) -> list[Estimate]:
        """Estimates of other quantities, declared as a `Likelihood` declares its own."""
        problem = copy(self.problem)
        problem.likelihood = copy(problem.likelihood)
        vars(problem.likelihood).update(
            derived=names, derive=derive, derived_noise=lambda _: noise, derived_overlap=overlap
        )
        return self._finished(self._readout(problem).derived())

    def real(self, parameter: str, named: Named) -> list[Estimate]:
        """Estimates of a parameter in other cells, or at other values of the covariates."""
        problem, design = copy(self.problem), self.problem.design
        pims = replace(design.pims[parameter], named=named)
        problem.design = replace(design, pims={parameter: pims})
        rows = self._readout(problem).reals()
        return self._finished([row for row in rows if not row.estimate.derived])

    @cached_property
    def _structure(self) -> Structure:
        return find_structure(self.problem)

    def _readout(self, problem: Problem) -> Readout:
        return Readout(problem, self.optimum, self._structure)

    def _finished(self, rows: list[Row]) -> list[Estimate]:
        estimates = [row.estimate for row in rows]
        if any(row.profile for row in self._fit.estimates):
            with suppress(HigherPeakError):  # the fit itself has said so
                estimates = with_profiles(self.surface, self.rows, rows)
        return [row.widened(self.c_hat**0.5) for row in estimates]


def stored_c_hat(finding: Finding) -> float | None:
    """The c-hat that a finding allows for, unless its file was damaged."""
    value = finding.settings.get("c_hat", 1.0)
    return float(value) if isinstance(value, int | float) and 1 <= value <= MOST_C_HAT else None


def allows_for(finding: Finding, c_hat: float) -> bool:
    return math.isclose(stored_c_hat(finding) or 0.0, c_hat, rel_tol=_SAME_C_HAT)


def averaged_over(comparison: Comparison, least_weight: float = 0.0) -> list[tuple[Fit, float]]:
    """The models of the comparison's average, each with its weight."""
    members = [
        (row.fit, row.averaging_weight)
        for row in comparison.models
        if row.averaging_weight is not None and row.averaging_weight >= least_weight
    ]
    if not members:
        raise ModelError("There are no ranked models to average.")
    return members


def average_rows(
    members: Sequence[tuple[Fit, float]], rows: Sequence[Sequence[Estimate]]
) -> list[Estimate]:
    """The average of each member's new rows, by the rules that hold for its own estimates."""
    stand_ins = [
        replace(fit, estimates=tuple(replace(row, derived=True) for row in own))
        for (fit, _), own in zip(members, rows, strict=True)
    ]
    return average(stand_ins, [weight for _, weight in members])[0]
