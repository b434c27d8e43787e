"""Finding the maximum: BFGS to get close, then Newton steps to finish and to prove it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from markpy import autodiff
from markpy.arrays import Bools, Floats
from markpy.autodiff import Function
from markpy.errors import ModelError
from markpy.inference.descent import descend, leader, usable
from markpy.inference.problem import Problem

_SEED = 20130501
_MOST_NEWTON_STEPS = 60
_MOST_ESCAPES = 5
_RESTARTS = 7
_RESTART_BUDGET = 20_000
_LARGE = 200_000
"""Both in cells of the likelihood."""
_SPREADS = (1.0, 2.0, 3.0, 5.0)
"""Of the starts, in logits, where peaks are likely."""
_MOST_ROUNDS = 4
_HITS = 4
"""The search goes on until this many starts have reached the best end. Two will do if one was the
usual start, in a model that seldom has several peaks."""

_ANOTHER_OPTIMUM = 0.05
IN_SIGHT = 7.0
"""Of log-likelihood. A peak further below the best is in no interval, even with a c-hat of 3."""
_CLOSE = 1e-9
"""The Newton decrement at convergence: twice the log-likelihood that is left to gain."""
_FLAT = 1e-6
"""Less information than this, on the link scale, is none: a standard error of 1,000 logits."""
_WEAK = 1e-2
_USUAL_CURVATURE = 0.03
"""Per animal. BFGS is slow to correct a first guess that is too high."""
_LONGEST_STEP = 2.0
_STEP_LENGTHS = np.array([1, 2, 4, 8, 16, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4])
"""Long steps are tried too: towards a boundary, Newton gains only one logit at a time."""
_FINER_LENGTHS = np.append(_STEP_LENGTHS, [1e-5, 1e-6, 1e-7])
_RIDGE = 1e-5
"""Directions with less than this share of the greatest curvature are all alike in flatness."""
_STEPS_ACROSS = 6


@dataclass(frozen=True, eq=False)
class Curvature:
    """The Hessian of the objective, by its eigenvectors."""

    values: Floats
    directions: Floats
    reach: Floats

    @classmethod
    def at(cls, problem: Problem, point: Floats, function: Function | None = None) -> "Curvature":
        function = function or problem.objective
        hessian = autodiff.hessian(function, point, problem.width, problem.report)
        values, directions = np.linalg.eigh(np.nan_to_num(hessian, posinf=0.0, neginf=0.0))
        return cls(values, directions, problem.reach(directions))

    @cached_property
    def information(self) -> Floats:
        """Curvature per squared unit of the link scale, which is comparable between data sets."""
        rounding = 1e-14 * np.abs(self.values).max(initial=0.0)
        return np.where(np.abs(self.values) > rounding, self.values, 0.0) / self.reach**2

    @property
    def flat(self) -> Bools:
        return self.information < _FLAT


@dataclass(frozen=True, eq=False)
class Optimum:
    point: Floats
    value: float
    """Minus the log-likelihood."""
    curvature: Curvature
    converged: bool
    other_ends: tuple[Floats, ...] = ()
    """Where other starts stopped, with a lower likelihood. The best is first."""


def maximise(problem: Problem, *hints: Floats) -> Optimum:
    """`hints` are further points to start from."""
    if not len(problem.start):
        nothing = Curvature(np.zeros(0), np.zeros((0, 0)), np.zeros(0))
        return Optimum(problem.start, float(problem.objective(problem.start)), nothing, True)
    if not np.isfinite(problem.objective(problem.start)):
        raise ModelError("The likelihood cannot be computed. Look at any offset or fixed value.")
    ends, values = _search(problem, hints)
    optimum = settle(problem, ends[leader(values)])
    return replace(optimum, other_ends=_below(optimum.value, ends, values))


def other_ends(problem: Problem, least: float) -> tuple[Floats, ...]:
    """Those of `maximise`, for an optimum that is known."""
    return _below(least, *_search(problem, ())) if _restarts(problem) else ()


def _below(least: float, ends: Floats, values: Floats) -> tuple[Floats, ...]:
    is_other = (values > least + _ANOTHER_OPTIMUM) & (values < least + IN_SIGHT)
    return tuple(ends[is_other][np.argsort(values[is_other])])


def settle(problem: Problem, point: Floats) -> Optimum:
    """The peak that a point is close to."""
    optimum = _newton(problem, point)
    for _ in range(_MOST_ESCAPES):
        better = _off_the_plateau(problem, optimum)
        if better is None:
            return optimum
        optimum = _newton(problem, _descend(problem, better[None])[0][0])
    return replace(optimum, converged=False)


def _search(problem: Problem, hints: tuple[Floats, ...]) -> tuple[Floats, Floats]:
    """Descend from several starts, and from many more if few of them reach the best end.

    Local optima come with sparse data, so large data sets, where starts cost most, get fewest.
    """
    count = _restarts(problem)
    random = np.random.default_rng(_SEED)

    def scattered(*spreads: float) -> list[Floats]:
        return [problem.scatter(random, spread, count) for spread in spreads]

    first = scattered(2.0, *(_SPREADS if problem.is_rugged else ()))
    ends, values = _descend(
        problem, np.vstack([problem.given_starts, *hints, problem.start, *first])
    )
    for _ in range(_MOST_ROUNDS if count else 0):
        at_best = values < values.min() + _ANOTHER_OPTIMUM
        hits = _HITS if problem.is_rugged or not at_best[0] else 2
        if at_best.all() or at_best.sum() >= hits:
            break
        more = _descend(problem, np.vstack(scattered(*_SPREADS)))
        ends, values = np.vstack([ends, more[0]]), np.append(values, more[1])
    return ends, values


def _restarts(problem: Problem) -> int:
    is_large = problem.width >= _LARGE
    if problem.family.always_restarts(problem.design):
        return 2 if is_large else min(_RESTARTS, max(5 * _RESTART_BUDGET // problem.width, 3))
    affordable = max(_RESTART_BUDGET // problem.width, 0 if is_large else 2)
    return min(_RESTARTS, affordable) if problem.may_have_local_optima else 0


def _descend(problem: Problem, starts: Floats) -> tuple[Floats, Floats]:
    problem.stage = "Climbing the likelihood"

    def evaluate(points: Floats) -> tuple[Floats, Floats]:
        return usable(*autodiff.rough_gradients(problem.objective, points, problem.width))

    curvature = problem.rough_hessian(_USUAL_CURVATURE * problem.design.data.animals)
    return descend(evaluate, starts, curvature, problem.coordinate_reach)


def _newton(problem: Problem, point: Floats) -> Optimum:
    problem.stage = "Confirming the optimum"
    optimum = _newton_steps(problem, point, on_crest=False)
    return optimum if optimum.converged else _newton_steps(problem, optimum.point, on_crest=True)


def _newton_steps(problem: Problem, point: Floats, *, on_crest: bool) -> Optimum:
    was_close = False
    for steps_left in reversed(range(_MOST_NEWTON_STEPS)):
        value, gradient = autodiff.value_and_gradient(problem.objective, point)
        curvature = Curvature.at(problem, point)
        step, decrement = _newton_step(curvature, gradient)
        at_saddle = curvature.information.min() < -10 * _FLAT
        close = decrement < _CLOSE and not at_saddle
        # Along a ridge the curvature is as large as the gradient that is left, so a weak
        # direction needs one more step before it can be told from a flat one.
        if close and (was_close or curvature.information.min() > _WEAK):
            # This last step is too small to change the curvature, but it settles N's last digit.
            polish = _newton_step(curvature, gradient, curvature.flat)[0]
            return Optimum(point + polish, value, curvature, converged=True)
        trials = point + (_FINER_LENGTHS if on_crest else _STEP_LENGTHS)[:, None] * step
        if on_crest:
            trials = np.vstack([_back_to_the_crest(problem, trials, curvature), trials])
        moved = _best_of(problem, trials, value) if steps_left else None
        if moved is None:  # rounding hides any gain, which is as good as it gets if it is tiny
            return Optimum(point, value, curvature, decrement < 1e3 * _CLOSE and not at_saddle)
        point, was_close = moved, close
    raise AssertionError("the last step always returns")


def _newton_step(
    curvature: Curvature, gradient: Floats, held: Bools | bool = False
) -> tuple[Floats, float]:
    """A step that goes downhill whatever the curvature, and the Newton decrement."""
    slopes = np.where(held, 0.0, gradient @ curvature.directions)
    least = np.maximum(_CLOSE * curvature.reach**2, 1e-14 * np.abs(curvature.values).max())
    lengths = -slopes / np.maximum(np.abs(curvature.values), least)
    decrement = float(-slopes @ lengths)
    longest = _LONGEST_STEP / curvature.reach
    if decrement < 1e-4:  # at a saddle there is no slope to follow, but either way is down
        away = np.where(slopes > 0, -longest, longest) / 4
        lengths = np.where(curvature.information < -_WEAK, away, lengths)
    return curvature.directions @ np.clip(lengths, -longest, longest), decrement


def _back_to_the_crest(problem: Problem, trials: Floats, curvature: Curvature) -> Floats:
    """With millions of animals a ridge is so narrow that a straight step along it falls off.

    So is the edge of a stiff penalty. The steep directions are those above the widest gap in
    curvature.
    """
    sizes = np.maximum(curvature.values, _RIDGE * curvature.values.max())
    steep = sizes > sizes[np.argmax(sizes[1:] / sizes[:-1]) if len(sizes) > 1 else 0]
    across = curvature.directions[:, steep]
    for _ in range(_STEPS_ACROSS):
        gradients = usable(*autodiff.rough_gradients(problem.objective, trials, problem.width))[1]
        trials = trials - (gradients @ across / curvature.values[steep]) @ across.T
    return trials


def _best_of(problem: Problem, trials: Floats, value: float) -> Floats | None:
    values = problem.objectives(trials)
    rounding = _rounding(problem, value)
    best = int(np.argmax(values <= values.min() + rounding))
    return trials[best] if values[best] <= value + rounding else None


def _off_the_plateau(problem: Problem, optimum: Optimum) -> Floats | None:
    """A better point, if a parameter only seems to be on a boundary.

    Far out on a logit the slope is nil whether or not the optimum lies further in.
    """
    flat = optimum.curvature.directions[:, optimum.curvature.flat]
    eta = problem.linear_predictors(optimum.point)
    extreme = np.flatnonzero(np.abs(eta) > 7)
    if not flat.size or not extreme.size:
        return None
    extreme = extreme[:: 1 + len(extreme) // 50]
    slopes = problem.unit_slopes(extreme)
    within = slopes @ flat
    movable = (within**2).sum(axis=1) > 1e-4 * (slopes**2).sum(axis=1)
    if not movable.any():
        return None
    within, units = within[movable], extreme[movable]
    per_logit = within @ flat.T / (within**2).sum(axis=1, keepdims=True)
    moves = (problem.distances(optimum.point, size)[units] for size in (7, 4, 2))
    trials = np.concatenate([optimum.point + move[:, None] * per_logit for move in moves])
    values = problem.objectives(trials)
    gain = optimum.value - values.min()
    return trials[values.argmin()] if gain > 1e-7 + _rounding(problem, optimum.value) else None


def _rounding(problem: Problem, value: float) -> float:
    """About how far the objective can be wrong. Its terms are as large as n log n."""
    return 4e-15 * (abs(value) + 20 * problem.design.data.animals)
