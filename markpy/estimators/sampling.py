"""The ways of taking two samples, each with its estimate of N (Schwarz 2025, Table 1).

N here leaves out any animals that were removed in the first sample.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from markpy.arrays import Floats
from markpy.data.totals import Totals

_Counts: TypeAlias = Any
"""A number, or an array with one for each replicate."""


@dataclass(frozen=True, kw_only=True)
class Sampling:
    size: Callable[[_Counts, _Counts, _Counts], _Counts]
    variance: Callable[[float, float, float], float]
    """Both are of n1, n2 and m2."""
    log_likelihood: Callable[[Floats, Totals], Floats]
    """Of N, from the number caught upwards."""
    draw: Callable[[np.random.Generator, int, Totals, int], tuple[_Counts, _Counts, _Counts]]
    """The n1, n2 and m2 of so many more studies like this one, in a population of that size."""
    is_replaced: bool = False
    """Whether an animal may be counted twice in the second sample."""
    is_inverse: bool = False
    """Whether that sample went on until m2 was reached."""
    needs_recaptures: bool = False
    bias: str = ""
    """With few recaptures: "high", "low" or none."""

    def mid_p(self, size: float, t: Totals) -> float:
        """The chance that marks come faster than they did, plus half that of a tie."""
        faster = (t.n2 - 1, t.m2) if self.is_inverse and t.m2 else (t.n2, t.m2 + 1)
        return (self._at_least(size, t.n1, t.n2, t.m2) + self._at_least(size, t.n1, *faster)) / 2

    def _at_least(self, size: float, n1: float, n2: float, m2: float) -> float:
        """Only counts near m2 are summed, which is exact wherever the chance is not near 0 or 1."""
        reach, most = 20 + round(8 * math.sqrt(m2)), n2 if self.is_replaced else min(n1, n2)
        m = np.arange(max(m2 - reach, 0), min(m2 + reach, math.floor(most)) + 1)
        odds = (size - n1) / n1 if self.is_replaced else (size - n1 - n2 + m) / (n1 - m + 1)
        logs = -np.cumsum(np.log(np.maximum(m / (n2 - m + 1) * odds, 1e-100)))
        chances = np.exp(logs - logs.max())
        return float(chances[m >= m2].sum() / chances.sum())


def log_falling(size: Floats, count: float) -> Floats:
    """ln[N! / (N - count)!]. A difference of log-gammas would lose its digits at large N."""
    from scipy.special import betaln, gammaln

    return np.asarray(gammaln(count) - betaln(size - count + 1, count) if count else 0 * size)


def _log_binomial(hits: float, misses: _Counts, chance: Floats) -> Floats:
    from scipy.special import xlog1py, xlogy

    return np.asarray(xlogy(hits, chance) + xlog1py(misses, -chance))


def _multinomial(size: Floats, t: Totals) -> Floats:
    """With each sample's capture probability at its best value for this N."""
    first, second = (_log_binomial(n, size - n, n / size) for n in (t.n1, t.n2))
    return log_falling(size, t.n1 + t.n2 - t.m2) + first + second


def _binomial(size: Floats, t: Totals) -> Floats:
    return _log_binomial(t.m2, t.n2 - t.m2, t.n1 / size)


def hypergeometric(size: Floats, t: Totals) -> Floats:
    """With no recaptures, this is the log of the chance of having none."""
    return log_falling(size - t.n1, t.n2 - t.m2) - log_falling(size, t.n2)


def _draw_histories(
    random: np.random.Generator, size: int, t: Totals, count: int
) -> tuple[_Counts, _Counts, _Counts]:
    n1 = random.binomial(size, min(t.n1 / size, 1), count)
    m2, unmarked = (random.binomial(n, min(t.n2 / size, 1)) for n in (n1, size - n1))
    return n1, m2 + unmarked, m2


def _draw_sightings(
    random: np.random.Generator, size: int, t: Totals, count: int
) -> tuple[_Counts, _Counts, _Counts]:
    return t.n1, t.n2, random.binomial(round(t.n2), min(t.n1 / size, 1), count)


def _draw_until_caught(
    random: np.random.Generator, size: int, t: Totals, count: int
) -> tuple[_Counts, _Counts, _Counts]:
    """With the animals in random order, the m2-th marked one stands at a beta fraction."""
    reached = random.beta(t.m2, t.n1 - t.m2 + 1, count)
    return t.n1, t.m2 + random.binomial(max(size - round(t.n1), 0), reached), t.m2


def _draw_until_seen(
    random: np.random.Generator, size: int, t: Totals, count: int
) -> tuple[_Counts, _Counts, _Counts]:
    return t.n1, t.m2 + random.negative_binomial(t.m2, min(t.n1 / size, 1), count), t.m2


PETERSEN = Sampling(
    size=lambda n1, n2, m: n1 * n2 / m,
    variance=lambda n1, n2, m: n1 * n2 * (n1 - m) * (n2 - m) / m**3,
    log_likelihood=_multinomial,
    draw=_draw_histories,
    needs_recaptures=True,
    bias="high",
)
CHAPMAN = Sampling(
    size=lambda n1, n2, m: (n1 + 1) * (n2 + 1) / (m + 1) - 1,
    variance=lambda n1, n2, m: (n1 + 1) * (n2 + 1) * (n1 - m) * (n2 - m) / ((m + 1) ** 2 * (m + 2)),
    log_likelihood=_multinomial,
    draw=_draw_histories,
    bias="low",
)
BAILEY = Sampling(
    size=lambda n1, n2, m: n1 * (n2 + 1) / (m + 1),
    variance=lambda n1, n2, m: n1**2 * (n2 + 1) * (n2 - m) / ((m + 1) ** 2 * (m + 2)),
    log_likelihood=_binomial,
    draw=_draw_sightings,
    is_replaced=True,
    bias="low",
)
INVERSE_HYPERGEOMETRIC = Sampling(
    size=lambda n1, n2, m: (n1 + 1) * n2 / m - 1,
    variance=lambda n1, n2, m: (n1 + 1) * (n1 + 1 - m) * n2 * (n2 - m) / (m**2 * (m + 1)),
    log_likelihood=hypergeometric,
    draw=_draw_until_caught,
    is_inverse=True,
    needs_recaptures=True,
)
INVERSE_BINOMIAL = Sampling(
    size=lambda n1, n2, m: n1 * n2 / m,
    variance=lambda n1, n2, m: n1**2 * n2 * (n2 - m) / (m**2 * (m + 1)),
    log_likelihood=_binomial,
    draw=_draw_until_seen,
    is_replaced=True,
    is_inverse=True,
    needs_recaptures=True,
)
