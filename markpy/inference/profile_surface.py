"""Points on the profile likelihoods of many estimates at once.

Minimising the objective plus a penalty on an estimate's distance from a target ends exactly on
its profile, wherever the estimate then stands. So no constraint has to be met, and one search
serves every link, shared betas and derived quantities.

On a boundary there is no slope to lead back, so a parameter that ought to leave it would stay. A
weak *pull* towards the rough start keeps every parameter within reach until the last step.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from markpy import autodiff
from markpy.arrays import Floats, Ints
from markpy.autodiff import Function, Traced, anp, total
from markpy.inference.descent import descend_in_teams, usable
from markpy.inference.latent_classes import ordered
from markpy.inference.measure import Measure
from markpy.inference.optimiser import IN_SIGHT, Curvature, Optimum
from markpy.inference.problem import Problem

PULL = 1e-3
"""The curvature of the pull, on the link scale."""
_LEAST_INFORMATION = 0.01
_GAIN_LEFT = 5e-4
_GAIN_LEFT_PER_BETA = 1e-5
"""At a peak, and in the last step. Many parameters are slow to reach their boundaries."""
_A_BETTER_PEAK = 0.02
_ANOTHER_PEAK = 0.02
_MOST_PEAKS = 6
_MOST_ENDS = 16
_MANY_CELLS, _MANY_BETAS = 10_000, 16
_SEED = 1988


class HigherPeakError(Exception):
    """The search has found a point that is better than the fit's optimum."""

    def __init__(self, point: Floats) -> None:
        self.point = point


@dataclass(frozen=True, eq=False)
class Aim:
    """A request for the best point whose estimate is drawn towards a place."""

    measure: Measure
    starts: Floats
    target: float
    stiffness: float
    pull: float


@dataclass(frozen=True, eq=False)
class Spot:
    """A point on a profile."""

    point: Floats
    place: float
    drop: float
    """Of the log-likelihood from its peak."""
    slope: float = 0.0
    """Of the drop, against the place."""
    weight: float = 1.0
    """What the drop counts for."""

    @property
    def root(self) -> float:
        """It is nearly linear in the place."""
        return math.sqrt(2 * self.weight * max(self.drop, 0.0))


