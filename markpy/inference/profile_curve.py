"""A few points of an estimate's profile likelihood, from which its limits follow for any c-hat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from markpy.arrays import Floats

_STEPS = 200
_FAR = 8.0
"""A root beyond which there is no weight to speak of."""


@dataclass(frozen=True)
class ProfileCurve:
    """The *root* at a value is the root of what it adds to −2 ln L, with a minus sign below the
    estimate. The 95% limits are at roots of −1.96 and 1.96."""

    roots: tuple[float, ...]
    values: tuple[float, ...]
    """Both rise, or stay level."""
    is_open: bool = False
    """Whether larger values than the last fit as well as it does."""

    def at(self, root: float) -> float:
        """Infinite if there is no such value. Past the last point it goes on as it came."""
        roots, places = self.roots, self._placed(self.values)
        if root > roots[-1] and self.is_open:
            return math.inf
        place = float(np.interp(root, roots, places))
        end = 0 if root < roots[0] else -1
        if not roots[0] <= root <= roots[-1] and roots[end]:
            place += (places[end] - np.interp(0, roots, places)) * (root / roots[end] - 1)
        return math.exp(min(place, 700)) if self._is_positive else place

    def share_below(self, values: Floats) -> Floats:
        """The confidence that the truth is below each."""
        last = self.roots[-1] if self.is_open else _FAR
        places = self._placed(np.maximum(values, 1e-300) if self._is_positive else values)
        roots = np.interp(places, self._placed(self.values), self.roots, left=-_FAR, right=last)
        return np.asarray(scipy.special.ndtr(roots))

    def widened(self, factor: float) -> "ProfileCurve":
        """As when standard errors are multiplied by `factor`."""
        return replace(self, roots=tuple(root / factor for root in self.roots))

    @property
    def _is_positive(self) -> bool:
        """A number of animals is followed on the log scale."""
        return self.values[0] > 0 and self.values[-1] > 1

    def _placed(self, values: Sequence[float] | Floats) -> Floats:
        return np.log(values) if self._is_positive else np.asarray(values, dtype=np.float64)


def mixed(curves: Sequence[ProfileCurve], weights: Sequence[float], root: float) -> float:
    """The value at which the weighted mean of the curves' tail areas is that of `root`."""
    ends = [curve.at(root) for curve in curves]
    low, high = min(ends), max(ends)
    if low == high:
        return low
    known = [*ends, *(value for curve in curves for value in curve.values)]
    known = [value for value in known if low <= value <= high and value < math.inf]
    values = np.union1d(known, np.linspace(min(known), max(known), _STEPS))
    shares = np.average([curve.share_below(values) for curve in curves], axis=0, weights=weights)
    return float(np.interp(scipy.special.ndtr(root), shares, values, right=high))
