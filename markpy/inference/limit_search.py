"""Following one estimate's profile out to its limit on one side."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np

from markpy.arrays import Floats
from markpy.design.parameters import MIX
from markpy.inference.estimate import AT_AN_END, Z
from markpy.inference.latent_classes import class_order
from markpy.inference.measure import Row
from markpy.inference.profile_surface import PULL, Aim, Spot, Surface

_STIFFNESS = 100.0
"""Of the penalty, as a multiple of the profile's own curvature."""
_NEAR, _CLOSE = 0.15, 0.01
"""How far a root may be from its goal: while the pull acts, and in the end."""
_FURTHER = 1.7
"""A curve is followed to this multiple of its goal, which serves for a c-hat of up to 3."""
_LONGEST_STEP = 3.0
_MOST_STEPS = 40
_PINCHED = 5e-3
_MOST_BRANCHES = 3
LEVEL = 100.0
"""The root just past an edge that a value cannot cross."""

_Result = TypeVar("_Result")
Steps: TypeAlias = Generator[Aim, Spot, _Result]
"""A search, which asks for one spot at a time so that many can share the work."""


class LimitSearch:
    """The search on one side of an estimate. A *distance* is outwards from its place."""

    def __init__(
        self,
        surface: Surface,
        row: Row,
        peaks: list[Spot],
        origin: float,
        end: float,
        sign: int,
        step: float,
    ) -> None:
        self._surface, self._measure, self._peaks = surface, row.measure, peaks
        self._origin, self.sign, self._step = origin, sign, step
        self._is_from_an_end = row.estimate.status in AT_AN_END
        self._range = sign * (end - origin)
        self._spots = list(peaks)
        self._others = [*surface.peaks[1:], *surface.other_starts]
        self._order = None
        """Of the latent classes. If they changed places, this would be another class's estimate."""
        if MIX in row.estimate.where:
            self._order = class_order(surface.problem, peaks[0].point)
            self._others = []
        self._goal = 0.0
        self.limit: Spot | None = None
        self.ran_out = False
        """Whether the likelihood was still high at the end of the range."""

    @property
    def within(self) -> list[Spot]:
        return [spot for spot in self._spots if spot.root < self._goal + _NEAR]

    def distance(self, spot: Spot) -> float:
        return self.sign * (spot.place - self._origin)

    def drop_at(self, places: Floats) -> Floats:
        """On this side of a boundary, where the drop is about linear in the odds."""
        spots = [spot for spot in self.outline() if spot.root < LEVEL]
        distances = [0.0, *map(self.distance, spots)]
        odds, known = (
            np.exp(np.minimum(x, 100.0)) for x in (self.sign * (places - self._origin), distances)
        )
        return np.asarray(np.interp(odds, known, [0.0, *(spot.drop for spot in spots)]))

    def outline(self) -> list[Spot]:
        """The spots that no other beats in both distance and drop, outwards."""
        assert self.limit
        limit, found = self.limit, [self.limit]
        for spot in self._spots:
            further = self.distance(spot) - self.distance(limit)
            if further * (spot.root - limit.root) > 0 and abs(spot.root - limit.root) > _NEAR:
                found.append(spot)
        kept: list[Spot] = []
        for spot in sorted(found, key=lambda spot: spot.root):
            is_new = not kept or self.distance(spot) > self.distance(kept[-1])
            if spot is limit or (is_new and spot.root > _NEAR and math.isfinite(spot.root)):
                kept.append(spot)
        return kept

    def walk(self, goal: float, is_unasked: bool) -> Steps[None]:
        """Unasked, it goes on past the limit, for any c-hat to come. But nobody waits for that, or
        for the last digit, in a large model."""
        self._goal = goal
        last = self._furthest(goal)
        if self._range <= 0:
            self.limit, self.ran_out = replace(last, place=self._origin, drop=0.0), True
            return
        is_brief = is_unasked and self._surface.is_large
        final = last = yield from self._approach(last, goal, _NEAR, PULL)
        if not is_brief:
            final = last = yield from self._best_branch(last)
        if not is_brief and not self._is_out(last, goal):
            final = yield from self._aimed(last, self._aim(last), 0.0)
            final = yield from self._approach(final, goal, _CLOSE, 0.0)
        self.limit, self.ran_out = self._at_goal(final, goal), self._is_out(final, goal)
        is_wanted = self._is_from_an_end or not (is_brief or self._order)
        if is_unasked and is_wanted and not self.ran_out and abs(final.root - goal) < _NEAR:
            goal *= _FURTHER
            beyond = yield from self._approach(self._furthest(goal, last), goal, 0.3 * Z, PULL)
            self.ran_out = self._is_out(beyond, goal)

    def _best_branch(self, last: Spot) -> Steps[Spot]:
        """The profile may have a better branch, which its own points do not lead to."""
        for _ in range(_MOST_BRANCHES if self._surface.is_treacherous and not self._order else 0):
            if self._is_out(last, self._goal):
                break
            halfway = (last.point + self._surface.problem.start) / 2
            last = yield from self._aimed(last, self._aim(last), PULL, halfway, *self._others)
            if last.root > self._goal - _NEAR:
                break
            last = yield from self._approach(last, self._goal, _NEAR, PULL)
        return last

    def _aim(self, spot: Spot) -> float:
        """The distance of the limit, as well as can be told from a spot."""
        is_near = abs(spot.root - self._goal) < 2 * _NEAR
        guess = self._newton(spot, self._goal) if is_near else self.distance(spot)
        return min(guess, self.distance(spot) + _LONGEST_STEP, self._range)

    def _furthest(self, goal: float, *others: Spot) -> Spot:
        inside = (spot for spot in self._peaks if spot.root < goal)
        return max([*others, *inside], key=self.distance)

    def _is_out(self, spot: Spot, goal: float) -> bool:
        return spot.root < goal and self.distance(spot) > self._range - 0.5

    def _at_goal(self, spot: Spot, goal: float) -> Spot:
        if self._is_out(spot, goal):
            return spot
        if spot.root < goal - _NEAR:  # it has met an edge, such as all that fixed shares leave
            edge = replace(spot, place=spot.place + self.sign * 1e-9, drop=LEVEL**2, weight=1.0)
            self._spots.append(edge)
        is_near = abs(spot.root - goal) < _NEAR and self._shows(spot, goal)
        distance = self._newton(spot, goal) if is_near else self.distance(spot)
        return replace(
            spot, place=self._origin + self.sign * distance, drop=goal**2 / 2 / spot.weight
        )

    def _approach(self, last: Spot, goal: float, tolerance: float, pull: float) -> Steps[Spot]:
        """From a spot to one whose root is near the goal, or as far as it can go."""
        inside, outside = (last, None) if last.root < goal else (self._furthest(goal), last)
        wanted, stride = max(self.distance(last), 0.0), min(self._step, _LONGEST_STEP)
        is_confirmed = False
        for _ in range(_MOST_STEPS):
            is_near = abs(last.root - goal) < tolerance
            if (is_near and (tolerance > _NEAR or self._shows(last, goal))) or self._is_out(
                last, goal
            ):
                return last
            if outside is None and wanted >= self._range:
                return inside
            if outside is None:
                is_stalled = self.distance(last) < wanted - stride / 2
                wanted = min(wanted + stride, self._range)
                if not is_stalled and self._points_onward(last, goal):
                    wanted = min(wanted, self._newton(last, goal))
                # Past the corner of a link there is no slope at all.
                others = self._others if is_stalled else []
                last = yield from self._aimed(last, wanted, pull, *others)
                is_level = last.root < inside.root + _NEAR and wanted > _LONGEST_STEP
                stride = 2 * stride if is_level else min(2 * stride, _LONGEST_STEP)
            elif (gap := self.distance(outside) - self.distance(inside)) > _PINCHED * self._step:
                wanted, near = self._between(inside, outside, goal)
                last = yield from self._aimed(near, wanted, pull, inside.point, scale=4 * gap)
                if last.place in (inside.place, outside.place):  # rounding allows no better
                    break
            elif is_confirmed:
                return inside
            else:  # the step that overshot may have landed on a worse branch
                wanted, outside, is_confirmed = self.distance(inside), None, True
                last, stride = inside, self._step / 8
            inside, outside = (last, outside) if last.root < goal else (inside, last)
        return outside or inside  # too wide is better than too narrow

    def _between(self, inside: Spot, outside: Spot, goal: float) -> tuple[float, Spot]:
        """The distance to try next, and the spot to start from."""
        low, high = self.distance(inside), self.distance(outside)
        for near in sorted([inside, outside], key=lambda spot: abs(spot.root - goal)):
            if self._points_onward(near, goal) and low < self._newton(near, goal) < high:
                return self._newton(near, goal), near
        return (low + high) / 2, inside

    def _shows(self, spot: Spot, goal: float) -> bool:
        """Whether the goal is a short step away. On a level profile, a near root may be far off."""
        step = abs(self._newton(spot, goal) - self.distance(spot))
        return self._points_onward(spot, goal) and step < self._step / 3

    def _points_onward(self, spot: Spot, goal: float) -> bool:
        """Whether its slope is a guide. Close to a peak it is mostly rounding."""
        return goal / 4 < spot.root < math.inf and self.sign * spot.slope > 0

    def _aimed(
        self, near: Spot, wanted: float, pull: float, *starts: Floats, scale: float = 1.0
    ) -> Steps[Spot]:
        """The spot at about that distance. `scale` is how far the root may take to change."""
        stiffness = _STIFFNESS * self._goal**2 / min(max(wanted, self._step), scale, 1.0) ** 2
        target = self._origin + self.sign * wanted + near.slope / stiffness
        points = np.array([near.point, *(start for start in starts if start is not near.point)])
        spot = yield Aim(self._measure, points, target, stiffness, pull)
        if self._order and class_order(self._surface.problem, spot.point) != self._order:
            return replace(spot, place=self._origin + self.sign * wanted, drop=math.inf)
        self._spots.append(spot)
        return spot

    def _newton(self, spot: Spot, goal: float) -> float:
        """The distance at which the root should reach the goal."""
        slope = self.sign * spot.slope * spot.weight
        if slope <= 0 or not math.isfinite(spot.drop):
            return self.distance(spot)
        if self._is_from_an_end and spot.root > 0:  # the root then grows exponentially
            return self.distance(spot) + math.log(goal / spot.root) * spot.root**2 / slope
        return self.distance(spot) + (goal - spot.root) * spot.root / slope
