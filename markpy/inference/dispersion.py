"""Estimates of overdispersion from one model: Fletcher's c-hat, and the median c-hat."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from markpy.arrays import Bools, Floats, total_by
from markpy.errors import ModelError, listing
from markpy.families.profiled import ProfiledLikelihood
from markpy.inference.bootstrap import NIL, SEED, check_simulation, collect, refusal_of
from markpy.inference.clusters import level_of
from markpy.inference.comparison import MOST_C_HAT
from markpy.inference.finding import Finding
from markpy.inference.own_counts import count_table, distances, replicate_in_turn, sets_of
from markpy.inference.possible import tally_of_the_data
from markpy.inference.problem import Problem, Progress
from markpy.inference.replicates import Refits, Replicator, replicate
from markpy.inference.residuals import residuals
from markpy.inference.result import Fit
from markpy.inference.revisit import Revisit, revisiting
from markpy.inference.sets import Sets

FLETCHER, MEDIAN = "fletcher_c_hat", "median_c_hat"
REPLICATES, FEWEST_REPLICATES = 500, 100
_LEVELS = 10
_FEWEST_DF = 5
_PILOT = 20
_RARE = 5
_IMPOSSIBLE = 1e-100
"""An estimate on a boundary makes a history rare. Only a fixed value makes it as rare as this."""
_MOST_ANIMALS = 1e9
ONE_HISTORY = "One unlikely history all but settles Fletcher's c-hat. Prefer another estimate."
_EXACT = "This model has a parameter for every count, so nothing is left to measure c-hat by."


def fletcher_c_hat(fit: Fit, *, progress: Progress | None = None) -> Finding:
    """Pearson's chi-square over its degrees of freedom, corrected for sparse data.

    `statistics` has "c_hat", "pearson", "df" and "histories". The last two are None if there
    are too many possible histories to list, when their number no longer matters.
    """
    with revisiting(fit, progress=progress) as revisit:
        observed, expected, unlisted, totals = _cells(revisit)
    possible = (expected > _IMPOSSIBLE) | (observed > 0)
    observed, expected = observed[possible], np.maximum(expected[possible], _IMPOSSIBLE)
    pearson = float(((observed - expected) ** 2 / expected).sum()) + (unlisted or 0.0)
    ratios = observed / expected
    # Each total that the study fixes adds 1 to the sum, whatever the counts.
    free = float(ratios.sum()) - totals
    if free < NIL:
        raise ModelError(_EXACT)
    c_hat = pearson / free
    statistics: dict[str, float | None] = {"pearson": pearson, "df": None, "histories": None}
    warnings = [ONE_HISTORY] if ratios.max() > ratios.sum() / 2 else []
    if unlisted is None:
        df = len(observed) - totals - _counted_k(fit)
        if df < 1:
            raise ModelError(_EXACT)
        c_hat *= (len(observed) - totals) / df
        statistics |= {"df": float(df), "histories": float(len(observed))}
        if df < _FEWEST_DF:
            warnings.append(f"The model leaves only {df} df, so any c-hat from it is very rough.")
    return Finding(
        kind=FLETCHER,
        statistics={"c_hat": c_hat, **statistics},
        warnings=tuple(warnings),
        summary=" ".join([f"Fletcher's c-hat is {c_hat:.3f}.", *warnings]),
    )


def _cells(revisit: Revisit) -> tuple[Floats, Floats, float | None, int]:
    """Observed and expected counts; the expected count of any histories that are not listed; and
    the number of totals that the study fixes."""
    problem = revisit.problem
    if problem.likelihood.count_table:
        totals = _fixed_totals(revisit)
        data, table = problem.design.data, count_table(problem, revisit.point)
        apart = {*data.groups, *table.labels}
        _refuse_covariates([column.name for column in data.columns if column.name not in apart])
        return table.observed, table.expected, None, totals
    sets = Sets(problem)
    if sets.observed.lost.any():
        raise ModelError(
            "Fletcher's c-hat needs the chance of every possible history, and the model does not "
            "give that of a loss on capture. The median c-hat allows for losses."
        )
    _refuse_covariates(sets.pooled)
    found, is_whole = tally_of_the_data(problem, sets, revisit.point)
    unlisted = None if is_whole else float(found.unlisted.sum())
    return found.cells.counts[0], found.expected[0], unlisted, _totals(problem, sets)


def _refuse_covariates(names: Sequence[str]) -> None:
    if names:
        raise ModelError(
            f"Fletcher's c-hat needs animals that share their probabilities, and here those vary "
            f"with {listing(names)}. Use the most general model without individual covariates."
        )


def _totals(problem: Problem, sets: Sets) -> int:
    return 0 if problem.likelihood.uncaught else len(sets)


def _fixed_totals(revisit: Revisit) -> int:
    """A data type's own table is of multinomials if no estimates could change its sets' totals."""
    problem = revisit.problem
    table = count_table(problem, revisit.point + 0.1)
    sets = sets_of(table)[1]
    sizes = total_by(sets, table.observed)
    is_free = problem.design.data.tallies or isinstance(problem.likelihood, ProfiledLikelihood)
    if is_free or not np.allclose(total_by(sets, table.expected), sizes):
        raise ModelError(
            "This c-hat needs counts that share out a known number of animals, and those of "
            f"{problem.family.key} data do not. Use the bootstrap."
        )
    return int(np.count_nonzero(sizes))


def _counted_k(fit: Fit) -> int:
    return (fit.k if fit.counted_k is None else fit.counted_k) or 0


def is_sparse(fit: Fit, *, progress: Progress | None = None) -> bool:
    """Whether most of the histories seen are rare. The deviance then grows more slowly than c."""
    found = residuals(fit, progress)
    return bool(np.median(found.expected[found.observed > 0]) < _RARE)


def median_c_hat(
    fit: Fit, *, replicates: int = REPLICATES, seed: int = SEED, progress: Progress | None = None
) -> Finding:
    """The overdispersion at which half of all data simulated from a fit would fit worse.

    `statistics` has "c_hat", which is at least 1, its Monte Carlo error "c_hat_se", the
    "observed" statistic, and "failed". `series` has each replicate's true "c" and its
    "simulated" statistic.
    """
    check_simulation(replicates, seed, FEWEST_REPLICATES)
    if fit.data.animals >= _MOST_ANIMALS:
        raise ModelError("There are too many animals to simulate in clusters.")
    with revisiting(fit) as revisit:
        trial = _Trial(fit, revisit, seed, progress)
        usual = float(np.median(trial.run([1.0], _PILOT, "Choosing the range: ")[1]))
        if usual < NIL:
            raise ModelError(_EXACT)
        guess = min(max(trial.observed / usual, 1.0), MOST_C_HAT / 2)
        levels = np.geomspace(max(guess / 2, 1.0), 2 * guess, _LEVELS)
        c, simulated = trial.run(levels.tolist(), replicates)
        c_hat, se = halfway(c, simulated > trial.observed)
        if not (levels[0] <= c_hat <= levels[-1] or (levels[0] == 1 and c_hat < 1)):
            levels = np.geomspace(1.0, min(10 * guess, MOST_C_HAT), 2 * _LEVELS)
            c, simulated = trial.run(levels.tolist(), replicates, "With a wider range: ")
            c_hat, se = halfway(c, simulated > trial.observed)
    if math.isnan(c_hat):
        raise ModelError(
            "Simulated data fit no worse when they are overdispersed, so there is no median "
            "c-hat. The data may be too few. More replicates may help."
        )
    if c_hat > levels[-1]:
        raise ModelError(
            f"The data fit worse than most simulated with a c of {levels[-1]:,.1f}. Overdispersion "
            "does not explain that: look in the residuals for what the model lacks."
        )
    failed = replicates - len(c)
    statistics = {"c_hat": max(c_hat, 1.0), "c_hat_se": se if c_hat > 1 else None}
    error = "" if se is None else f" (Monte Carlo SE {se:.3f})"
    return Finding(
        kind=MEDIAN,
        settings={"replicates": int(replicates), "seed": int(seed)},
        statistics={**statistics, "observed": trial.observed, "failed": float(failed)},
        series={"c": c, "simulated": simulated},
        warnings=(f"{refusal_of(failed, replicates)} c-hat rests on the others.",) * bool(failed),
        summary=f"The median c-hat is {f'{c_hat:.3f}{error}' if c_hat > 1 else '1 or less'}.",
    )


class _Trial:
    """Simulates with given overdispersions, and measures each data set as the real one is."""

    def __init__(self, fit: Fit, revisit: Revisit, seed: int, progress: Progress | None) -> None:
        self._fit, self._seed, self._progress = fit, seed, progress
        self._problem = revisit.problem
        self._replicator = None
        if self._problem.likelihood.count_table:
            _fixed_totals(revisit)
            self.observed = float(distances(count_table(self._problem, revisit.point))[0])
        else:
            self._replicator = Replicator(fit, progress)
            self._problem = self._replicator.problem
            self.observed = float(
                _ratios(_counted_k(fit), self._replicator, self._replicator.itself())[0, 1]
            )

    def run(self, levels: list[float], count: int, stage: str = "") -> tuple[Floats, Floats]:
        """The overdispersion and the statistic of each replicate that could be refitted."""
        if self._replicator is None:
            batches = replicate_in_turn(self._fit, count, self._seed, self._progress, None, levels)
        else:
            self._replicator.levels = levels
            measure = partial(_ratios, _counted_k(self._fit))
            batches = replicate(self._replicator, measure, count, self._seed, None)
        found = collect(batches, count, self._problem, self._progress, stage)
        return np.array([level_of(levels, int(number)) for number in found[:, 0]]), found[:, 1]


def _ratios(k: int, replicator: Replicator, refits: Refits) -> Floats:
    """The deviance over its degrees of freedom, which count the histories seen, as in MARK."""
    found = replicator.tally(refits)
    df = (
        np.count_nonzero(found.cells.counts, axis=1)
        - _totals(replicator.problem, replicator.sets)
        - k
    )
    return np.column_stack([refits.numbers, found.deviance / np.maximum(df, 1)])


def halfway(c: Floats, is_worse: Bools) -> tuple[float, float | None]:
    """The c at which a logistic regression on log c gives a half, and its standard error.

    It is NaN if c has no clear effect. Firth's penalty keeps the slope finite when the outcomes
    do not overlap.
    """
    from scipy.special import expit

    share, centre = float(is_worse.mean()), float(np.log(c).mean())
    beyond = (0.0 if share > 0.5 else math.inf), None
    if share in (0, 1):
        return beyond
    design, betas = np.column_stack([np.ones(len(c)), np.log(c) - centre]), np.zeros(2)
    for _ in range(200):
        chances = expit(design @ betas)
        weights = chances * (1 - chances)
        covariance = np.linalg.pinv(design.T * weights @ design)
        leverages = weights * (design @ covariance * design).sum(axis=1)
        step = covariance @ design.T @ (is_worse - chances + leverages * (0.5 - chances))
        betas += step / max(1.0, np.abs(design @ step).max() / 3)
        if np.abs(step).max() < 1e-8:
            break
    if betas[1] < 2 * math.sqrt(covariance[1, 1]):
        return beyond if abs(share - 0.5) > 0.3 else (math.nan, None)
    root = -betas[0] / betas[1]
    slopes, found = np.array([1.0, root]) / betas[1], math.exp(min(centre + root, 50))
    return found, found * math.sqrt(slopes @ covariance @ slopes)
