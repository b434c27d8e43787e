"""Adjusting an estimate of N by factors that are known from outside the study.

N is close to n1 n2 / m2, so it is multiplied by the chances that a tag stays on and is reported,
and by any corrections to n1 and n2, and is divided by one to m2. For independent errors, the
product's 1 + CV^2 is the product of each term's own.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from markpy.errors import ModelError, listing
from markpy.estimators.options import Option, Settings, Takes
from markpy.inference.comparison import Comparison, check_c_hat
from markpy.inference.estimate import Estimate, Z
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Fit

ADJUST = "adjust"
_LEAST, _MOST = 0.001, 1000
_COUNT_TIP = "The true {} over the count in the data. 1 with an SE of 0.05 is a count good to 5%."
_FACTORS = {
    "retention": ("Tag retention", 1, "The chance that a tag stays on until the second sample."),
    "reporting": ("Tag reporting", 1, "The chance that a tag in the catch is seen and reported."),
    "n1_factor": ("Factor for n1", _MOST, _COUNT_TIP.format("number marked")),
    "n2_factor": ("Factor for n2", _MOST, _COUNT_TIP.format("size of the second sample")),
    "m2_factor": ("Factor for m2", _MOST, _COUNT_TIP.format("number recaptured")),
}
_ESTIMATED_AS = {"retention": "rho", "reporting": "reporting"}

OPTIONS = tuple(
    option
    for name, (label, most, tip) in _FACTORS.items()
    for key in [name.replace("_", "-")]
    for option in (
        Option(key, label, Takes.NUMBER, tip, "1", least=_LEAST, most=most),
        Option(f"{key}-se", "Its SE", Takes.NUMBER, "0 if it is exact.", "0", least=0, most=most),
    )
)


def adjust(
    fit: Fit | Comparison,
    *,
    retention: float = 1.0,
    retention_se: float = 0.0,
    reporting: float = 1.0,
    reporting_se: float = 0.0,
    n1_factor: float = 1.0,
    n1_factor_se: float = 0.0,
    n2_factor: float = 1.0,
    n2_factor_se: float = 0.0,
    m2_factor: float = 1.0,
    m2_factor_se: float = 0.0,
    c_hat: float = 1.0,
) -> Finding:
    """Each N of a fit, or of a comparison's average, adjusted for lost tags and uncertain counts.

    `retention` and `reporting` are probabilities. A count's factor is its true value over the
    one in the data.
    """
    given = {
        "retention": (retention, retention_se),
        "reporting": (reporting, reporting_se),
        "n1_factor": (n1_factor, n1_factor_se),
        "n2_factor": (n2_factor, n2_factor_se),
        "m2_factor": (m2_factor, m2_factor_se),
    }
    used = {name: _checked(name, *pair) for name, pair in given.items() if pair != (1, 0)}
    factor = retention * reporting * n1_factor * n2_factor / m2_factor
    cv = product_cv([se / value for value, se in used.values()])
    rows = tuple(scaled(row, factor, cv) for row in sizes_of(fit, c_hat))
    settings = {
        key: number
        for name, (value, se) in used.items()
        for key, number in ((name, value), (f"{name}_se", se))
        if number
    }
    return Finding(
        kind=ADJUST,
        settings=settings | ({"c_hat": float(c_hat)} if c_hat != 1 else {}),
        estimates=rows,
        statistics={"factor": factor, "factor_se": factor * cv},
        warnings=tuple(_warnings(fit, used, factor, rows)),
        summary=_summary(used, rows[0]),
    )


def sizes_of(source: Fit | Comparison, c_hat: float = 1.0) -> list[Estimate]:
    """The rows that are to be adjusted, with the total first."""
    check_c_hat(c_hat)
    if isinstance(source, Comparison) and c_hat not in (1, source.c_hat):
        raise ModelError("A comparison has its own c-hat. Give it to compare().")
    if isinstance(source, Comparison) and not source.contributing:
        raise ModelError("There are no ranked models to average.")
    every = source.abundance if isinstance(source, Comparison) else source.widened(c_hat).estimates
    rows = sorted((row for row in every if row.parameter == "N"), key=lambda row: bool(row.where))
    if not any(row.estimate is not None for row in rows):
        name = source.name if isinstance(source, Fit) else "The model average"
        raise ModelError(f"{name} gives no estimate of N to adjust.")
    return rows


def product_cv(cvs: Sequence[float]) -> float:
    return math.sqrt(math.expm1(sum(math.log1p(cv**2) for cv in cvs)))


def scaled(row: Estimate, factor: float, cv: float) -> Estimate:
    """The row times an independent factor with that coefficient of variation.

    On the log scale, each limit's distance from the estimate and the factor's own add as
    squares. So the interval keeps its shape, whatever method gave it.
    """
    size = row.estimate
    if not size or (factor, cv) == (1, 0):
        return row
    margin = Z * math.sqrt(math.log1p(cv**2))

    def moved(limit: float | None, side: int) -> float | None:
        if limit is None or limit <= 0:
            return limit and limit * factor
        return size * factor * math.exp(side * math.hypot(math.log(limit / size), margin))

    return replace(
        row,
        estimate=size * factor,
        se=None if row.se is None else size * factor * product_cv([row.se / size, cv]),
        lower=moved(row.lower, -1),
        upper=moved(row.upper, 1),
        floor=row.floor * factor,
        model_share=None,
        profile=None,
        other_peak=row.other_peak and row.other_peak * factor,
    )


def keywords(settings: Settings) -> dict[str, Any]:
    """Settings that are keyed as options are, as a function's keywords."""
    return {key.replace("-", "_"): value for key, value in settings.items() if value is not None}


