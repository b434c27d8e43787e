"""Fit one model to many data sets of one study at once, with standard errors.

Only clear-cut fits are reported: a sharp peak, with no estimate at the end of its range. The
rest are left for `fit_likelihood`, which knows what to say about them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from markpy import autodiff
from markpy.arrays import Array, Bools, Floats, distinct, total_by
from markpy.autodiff import Traced
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.predictor import Predictor
from markpy.errors import MarkpyError
from markpy.inference.estimate import Estimate, Scale, Status, interval
from markpy.inference.fitting import fit_likelihood
from markpy.inference.intervals import is_vague_size
from markpy.inference.problem import Problem, Progress
from markpy.inference.readout import end_reached, scale_of
from markpy.inference.refitting import Refitter
from markpy.inference.result import Fit, corrected_aic
from markpy.inference.revisit import revisiting

_FEWEST = 8
"""Data sets. With fewer, fitting them in turn is as quick."""
_MOST_DILUTION, _FEW_ROWS = 6, 300
"""Each data set pays for the rows of all, so they must have enough in common."""
_STEP = 1e-4
_SHARP = 1e-2
"""The least information, on the link scale."""
_WORST_CONDITION = 1e7
_GAIN_LEFT = 1e-5
_HUGE = 1e4
"""Animals for each one caught."""

_Found = tuple[float, float, Scale, float]
"""An estimate, its standard error, and the scale and floor of its interval."""


@dataclass(frozen=True, eq=False)
class Brief:
    """As much of a fit as a simulation study needs."""

    names: Sequence[Estimate]
    """Their numbers may be those of another fit."""
    numbers: Floats
    """For each name: the estimate, its standard error and its limits. NaN where there is none."""
    aicc: float | None

    @classmethod
    def of(cls, fit: Fit) -> "Brief":
        numbers = [(row.estimate, row.se, row.lower, row.upper) for row in fit.estimates]
        return cls(fit.estimates, np.array(numbers, dtype=np.float64).reshape(-1, 4), fit.aicc)


def fit_together(
    sets: Sequence[Dataset], model: Model, progress: Progress | None = None, *, ranked: bool = True
) -> list[Brief | None]:
    """None for each data set that needs a fit of its own. Their likelihood must have
    `recounted`, and they no losses on capture. Unless they are to be `ranked`, AICc is left out."""
    alone: list[Brief | None] = [None] * len(sets)
    if len(sets) < _FEWEST:
        return alone
    pooled, counts = _stacked(sets)
    if len(pooled) > max(_MOST_DILUTION * np.count_nonzero(counts) / len(sets), _FEW_ROWS):
        halves = sets[: len(sets) // 2], sets[len(sets) // 2 :]
        return [
            each for half in halves for each in fit_together(half, model, progress, ranked=ranked)
        ]
    pilot = fit_likelihood(pooled, model, progress)
    if not pilot.converged or any(
        x.status not in (Status.OK, Status.FIXED) for x in pilot.estimates
    ):
        return alone
    with revisiting(pilot, progress=progress) as revisit:
        problem = revisit.problem
        if not _suits(problem):
            return alone
        rows = pooled.merged_row_of(column.name for column in problem.design.data.columns)
        counts = np.array([total_by(rows, each, len(problem.design.data)) for each in counts])
        return list(_Batch(problem, pilot, revisit.point, counts).briefs(ranked))


def _suits(problem: Problem) -> bool:
    """Latent classes swap their labels, some links have corners, and a fixed N is passed on as
    the number missed, which each data set has its own of."""
    design = problem.design
    sizes = (pims.indices for pims in design.pims.values() if pims.parameter.is_abundance)
    fixes_size = any(np.isfinite(design.matrix.fixed[rows]).any() for rows in sizes)
    is_odd = design.data.classes > 1 or problem.has_unusual_links or fixes_size
    return bool(len(problem.start)) and not is_odd


def _stacked(sets: Sequence[Dataset]) -> tuple[Dataset, Floats]:
    """The mean data set, and each one's counts of its rows."""
    counts = np.concatenate([data.counts for data in sets])
    owners = np.repeat(np.arange(len(sets)), [len(data) for data in sets])[counts > 0]
    cells: list[Array] = [
        np.concatenate([np.array(each.levels)[each.codes] for each in column])[counts > 0]
        for column in zip(*((data.histories, *data.columns) for data in sets), strict=True)
    ]
    first, row = distinct(cells, len(owners))
    table = total_by(owners * len(first) + row, counts[counts > 0], len(sets) * len(first))
    table, like = table.reshape(len(sets), -1), sets[0]
    histories, *columns = (
        Column.of(column.name, texts[first].tolist())
        for column, texts in zip((like.histories, *like.columns), cells, strict=True)
    )
    pooled = replace(
        like,
        histories=histories,
        columns=tuple(columns),
        counts=table.mean(axis=0),
        lost=np.zeros(len(first), dtype=np.bool_),
        lines=np.arange(1, len(first) + 1),
    )
    return pooled, table