class Surface:
    """Minus the log-likelihood. Unless the fit is regular, any `size_reward` is left out."""

    def __init__(self, problem: Problem, optimum: Optimum, *, is_regular: bool) -> None:
        self._reward = None if is_regular else problem.likelihood.size_reward
        self.problem, self.optimum = problem, optimum
        self._curvature = optimum.curvature
        self.is_large = problem.width > _MANY_CELLS or len(problem.start) > _MANY_BETAS
        ends = optimum.other_ends[:: 1 + len(optimum.other_ends) // _MOST_ENDS]
        starts = [optimum.point, *(x for x in ends if self._is_apart(ordered(problem, x)))]
        if self._reward:
            starts += [*self.other_starts]
        peaks = self._descended(np.array(starts), PULL)
        values = self._values(peaks)
        order = np.argsort(values)
        is_new = np.diff(values[order], prepend=-np.inf) > _ANOTHER_PEAK
        kept = order[is_new & (values[order] < values.min() + IN_SIGHT)][:_MOST_PEAKS]
        self.peaks: Floats = np.array([ordered(problem, peak) for peak in peaks[kept]])
        """Under the pull, with the highest first."""
        self.drops: Floats = values[kept] - values.min()
        self._least = {PULL: float(values.min()), 0.0: optimum.value}
        self._curvature = Curvature.at(problem, self.peaks[0], self._cost)
        if self._reward:
            self._least[0.0] = float(self._values(self._descended(self.peaks, 0.0)).min())
        self._refuse_higher(self.peaks)

    @cached_property
    def other_starts(self) -> Floats:
        """From which another branch of a profile might be reached."""
        problem, random = self.problem, np.random.default_rng(_SEED)
        count = 1 + problem.is_rugged if problem.may_have_local_optima and not self.is_large else 0
        return np.vstack([problem.start, *(problem.scatter(random, x, count) for x in (1.5, 3))])

    @cached_property
    def is_treacherous(self) -> bool:
        weak = self.optimum.curvature.information.min() < 1.0
        return bool(weak or self.problem.may_have_local_optima)

    def places(self, measures: Sequence[Measure], points: Floats) -> Floats:
        """By point and measure."""
        betas = self.problem.betas(points)
        sheets = {
            function: autodiff.values(function, betas, self.problem.width)
            for function in dict.fromkeys(each.places for each in measures)
        }
        return np.column_stack([sheets[each.places][:, each.index] for each in measures])

    def reach(self, aims: Sequence[Aim]) -> list[Spot]:
        """The best from each one's starts. All share each evaluation of the likelihood."""
        owners = np.repeat(np.arange(len(aims)), [len(aim.starts) for aim in aims])
        starts, width = np.vstack([aim.starts for aim in aims]), self.problem.width
        placed, own_picks = self._picker([aim.measure for aim in aims])
        settings = np.array([(aim.target, aim.stiffness, aim.pull) for aim in aims])[owners]
        picks, (targets, stiffness, pulls) = own_picks[owners], settings.T

        def cost(points: Traced, picks: Floats, targets: Floats, stiffness: Floats) -> Traced:
            return self._cost(points) + stiffness / 2 * (placed(points, picks) - targets) ** 2

        rises = usable(*autodiff.rough_gradients(placed, starts, width, picks))[1]
        steep = np.sqrt(stiffness)[:, None] * rises
        points = self._minimised(cost, starts, owners, pulls, steep, picks, targets, stiffness)
        self._refuse_higher(points)
        return [
            Spot(point, place, value - self._least[aim.pull], aim.stiffness * (aim.target - place))
            for aim, point, place, value in zip(
                aims, points, placed(points, own_picks), self._values(points), strict=True
            )
        ]

    def _is_apart(self, point: Floats) -> bool:
        """Whether the way from there to the optimum crosses a valley."""
        line = point + np.linspace(0, 0.9, 7)[:, None] * (self.optimum.point - point)
        values = self.problem.objectives(line)
        return bool((values - np.minimum.accumulate(values)).max() > _ANOTHER_PEAK)

    def _cost(self, points: Traced) -> Traced:
        reals = self.problem.reals(self.problem.betas(points))
        cost = -self.problem.likelihood.log_likelihood(reals)
        return cost + self._reward(reals) if self._reward else cost

    def _values(self, points: Floats) -> Floats:
        values = autodiff.values(self._cost, points, self.problem.width)
        return np.where(np.isfinite(values), values, np.inf)

    def _refuse_higher(self, points: Floats) -> None:
        values = self.problem.objectives(points)
        if values.min() < self.optimum.value - _A_BETTER_PEAK:
            raise HigherPeakError(points[values.argmin()])

    def _picker(self, measures: Sequence[Measure]) -> tuple[Callable[..., Traced], Floats]:
        """A function of points and of `picks`, and for each measure the pick that selects it."""
        wanted: dict[Function, list[int]] = {}
        for measure in measures:
            indices = wanted.setdefault(measure.places, [])
            if measure.index not in indices:
                indices.append(measure.index)
        columns = [(places, index) for places, indices in wanted.items() for index in indices]
        chosen: Ints = np.array([columns.index((each.places, each.index)) for each in measures])

        def placed(points: Traced, picks: Floats) -> Traced:
            betas = self.problem.betas(points)
            parts = [places(betas)[..., indices] for places, indices in wanted.items()]
            return total(anp.concatenate(parts, axis=-1) * picks)

        return placed, np.eye(len(columns))[chosen]

    def _descended(self, starts: Floats, pull: float) -> Floats:
        each, pulls = np.arange(len(starts)), np.full(len(starts), pull)
        return self._minimised(self._cost, starts, each, pulls, np.zeros(starts.shape))

    def _minimised(
        self,
        cost: Callable[..., Traced],
        starts: Floats,
        owners: Ints,
        pulls: Floats,
        steep: Floats,
        *given: Floats,
    ) -> Floats:
        """The best point of each owner. `given` are further arguments of `cost`. Each row of
        `steep`, times itself, is what the penalty adds to the Hessian."""
        problem, curvature, reach = self.problem, self._curvature, self.problem.coordinate_reach

        def evaluate(points: Floats, which: Ints) -> tuple[Floats, Floats]:
            own = (each[which] for each in given)
            values, gradients = autodiff.rough_gradients(cost, points, problem.width, *own)
            away = (points - problem.start) * reach
            force = pulls[which, None] * away
            return usable(values + total(force * away) / 2, gradients + force * reach)

        bends = np.maximum(curvature.values, _LEAST_INFORMATION * curvature.reach**2)
        inverse = curvature.directions / bends @ curvature.directions.T
        undone = steep @ inverse
        sizes = 1 + (undone * steep).sum(axis=1)
        inverses = inverse - undone[:, :, None] * undone[:, None] / sizes[:, None, None]
        gain_left = np.where(
            steep.any(axis=1) & (pulls > 0), _GAIN_LEFT, _GAIN_LEFT_PER_BETA * len(reach)
        )
        return descend_in_teams(evaluate, starts, inverses, reach, owners, gain_left)
