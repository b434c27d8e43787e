"""Sample the posterior of a likelihood model, and judge the model by it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from markpy.arrays import Floats
from markpy.bayes import chains
from markpy.bayes.general import abundance, influence
from markpy.bayes.general.joint_prior import JointPrior
from markpy.bayes.general.method import Method
from markpy.bayes.general.posterior import Posterior
from markpy.bayes.general.quantities import Quantities
from markpy.bayes.general.slots import beta_slots, targets
from markpy.bayes.general.walkers import CHAINS, Walkers
from markpy.bayes.priors import Prior, Slot, read_priors
from markpy.bayes.sampler import POSTERIOR, Sampler
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import MarkpyError, ModelError
from markpy.estimators.estimator import Request
from markpy.inference.blas import one_blas_thread
from markpy.inference.estimate import Estimate, Status
from markpy.inference.finding import Finding
from markpy.inference.impossible import refuse_impossible_histories
from markpy.inference.problem import Problem
from markpy.inference.result import Diagnostic, Fit

_MOST_FOR_DIC = 8000


def sampler_by(method: type[Method]) -> Sampler:
    return Sampler(slots=_slots, run=partial(_run, method), limit=5000)


def _slots(data: Dataset, model: Model) -> list[Slot]:
    with np.errstate(all="ignore"), one_blas_thread():
        problem = Problem(data, replace(model, bayes=True))
        slots = _slots_of(problem)
        abundance.refuse_prior_on_derived_size(problem, model.priors, slots)
        return slots


def _slots_of(problem: Problem) -> list[Slot]:
    return [*(target.slot for target in targets(problem)), *beta_slots(problem).values()]


def _run(kind: type[Method], request: Request, priors: Mapping[str, Prior]) -> Fit:
    # Proposals overflow now and then. They are rejected by value, so warnings are only noise.
    with np.errstate(all="ignore"), one_blas_thread():
        problem = Problem(request.data, request.model, request.progress)
        blank = [replace(slot, default="") for slot in _slots_of(problem)]
        typed = read_priors(request.model.priors, blank)
        cautions = abundance.reviewed(problem, typed)
        refuse_impossible_histories(problem)
        if not len(problem.start):
            raise ModelError("Every value in this model is fixed, so there is nothing to sample.")
        joint, quantities = JointPrior(problem, priors, typed), Quantities(problem)
        random = np.random.default_rng(request.settings["seed"])
        method = kind(problem, random)
        sample = _sample(Posterior(problem, joint), quantities, method, request, random)

        points = sample.extras.reshape(-1, len(problem.start))
        draws = sample.draws.reshape(len(points), -1).astype(np.float64)
        marginals = influence.marginals(problem, joint, quantities)
        finding = _judged(problem, method, points)
        quantiles = {
            f"prior: {quantities.rows[at].label}": marginal.quantiles()
            for at, marginal in marginals.items()
        }
        finding = replace(
            finding,
            settings={"priors": joint.used},
            statistics={**finding.statistics, "chains": CHAINS, "iterations": sample.iterations},
            series={**finding.series, **quantiles},
        )
        diagnostics = [
            *influence.warnings(problem, quantities, marginals, typed, draws),
            *cautions,
            *(Diagnostic("caution", text) for text in method.cautions(points.mean(axis=0))),
        ]
        redundant = problem.basis.redundant
        fit = sample.as_fit(
            request, betas=len(redundant), findings=[finding], diagnostics=diagnostics
        )
    return replace(fit, betas=tuple(map(_unless_redundant, fit.betas, redundant)))


def _sample(
    posterior: Posterior,
    quantities: Quantities,
    method: Method,
    request: Request,
    random: np.random.Generator,
) -> chains.Sample:
    """Its extras are the points."""
    problem, walkers = posterior.problem, Walkers(posterior, random)
    method.settle(walkers.points.mean(axis=0))

    def step(iterations: int) -> Floats:
        for _ in range(iterations):
            walkers.move()
        points = walkers.points
        return np.hstack([method.completed(quantities(points), points), points])

    def progress(stage: str) -> None:
        problem.stage = stage
        problem.report()

    return chains.sample(step, quantities.rows, replace(request, progress=progress))


def _judged(problem: Problem, method: Method, points: Floats) -> Finding:
    """DIC, with pD at the mean of the betas, and the Bayesian p-values."""
    problem.stage = "Computing DIC"
    deviances = 2 * problem.objectives(points[:: 1 + len(points) // _MOST_FOR_DIC])
    mean, pv = float(deviances.mean()), float(deviances.var(ddof=1) / 2)
    pd = mean - 2 * float(problem.objectives(points.mean(axis=0)[None])[0])
    statistics = {"mean_deviance": mean, "pv": pv, "dic_pv": mean + pv}
    series: dict[str, Floats] = {}
    warnings = []
    if pd > 0:
        statistics |= {"pd": pd, "dic_pd": mean + pd}
    else:
        warnings.append(
            "pD is left out. It is not above 0, because the mean of the betas fits worse than a "
            "typical draw, as on a curved ridge. Use DIC by pv."
        )
    problem.stage = "Checking the fit"
    try:
        found = method.discrepancies(points)
    except MarkpyError as error:
        warnings.append(f"There are no Bayesian p-values. {error}")
    else:
        for name, (observed, replicated) in zip(
            ("deviance", "freeman_tukey"), found.T, strict=True
        ):
            ahead = np.where(np.isclose(replicated, observed), 0.5, replicated > observed)
            statistics[f"p_{name}"] = float(ahead.mean())
            series |= {f"{name}_observed": observed, f"{name}_replicated": replicated}
    return Finding(kind=POSTERIOR, statistics=statistics, series=series, warnings=tuple(warnings))


def _unless_redundant(beta: Estimate, is_redundant: bool) -> Estimate:
    if not is_redundant:
        return beta
    return replace(beta, estimate=None, status=Status.REDUNDANT).with_se(None)


SAMPLERS = {"": sampler_by(Method)}
