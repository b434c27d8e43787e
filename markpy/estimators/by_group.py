"""Joining the estimates of independent groups into one fit, with their total."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.parameters import Where
from markpy.errors import listing
from markpy.estimators.limits import Limits, spanning, summed, whole, with_limits
from markpy.inference.estimate import Estimate, Scale, Status, interval
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Diagnostic, Fit

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Rate:
    """A capture probability or catchability, estimated along with N."""

    name: str
    value: float
    se: float
    scale: Scale
    effect: float = 0.0
    """The change in N for a unit change in it, which gives their covariance."""
    limits: Limits | None = None
    """Unless they follow from its standard error."""


@dataclass(frozen=True)
class Size:
    """What an estimator finds in one group."""

    caught: float
    value: float | None
    """None if the data set no limit on it."""
    se: float = 0.0
    rate: Rate | None = None
    remarks: tuple[Diagnostic, ...] = ()
    limits: Limits | None = None
    """Unless they are log-normal on the animals never caught."""
    is_biased: bool = False
    """Whether its limits allow for a bias, which does not average out over groups."""

    @property
    def log_normal(self) -> Limits:
        """In whole animals, for joining to other limits."""
        if self.value is None or self.value <= self.caught:
            return self.caught, math.inf if self.value is None else self.caught
        return whole(interval(self.value, self.se, Scale.LOG, self.caught))


def caution(message: str) -> tuple[Diagnostic]:
    return (Diagnostic("caution", message),)


NOTHING_CAUGHT = Size(0, 0, remarks=caution("Nothing was caught, and N is taken to be 0."))


def with_interval(fit: Fit, kind: str) -> Fit:
    """With the kind of its interval among its details, for the methods of a report."""
    details = fit.finding(DETAILS) or Finding(kind=DETAILS)
    return fit.with_finding(replace(details, settings={**details.settings, "interval": kind}))


def fit_of(data: Dataset, model: Model, sizes: Sequence[Size]) -> Fit:
    """`sizes` has one for each group."""
    return fit_of_parts(data, model, sizes, data.group_labels())


def fit_of_parts(
    data: Dataset, model: Model, sizes: Sequence[Size], labels: Sequence[dict[str, str]]
) -> Fit:
    """The total, then each part that has a label."""
    sizes = [_within_limits(_floored(size)) for size in sizes]
    of_sizes, of_rates = np.zeros((2, len(sizes), 2 * len(sizes)))
    for at, size in enumerate(sizes):
        shared = size.rate.effect * size.rate.se if size.rate else 0.0
        shared = min(max(shared, -size.se), size.se)
        of_sizes[at, 2 * at : 2 * at + 2] = shared, math.sqrt(size.se**2 - shared**2)
        of_rates[at, 2 * at] = size.rate.se if size.rate else 0.0
    rows = [(_abundance(_total(sizes), {}), of_sizes.sum(axis=0))]
    if any(labels):
        rows += zip(map(_abundance, sizes, labels), of_sizes, strict=True)
    rates = zip(sizes, labels, of_rates, strict=True)
    rows += [(_rate(size.rate, where), row) for size, where, row in rates if size.rate]
    return Fit(
        model=model,
        data=data,
        estimates=tuple(estimate for estimate, _ in rows),
        loadings=np.array([loadings for _, loadings in rows]),
        diagnostics=_remarks(sizes, labels),
    )


def _floored(size: Size) -> Size:
    if size.value is None or not size.caught or size.value > size.caught * (1 + _ROUNDING):
        return size
    message = (
        "The estimate is no more than the number caught, so N is given as that number, with no "
        "standard error. Some animals may still have been missed."
    )
    remarks = (*size.remarks, Diagnostic(Status.BOUNDARY.value, message))
    return replace(size, value=size.caught, remarks=remarks)


def _within_limits(size: Size) -> Size:
    if size.value is None or size.limits is None:
        return replace(size, limits=None)
    lower, upper = spanning(size.limits, (size.value, size.value))
    return replace(size, limits=(max(lower, size.caught), upper))


def _total(sizes: Sequence[Size]) -> Size:
    values = [size.value for size in sizes if size.value is not None]
    value = sum(values) if len(values) == len(sizes) else None
    is_known = all(size.se or size.value == size.caught for size in sizes)
    se = math.hypot(*(size.se for size in sizes)) * is_known
    total = Size(sum(size.caught for size in sizes), value, se)
    parts = [(size.caught, size.value or 0.0, size.limits) for size in sizes if size.limits]
    if value is None or not parts:
        return total
    if len(parts) == 1 or any(size.is_biased for size in sizes):
        lower, upper = np.sum([limits for *_, limits in parts], axis=0)
        return replace(total, limits=(lower, upper))
    return replace(total, limits=summed(parts))


def _abundance(size: Size, where: Where) -> Estimate:
    status = {None: Status.UNBOUNDED, size.caught: Status.BOUNDARY}.get(size.value, Status.OK)
    estimate = Estimate(
        parameter="N",
        where=where,
        estimate=size.value,
        status=status,
        derived=True,
        scale=Scale.LOG,
        floor=size.caught,
    )
    estimate = estimate.with_se(size.se if size.se and status is Status.OK else None)
    return with_limits(estimate, size.limits) if size.limits else estimate


def _rate(rate: Rate, where: Where) -> Estimate:
    estimate = Estimate(
        parameter=rate.name, where=where, estimate=rate.value, derived=True, scale=rate.scale
    )
    estimate = estimate.with_se(rate.se or None)
    return with_limits(estimate, rate.limits) if rate.limits else estimate


def _remarks(sizes: Sequence[Size], labels: Sequence[dict[str, str]]) -> tuple[Diagnostic, ...]:
    """Each is made once, after the groups that it concerns."""
    concerned: dict[Diagnostic, list[str]] = {}
    for size, where in zip(sizes, labels, strict=True):
        for remark in size.remarks:
            concerned.setdefault(remark, []).append(" ".join(map(" ".join, where.items())))
    return tuple(
        replace(remark, message=f"{listing(groups)}: {remark.message}") if any(groups) else remark
        for remark, groups in concerned.items()
    )
