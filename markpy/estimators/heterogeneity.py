"""Estimators of N from capture frequencies, for animals that differ in catchability (model Mh)."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np

from markpy.arrays import Floats
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import ModelError, counted
from markpy.estimators.by_group import Size, caution, fit_of, with_interval
from markpy.estimators.captures import (
    HISTORY_TYPES,
    Captures,
    captures_by_group,
    details_of,
    size_from,
)
from markpy.estimators.estimator import Estimator, Request, without_settings
from markpy.estimators.limits import spanning
from markpy.estimators.mixture_limits import as_lower_bound, equal_ways, for_any_mixture
from markpy.estimators.options import Option, Takes
from markpy.inference.result import Diagnostic, Fit

_HIGHEST_ORDER = 5
_LEVEL = 0.05
_ENOUGH_OCCASIONS = 5
_ORDER = Option(
    "order",
    "Order",
    Takes.WHOLE,
    "Higher orders remove more bias, and are less precise. Left blank, tests choose it.",
    blank="automatic",
    least=1,
    most=_HIGHEST_ORDER,
)


def jackknife(request: Request) -> Fit:
    """Burnham and Overton (1978, 1979)."""
    groups, order = captures_by_group(request.data), request.settings["order"]
    sizes = [size_from(each, partial(_jackknife, order)) for each in groups]
    tables = [_table(each, order) if each.frequencies[1:].any() else [] for each in groups]
    fit = fit_of(request.data, request.model, sizes).with_finding(details_of(tables))
    return with_interval(fit, "jackknife")


def chao(data: Dataset, model: Model, occasions: float | None = None) -> Fit:
    """N = S + f1^2 / (2 f2) (Chao 1987). `occasions` is for histories that only hold counts."""

    def estimate(captures: Captures) -> Size:
        ways = equal_ways(occasions or captures.occasions)
        return as_lower_bound(_chao(captures), captures.frequencies, ways)

    sizes = [size_from(each, estimate) for each in captures_by_group(data)]
    return with_interval(fit_of(data, model, sizes), "lower-bound")


def jackknife_weights(order: int, occasions: int) -> Floats:
    """The a of N = sum(a f). Fractions, because the terms are huge and nearly cancel."""

    def weight(times: int) -> float:
        terms = (
            (-1) ** dropped
            * math.comb(order, dropped)
            * (occasions - dropped) ** order
            * (1 - Fraction(math.comb(dropped, times), math.comb(occasions, times)))
            for dropped in range(order + 1)
        )
        return float(sum(terms) / math.factorial(order))

    return np.array([weight(times) for times in range(1, occasions + 1)])


def _orders(occasions: int) -> Floats:
    """A row of weights for each."""
    highest = min(_HIGHEST_ORDER, occasions)
    return np.array([jackknife_weights(order, occasions) for order in range(1, highest + 1)])


def _weighted(weights: Floats, counts: Floats) -> tuple[float, float]:
    """N and its standard error."""
    value = float(weights @ counts)
    return value, math.sqrt(max(float(weights**2 @ counts) - value, 0.0))


def _jackknife(order: int | None, captures: Captures) -> Size:
    counts = captures.frequencies
    shares, remarks = _shares(counts, order)
    if len(counts) < _ENOUGH_OCCASIONS:
        remarks += caution(
            f"With fewer than {_ENOUGH_OCCASIONS} occasions, the jackknife tends to be too low."
        )
    orders, caught = _orders(len(counts)), float(counts.sum())
    size = Size(caught, *_weighted(shares @ orders, counts), remarks=remarks)
    # A test that fails to tell the next order apart does not show it to be wrong.
    following = orders[min(int(np.flatnonzero(shares)[-1]) + 1, len(orders) - 1)]
    limits = spanning(size.log_normal, Size(caught, *_weighted(following, counts)).log_normal)
    return for_any_mixture(replace(size, limits=limits), counts, equal_ways(len(counts)))


def _table(captures: Captures, order: int | None) -> list[dict[str, float]]:
    counts, rows = captures.frequencies, []
    changes, shares = [*_changes(counts), math.nan], _shares(counts, order)[0]
    for at, weights in enumerate(_orders(len(counts))):
        value, se = _weighted(weights, counts)
        test = {"chi_square": changes[at], "p": _chance(changes[at])}
        rows.append(
            {"order": at + 1, "N": value + captures.lost, "se": se, **test, "share": shares[at]}
        )
    return rows


def _shares(counts: Floats, order: int | None) -> tuple[Floats, tuple[Diagnostic, ...]]:
    """Of each order: the first that the next does not improve on, blended with the one before."""
    chances = [_chance(change) for change in _changes(counts)]
    only = np.eye(len(chances) + 1)
    if order:
        if order > len(only):
            raise ModelError(
                f"The order cannot be above the number of occasions. It is {order}, with "
                f"{counted(len(counts), 'occasion')}."
            )
        return only[order - 1], ()
    at = next((at for at, chance in enumerate(chances) if chance > _LEVEL), None)
    if at is None:
        return only[-1], caution(
            f"Each order of the jackknife differs from the one before, so the last, {len(only)}, "
            "is used. The estimate has not settled, and may be far out."
        )
    if at == 0:
        return only[0], ()
    share = (_LEVEL - chances[at - 1]) / (chances[at] - chances[at - 1])
    return share * only[at] + (1 - share) * only[at - 1], ()


def _changes(counts: Floats) -> list[float]:
    """Chi-square, with 1 df, for the difference between each order and the next."""
    caught, found = counts.sum(), []
    for before, after in pairwise(_orders(len(counts))):
        change = (after - before) @ counts
        spread = (after - before) ** 2 @ counts - change**2 / caught
        variance = caught / max(caught - 1, 1) * spread
        found.append(float(change**2 / variance) if variance > 1e-12 else 0.0)
    return found


def _chance(chi_square: float) -> float:
    return math.erfc(math.sqrt(chi_square / 2))


def _chao(captures: Captures) -> Size:
    counts = captures.frequencies
    caught, once, twice = float(counts.sum()), float(counts[0]), float(counts[1])
    if twice:
        ratio = once / twice
        variance = twice * (ratio**4 / 4 + ratio**3 + ratio**2 / 2)
        return Size(caught, caught + once * ratio / 2, math.sqrt(variance))
    missed = once * (once - 1) / 2
    variance = missed + once * (2 * once - 1) ** 2 / 4 - once**4 / (4 * (caught + missed))
    remarks = caution("No animal was caught exactly twice, so the bias-corrected form is used.")
    return Size(caught, caught + missed, math.sqrt(max(variance, 0.0)), remarks=remarks)


ESTIMATORS = tuple(
    Estimator(
        name=title.lower(),
        title=title,
        meaning=meaning,
        types=types,
        run=run,
        options=options,
        is_usual=types != HISTORY_TYPES,  # histories have likelihood models to begin with
    )
    for types in (("frequencies",), HISTORY_TYPES)
    for title, run, options, meaning in (
        (
            "Jackknife",
            jackknife,
            (_ORDER,),
            "The jackknife, for animals that differ in catchability.",
        ),
        (
            "Chao",
            without_settings(chao),
            (),
            "Chao's lower bound, for when most are seldom caught.",
        ),
    )
)