class _Batch:
    def __init__(self, problem: Problem, pilot: Fit, optimum: Floats, counts: Floats) -> None:
        self._problem, self._pilot, self._counts = problem, pilot, counts
        self._steps = np.diag(_STEP / problem.coordinate_reach)
        points, converged = Refitter(problem, optimum)(self._objective, counts, problem.width)
        points, self._roots, is_sharp = self._peaks(points)
        self._is_clear = converged & is_sharp
        self._betas = problem.betas(self._around(points))

    def briefs(self, ranked: bool) -> Iterator[Brief | None]:
        problem, names = self._problem, self._pilot.estimates
        reals = self._reals(names[len(problem.likelihood.derived) :])
        for at, is_clear in enumerate(self._is_clear):
            try:
                found = self._own_part(at, ranked) if is_clear else None
            except MarkpyError:
                found = None
            if found is None:
                yield None
                continue
            derived, aicc = found
            rows = [(*each[:2], *interval(*each)) for each in (*derived, *reals[at])]
            yield Brief(names, np.array(rows), aicc) if np.isfinite(rows).all() else None

    def _objective(self, points: Traced, counts: Floats) -> Traced:
        problem = self._problem
        assert problem.likelihood.recounted
        return -problem.likelihood.recounted(problem.reals(problem.betas(points)), counts)

    def _around(self, points: Floats) -> Floats:
        """For each point: a step up each coordinate, a step down each, and then no step."""
        return points[:, None] + np.vstack([self._steps, -self._steps, 0 * self._steps[:1]])

    def _slopes(self, around: Floats) -> Floats:
        """From values at `_around`, one row for each value and a column for each coordinate."""
        size = len(self._steps)
        changes = around[..., :size, :] - around[..., size:-1, :]
        return np.asarray(changes.mT / (2 * np.diag(self._steps)))

    def _peaks(self, points: Floats) -> tuple[Floats, Floats, Bools]:
        """After a last Newton step: the points, the roots of their covariances, and which of them
        are sharp peaks."""
        problem, around = self._problem, self._around(points)
        gradients = np.stack(
            [
                autodiff.rough_gradients(self._objective, each, problem.width, self._counts)[1]
                for each in around.swapaxes(0, 1)
            ],
            axis=1,
        )
        reach = problem.coordinate_reach
        hessians = np.nan_to_num(self._slopes(gradients), posinf=0.0, neginf=0.0)
        values, vectors = np.linalg.eigh((hessians + hessians.mT) / (2 * np.outer(reach, reach)))
        is_sharp = values[:, 0] > np.maximum(_SHARP, values[:, -1] / _WORST_CONDITION)
        roots = vectors / np.sqrt(np.maximum(values, _SHARP))[:, None] / reach[:, None]
        scores = np.einsum("si,sij->sj", gradients[:, -1], roots)
        is_sharp &= (scores**2).sum(axis=1) < _GAIN_LEFT
        steps = np.where(is_sharp[:, None], np.einsum("sij,sj->si", roots, scores), 0.0)
        return points - steps, roots, is_sharp

    def _reals(self, names: Sequence[Estimate]) -> list[list[_Found]]:
        """By data set and name."""
        design, columns = self._problem.design, {}
        for name in {row.parameter for row in names}:
            values = Predictor.for_named_cells(design, name)(self._betas).value
            values = values.reshape(*self._betas.shape[:2], -1)
            errors = np.linalg.norm(self._slopes(values) @ self._roots, axis=-1)
            for cell, where in enumerate(design.pims[name].named.names):
                columns[name, *where.items()] = (
                    values[:, -1, cell].tolist(),
                    errors[:, cell].tolist(),
                )
        found = [columns[row.parameter, *row.where.items()] for row in names]
        return [
            [(x[at], se[at], row.scale, 0.0) for (x, se), row in zip(found, names, strict=True)]
            for at in range(len(self._counts))
        ]

    def _own_part(self, at: int, ranked: bool) -> tuple[list[_Found], float | None] | None:
        """The derived estimates and AICc, which depend on the counts as well as the betas."""
        problem = self._problem
        data = replace(problem.design.data, counts=self._counts[at])
        likelihood, real = problem.family.likelihood(data), problem.reals(self._betas[at, -1])
        wanted, shared = ([x.where for x in y.derived] for y in (likelihood, problem.likelihood))
        if likelihood.realised_structure or wanted != shared:
            return None
        aicc = None
        if ranked:
            cost = -2 * float(likelihood.log_likelihood(real))
            aicc = corrected_aic(cost, len(problem.start), likelihood.sample_size)
        if not wanted:
            return [], aicc
        values = likelihood.derive(problem.reals(self._betas[at]))
        loadings = np.hstack(
            [self._slopes(values) @ self._roots[at], likelihood.derived_noise(real)]
        )
        errors, rows = np.linalg.norm(loadings, axis=1).tolist(), []
        for each, value, se in zip(likelihood.derived, values[-1].tolist(), errors, strict=True):
            scale = scale_of(each, value)
            if end_reached(value, scale, each.floor) is not None or value > _HUGE * data.animals:
                return None
            if is_vague_size(problem, each.parameter, value, se):
                return None
            rows.append((value, se, scale, each.floor))
        return rows, aicc
