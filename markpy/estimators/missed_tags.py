"""N corrected for overlooked tags, from a second look at part of the catch."""

import math

import numpy as np

from markpy.arrays import Floats
from markpy.data.totals import FEW_RECAPTURES, Totals
from markpy.errors import DataError
from markpy.estimators.by_group import caution
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import Limits, whole, with_limits
from markpy.estimators.options import Option, Takes
from markpy.estimators.reverse import TOPIC, fit_with_steps, size_estimate
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Fit


def missed_tags(request: Request) -> Fit:
    """As in Rajwani and Schwarz (1997)."""
    totals = Totals.of(request.data)
    checked, found = request.settings["reinspected"], request.settings["found"]
    n1, n2, m2 = totals.n1, totals.n2, totals.m2
    fraction = _fraction_checked(totals, checked, found)
    tags = m2 + found / fraction
    if tags >= min(n1, n2):
        raise DataError(
            f"Finding {found:,} tags in {checked:,} implies {tags:,.0f} in the whole catch. That "
            f"must be below the {n1:,.0f} marked (n1) and the {n2:,.0f} caught (n2)."
        )
    missed, marked = 1 - m2 / tags, tags / n2
    passed = 1 - marked * (1 - missed)
    inflation = 1 + missed * (1 - fraction) / (fraction * passed)
    steps = [_size("N, uncorrected", totals, m2, 1 - m2 / n1)] if m2 else []  # as p(t) gives
    variance = (1 - missed) * (missed * fraction + (1 - marked) * (1 - missed))
    rate = Estimate(
        parameter="reporting",
        where={},
        estimate=1 - missed,
        status=Status.OK if 0 < missed < 1 else Status.BOUNDARY,
        derived=True,
        scale=Scale.LOGIT,
    )
    se = math.sqrt(missed * variance / (tags * fraction * passed))
    details = Finding(
        kind=DETAILS,
        settings={"interval": "missed-tags"},
        estimates=(*steps, rate.with_se(se or None)),
        statistics={"tags": tags, "fraction_reinspected": fraction},
        summary=f"The first inspection saw {m2:,.0f} of an estimated {tags:,.1f} tags, and missed "
        f"{missed:.1%}.",
    )
    cautions = caution(
        f"The two inspections found fewer than {FEW_RECAPTURES} tags, so N is biased and its "
        "standard error unreliable."
    ) * (m2 + found < FEW_RECAPTURES)
    cautions += caution(
        "The second look found no tags. The estimate and its standard error take it that none was "
        "missed, and the interval allows for some."
    ) * (not found and fraction < 1)
    answer = with_limits(_size("N", totals, tags, inflation), _limits(totals, checked, found))
    return fit_with_steps(request, answer, details, cautions)


def _limits(totals: Totals, checked: int, found: int) -> Limits:
    """From those of the marked share, which is what each look found of what came to it."""
    (first, first_reach), (second, second_reach) = (
        _share(totals.m2, totals.n2),
        _share(found, checked),
    )
    marked = first + (1 - first) * second
    below, above = np.hypot((1 - second) * first_reach, (1 - first) * second_reach)
    most = totals.n1 / (marked - below) if marked > below else math.inf
    return whole((totals.n1 / (marked + above) + totals.removed, most + totals.removed))


def _share(hits: float, trials: float) -> tuple[float, Floats]:
    """With its distances down and up to the exact binomial limits."""
    from scipy.special import betaincinv

    lower = betaincinv(hits, trials - hits + 1, 0.025) if hits else 0.0
    upper = betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return hits / trials, np.abs(np.array([lower, upper]) - hits / trials)


def _fraction_checked(totals: Totals, checked: int, found: int) -> float:
    untagged = totals.n2 - totals.m2
    if checked > untagged:
        raise DataError(
            f"The number re-inspected ({checked:,}) is more than the {untagged:,.0f} that were "
            "passed as untagged."
        )
    if found > checked:
        raise DataError(f"The tags found ({found:,}) are more than the {checked:,} re-inspected.")
    if not totals.m2 + found:
        raise DataError("Neither inspection found a tag, so N has no upper limit.")
    return checked / untagged


def _size(name: str, totals: Totals, tags: float, inflation: float) -> Estimate:
    size = totals.n1 * totals.n2 / tags
    se = math.sqrt(size * (size - totals.n1) / tags * inflation)
    caught = totals.n1 + totals.n2 - tags
    return size_estimate(name, size + totals.removed, se, caught + totals.removed)


ESTIMATORS = (
    Estimator(
        name="missed-tags",
        title="Missed tags",
        meaning="Petersen's estimate, corrected by a second look at animals passed as untagged.",
        types=("two-sample",),
        run=missed_tags,
        options=(
            Option(
                "reinspected",
                "Re-inspected",
                Takes.WHOLE,
                "n3: how many of the animals passed as untagged were examined again.",
                least=1,
            ),
            Option("found", "Tags found", Takes.WHOLE, "m3: the tags among those.", least=0),
        ),
        topic=TOPIC,
    ),
)
