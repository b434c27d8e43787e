"""The highest peak of a likelihood with its estimates, and any rival that gives another answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from markpy.design.parameters import MIX
from markpy.inference.estimate import AT_AN_END, Estimate, Status
from markpy.inference.intervals import is_regular, with_profiles
from markpy.inference.latent_classes import in_class_order
from markpy.inference.measure import Row
from markpy.inference.optimiser import Optimum, maximise, settle
from markpy.inference.problem import Problem
from markpy.inference.profile_surface import HigherPeakError, Surface
from markpy.inference.readout import Readout
from markpy.inference.result import Diagnostic
from markpy.inference.structure import Structure

_NEARLY_AS_GOOD = 3.5
"""In log-likelihood. A model that is 7 behind in AIC still has some support."""
_ANOTHER_PEAK = 0.01
_VALUED = (Status.OK, *AT_AN_END)
_MOST_RIVALS = 3
_MOST_CLIMBS = 4


@dataclass(frozen=True, eq=False)
class Peak:
    optimum: Optimum
    rows: Sequence[Row]
    """The derived estimates, and then the real ones."""
    betas: Sequence[Row]
    rivalry: Diagnostic | None = None


def highest_peak(problem: Problem, structure: Structure) -> Peak:
    """A profile sometimes comes upon a higher peak, and the search then starts again from there."""
    optimum = maximise(problem)
    for _ in range(_MOST_CLIMBS):
        try:
            return _explored(problem, _read(problem, optimum, structure), structure)
        except HigherPeakError as higher:
            optimum = maximise(problem, higher.point)
    return _read(problem, replace(optimum, converged=False), structure)


def _read(problem: Problem, optimum: Optimum, structure: Structure) -> Peak:
    optimum = in_class_order(problem, optimum)
    readout = Readout(problem, optimum, structure)
    return Peak(optimum, readout.derived() + readout.reals(), readout.betas())


def _explored(problem: Problem, peak: Peak, structure: Structure) -> Peak:
    optimum, rows = peak.optimum, peak.rows
    regular = is_regular(problem, rows)
    if (regular and not optimum.other_ends) or not optimum.converged or not len(optimum.point):
        return peak
    problem.stage = "Looking for other peaks"
    surface = Surface(problem, optimum, is_regular=regular)
    rival = next((x for x in _others(surface, peak, structure) if _disagreements(peak, x)), None)
    values = {x.estimate.label: x.estimate.estimate for x in rival.rows} if rival else {}
    rows = [
        row._replace(estimate=replace(each, other_peak=values.get(each.label)))
        for row, each in zip(rows, with_profiles(surface, rows, rows), strict=True)
    ]
    return replace(peak, rows=rows, rivalry=_rivalry(peak, rival) if rival else None)


def _others(surface: Surface, best: Peak, structure: Structure) -> Iterator[Peak]:
    """The peaks that fit nearly as well and might disagree, highest first."""
    problem, least = surface.problem, surface.optimum.value
    gaps = problem.objectives(surface.peaks) - least
    rows = [x for x in best.rows if MIX not in x.estimate.where and x.estimate.status in _VALUED]
    if not rows:
        return
    places = surface.places([row.measure for row in rows], surface.peaks)
    own = places[gaps.argmin()]
    errors = [row.se_in_places(place) or 1.0 for row, place in zip(rows, own, strict=True)]
    is_far = (np.abs(places - own) > np.minimum(errors, 1.0)).any(axis=1)
    for point in surface.peaks[is_far & (gaps < _NEARLY_AS_GOOD)][:_MOST_RIVALS]:
        optimum = settle(problem, point)
        if optimum.value < least - _ANOTHER_PEAK:
            raise HigherPeakError(optimum.point)
        if optimum.converged and optimum.value > least + _ANOTHER_PEAK:
            yield _read(problem, optimum, structure)


def _disagreements(best: Peak, rival: Peak) -> list[tuple[Estimate, Estimate]]:
    """The pairs in which one peak's value is outside the other's ordinary interval. Latent classes
    always differ between peaks, and are no answer in themselves."""
    own = {x.estimate.label: x.estimate for x in best.rows if MIX not in x.estimate.where}
    pairs = ((own[x.estimate.label], x.estimate) for x in rival.rows if x.estimate.label in own)
    return [pair for pair in pairs if _excludes(*pair) or _excludes(*pair[::-1])]


def _excludes(one: Estimate, other: Estimate) -> bool:
    if not one.se or one.lower is None or one.upper is None:
        return False
    if other.estimate is None:
        return other.status is Status.UNBOUNDED
    return not one.lower <= other.estimate <= one.upper


def _rivalry(best: Peak, rival: Peak) -> Diagnostic:
    one, other = _disagreements(best, rival)[0]
    gap = 2 * (rival.optimum.value - best.optimum.value)
    return Diagnostic(
        "two-peaks",
        f"Another peak of the likelihood fits nearly as well, with -2 log L only {gap:.2f} higher. "
        f"There [{one.label}] is {_in_words(other)}, and here it is {_in_words(one)}. The "
        "model's estimates show both. The data hardly choose between them, so quote both, or use a "
        "simpler model.",
    )


def _in_words(row: Estimate) -> str:
    if row.estimate is None:
        return "infinite"
    return f"{row.estimate:,.0f}" if row.estimate >= 100 else f"{row.estimate:.3g}"
