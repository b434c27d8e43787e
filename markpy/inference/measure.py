"""An estimate as a function of the betas, which is what a profile follows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from markpy.arrays import Floats
from markpy.autodiff import Function
from markpy.inference.estimate import Estimate, Scale

_OVERFLOW = 700.0


@dataclass(frozen=True)
class Ruler:
    """The scale on which a profile is followed. A value's *place* is its logit, the log of what
    is above its floor, or the value itself."""

    scale: Scale
    floor: float = 0.0

    @property
    def zero(self) -> float:
        """One below the floor, so that N can reach the catch."""
        return self.floor - 1 if self.floor else 0.0

    def value(self, place: float) -> float:
        if self.scale is Scale.LINEAR:
            return place
        odds = math.exp(min(place, _OVERFLOW))
        return odds / (1 + odds) if self.scale is Scale.LOGIT else self.zero + odds

    def per_place(self, place: float) -> float:
        """How fast the value rises there."""
        if self.scale is Scale.LOGIT:
            return self.value(place) * self.value(-place)
        return math.exp(min(place, _OVERFLOW)) if self.scale is Scale.LOG else 1.0


@dataclass(frozen=True)
class Measure:
    """How an estimate depends on the betas."""

    places: Function
    """Of many estimates, on its last axis, so that they are computed together."""
    index: int
    ruler: Ruler
    noise: Callable[[Floats], Floats] | None = None
    """For the same estimates, the standard error that would be left if the betas were known."""


class Row(NamedTuple):
    estimate: Estimate
    loadings: Floats
    measure: Measure

    def se_in_places(self, place: float) -> float:
        """0 if it has none. `place` is its own."""
        return (self.estimate.se or 0.0) / max(self.measure.ruler.per_place(place), 1e-300)
