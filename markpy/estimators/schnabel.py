"""Estimators of N from the rise in the marked fraction as marks are added."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from markpy.data.dataset import Dataset
from markpy.data.totals import FEW_RECAPTURES
from markpy.data.visits import Visits, visits_by_group
from markpy.errors import DataError
from markpy.estimators.by_group import NOTHING_CAUGHT, Size, caution, fit_of, with_interval
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import Limits, limited, summed
from markpy.estimators.options import Option, Takes
from markpy.inference.estimate import Status, Z
from markpy.inference.result import Diagnostic, Fit

_TYPES = ("schnabel", "closed", "huggins")
_MANY_RECAPTURES = 50
_NO_RECAPTURES = Diagnostic(
    Status.UNBOUNDED.value, "No marked animal was recaptured, so nothing limits N from above."
)
_Found = tuple[Size, Limits | None]


def _without_recaptures(visits: Visits) -> _Found:
    unbounded = Size(visits.known, None, remarks=(_NO_RECAPTURES,))
    return unbounded if visits.known else NOTHING_CAUGHT, None


def _remarks(visits: Visits) -> tuple[Diagnostic, ...]:
    few = caution("There are few recaptures, so N is very uncertain. Go by its interval.")
    return few if visits.recaptured.sum() < FEW_RECAPTURES else ()


def _inverted(low: float, high: float) -> Limits:
    """From limits for 1 / N."""
    return 1 / high, 1 / low if low > 0 else math.inf


def _schnabel(visits: Visits, is_corrected: bool, interval: str) -> _Found:
    """The recaptures are nearly Poisson, with a mean of the sum of C M, over N."""
    from scipy.special import gammaincinv

    chances, recaptures = float(visits.caught @ visits.at_large), float(visits.recaptured.sum())
    if not recaptures:
        return _without_recaptures(visits)
    if interval == "poisson" or (interval == "auto" and recaptures < _MANY_RECAPTURES):
        low, high = gammaincinv(recaptures, 0.025), gammaincinv(recaptures + 1, 0.975)
    else:
        low, high = (recaptures + sign * Z * math.sqrt(recaptures) for sign in (-1, 1))
    divisor = recaptures + is_corrected
    size = Size(visits.known, chances / divisor, chances / divisor**1.5, remarks=_remarks(visits))
    return size, _inverted(low / chances, high / chances)


def _schumacher(visits: Visits) -> _Found:
    """1 / N is the slope of R / C on M, through the origin and weighted by C."""
    from scipy.special import stdtrit

    if not visits.recaptured.any():
        return _without_recaptures(visits)
    at = visits.telling
    caught, again, marks = visits.caught[at], visits.recaptured[at], visits.at_large[at]
    spread, spare = float(caught @ marks**2), len(at) - 1
    slope = float(again @ marks) / spread
    scatter = float(caught @ (again / caught - slope * marks) ** 2)
    se = math.sqrt(scatter / spare / spread) if spare else 0.0
    if se <= 1e-9 * slope:
        remark = caution(
            "The visits have no scatter about the line to give a standard error, so the interval "
            "is from Poisson limits for the recaptures."
        )
        return Size(visits.known, 1 / slope, remarks=remark), _schnabel(visits, False, "poisson")[1]
    reach = stdtrit(spare, 0.975) * se
    size = Size(visits.known, 1 / slope, se / slope**2, remarks=_remarks(visits))
    return size, _inverted(slope - reach, slope + reach)


def _total_limits(found: Sequence[_Found]) -> Limits | None:
    parts = [(x.caught, max(x.value or 0.0, x.caught), own) for x, own in found if own]
    return summed(parts) if parts and all(own for x, own in found if x.caught) else None


def _joined(request: Request, found: Sequence[_Found], interval: str) -> Fit:
    fit = fit_of(request.data, request.model, [size for size, _ in found])
    limits = [_total_limits(found), *(each for _, each in found if len(fit.estimates) > 1)]
    lost = caution(
        "Animals lost on capture are taken off the marks at large, but the fall in N is ignored."
    )
    fit = replace(fit, diagnostics=fit.diagnostics + lost * bool(np.any(request.data.lost)))
    return with_interval(limited(fit, limits), interval)


def _run_schnabel(request: Request) -> Fit:
    is_corrected, interval = request.settings["correction"] != "none", request.settings["limits"]
    found = [_schnabel(each, is_corrected, interval) for each in visits_by_group(request.data)]
    return _joined(request, found, f"schnabel-{interval}")


def _too_few_visits(data: Dataset) -> str | None:
    return "This regression needs at least 3 visits." if data.occasions < 3 else None


def _run_schumacher(request: Request) -> Fit:
    if obstacle := _too_few_visits(request.data):
        raise DataError(obstacle)
    return _joined(request, list(map(_schumacher, visits_by_group(request.data))), "schumacher")


_CORRECTION = Option(
    "correction",
    "Correction",
    Takes.CHOICE,
    "Chapman's adds 1 to the recaptures, which lessens the upward bias when they are few.",
    default="none",
    choices={"none": "None", "chapman": "Chapman's"},
)
_LIMITS = Option(
    "limits",
    "Limits",
    Takes.CHOICE,
    f"Automatic limits are Poisson below {_MANY_RECAPTURES} recaptures, and otherwise normal in "
    "1 / N.",
    default="auto",
    choices={"auto": "Automatic", "poisson": "Poisson", "normal": "Normal"},
)
_FOR_TABLES = (
    Estimator(
        name="schnabel",
        title="Schnabel",
        meaning="A weighted mean of the Petersen estimates of all the visits.",
        types=_TYPES[:1],
        run=_run_schnabel,
        options=(_CORRECTION, _LIMITS),
        is_usual=True,
    ),
    Estimator(
        name="schumacher-eschmeyer",
        title="Schumacher-Eschmeyer",
        meaning="A regression of the marked fraction on the marks at large.",
        types=_TYPES[:1],
        run=_run_schumacher,
        is_usual=True,
        obstacle=_too_few_visits,
    ),
)
ESTIMATORS = (
    *_FOR_TABLES,
    *(replace(each, types=_TYPES[1:], is_usual=False) for each in _FOR_TABLES),
)