def stored_factors(fit: Fit) -> dict[str, float]:
    """The keywords of the adjustment that is saved with a fit, less whatever is damaged."""
    stored, known = fit.finding(ADJUST), keywords({option.key: 0 for option in OPTIONS})
    return {
        key: float(value)
        for key, value in (stored.settings.items() if stored else ())
        if key in known and isinstance(value, int | float) and abs(value) <= _MOST
    }


def _checked(name: str, value: float, se: float) -> tuple[float, float]:
    label, most, _ = _FACTORS[name]
    if not _LEAST <= value <= most:
        raise ModelError(f"{label} is {value:g}, and must be from {_LEAST} to {most:,}.")
    largest = math.sqrt(value * (1 - value)) if most == 1 else value
    if not 0 <= se <= largest:
        allowed = f"from 0 to {largest:.3g}" if largest else "0"
        raise ModelError(f"{label} is {value:g}, so its SE must be {allowed}, and not {se:g}.")
    return float(value), float(se)


def _summary(used: Mapping[str, tuple[float, float]], first: Estimate) -> str:
    """It has no SE, so that it stays true when c-hat changes."""
    if not used:
        return ""
    causes = listing(
        f"{_FACTORS[name][0].lower()} {value:g}" + f" (SE {se:g})" * bool(se)
        for name, (value, se) in used.items()
    )
    size = "has no value" if first.estimate is None else f"is {first.estimate:,.0f}"
    return f"Adjusted {first.label} {size}, with {causes}."


def _warnings(
    source: Fit | Comparison,
    used: Mapping[str, tuple[float, float]],
    factor: float,
    rows: Sequence[Estimate],
) -> Iterator[str]:
    fit = source if isinstance(source, Fit) else source.contributing[0].fit
    details = fit.finding(DETAILS) or Finding(kind=DETAILS)
    estimated = {row.parameter for row in (*fit.estimates, *details.estimates)}
    for name in used:
        if _ESTIMATED_AS.get(name) in estimated:
            label = _FACTORS[name][0]
            yield f"{label} is already estimated in this N. Adjusting for it counts it twice."
    if factor < 1 and any(row.estimate and row.estimate < row.floor / factor for row in rows):
        yield "An adjusted N is below the number of animals recorded as caught. Check the factors."
