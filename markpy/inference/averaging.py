"""Model averaging, cell by named cell."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from markpy.arrays import distinct
from markpy.design.parameters import MIX, Cells, Where
from markpy.families.registry import family_for
from markpy.inference.estimate import Estimate, Status, Z, interval
from markpy.inference.profile_curve import ProfileCurve, mixed
from markpy.inference.result import Fit

NEGLIGIBLE_WEIGHT = 0.05
"""Models that cannot estimate a cell are left out of its average only up to this total weight."""
_MOST_CELLS = 100_000
_ROOTS = (-4.0, -2.8, -Z, -1.0, 0.0, 1.0, Z, 2.8, 4.0)
_LEAST_TAIL = 1e-4


class _Index:
    """One model's estimates of one parameter, by name."""

    def __init__(self, rows: list[Estimate]) -> None:
        self.rows = rows
        self._by_name = {frozenset(row.where.items()): row for row in rows}

    def find(self, where: Where) -> Estimate | None:
        if not self.rows[0].derived:  # a real estimate holds along the axes that it leaves out
            where = {key: where[key] for key in self.rows[0].where}
        return self._by_name.get(frozenset(where.items()))


def average(
    fits: Sequence[Fit], weights: Sequence[float], only: str | None = None
) -> tuple[list[Estimate], list[Estimate]]:
    """The averaged estimates, and those among them for which some model had to be left out.

    The weights sum to 1. `only` names the one parameter that is wanted.
    """
    if not fits:
        return [], []
    data = fits[0].data
    parameters = {parameter.name: parameter for parameter in family_for(data.type).parameters}
    by_fit = [_by_parameter(fit, only) for fit in fits]
    averaged, incomplete = [], []
    for name in by_fit[0]:
        if not all(name in indexes for indexes in by_fit):
            continue
        indexes = [indexes[name] for indexes in by_fit]
        if indexes[0].rows[0].derived:
            names = _distinct_names(row.where for index in indexes for row in index.rows)
        else:
            names = _real_names(indexes, parameters[name].cells(data))
        for where in names:
            rows = [index.find(where) for index in indexes]
            if any(rows):
                averaged.append(_with_tails(_average_cell(where, rows, weights), rows, weights))
                left_out = sum(
                    w for row, w in zip(rows, weights, strict=True) if not _has_value(row)
                )
                if left_out > 0.0005 and averaged[-1].estimate is not None:
                    incomplete.append(averaged[-1])
    return averaged, incomplete


def _by_parameter(fit: Fit, only: str | None) -> dict[str, _Index]:
    rows: dict[str, list[Estimate]] = defaultdict(list)
    for row in fit.estimates:
        if only in (None, row.parameter):
            rows[row.parameter].append(row)
    return {name: _Index(members) for name, members in rows.items()}


def _real_names(indexes: list[_Index], cells: Cells) -> list[Where]:
    """The cells that exist, split in every way that any of the models splits them."""
    split_by = {key for index in indexes for key in index.rows[0].where}
    for index in indexes:
        if split_by & (index.rows[0].at.keys() - index.rows[0].where.keys()):
            return []  # p in a length class, and p at the mean length, are different things
    mixed = (index.rows for index in indexes if MIX in index.rows[0].where)
    if len({frozenset(row.where[MIX] for row in rows) for rows in mixed}) > 1:
        return []  # the second of two latent classes is not the second of three
    axes = {axis: values for axis, values in cells.axes.items() if axis in split_by}
    firsts = distinct(axes.values(), len(cells))[0]
    on_axes = [{axis: values[cell].item() for axis, values in axes.items()} for cell in firsts]

    strata: list[Where] = [{}]
    for index in indexes:
        wheres = ({k: v for k, v in row.where.items() if k not in axes} for row in index.rows)
        own = _distinct_names(wheres)
        if len(strata) * len(own) > 10 * _MOST_CELLS:
            return []
        strata = [{**a, **b} for a in strata for b in own if all(a.get(k, b[k]) == b[k] for k in b)]
    if len(strata) * len(on_axes) > _MOST_CELLS:
        return []
    return [{**cell, **stratum} for stratum in strata for cell in on_axes]


def _distinct_names(names: Iterable[Where]) -> list[Where]:
    return list({frozenset(name.items()): name for name in names}.values())


def _has_value(row: Estimate | None) -> bool:
    return row is not None and row.estimate is not None


def _with_tails(mean: Estimate, rows: list[Estimate | None], weights: Sequence[float]) -> Estimate:
    """Where models with some weight have profile intervals, a variance cannot stand for them. The
    limits are then where the models' tail areas average 2.5%."""
    found = [(row, x) for row, x in zip(rows, weights, strict=True) if row and x > _LEAST_TAIL]
    if mean.status is Status.CONFOUNDED:
        return mean
    if sum(weight for row, weight in found if row.profile) < NEGLIGIBLE_WEIGHT:
        return mean
    shaped = [(curve, weight) for row, weight in found if (curve := _curve_of(row))]
    curves, shares = zip(*shaped, strict=True)
    lower, upper = (mixed(curves, shares, root) for root in (-Z, Z))
    if mean.estimate is not None:
        lower, upper = min(lower, mean.estimate), max(upper, mean.estimate)
    if upper == math.inf:
        return mean.with_profile(ProfileCurve((-Z, 0.0), (lower, mean.estimate or lower), True))
    middle = upper if mean.estimate is None else mean.estimate
    return mean.with_profile(ProfileCurve((-Z, 0.0, Z), (lower, middle, upper)))


def _curve_of(row: Estimate) -> ProfileCurve | None:
    if row.profile or row.estimate is None:
        return row.profile
    ends = (interval(row.estimate, row.se or 0.0, row.scale, row.floor, z) for z in _ROOTS)
    return ProfileCurve(_ROOTS, tuple(upper for _, upper in ends))


def _average_cell(where: Where, rows: list[Estimate | None], weights: Sequence[float]) -> Estimate:
    """The variance counts both each model's own and the spread between models."""
    found = [(row, weight) for row, weight in zip(rows, weights, strict=True) if row]
    at = {name: value for row, _ in found for name, value in row.at.items()}
    blank = replace(found[0][0], where=where, at=at, estimate=None, other_peak=None).with_se(None)
    usable = [(row, row.estimate, weight) for row, weight in found if row.estimate is not None]
    total = sum(weight for _, _, weight in usable)
    if total < 1 - NEGLIGIBLE_WEIGHT:
        unbounded = any(row.status is Status.UNBOUNDED for row, _ in found)
        return replace(blank, status=Status.UNBOUNDED if unbounded else Status.CONFOUNDED)

    if all(row.status is Status.FIXED and value == usable[0][1] for row, value, _ in usable):
        return replace(blank, estimate=usable[0][1], status=Status.FIXED).with_se(0.0)
    mean = sum(weight * value for _, value, weight in usable) / total
    on_boundary = sum(weight for row, _, weight in usable if row.status is Status.BOUNDARY)
    if on_boundary > total / 2:  # most of its variance is unknown
        return replace(blank, estimate=mean, status=Status.BOUNDARY)
    within = sum(weight * (row.se or 0.0) ** 2 for row, _, weight in usable) / total
    between = sum(weight * (value - mean) ** 2 for _, value, weight in usable) / total
    share = between / (within + between) if within + between else 0.0
    averaged = replace(blank, estimate=mean, status=Status.OK, model_share=share)
    return averaged.with_se(math.sqrt(within + between))
