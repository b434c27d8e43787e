"""One estimated quantity, with its standard error and interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from markpy.design.parameters import Where, describe_cell
from markpy.inference.profile_curve import ProfileCurve

Z = 1.96  # exactly, as in MARK


class Status(StrEnum):
    OK = "ok"
    FIXED = "fixed"
    BOUNDARY = "boundary"
    """At 0 or 1, or N equal to the catch. It has a value but no standard error."""
    CONFOUNDED = "confounded"
    """The data cannot separate it from others, so it has no value."""
    UNBOUNDED = "unbounded"
    """The likelihood keeps rising as it grows, so it has no value."""
    REDUNDANT = "redundant"
    """A beta whose column adds nothing to the design."""
    UNCONVERGED = "unconverged"


AT_AN_END = (Status.BOUNDARY, Status.UNBOUNDED)


class Scale(StrEnum):
    """The scale on which an interval is symmetric."""

    LOGIT = "logit"
    LOG = "log"
    LINEAR = "linear"


@dataclass(frozen=True, kw_only=True)
class Estimate:
    parameter: str
    where: Where
    """The axes and data columns that it applies to. Empty for a total or a constant."""
    estimate: float | None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    """The 95% interval. With only a lower limit, it is open above."""
    status: Status = Status.OK
    at: Mapping[str, float] = field(default_factory=dict)
    """The values of any individual covariates."""
    derived: bool = False
    scale: Scale = Scale.LINEAR
    floor: float = 0.0
    """What it is known to be at least: for N, the animals caught."""
    model_share: float | None = None
    """For a model average, the share of its variance that comes from the choice of model."""
    ess: float | None = None
    r_hat: float | None = None
    """Of a posterior, whose estimate is the mean, `se` the SD and interval equal-tailed."""
    profile: ProfileCurve | None = field(default=None, repr=False)
    """If the interval comes from the profile likelihood, and not from `se`."""
    other_peak: float | None = None
    """Its value at a lower peak of the likelihood, if one fits nearly as well and disagrees."""

    @property
    def label(self) -> str:
        return describe_cell(self.parameter, self.where)

    def with_se(self, se: float | None) -> "Estimate":
        """This estimate with the given standard error, and the interval that follows from it."""
        if se is None or self.estimate is None:
            return replace(self, se=None, lower=None, upper=None, profile=None)
        lower, upper = interval(self.estimate, se, self.scale, self.floor)
        return replace(self, se=se, lower=lower, upper=upper, profile=None)

    def with_profile(self, profile: ProfileCurve) -> "Estimate":
        """This estimate with the interval that follows from its profile."""
        lower, upper = profile.at(-Z), profile.at(Z)
        if self.scale is not Scale.LINEAR:
            lower = max(lower, min(self.floor, profile.values[0]))
        if self.scale is Scale.LOGIT:
            upper = min(upper, 1.0)
        return replace(
            self, lower=lower, upper=upper if upper < math.inf else None, profile=profile
        )

    def widened(self, factor: float) -> "Estimate":
        """With its standard error multiplied by `factor`, and an interval to match."""
        wider = self.with_se(None if self.se is None else self.se * factor)
        return wider.with_profile(self.profile.widened(factor)) if self.profile else wider


def interval(
    value: float, se: float, scale: Scale, floor: float, z: float = Z
) -> tuple[float, float]:
    if se == 0:
        return value, value
    if scale is Scale.LINEAR:
        return value - z * se, value + z * se
    if scale is Scale.LOGIT:
        if not 0 < value < 1:  # only by rounding
            return 0.0, 1.0
        shrink = math.exp(-max(min(z * se / (value * (1 - value)), 700), -700))
        rest = 1 - value
        return value * shrink / (value * shrink + rest), value / (value + rest * shrink)
    # A category's N is a share of the total, and can fall short of the number classified.
    floor = floor if value > floor else 0.0
    beyond = value - floor
    factor = math.exp(z * math.sqrt(math.log1p((se / beyond) ** 2)))
    return floor + beyond / factor, floor + beyond * factor
