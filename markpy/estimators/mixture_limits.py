"""Limits for the animals never caught, whatever the spread of catchability among animals.

With f the animals caught k times, take log(f / ways of being caught k times) against k. It is
straight if animals are alike, and bends upward in every mixture. So the line through k = 1 and 2
bounds the animals missed from below (Chao 1987). Nothing bounds them from above without an
assumption, and the one made here is that the bend over k = 1, 2 and 3 goes on to 0.
"""

import math
from dataclasses import replace

import numpy as np

from markpy.arrays import Bools, Floats, total_by
from markpy.estimators.by_group import Size, caution
from markpy.estimators.limits import CHI_SQUARE, Limits, spanning, whole

_STRAIGHT = np.array([-2.0, 1.0])
_BENT = np.array([-3.0, 3.0, -1.0])
"""With a 1 for k = 0, these are the second and third differences, which are held at 0."""
_MOST_WITH_NONE_RARE = 3.0
"""The 95% limit of a Poisson mean, after a count of 0."""
_ROUNDS = 100
_EDGE = 1e-12
_NO_UPPER_LIMIT = caution(
    "N has no upper limit, since too few animals were caught two or three times to show how much "
    "they differ."
)


def equal_ways(occasions: float) -> Floats:
    """Of being caught once, twice and three times, each up to a power of one constant."""
    return np.cumprod([1, (1 - 1 / occasions) / 2, (1 - 2 / occasions) / 3], dtype=np.float64)


def timed_ways(caught: Bools, counts: Floats) -> Floats:
    """As `equal_ways`, where the odds of capture differ between occasions.

    The odds are fitted given how often each animal was caught, which removes its own effect.
    """
    times = caught.sum(axis=1)
    frequencies = total_by(times, counts, 4)[1:4]
    odds = catches = (counts * (times <= 3)) @ caught + 0.01  # so that no odds are 0
    for _ in range(_ROUNDS):
        odds = odds / odds.sum()
        ways, expected, others = np.zeros(3), np.full(len(odds), _EDGE), np.ones(len(odds))
        for k in range(min(3, len(odds))):
            ways[k] = odds @ others / (k + 1)
            expected += frequencies[k] * odds * others / ways[k]
            others = ways[k] - odds * others
        odds = odds * catches / expected if frequencies.any() else odds
    return ways


def for_any_mixture(size: Size, frequencies: Floats, ways: Floats) -> Size:
    """Its interval, widened to the limits that the frequencies set."""
    limits = spanning(size.limits or size.log_normal, _limits(frequencies, ways))
    remarks = size.remarks + _NO_UPPER_LIMIT * math.isinf(limits[1])
    return replace(size, remarks=remarks, limits=limits, is_biased=True)


def as_lower_bound(size: Size, frequencies: Floats, ways: Floats) -> Size:
    return replace(size, limits=(_limits(frequencies, ways)[0], math.inf), is_biased=True)


def _limits(frequencies: Floats, ways: Floats) -> Limits:
    """For N. `frequencies` are the animals caught once, twice and so on."""
    caught, rare = float(frequencies.sum()), np.append(frequencies, [0, 0])[:3]
    if not rare[:2].any():
        return caught, caught + _MOST_WITH_NONE_RARE
    least, most = _reach(rare, ways, _STRAIGHT, -1), math.inf
    if ways[2] > 0:
        most = max(_reach(rare, ways, curve, 1) for curve in (_STRAIGHT, _BENT))
    return whole((caught + least, caught + most))


def _reach(frequencies: Floats, ways: Floats, curve: Floats, side: int) -> float:
    """The number missed at which, on one side, the curve's deviance passes chi-square.

    The best fit of a curve moves the counts, the missed among them, by a multiple of its own
    coefficients. So each such multiple gives one number missed, and its deviance.
    """
    from scipy.optimize import brentq
    from scipy.special import xlog1py, xlogy

    seen, moves = frequencies[: len(curve)], -side * curve
    furthest = float((seen / -moves)[moves < 0].min())
    if not furthest:
        return math.inf if side > 0 else 0.0

    def missed_and_deviance(step: float) -> tuple[float, float]:
        fitted = seen + step * moves
        expected = math.exp(-curve @ np.log(fitted / ways[: len(curve)]))
        excess = max(side * step, -expected)
        own = xlog1py(expected + excess, excess / expected)
        return expected + excess, 2 * float(own + xlogy(seen, seen / fitted).sum())

    def beyond(step: float) -> float:
        return missed_and_deviance(step)[1] - CHI_SQUARE

    nearest = _EDGE * min(furthest, 1.0)
    return missed_and_deviance(brentq(beyond, nearest, furthest * (1 - _EDGE)))[0]
