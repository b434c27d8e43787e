"""Estimators of N from the decline in catches as animals are removed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from markpy.arrays import Floats
from markpy.data.catches import Passes, passes_by_group
from markpy.data.dataset import Dataset
from markpy.errors import DataError
from markpy.estimators.by_group import NOTHING_CAUGHT, Rate, Size, caution, fit_of
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import Limits, by_test
from markpy.estimators.options import Option
from markpy.inference.estimate import Scale
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Diagnostic, Fit

_HALVINGS = 100
_LARGEST_N = 1e15
_EFFORT_TOLERANCE = 0.1
_ROUNDING = 1e-9
_NO_DEPLETION = Diagnostic(
    "no-depletion",
    "No depletion: the catches do not decline, so they set no upper limit on N. More passes, or "
    "marking, would be needed.",
)
_WEAK_DECLINE = caution("The decline in catches could be chance, so N has no upper limit.")


@dataclass(frozen=True)
class Method:
    estimate: Callable[..., Size]
    """Of one group's passes, with the settings as keywords."""
    objection: Callable[[Passes], str | None]
    interval: str
    """Its kind, for the methods of a report."""
    options: tuple[Option, ...] = ()

    def obstacle(self, data: Dataset) -> str | None:
        try:
            groups = passes_by_group(data)
        except DataError as error:
            return str(error)
        for passes, where in zip(groups, data.group_labels(), strict=True):
            if passes.catch.any() and (objection := self.objection(passes)):
                return objection + (f" See {', '.join(where.values())}." if where else "")
        return None

    def run(self, request: Request) -> Fit:
        data, settings = request.data, request.settings
        if obstacle := self.obstacle(data):
            raise DataError(obstacle)
        groups = passes_by_group(data)
        sizes = [
            self.estimate(each, **settings) if each.catch.any() else NOTHING_CAUGHT
            for each in groups
        ]
        details = Finding(kind=DETAILS, settings={**settings, "interval": self.interval})
        return fit_of(data, request.model, sizes).with_finding(details)


def undepleted(passes: Passes) -> Size:
    return Size(float(passes.catch.sum()), None, remarks=(_NO_DEPLETION,))


def _unevenness(passes: Passes) -> float:
    return float(np.abs(passes.effort / passes.effort.mean() - 1).max())


def _needs_equal_effort(passes: Passes) -> str | None:
    if _unevenness(passes) > _EFFORT_TOLERANCE + _ROUNDING:
        return (
            "This method needs equal effort on every pass, and here it runs from "
            f"{passes.effort.min():g} to {passes.effort.max():g}. Leslie's allows for that."
        )
    return None


def _declines(catch: Floats) -> bool:
    """Whether the mean capture came earlier than halfway."""
    return bool(catch @ ((len(catch) - 1) / 2 - np.arange(len(catch))) > 0)


def _halve(low: float, high: float, is_past: Callable[[float], bool]) -> float:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return high


def _likeliest(catch: Floats) -> tuple[float, float]:
    """N = T / (1 - q^k), and the p at which the expected pass of capture is the mean one."""
    steps = np.arange(len(catch))
    mean = catch @ steps / catch.sum()
    q = _halve(0, 1, lambda q: bool(q**steps @ (steps - mean) >= 0))
    return float(catch.sum() / (1 - q ** len(catch))), 1 - q


def _likelihood_limits(catch: Floats) -> Limits:
    """From the deviance of the catches and the animals missed, with p at its best for each N.

    It is least at Zippin's estimate. The factorials of the full likelihood are left out, since
    they favour having missed no animal.
    """
    from scipy.special import xlog1py

    caught, count = float(catch.sum()), len(catch)
    failures = float(catch @ np.arange(count))

    def height(size: float) -> float:
        escapes = failures + count * (size - caught)
        p = caught / (caught + escapes)
        unseen = xlog1py(size - caught, -caught / size)
        return float(caught * math.log(size * p) + xlog1py(escapes, -p) - unseen)

    best = _likeliest(catch)[0]
    peak = height(best)
    return by_test(lambda size: 2 * (peak - height(size)), caught, best)


def _zippin(passes: Passes) -> Size:
    if not _declines(passes.catch):
        return undepleted(passes)
    return _with_variance(passes, *_likeliest(passes.catch))


def _carle_strub(passes: Passes) -> Size:
    """The whole number N that is likeliest, once p is averaged out under a uniform weight."""
    catch, count, caught = passes.catch, len(passes.catch), float(passes.catch.sum())
    if not _declines(catch):
        return undepleted(passes)
    steps = np.arange(count)
    spared = float(catch @ steps[::-1])  # chances of capture that removal took away

    def falls_after(size: float) -> bool:
        size = math.floor(size)
        chances = count * size - spared + 2 + steps
        gain = math.log1p(caught / (size - caught + 1)) + np.log1p(-(caught + 1) / chances).sum()
        return bool(gain <= 1e-15)

    size = math.floor(_halve(caught, _LARGEST_N, falls_after))
    return _with_variance(passes, size, caught / (count * size - spared))


def _with_variance(passes: Passes, size: float, p: float) -> Size:
    """Zippin's (1956) large-sample variances."""
    count, q = len(passes.catch), 1 - p
    seen = 1 - q**count
    information = seen**2 - (count * p) ** 2 * q ** (count - 1)
    if information <= 0:  # a decline so slight that rounding hides it
        return undepleted(passes)
    p_se = p * math.sqrt(q * seen / (size * information))
    rate = Rate("p", p, p_se, Scale.LOGIT, -size * count * q ** (count - 1) / seen)
    limits = _likelihood_limits(passes.catch)
    remarks: tuple[Diagnostic, ...] = _WEAK_DECLINE if math.isinf(limits[1]) else ()
    if _unevenness(passes) > _ROUNDING:
        remarks += caution("Effort differs a little between passes, and is taken to be equal.")
    se = math.sqrt(size * seen * q**count / information)
    return Size(float(passes.catch.sum()), float(size), se, rate, remarks, limits)


def removal_estimator(title: str, method: Method, meaning: str) -> Estimator:
    return Estimator(
        name=title.lower(),
        title=title,
        meaning=meaning,
        types=("removal",),
        run=method.run,
        options=method.options,
        is_usual=True,
        obstacle=method.obstacle,
    )


ZIPPIN = Method(_zippin, _needs_equal_effort, "removal")
_FOR_REMOVALS = (
    removal_estimator("Zippin", ZIPPIN, "Zippin's estimator, for passes of equal effort."),
    removal_estimator(
        "Carle-Strub",
        replace(ZIPPIN, estimate=_carle_strub),
        "Carle and Strub's, which is steadier with small catches.",
    ),
)
_FOR_FIRST_CAPTURES = tuple(
    replace(
        each,
        meaning="Treats each first capture as a removal, so a response to capture cannot bias it.",
        types=("closed", "huggins"),
        is_usual=False,
    )
    for each in _FOR_REMOVALS
)
ESTIMATORS = _FOR_REMOVALS + _FOR_FIRST_CAPTURES
