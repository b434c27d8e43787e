"""Leslie's and DeLury's regressions of catch per effort, on the catch or the effort so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from markpy.arrays import Floats
from markpy.data.catches import Passes
from markpy.estimators.by_group import Rate, Size, caution
from markpy.estimators.depletion import Method, removal_estimator, undepleted
from markpy.estimators.limits import whole
from markpy.estimators.options import Option, Takes
from markpy.inference.estimate import Scale, Z

_ROUNDING = 1e-9
_ROUNDS = 50
_AROUND = np.linspace(0, 2 * np.pi, 2001)
_NO_UPPER_LIMIT = caution(
    "Judged by the scatter of the passes about the line, the decline could be chance, so N has no "
    "upper limit. With equal effort and few passes, Zippin's method makes more of the data."
)


@dataclass(frozen=True)
class Line:
    """By least squares."""

    x: Floats
    y: Floats

    @property
    def spread(self) -> float:
        return float(((self.x - self.x.mean()) ** 2).sum())

    @property
    def fall(self) -> float:
        """Minus the slope, or 0 if the line does not fall."""
        falling = -float((self.x - self.x.mean()) @ (self.y - self.y.mean()))
        return falling / self.spread if falling > self._noise * math.sqrt(self.spread) else 0.0

    @property
    def scatter(self) -> float:
        misses = self.y - self.at(self.x)
        scatter = math.sqrt(misses @ misses / (len(misses) - 2))
        return scatter * (scatter > self._noise)

    @property
    def _noise(self) -> float:
        return _ROUNDING * float(np.abs(self.y).max())

    def at(self, x: Floats) -> Floats:
        return np.asarray(self.y.mean() - self.fall * (x - self.x.mean()))


def _so_far(values: Floats, halfway: bool) -> Floats:
    """The total before each pass, or to its middle."""
    return np.cumsum(values) - values / (1 + halfway)


def leslie_line(passes: Passes, correction: str) -> Line:
    return Line(_so_far(passes.catch, correction == "ricker"), passes.catch / passes.effort)


def delury_line(passes: Passes, correction: str) -> Line:
    return Line(
        _so_far(passes.effort, correction == "ricker"), np.log(passes.catch / passes.effort)
    )


def _leslie(passes: Passes, correction: str) -> Size:
    """Catch / effort = q (N - catch so far)."""
    line = leslie_line(passes, correction)
    if not (q := line.fall):
        return undepleted(passes)

    def size(fall: Floats, level: Floats) -> Floats:
        return np.asarray(line.x.mean() + level / fall)

    # A catch is binomial. Half an animal keeps a variance for one that takes none, or all.
    left = np.maximum(line.x.mean() + line.y.mean() / q - _so_far(passes.catch, False), 0)
    shares = (passes.catch + 0.5) / (np.maximum(left, passes.catch) + 1)
    return _from_line(passes, line, size, (passes.catch + 0.5) * (1 - shares) / passes.effort**2)


def _delury(passes: Passes, correction: str) -> Size:
    """A pass of effort f takes 1 - exp(-k f) of the N exp(-k E) animals left by effort E."""
    middles, effort = delury_line(passes, "ricker"), passes.effort

    def curvature(fall: Floats | float) -> Floats:
        """The log of a pass's catch, over that at the rate which held at its middle."""
        pressure = np.maximum(np.multiply.outer(fall, effort), _ROUNDING)
        return np.asarray(pressure / 2 + np.log(-np.expm1(-pressure) / pressure))

    line = middles
    for _ in range(_ROUNDS if np.ptp(effort) else 1):
        held = curvature(line.fall)
        line = Line(middles.x, middles.y - held + held.mean())
    if not (line.fall and middles.fall):
        return undepleted(passes)

    def rough_size(fall: Floats, level: Floats) -> Floats:
        return np.asarray(np.exp(np.minimum(level + fall * line.x.mean(), 300)) / fall)

    def size(fall: Floats, level: Floats) -> Floats:
        return rough_size(fall, level - curvature(fall).mean(axis=-1))

    found = _from_line(passes, line, size, 1 / passes.catch)
    if correction == "ricker":
        rickers = _from_line(passes, middles, rough_size, 1 / passes.catch)
        return replace(rickers, limits=found.limits, remarks=found.remarks)
    return replace(found, rate=found.rate and _as_share(found.rate))


def _as_share(rate: Rate) -> Rate:
    """q = 1 - exp(slope), which is what one unit of effort takes."""
    spared = math.exp(-min(rate.value, 300))
    limits = rate.limits and (-math.expm1(-rate.limits[0]), -math.expm1(-rate.limits[1]))
    return Rate("q", 1 - spared, rate.se * spared, rate.scale, rate.effect / spared, limits)


def _from_line(
    passes: Passes, line: Line, size: Callable[[Floats, Floats], Floats], variances: Floats
) -> Size:
    """`size` is N for a fall and a mean level, and `variances` are those of y by chance alone.

    The interval is the range of N over all the lines that Student's t does not reject, which
    for Leslie's is Fieller's. A few points can line up by luck, so they are never taken to
    scatter less than chance makes them.
    """
    from scipy.special import stdtrit

    points, fall, level = len(line.x), line.fall, float(line.y.mean())
    units = 1 / np.sqrt([line.spread, points])
    margin = max(stdtrit(points - 2, 0.975) * line.scatter, Z * math.sqrt(variances.mean()))
    reach = margin * units
    falls, levels = fall + reach[0] * np.cos(_AROUND), level + reach[1] * np.sin(_AROUND)
    sizes, is_closed = size(falls[falls > 0], levels[falls > 0]), fall > reach[0]

    steps = 1e-6 * np.array([fall, abs(level) + 1])
    value, *moved = size(fall + steps[0] * np.eye(3)[1], level + steps[1] * np.eye(3)[2])
    slopes = (np.array(moved) - value) / steps
    rate_limits = max(fall - reach[0], 0.0), fall + reach[0]
    return Size(
        float(passes.catch.sum()),
        float(value),
        line.scatter * math.hypot(*slopes * units),
        Rate("q", fall, line.scatter * units[0], Scale.LOG, slopes[0], rate_limits),
        () if is_closed else _NO_UPPER_LIMIT,
        whole((sizes.min(), sizes.max() if is_closed else math.inf)),
    )


def _needs_three_passes(passes: Passes) -> str | None:
    return "A regression needs at least 3 passes." if len(passes.catch) < 3 else None


def _needs_logarithms(passes: Passes) -> str | None:
    if not passes.catch.all():
        return "This method takes the logarithm of each catch, and one of them is 0."
    return _needs_three_passes(passes)


_CORRECTION = Option(
    "correction",
    "Correction",
    Takes.CHOICE,
    "Ricker's counts half of each pass as already made, since animals grow scarcer during it.",
    default="none",
    choices={"none": "None", "ricker": "Ricker's half step"},
)
ESTIMATORS = (
    removal_estimator(
        "Leslie",
        Method(_leslie, _needs_three_passes, "regression", (_CORRECTION,)),
        "Leslie's regression on the catch so far, for any effort.",
    ),
    removal_estimator(
        "DeLury",
        Method(_delury, _needs_logarithms, "regression", (_CORRECTION,)),
        "DeLury's regression on the effort so far, for many passes with good catches.",
    ),
)
