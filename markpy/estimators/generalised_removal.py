"""Estimators for model Mbh. They use first captures alone, which trap response cannot touch."""

import math
from dataclasses import dataclass, replace

import numpy as np

from markpy.arrays import Floats
from markpy.data.catches import Passes, passes_by_group
from markpy.errors import ModelError
from markpy.estimators.by_group import Size, caution, with_interval
from markpy.estimators.captures import HISTORY_TYPES, details_of
from markpy.estimators.depletion import ZIPPIN, Method
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.options import Option, Takes
from markpy.inference.result import Fit

GOOD_FIT = 0.2
_POOR_FIT = 0.05
_LEAST_OCCASIONS = 3
_LOWER_ONLY = caution(
    "Only the lower limit can be trusted: first captures cannot show how many animals were too "
    "hard to catch."
)
_START = Option(
    "k",
    "Constant from occasion",
    Takes.WHOLE,
    "The occasion from which the animals still uncaught are taken to be equally catchable. 1 is "
    f"model Mb. Left blank, it is the first that fits with p above {GOOD_FIT}.",
    blank="automatic",
    least=1,
)


@dataclass(frozen=True)
class _Candidate:
    """The model with one capture probability from occasion `k` on."""

    k: int
    size: Size
    df: int
    rate: float = math.nan
    chi_square: float = math.nan
    p: float = math.nan


def expected_catches(left: float, rate: float, occasions: int) -> Floats:
    return np.asarray(left * rate * (1 - rate) ** np.arange(occasions))


def _decline_in(catch: Floats) -> Size:
    return ZIPPIN.estimate(Passes(catch, np.ones(len(catch))))


def _likeliest(catch: Floats, most: float) -> tuple[float, float]:
    """N and p by the full likelihood, whose N is never above the conditional one, `most`."""
    from scipy.optimize import brentq
    from scipy.special import digamma

    caught, count = float(catch.sum()), len(catch)
    failures = float(catch @ np.arange(count))

    def rate(missed: float) -> float:
        return caught / (caught + failures + count * missed)

    def slope(missed: float) -> float:
        ways = digamma(caught + missed + 1) - digamma(missed + 1)
        return float(ways + count * math.log1p(-rate(missed)))

    missed = max(most - caught, 0.0)
    if not failures or slope(0) <= 0:
        missed = 0.0
    elif slope(missed) < 0:  # else the two differ by less than rounding
        missed = brentq(slope, 0, missed)
    return caught + missed, rate(missed)


def _candidate(catch: Floats, k: int) -> _Candidate:
    from scipy.special import chdtrc

    later, caught = catch[k - 1 :], float(catch.sum())
    count, conditional = len(later), _decline_in(later)
    if conditional.value is None:
        return _Candidate(k, replace(conditional, caught=caught), count - 2)
    left, rate = _likeliest(later, conditional.value)
    unseen = (1 - rate) ** count
    information = (1 - unseen) ** 2 - (count * rate) ** 2 * (1 - rate) ** (count - 1)
    se = math.sqrt(left * unseen * (1 - unseen) / information)
    earlier = caught - float(later.sum())
    limits = conditional.limits and (
        earlier + conditional.limits[0],
        earlier + conditional.limits[1],
    )
    size = Size(caught, earlier + left, se, remarks=conditional.remarks, limits=limits)
    expected = expected_catches(left, rate, count)
    chi_square = float(((later - expected) ** 2 / expected.clip(1e-100)).sum())
    return _Candidate(k, size, count - 2, rate, chi_square, float(chdtrc(count - 2, chi_square)))


def _candidates(passes: Passes) -> list[_Candidate]:
    """Each leaves enough occasions to test its fit."""
    return [_candidate(passes.catch, k) for k in range(1, len(passes.catch) - 1)]


def _choose(candidates: list[_Candidate], k: int | None) -> _Candidate:
    """The first that fits well, or else the best that is not rejected, or else the simplest."""
    if k:
        if k > len(candidates):
            raise ModelError(
                f"{_START.label} (k) is {k:,}, and can be at most {len(candidates)} here, so that "
                f"{_LEAST_OCCASIONS} occasions are left."
            )
        return candidates[k - 1]
    if candidates[0].size.value is None:  # a dip at the end alone is no depletion
        return candidates[0]
    usable = [each for each in candidates if each.p >= _POOR_FIT]
    best = max(usable, key=lambda each: each.p, default=candidates[0])
    return next((each for each in usable if each.p > GOOD_FIT), best)


def _open_above(size: Size, constant: Size) -> Size:
    """With the lower limit of model Mb, whose N can only be too low where animals differ."""
    if size.value is None or constant.limits is None:
        return size
    limits, remarks = (constant.limits[0], math.inf), _LOWER_ONLY + size.remarks
    return replace(size, remarks=remarks, limits=limits, is_biased=True)


def _size(passes: Passes, k: int | None) -> Size:
    candidates = _candidates(passes)
    chosen = _choose(candidates, k)
    remarks = chosen.size.remarks
    if chosen.p < _POOR_FIT:
        remarks += caution(
            f"The model fits poorly (p below {_POOR_FIT}). Catchability may have changed between "
            "occasions, and then N may be far out."
        )
    size = replace(chosen.size, remarks=remarks)
    return size if k else _open_above(size, candidates[0].size)


def _table(passes: Passes, k: int | None) -> list[dict[str, float]]:
    candidates = _candidates(passes)
    chosen = _choose(candidates, k)
    return [
        {
            "k": each.k,
            "N": each.size.value or math.nan,
            "se": each.size.se or math.nan,
            "rate": each.rate,
            "chi_square": each.chi_square,
            "df": each.df,
            "p": each.p,
            "share": each is chosen and each.size.value is not None,
        }
        for each in candidates
    ]


def _objection(passes: Passes) -> str | None:
    if len(passes.catch) < _LEAST_OCCASIONS:
        return f"This needs at least {_LEAST_OCCASIONS} occasions."
    return ZIPPIN.objection(passes)


_GENERALISED = Method(_size, _objection, "first-captures", (_START,))


def _run(request: Request) -> Fit:
    """Otis and others (1978)."""
    k = request.settings["k"]
    fit = _GENERALISED.run(request)
    tables = [_table(each, k) if each.catch.any() else [] for each in passes_by_group(request.data)]
    kind = ZIPPIN.interval if k else _GENERALISED.interval
    return with_interval(fit.with_finding(details_of(tables)), kind)


def _pollock_otto(passes: Passes) -> Size:
    """The last new animals count once for each occasion (Pollock and Otto 1983)."""
    decline = _decline_in(passes.catch)
    if decline.value is None:
        return decline
    count, last = len(passes.catch), float(passes.catch[-1])
    size, se = decline.caught + (count - 1) * last, math.sqrt(count * (count - 1) * last)
    return _open_above(Size(decline.caught, size, se, remarks=decline.remarks), decline)


_POLLOCK_OTTO = Method(_pollock_otto, _objection, _GENERALISED.interval)
ESTIMATORS = (
    Estimator(
        name="generalised-removal",
        title="Generalised removal",
        meaning="From first captures, for animals that differ and that respond to capture (Mbh).",
        types=("removal", *HISTORY_TYPES),
        run=_run,
        options=(_START,),
        obstacle=_GENERALISED.obstacle,
    ),
    Estimator(
        name="pollock-otto",
        title="Pollock-Otto",
        meaning="A jackknife on first captures, for model Mbh when animals differ greatly.",
        types=("removal", *HISTORY_TYPES),
        run=_POLLOCK_OTTO.run,
        obstacle=_POLLOCK_OTTO.obstacle,
    ),
)
