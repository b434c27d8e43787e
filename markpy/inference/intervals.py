"""Which estimates get a profile interval unasked.

An interval from a standard error assumes one peak, shaped like a parabola. That fails on a
boundary, in a mixture, for an N from few recaptures and among rival peaks. It also fails for each
estimate that would move if one of those did.
"""

from collections.abc import Sequence

import numpy as np

from markpy.arrays import Floats
from markpy.design.parameters import MIX
from markpy.inference.estimate import AT_AN_END, Estimate, Status, Z
from markpy.inference.measure import Row
from markpy.inference.problem import Problem
from markpy.inference.profile_surface import Surface
from markpy.inference.profiler import Profiler

_MOVED = 0.7
"""Standard errors. If an estimate moves less, its profile is at most 6% wider on that side."""


def is_irregular(problem: Problem, row: Estimate) -> bool:
    """Whether it needs a profile on its own account."""
    if row.status is not Status.OK:
        return row.status in AT_AN_END
    if problem.design.data.classes > 1:
        return row.derived or MIX in row.where
    return is_vague_size(problem, row.parameter, row.estimate or 0.0, row.se or 0.0)


def is_regular(problem: Problem, rows: Sequence[Row]) -> bool:
    return not any(is_irregular(problem, row.estimate) for row in rows)


def is_vague_size(problem: Problem, parameter: str, value: float, se: float) -> bool:
    """Whether it is an N that rests on too few recaptures for an ordinary interval."""
    return parameter == "N" and se > problem.likelihood.most_regular_cv * value


def with_profiles(surface: Surface, own: Sequence[Row], rows: Sequence[Row]) -> list[Estimate]:
    """The estimates of `rows`, which are the fit's `own` or follow from them."""
    problem, profiler = surface.problem, Profiler(surface, own, Z, is_unasked=True)
    profiler.follow([row for row in (*own, *rows) if is_irregular(problem, row.estimate)])
    peaks = surface.peaks[surface.drops < Z**2 / 2]
    points = np.vstack([surface.optimum.point, peaks, *profiler.probes])
    places = surface.places([row.measure for row in rows], points).T
    wanted = {
        at: row
        for at, row in enumerate(rows)
        if is_irregular(problem, row.estimate) or _moves(row, places[at])
    }
    profiles = dict(zip(wanted, profiler.follow(list(wanted.values())), strict=True))
    return [
        row.estimate.with_profile(profiles[at].curve()) if at in profiles else row.estimate
        for at, row in enumerate(rows)
    ]


def _moves(row: Row, places: Floats) -> bool:
    """Whether any of these places is far from the first, which is the estimate's."""
    move = np.abs(places - places[0]).max()
    return row.estimate.status is Status.OK and move > _MOVED * row.se_in_places(places[0])
