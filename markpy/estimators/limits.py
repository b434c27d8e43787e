"""The kinds of 95% interval for N. An upper limit that does not exist is infinite here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from markpy.arrays import Bools, Floats
from markpy.data.totals import Totals
from markpy.errors import listing
from markpy.estimators.options import Option, Takes
from markpy.estimators.sampling import Sampling
from markpy.inference.estimate import Estimate, Z
from markpy.inference.problem import Progress
from markpy.inference.result import Diagnostic, Fit

Limits = tuple[float, float]

CHI_SQUARE = 3.841459
"""Its 95% point, with 1 df."""
MID_P, LOG_NORMAL = "mid-p", "log-normal"
BY_FORMULA = {
    LOG_NORMAL: "Log-normal",
    "wald": "Wald",
    "log": "Log",
    "inverse": "Inverse",
    "cube-root": "Inverse cube root",
}
KINDS = {
    MID_P: "Exact (mid-p)",
    **BY_FORMULA,
    "profile": "Profile likelihood",
    "bootstrap": "Bootstrap",
}
INTERVAL = Option(
    "interval",
    "Interval",
    Takes.CHOICE,
    "How the 95% interval is found. The exact one holds however few the recaptures. With few, "
    "MARK's log-normal one is too low, and Wald's more so.",
    default=MID_P,
    choices=KINDS,
)

_POWERS = {"wald": 1.0, "inverse": -1.0, "cube-root": -1 / 3}
_DROPS = np.linspace(0, CHI_SQUARE / 2, 481)
_ENDLESS = 1e15
_SLACK = 1e-6


def by_formula(kind: str, row: Estimate) -> Limits | None:
    """Symmetric in a power of N, or in its logarithm. `row` has the log-normal interval."""
    if not (row.estimate and row.se and row.lower is not None and row.upper is not None):
        return None
    size, reach = row.estimate, Z * row.se / row.estimate
    if kind == LOG_NORMAL:
        return row.lower, row.upper
    if kind == "log":
        return size * math.exp(-reach), size * math.exp(reach)
    power = _POWERS[kind]
    low, high = 1 - power * reach, 1 + power * reach
    return size * low ** (1 / power), size * high ** (1 / power) if high > 0 else math.inf


def with_limits(row: Estimate, limits: Limits | None) -> Estimate:
    """No limit is below the number caught."""
    if limits is None:
        return replace(row, lower=None, upper=None)
    lower, upper = (max(float(limit), row.floor) for limit in limits)
    return replace(row, lower=lower, upper=upper if math.isfinite(upper) else None)


def whole(limits: Limits) -> Limits:
    """Outward to whole animals. A lower limit a fraction above the catch would deny that all
    were caught, which is common where few are missed."""
    lower, upper = limits
    return float(np.floor(lower + _SLACK)), float(np.ceil(upper - _SLACK))


def spanning(*several: Limits) -> Limits:
    return min(lower for lower, _ in several), max(upper for _, upper in several)


def summed(parts: Sequence[tuple[float, float, Limits]]) -> Limits:
    """For a total, from each independent part's number caught, estimate and limits.

    Their distances to their limits add as standard errors do, which keeps their skew. But an
    estimate that divides by a count is too high on average, by its CV squared, and that adds up.
    """
    caught, values, lower, upper = np.array([(n, x, *limits) for n, x, limits in parts]).T
    lower = lower.clip(caught, values)
    below, above, missed = values - lower, (upper - values).clip(0), values - caught
    cv = below / (Z * (lower - caught) + _SLACK)
    bias = np.minimum(missed * cv**2 / (1 + cv**2), below / 2)
    reach = math.hypot(*below) + bias.sum() - math.hypot(*bias)
    return float(values.sum() - reach), float(values.sum() + math.hypot(*above))


def by_test(chi_square: Callable[[float], float], least: float, best: float) -> Limits:
    """Each whole N, from `least` up, that a test with 1 df accepts. It is 0 at `best`."""
    from scipy.optimize import brentq

    def limit(end: float) -> float | None:
        def beyond(log: float) -> float:
            return chi_square(max(math.exp(log), least)) - CHI_SQUARE

        if beyond(math.log(end)) <= 0:
            return None
        return math.exp(brentq(beyond, math.log(best), math.log(end), xtol=1e-14))

    return whole((limit(least) or least, limit(max(_ENDLESS, best)) or math.inf))


def is_raised(row: Estimate, limits: Limits) -> bool:
    return bool(limits[0] < row.floor * (1 - 1e-9))


def limited(fit: Fit, found: Sequence[Limits | None]) -> Fit:
    """The fit with these limits for its estimates, and a word on any that are not as found."""
    absent, raised, endless = [], [], []
    for row, limits in zip(fit.estimates, found, strict=True):
        whole = "the total" if len(fit.estimates) > 1 else "N"
        name = " ".join(f"{key} {label}" for key, label in row.where.items()) or whole
        absent += [name] * bool(row.se and limits is None)
        endless += [name] * bool(limits and math.isinf(limits[1]))
        if limits and is_raised(row, limits):
            raised.append(f"{name} (from {limits[0]:,.1f} to {row.floor:,.0f})")
    sentences = {
        "This kind of interval cannot be found for {}.": absent,
        "The lower limit is raised to the number caught for {}.": raised,
        "The interval has no upper limit for {}.": endless,
    }
    remarks = [text.format(listing(names)) for text, names in sentences.items() if names]
    cautions = [Diagnostic("caution", " ".join(remarks))] * bool(remarks)
    estimates = tuple(map(with_limits, fit.estimates, found))
    return replace(fit, estimates=estimates, diagnostics=(*fit.diagnostics, *cautions))


def by_mid_p(sampling: Sampling, t: Totals) -> Limits:
    """Each N that leaves m2 in neither tail of its exact distribution."""
    from scipy.special import ndtri

    def chi_square(size: float) -> float:
        return float(ndtri(np.clip(sampling.mid_p(size, t), 1e-12, 1 - 1e-12)) ** 2)

    best = t.n1 * t.n2 / t.m2 if t.m2 else max(t.n1 * t.n2, _ENDLESS)
    lower, upper = by_test(chi_square, t.n1 + t.n2 - t.m2, best)
    return lower + t.removed, upper + t.removed


def by_profile(sampling: Sampling, strata: Sequence[Totals], progress: Progress) -> list[Limits]:
    """For the total, then each stratum.

    A limit of the total shares the drop of 1.92 among the strata so as to move their sum the
    furthest. The likelihoods are not concave, so every sharing on a grid is tried.
    """
    reaches = []
    for totals in strata:
        progress("Profiling the likelihood")
        reaches.append(_reach(sampling, totals) + totals.removed)
    lower = -reduce(_best_sharing, (-low for low, _ in reaches))[-1]
    upper = reduce(_best_sharing, (high for _, high in reaches))[-1]
    return [(lower, upper), *((low[-1], high[-1]) for low, high in reaches)]


def by_bootstrap(
    sampling: Sampling, strata: Sequence[Totals], replicates: int, seed: int, progress: Progress
) -> list[Limits | None]:
    """Percentiles for the total, then each stratum, from studies of the estimated population."""
    random, total = np.random.default_rng(seed), np.zeros(replicates)
    found: list[Limits | None] = []
    for t in strata:
        progress("Simulating studies")
        if not t.m2:  # no population can be estimated well enough to draw from
            found.append(None)
            continue
        size = round(max(sampling.size(t.n1, t.n2, t.m2), t.n1 + t.n2 - t.m2))
        n1, n2, m2 = (np.asarray(n, np.float64) for n in sampling.draw(random, size, t, replicates))
        with np.errstate(divide="ignore", invalid="ignore"):
            sizes = sampling.size(n1, n2, m2) + t.removed
        sizes = np.where(np.isnan(sizes), np.inf, sizes)
        total += sizes
        found.append(_percentiles(sizes))
    return [None if None in found else _percentiles(total), *found]


def crossing(is_short: Callable[[Floats], Bools], start: Floats, end: Floats) -> Floats:
    """Where each of many tests turns false, between two positive numbers."""
    for _ in range(50):
        middle = np.sqrt(start * end)
        short = is_short(middle)
        start, end = np.where(short, middle, start), np.where(short, end, middle)
    return end


def _percentiles(sizes: Floats) -> Limits:
    lower, upper = np.quantile(sizes, [0.025, 0.975], method="inverted_cdf")
    return lower, upper


def _reach(sampling: Sampling, t: Totals) -> Floats:
    """The least and the greatest N within each of `_DROPS` of the highest log-likelihood."""
    caught = t.n1 + t.n2 - t.m2
    low, high = caught, _ENDLESS
    for _ in range(8):  # each pass closes in on the peak
        sizes = np.geomspace(low, high, 41).clip(caught)
        best = int(np.argmax(heights := sampling.log_likelihood(sizes, t)))
        low, high = sizes[max(best - 1, 0)], sizes[min(best + 1, 40)]

    def is_inside(size: Floats) -> Bools:
        return np.asarray(sampling.log_likelihood(size.clip(caught), t) >= heights[best] - _DROPS)

    peak = np.full(len(_DROPS), sizes[best])
    lower = crossing(is_inside, peak, np.full_like(peak, caught))
    upper = crossing(is_inside, peak, np.full_like(peak, _ENDLESS)) if t.m2 else peak * np.inf
    return np.array([lower, upper])


def _best_sharing(first: Floats, second: Floats) -> Floats:
    """For each drop, the greatest sum of the two when they share it."""
    return np.array([(first[: at + 1] + second[at::-1]).max() for at in range(len(first))])
