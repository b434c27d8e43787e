"""The profile likelihoods of many estimates, followed in step.

A limit is where the log-likelihood has dropped by 1.92, as it does 1.96 standard errors from a
peak. An estimate on a boundary comes from a count of zero, such as no animal missed. The drop is
then minus the log of the chance of that zero, and the exact limit is where the chance is 2.5%: a
drop of 3.69. So the part of any drop that comes from leaving a boundary counts for 1.92 / 3.69.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from markpy.arrays import Bools, Floats
from markpy.inference.estimate import AT_AN_END, Scale, Status, Z
from markpy.inference.limit_search import LEVEL, LimitSearch
from markpy.inference.measure import Row
from markpy.inference.profile_curve import ProfileCurve
from markpy.inference.profile_surface import Spot, Surface

_FROM_A_ZERO = Z**2 / 2 / -math.log(0.025)
_FAR = 14.0
"""On the logit or log scale: a millionth from a boundary, or a million times the catch."""
_TURN = np.linspace(0, np.pi / 2, 31)
_MOST_CV = 10.0
_HUGE = 1e100


class Profiler:
    def __init__(
        self, surface: Surface, own: Sequence[Row], goal: float, *, is_unasked: bool
    ) -> None:
        """`own` are all the fit's estimates. Each profile is followed to a root of `goal`."""
        self.surface, self._goal, self._is_unasked = surface, goal, is_unasked
        self._known: dict[object, Profile] = {}
        self._boundaries: list[Profile] = []
        self._boundaries = self.follow([row for row in own if row.estimate.status in AT_AN_END])

    @property
    def probes(self) -> list[Floats]:
        """Points within the limits that have been found so far, and at them."""
        sides = (side for profile in self._known.values() for side in profile.sides)
        return [spot.point for side in sides for spot in side.within]

    def follow(self, rows: Sequence[Row]) -> list["Profile"]:
        if not rows:
            return []
        surface = self.surface
        ordinary = surface.problem.scatter(np.random.default_rng(0), 0.1, 2)
        points = np.vstack([ordinary, surface.optimum.point, surface.peaks])
        profiles, new = [], []
        for row, at in zip(rows, surface.places([x.measure for x in rows], points).T, strict=True):
            key = (row.measure.ruler, *at[:3].round(9))  # many cells are one value, as when c is p
            if key not in self._known:
                self._known[key] = Profile(surface, row, at[2], at[3:])
                new.append(self._known[key])
            profiles.append(self._known[key])
        self._walk(new)
        return profiles

    def _walk(self, profiles: list["Profile"]) -> None:
        walks = {
            side.walk(self._goal, self._is_unasked): profile.row.estimate.status in AT_AN_END
            for profile in profiles
            for side in profile.sides
        }
        aims = {walk: aim for walk in walks if (aim := next(walk, None))}
        while aims:
            self.surface.problem.stage = f"Profiling: {len(aims)} of {len(walks)} limits to go"
            spots = self.surface.reach(list(aims.values()))
            for walk, spot, weight in zip(list(aims), spots, self._weights(spots), strict=True):
                try:
                    aims[walk] = walk.send(
                        replace(spot, weight=_FROM_A_ZERO if walks[walk] else weight)
                    )
                except StopIteration:
                    del aims[walk]

    def _weights(self, spots: list[Spot]) -> Floats:
        """What each one's drop counts for, given how far it has left the boundaries."""
        from_zeros = np.zeros(len(spots))
        if self._boundaries:
            measures = [profile.row.measure for profile in self._boundaries]
            places = self.surface.places(measures, np.array([spot.point for spot in spots]))
            for profile, own in zip(self._boundaries, places.T, strict=True):
                from_zeros = np.max([from_zeros, *(x.drop_at(own) for x in profile.sides)], axis=0)
        drops = np.maximum([spot.drop for spot in spots], 1e-9)
        return np.asarray(1 - (1 - _FROM_A_ZERO) * np.minimum(from_zeros / drops, 1))


