"""Bootstraps and a Monte Carlo estimate, for animals that differ in how often they are seen.

In each one's `Finding`, a key ends with the number of its group.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from markpy.arrays import Floats
from markpy.data.dataset import Dataset
from markpy.data.repeats import rows_by_group, times_met
from markpy.data.sighting_counts import Sightings
from markpy.errors import DataError, listing
from markpy.estimators import ratio_limits
from markpy.estimators.by_group import Size, fit_of, with_interval
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.options import Option, Takes
from markpy.estimators.sighting_draws import (
    copies_of,
    mean_errors,
    petersen_replicates,
    unmarked_hits,
)
from markpy.inference.estimate import Estimate
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Fit

_BINS = 40
_MOST_MEASURED = 100_000
_SMOOTH_FROM = 5
"""A likelihood with a larger standard deviation has a flat top, where noise would pick the peak."""

_Results = Mapping[str, float | Floats | None]


def bootstrap_variance(request: Request) -> Fit:
    """The Petersen estimate, with the variance of Algorithm 1 among its details."""
    rng, sizes, results = np.random.default_rng(request.settings["seed"]), [], []
    for seen in Sightings.by_group(request.data):
        drawn = petersen_replicates(seen, request.settings["replicates"], rng, request.progress)
        if len(drawn) < 2:
            raise DataError("Too few replicates drew a marked animal. Use more of them.")
        value, variance, centre = seen.petersen, float(drawn.var(ddof=1)), float(drawn.mean())
        sizes.append(_size(seen, value, math.sqrt(variance)))
        bailey = value**2 * seen.unmarked / (seen.total * seen.marked.total)
        results.append({"variance": variance, "bailey": bailey, "centre": centre} | _binned(drawn))
    variances = listing(f"{each['variance']:,.2f}" for each in results)
    return _of_sizes(request, sizes, results, f"Algorithm 1 gives a variance of {variances}.")


def bootstrap_mean(request: Request) -> Fit:
    """The mean of a measurement of the marked animals, with the standard error of Algorithm 2."""
    from scipy.special import stdtrit

    name, rng = request.settings["column"], np.random.default_rng(request.settings["seed"])
    data, estimates, results = request.data.merged([name]), [], []
    groups = zip(Sightings.by_group(data), rows_by_group(data), data.group_labels(), strict=True)
    for seen, rows, where in groups:
        if not 2 <= seen.marked.size <= _MOST_MEASURED:
            raise DataError(f"Each group needs from 2 to {_MOST_MEASURED:,} marked animals.")
        animals = np.repeat(np.flatnonzero(rows), data.counts[rows].astype(np.int64))
        values, count = data.column(name).numbers[animals], len(animals)
        by_sightings = request.settings["marking"] == "sightings"
        copies = copies_of(1.0 + times_met(data)[animals] * by_sightings, round(seen.petersen))
        mean = float(np.average(values, weights=copies))
        replicates = request.settings["replicates"]
        errors = mean_errors(values - mean, copies, replicates, rng, request.progress)
        se = float(errors.std(ddof=1)) if copies.max() > 1 and np.ptp(values) else 0.0
        reach = float(stdtrit(count - 1, 0.975)) * se
        estimate = Estimate(parameter="mean", where=where, estimate=mean, se=se, derived=True)
        estimates.append(replace(estimate, lower=mean - reach, upper=mean + reach))
        others = {
            "classical": (1 - count / copies.sum()) * float(values.var(ddof=1)) / count,
            "naive": float(values.var()) / count,
        }
        results.append({"variance": se**2, **others} | _binned(mean + errors * bool(se)))
    loadings = np.diag([each.se or 0.0 for each in estimates])
    fit = Fit(model=request.model, data=request.data, estimates=tuple(estimates), loadings=loadings)
    return _with_details(fit, request, results)


def minta_mangel(request: Request) -> Fit:
    """The peak of a simulated likelihood."""
    rng, sizes, curves = np.random.default_rng(request.settings["seed"]), [], []
    for seen in Sightings.by_group(request.data):
        first, hits = unmarked_hits(seen, request.settings["replicates"], rng, request.progress)
        if not hits.any():
            raise DataError(
                f"No simulated animals, seen as often as the marked ones, gave exactly "
                f"{seen.unmarked:,.0f} sightings. This method needs more variety among the marked."
            )
        least = seen.marked.size + first + int(np.flatnonzero(hits)[0])
        shares = np.trim_zeros(hits) / hits.sum()
        steps = np.arange(len(shares))
        se = math.sqrt(shares @ (steps - shares @ steps) ** 2)
        sizes.append(_size(seen, least + _peak(shares, se), se))
        curves.append({"edges": least + np.arange(len(shares) + 1) - 0.5, "shares": shares})
    return _of_sizes(request, sizes, curves)


def _peak(shares: Floats, spread: float) -> int:
    if spread > _SMOOTH_FROM:
        from scipy.ndimage import gaussian_filter1d

        shares = gaussian_filter1d(shares, spread / 4, mode="nearest")
    return int(shares.argmax())


def _size(seen: Sightings, value: float, se: float) -> Size:
    """Neither simulation allows that other animals might have been the marked ones."""
    return ratio_limits.for_any_spread(Size(seen.marked.size, value, se), seen.marked, seen.total)


def _of_sizes(
    request: Request, sizes: Sequence[Size], results: Sequence[_Results], summary: str = ""
) -> Fit:
    fit = _with_details(fit_of(request.data, request.model, sizes), request, results, summary)
    return with_interval(fit, ratio_limits.INTERVAL)


def _binned(values: Floats) -> dict[str, Floats]:
    """With few distinct values, equal bins would comb, so each value has a bin of its own."""
    distinct = np.unique(values.astype(np.float32)).astype(np.float64)
    edges = np.histogram_bin_edges(values, _BINS)
    if 1 < len(distinct) <= 10 * _BINS:
        middles = (distinct[1:] + distinct[:-1]) / 2
        inner = middles[:: len(middles) // _BINS + 1]
        edges = np.r_[2 * distinct[0] - middles[0], inner, 2 * distinct[-1] - middles[-1]]
    return {"edges": edges, "shares": np.histogram(values, edges)[0] / len(values)}


def _with_details(
    fit: Fit, request: Request, results: Sequence[_Results], summary: str = ""
) -> Fit:
    named = {f"{key} {at}": x for at, each in enumerate(results, 1) for key, x in each.items()}
    finding = Finding(
        kind=DETAILS,
        settings=dict(request.settings),
        statistics={key: float(x) for key, x in named.items() if isinstance(x, float)},
        series={key: x for key, x in named.items() if isinstance(x, np.ndarray)},
        summary=summary,
    )
    return fit.with_finding(finding)


def _simulation(replicates: int) -> tuple[Option, Option]:
    more, same = "More give a steadier result.", "The same seed gives the same result."
    most = 100 * replicates
    return (
        Option(
            "replicates", "Replicates", Takes.WHOLE, more, str(replicates), least=100, most=most
        ),
        Option("seed", "Seed", Takes.WHOLE, same, "1", least=0),
    )


def _unmeasured(data: Dataset) -> str | None:
    if any(column.is_numeric for column in data.columns):
        return None
    return "It needs a measurement of each marked animal, such as its length."


_MARKING = Option(
    "marking",
    "Chance of being marked",
    Takes.CHOICE,
    "If animals that are often seen were also easier to catch, each stands for fewer others.",
    "equal",
    choices={"equal": "The same for all", "sightings": "In proportion to 1 + sightings"},
)

ESTIMATORS = (
    Estimator(
        name="sighting-bootstrap",
        title="Bootstrap variance of N",
        meaning="Petersen's estimate, beside the variance from Manzi and Mecatti's Algorithm 1.",
        types=("unequal-sighting",),
        run=bootstrap_variance,
        options=_simulation(100_000),
        is_usual=True,
    ),
    Estimator(
        name="minta-mangel",
        title="Minta-Mangel",
        meaning="Minta and Mangel's likeliest N, if unmarked animals are seen as the marked are.",
        types=("unequal-sighting",),
        run=minta_mangel,
        options=_simulation(10_000),
        is_usual=True,
    ),
    Estimator(
        name="bootstrap-mean",
        title="Mean of a measurement",
        meaning="The population's mean, with the variance from Manzi and Mecatti's Algorithm 2.",
        types=("unequal-sighting",),
        run=bootstrap_mean,
        options=(
            Option("column", "Measurement", Takes.MEASUREMENT, "Taken on each marked animal."),
            _MARKING,
            *_simulation(5000),
        ),
        obstacle=_unmeasured,
    ),
)
