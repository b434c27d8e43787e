"""The classes of a fitted mixture: their order, and whether they mean anything.

The likelihood is the same however the classes are numbered. So that class 1 is the same thing in
every model, they are numbered from the hardest to catch to the easiest.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from markpy.arrays import Array, Floats, Ints, distinct
from markpy.design.parameters import MIX
from markpy.design.predictor import UNUSED
from markpy.inference.optimiser import Curvature, Optimum
from markpy.inference.problem import Problem
from markpy.inference.result import Diagnostic

_SAME_FIT = 1e-6
_ALIKE = 2e-3
"""The largest difference between the probabilities of two classes that are one."""
_EMPTY = 1e-3
_HIDDEN = 0.01
"""The sum of a class's probabilities over the study, below which it is all but invisible."""


def in_class_order(problem: Problem, optimum: Optimum) -> Optimum:
    point = ordered(problem, optimum.point)
    if point is optimum.point:
        return optimum
    return replace(optimum, point=point, curvature=Curvature.at(problem, point))


def ordered(problem: Problem, point: Floats) -> Floats:
    """Each group's classes are sorted by themselves if the model allows it. A model that itself
    tells the classes apart, as by a fixed value, keeps its numbers."""
    data = problem.design.data
    if data.classes == 1 or not len(point):
        return point
    rates = _totals(problem, point)
    for key in (rates, np.broadcast_to(rates.mean(axis=0), rates.shape)):
        order = np.argsort(key, axis=1, kind="stable")
        if (order == np.arange(data.classes)).all():
            break
        moved = renumbered(problem, point, order)
        if abs(problem.objective(moved) - problem.objective(point)) < _SAME_FIT:
            return moved
    return point


def class_order(problem: Problem, point: Floats) -> tuple[int, ...]:
    """The classes, from the hardest to catch."""
    return tuple(np.argsort(_totals(problem, point).mean(axis=0), kind="stable").tolist())


def class_warnings(problem: Problem, optimum: Optimum) -> Iterator[Diagnostic]:
    count = problem.design.data.classes
    if count == 1:
        return
    shares, *rates = _by_class(problem, optimum.point)
    values = np.nan_to_num(np.concatenate(rates, axis=-1))
    alike = any(
        np.abs(values[:, one] - values[:, other]).max() < _ALIKE
        for one, other in combinations(range(count), 2)
    )
    empty = shares.max(axis=(0, 2)) < _EMPTY
    chances = np.nansum(rates[0], axis=-1).max(axis=0)
    if (~empty & (chances < _HIDDEN * min(chances.max(), 1))).any():
        yield Diagnostic(
            "mixture",
            "One class came out all but impossible to catch. Any number of animals could hide in "
            "it, so the data set no upper limit on N. Use fewer classes, or explain the "
            "differences between animals with a covariate.",
        )
    elif alike or empty.any():
        yield Diagnostic(
            "mixture",
            f"The data show no sign of {count} classes: "
            + ("two came out alike" if alike else "one came out empty")
            + ". This is the model with one class fewer, with parameters to spare. Use that one.",
        )


def _mixed(problem: Problem) -> list[str]:
    """The parameters that differ by class, with the shares first."""
    pims = problem.design.pims
    names = [name for name in pims if MIX in pims[name].cells.axes]
    return sorted(names, key=lambda name: not pims[name].parameter.is_mixture)


def _classes_second(problem: Problem, name: str, values: Array) -> Array:
    """An array shaped like a lookup, by row, class and then all else."""
    cells = problem.likelihood.lookups[name].cells
    mix = problem.design.pims[name].cells.axes[MIX][cells]
    full = np.where(cells == UNUSED, 0, mix)
    axis = next(
        axis
        for axis in range(1, cells.ndim)
        if ((np.diff(full, axis=axis) == 1) & (np.delete(full, -1, axis) > 0)).any()
    )
    moved = np.moveaxis(values, axis, 1)
    return moved.reshape(*moved.shape[:2], -1)


def _by_class(problem: Problem, point: Floats) -> list[Floats]:
    """The real values, with NaN where there is no cell."""
    reals, lookups = problem.reals(problem.betas(point)), problem.likelihood.lookups
    return [
        _classes_second(
            problem, name, np.where(lookups[name].cells == UNUSED, np.nan, reals[name].value)
        )
        for name in _mixed(problem)
    ]


def _totals(problem: Problem, point: Floats) -> Floats:
    """By group and class, the mean sum of its probabilities. Later parameters only break ties."""
    data, (_, *rates) = problem.design.data, _by_class(problem, point)
    by_row = sum(np.nansum(each, axis=-1) * 1e-6**at for at, each in enumerate(rates))
    weights = np.eye(len(data.group_rows))[data.group_of].T * data.counts
    return np.asarray(weights @ by_row / weights.sum(axis=1, keepdims=True))


def renumbered(problem: Problem, point: Floats, order: Ints) -> Floats:
    """The point at which each group's class k has the values that its class order[k] has now, or
    as near to that as the design allows."""
    design, matrix = problem.design, problem.design.matrix
    betas, changes, gaps = np.append(problem.betas(point), 1.0), [], []
    for name, lookup in problem.likelihood.lookups.items():
        pims = design.pims[name]
        strata = pims.stratum_of[lookup.rows].reshape(-1, *[1] * (lookup.cells.ndim - 1))
        old = new = np.where(lookup.cells == UNUSED, UNUSED, pims.indices[strata, lookup.cells])
        if MIX in pims.cells.axes:
            new = _classes_second(problem, name, new)
            old = np.take_along_axis(new, order[design.data.group_of[lookup.rows], :, None], 1)
        base = (x[:, :1] if pims.parameter.is_mixture else x for x in (new, old))
        sides = [x.ravel() for x in np.broadcast_arrays(new, old, *base)]
        first = distinct(sides, len(sides[0]))[0]
        sides = [side[first[sides[0][first] != UNUSED]] for side in sides]
        for feature in np.unique(matrix.feature_numbers):
            entries = matrix.multipliers * (matrix.feature_numbers == feature)
            to, given, to_base, given_base = (entries[side] for side in sides)
            if pims.parameter.is_mixture:  # only differences between shares count
                to, given = to - to_base, given - given_base
            changes.append(to[:, :-1] @ problem.basis.to_betas)
            gaps.append((given - to) @ betas)
    return np.asarray(point + np.linalg.lstsq(np.vstack(changes), np.concatenate(gaps))[0])