class Profile:
    """One estimate's profile."""

    def __init__(self, surface: Surface, row: Row, origin: float, peaks: Floats) -> None:
        """`origin` is the estimate's place, and `peaks` its place at each of the surface's."""
        self.row, self._surface = row, surface
        estimate, ruler = row.estimate, row.measure.ruler
        low = math.log(1.001) if ruler.floor else -_FAR
        high = _FAR + math.log(surface.problem.design.data.animals) * (ruler.scale is Scale.LOG)
        step = 2.0
        if estimate.status is Status.OK and estimate.se:
            step = min(Z * row.se_in_places(origin), step)
            low = low if ruler.floor else min(low, origin - _FAR / 2)
            high = max(high, origin + _FAR / 2)
        elif estimate.status is Status.UNBOUNDED:
            origin = high
        elif estimate.estimate in (estimate.floor, 1.0 if ruler.scale is Scale.LOGIT else None):
            origin = low if estimate.estimate == estimate.floor else high
        self._origin = min(max(origin, low), high)
        spots = list(map(Spot, surface.peaks, peaks, surface.drops))
        self.sides = [
            LimitSearch(surface, row, spots, self._origin, end, sign, step)
            for end, sign in ((low, -1), (high, 1))
        ]

    def curve(self) -> ProfileCurve:
        ruler, below, above = self.row.measure.ruler, *self.sides
        centre = self.row.estimate.estimate
        centre = ruler.value(self._origin) if centre is None else centre
        lower, upper = (self._points(side, centre) for side in self.sides)
        if below.ran_out and ruler.scale is not Scale.LINEAR:
            least = min(ruler.floor, centre)
            lower[-1:] = [(lower[-1][0], least), (LEVEL, least)]
        if above.ran_out and ruler.scale is Scale.LOGIT:
            upper[-1:] = [(upper[-1][0], 1.0), (LEVEL, 1.0)]
        points = [*((-root, value) for root, value in reversed(lower)), (0.0, centre), *upper]
        roots, values = zip(*points, strict=True)
        is_open = above.ran_out and ruler.scale is not Scale.LOGIT
        return ProfileCurve(tuple(map(float, roots)), tuple(map(float, values)), bool(is_open))

    def _points(self, side: LimitSearch, centre: float) -> list[tuple[float, float]]:
        """Roots and values, outwards."""
        ruler, spots = self.row.measure.ruler, side.outline()
        roots = np.array([0.0, *(spot.root for spot in spots)])
        distances = np.maximum([0.0, *map(side.distance, spots)], 0.0)
        if (noise := self._noise(spots, distances[1:] > 0)).any():
            # Each root is spent partly on the betas and partly on the noise, as goes furthest.
            on_betas, on_noise = (np.outer(roots, each(_TURN)) for each in (np.cos, np.sin))
            further = np.interp(on_betas, roots, distances)
            further += on_noise * np.interp(on_betas, roots, noise)
            distances = np.where(roots < LEVEL, further.max(axis=1), 0.0)
        least = -math.inf if ruler.scale is Scale.LINEAR else min(ruler.floor, centre)
        points = []
        for root, distance in zip(roots[1:], np.maximum.accumulate(distances)[1:], strict=True):
            value = max(ruler.value(self._origin + side.sign * distance), least)
            is_beyond = distance > 0 and side.sign * (value - centre) > 0
            points.append((float(root), min(float(value), _HUGE) if is_beyond else centre))
        return points

    def _noise(self, spots: list[Spot], is_outward: Bools) -> Floats:
        """The error beyond that of the betas, in places: at the estimate, and at each spot."""
        measure, surface = self.row.measure, self._surface
        if measure.noise is None:
            return np.zeros(1)
        peak = Spot(surface.optimum.point, self._origin, 0.0)
        spots = [peak, *(x if out else peak for x, out in zip(spots, is_outward, strict=True))]
        errors = [measure.noise(surface.problem.betas(x.point))[measure.index] for x in spots]
        cvs = np.nan_to_num(np.divide(errors, [measure.ruler.per_place(x.place) for x in spots]))
        return np.asarray(np.sqrt(np.log1p(np.minimum(cvs, _MOST_CV) ** 2)))
