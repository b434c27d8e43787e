"""Ranking by AICc."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from markpy.design.notation import canonical
from markpy.design.parameters import Where
from markpy.errors import ModelError, listing
from markpy.families.registry import family_for
from markpy.inference.averaging import NEGLIGIBLE_WEIGHT, average
from markpy.inference.estimate import Estimate
from markpy.inference.result import Fit, find_estimate

MOST_C_HAT = 1000


@dataclass(frozen=True)
class RankedFit:
    """A fit's place in a comparison. One that cannot be ranked has None for delta and weight."""

    fit: Fit
    """With its variances multiplied by the comparison's c-hat."""
    aicc: float | None
    """QAICc, if c-hat is above 1."""
    delta: float | None
    weight: float | None


@dataclass(frozen=True)
class Comparison:
    models: tuple[RankedFit, ...]
    """In the order given."""
    averaged: tuple[Estimate, ...]
    c_hat: float
    warnings: tuple[str, ...]

    @property
    def ranked(self) -> tuple[RankedFit, ...]:
        """Best first, and last those that cannot be ranked."""
        return tuple(sorted(self.models, key=lambda row: (row.delta is None, row.delta or 0.0)))

    def estimate(self, parameter: str, where: Where | None = None) -> Estimate:
        """The model-averaged estimate for a cell."""
        return find_estimate(self.averaged, parameter, where or {})


def compare(fits: Iterable[Fit], *, c_hat: float = 1.0) -> Comparison:
    """Rank fits of one data set by AICc, and average their estimates by AICc weight.

    A `c_hat` above 1 allows for overdispersion: it gives QAICc and widens every interval.
    """
    check_c_hat(c_hat)
    fits = [fit.widened(c_hat) for fit in fits]
    _refuse_unlike(fits)
    scores = [fit.qaicc(c_hat) for fit in fits]
    entered = {at: s for at, s in enumerate(scores) if s is not None and fits[at].converged}
    deltas = {at: score - min(entered.values()) for at, score in entered.items()}
    total = sum(math.exp(-delta / 2) for delta in deltas.values())
    weights = {at: math.exp(-delta / 2) / total for at, delta in deltas.items()}

    competing = [fits[at] for at in weights]
    averaged, incomplete = average(competing, list(weights.values()))
    rows = (RankedFit(f, scores[at], deltas.get(at), weights.get(at)) for at, f in enumerate(fits))
    return Comparison(tuple(rows), tuple(averaged), c_hat, _warnings(competing, incomplete))


def check_c_hat(c_hat: float) -> None:
    if not 1 <= c_hat <= MOST_C_HAT:
        raise ModelError(
            f"c-hat is {c_hat:g}, and must be from 1 to {MOST_C_HAT}. If yours is below 1, use 1."
        )


def _refuse_unlike(fits: list[Fit]) -> None:
    for fit in fits[1:]:
        if fit.data is not fits[0].data and fit.data.fingerprint != fits[0].data.fingerprint:
            differ = "likelihoods" if fit.data.type != fits[0].data.type else "data"
            raise ModelError(
                f"{fits[0].name} and {fit.name} were fitted with different {differ}, so their AICc "
                "cannot be compared. The histories, columns, groups, intervals and data type must "
                "all be the same."
            )


def _warnings(fits: list[Fit], incomplete: list[Estimate]) -> tuple[str, ...]:
    spellings = Counter(canonical(fit.model, family_for(fit.data.type).parameters) for fit in fits)
    warnings = [
        f"{name} is in the set {times} times, so it has {times} times its due weight."
        for name, times in spellings.items()
        if times > 1
    ]
    if incomplete:
        cells = listing((f"[{row.label}]" for row in incomplete), most=6)
        warnings.append(
            f"The average of {cells} leaves out models that cannot estimate it. "
            f"They hold under {NEGLIGIBLE_WEIGHT:.0%} of the weight."
        )
    return tuple(warnings)
