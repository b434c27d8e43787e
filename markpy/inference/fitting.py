"""Fit one model by maximum likelihood."""

from dataclasses import replace

import numpy as np

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import ModelError
from markpy.families.history_checks import unanswered
from markpy.families.profiled import ProfiledLikelihood
from markpy.families.registry import family_for
from markpy.inference.blas import one_blas_thread
from markpy.inference.diagnostics import diagnose
from markpy.inference.impossible import refuse_impossible_histories
from markpy.inference.latent_classes import class_warnings
from markpy.inference.optimiser import Optimum
from markpy.inference.peaks import highest_peak
from markpy.inference.problem import Problem, Progress
from markpy.inference.result import Diagnostic, Fit
from markpy.inference.structure import Structure, find_structure


def fit_likelihood(data: Dataset, model: Model, progress: Progress | None = None) -> Fit:
    # Trial points overflow now and then. They are rejected by value, so warnings are only noise.
    with np.errstate(all="ignore"), one_blas_thread():
        problem = Problem(data, model, progress)
        design = problem.design
        cautions = [*unanswered(problem.family.review(design.data), design), *design.cautions]
        refuse_impossible_histories(problem)
        structure = find_structure(problem)
        peak = highest_peak(problem, structure)
        optimum = peak.optimum
        cautions += problem.link_cautions(optimum.point)
        cautions += problem.likelihood.cautions(problem.reals(problem.betas(optimum.point)))
        nuisance, own = _of_a_profile(problem, optimum, structure)
        own += [*filter(None, [peak.rivalry]), *class_warnings(problem, optimum)]
        deviance = _deviance(data, problem, optimum)

    rows = [row.loadings for row in (*peak.rows, *peak.betas)]
    loadings = np.zeros((len(rows), max(map(len, rows), default=0)))
    for at, row in enumerate(rows):
        loadings[at, : len(row)] = row
    fit = Fit(
        model=model,
        data=data,
        estimates=tuple(row.estimate for row in peak.rows),
        betas=tuple(row.estimate for row in peak.betas),
        loadings=loadings,
        converged=optimum.converged,
        k=structure.k + nuisance,
        sample_size=problem.likelihood.sample_size,
        neg2_log_lik=2 * optimum.value,
        deviance=deviance,
    )
    return replace(fit, diagnostics=tuple(diagnose(fit, cautions, own)))


def _of_a_profile(
    problem: Problem, optimum: Optimum, structure: Structure
) -> tuple[int, list[Diagnostic]]:
    """The nuisance parameters to count in K, and the likelihood's own warnings."""
    likelihood = problem.likelihood
    if not isinstance(likelihood, ProfiledLikelihood):
        return 0, []
    if structure.k < len(problem.start):
        raise ModelError(likelihood.too_rich(len(problem.start), structure.k))
    reals = (problem.reals(problem.betas(point)) for point in (optimum.point, structure.point))
    return likelihood.nuisance, [Diagnostic(*each) for each in likelihood.warnings(*reals)]


def _deviance(data: Dataset, problem: Problem, optimum: Optimum) -> float | None:
    others = [column for column in data.columns if column.name not in data.groups]
    if family_for(data.type).takes_covariates and any(column.is_numeric for column in others):
        return 2 * optimum.value  # as in MARK: a saturated model would fit each animal exactly
    if len(problem.design.data.columns) > len(data.groups):
        return None  # the model draws distinctions that the saturated model of the groups does not
    deviance = problem.likelihood.deviance(problem.reals(problem.betas(optimum.point)))
    return None if deviance is None else max(deviance, 0.0)
