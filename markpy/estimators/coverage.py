"""Lee and Chao's estimators, from how much of the population's catchability the sample covers."""

import math
from functools import partial

import numpy as np

from markpy.arrays import Floats
from markpy.errors import DataError
from markpy.estimators.by_group import Size, caution, fit_of, with_interval
from markpy.estimators.captures import (
    HISTORY_TYPES,
    Captures,
    captures_by_group,
    details_of,
    size_from,
)
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.mixture_limits import equal_ways, for_any_mixture, timed_ways
from markpy.estimators.options import Option, Takes
from markpy.inference.result import Diagnostic, Fit

_FORMS = {"1": "1: caught once", "2": "2: once and twice", "3": "3: up to three times"}
_LOW_COVERAGE = 0.5
_FORM = Option(
    "form",
    "Coverage form",
    Takes.CHOICE,
    "Which frequencies the coverage is estimated from. Forms 2 and 3 correct the bias of form 1, "
    "which makes N too high when animals are much alike.",
    default="1",
    choices=_FORMS,
)


def _solve(captures: Captures, by_time: bool, form: int) -> dict[str, float]:
    """N = (S + f1 CV^2) / C. Its variance is by the delta method over the histories.

    Each `of_` array is the change in a quantity for one more animal with each history.
    """
    counts, times, t = captures.counts, captures.times, captures.occasions
    caught, total = counts.sum(), counts @ times
    of_once, of_pairs = times == 1, times * (times - 1.0)
    once, pairs = counts @ of_once, counts @ of_pairs

    signed = np.array([0, *((-1) ** k / math.comb(t - 1, k) * (k + 1) for k in range(form)), 0])
    of_unseen = signed[times.clip(max=form + 1)]
    unseen = max(counts @ of_unseen / total, 0.0)
    coverage = 1 - unseen
    of_coverage = (unseen * times - of_unseen) / total * (unseen > 0)

    catches = captures.catches if by_time else np.full(t, total / t)
    crossed = catches @ (total - catches)
    of_crossed = 2 * (captures.caught @ (total - catches))
    ratio = caught * pairs / (coverage * crossed)
    of_ratio = ratio * (
        1 / caught + of_pairs / pairs - of_coverage / coverage - of_crossed / crossed
    )
    spread = max(ratio - 1, 0.0)

    size = (caught + once * spread) / coverage
    of_size: Floats = 1 + of_once * spread + once * of_ratio * (spread > 0) - size * of_coverage
    variance = counts @ (of_size / coverage) ** 2 - size
    return {
        "coverage": coverage,
        "cv": math.sqrt(spread),
        "N": size,
        "se": math.sqrt(max(variance, 0.0)),
    }


def _size(by_time: bool, form: int, captures: Captures) -> Size:
    if form >= captures.occasions:
        raise DataError(f"Form {form} of the coverage needs at least {form + 1} occasions.")
    found = _solve(captures, by_time, form)
    remarks: tuple[Diagnostic, ...] = ()
    if found["coverage"] < _LOW_COVERAGE:
        remarks = caution(
            f"The sample coverage is below {_LOW_COVERAGE:.0%}: too few animals were caught again "
            "for this estimate to be trusted."
        )
    size = Size(float(captures.counts.sum()), float(found["N"]), found["se"], remarks=remarks)
    occasions = captures.occasions
    ways = timed_ways(captures.caught, captures.counts) if by_time else equal_ways(occasions)
    return for_any_mixture(size, captures.frequencies, ways)


def _table(captures: Captures, by_time: bool, chosen: int) -> list[dict[str, float]]:
    rows = []
    for form in range(1, min(len(_FORMS), captures.occasions - 1) + 1):
        found = _solve(captures, by_time, form)
        found["N"] += captures.lost
        rows.append({"form": form, **found, "share": form == chosen})
    return rows


def _run(by_time: bool, request: Request) -> Fit:
    groups, form = captures_by_group(request.data), int(request.settings["form"])
    sizes = [size_from(each, partial(_size, by_time, form)) for each in groups]
    tables = [_table(each, by_time, form) if each.frequencies[1:].any() else [] for each in groups]
    fit = fit_of(request.data, request.model, sizes).with_finding(details_of(tables))
    return with_interval(fit, "mixture")


ESTIMATORS = (
    Estimator(
        name="lee-chao-mh",
        title="Lee-Chao Mh",
        meaning="Sample coverage, for animals that differ in catchability.",
        types=("frequencies", *HISTORY_TYPES),
        run=partial(_run, False),
        options=(_FORM,),
    ),
    Estimator(
        name="lee-chao-mth",
        title="Lee-Chao Mth",
        meaning="Sample coverage, for when both animals and occasions differ in catchability.",
        types=HISTORY_TYPES,
        run=partial(_run, True),
        options=(_FORM,),
    ),
)
