"""A model joined to its data: the function that the optimiser sees."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import cast

import numpy as np
import scipy  # its submodules load when first used, which keeps the start page quick

from markpy import autodiff
from markpy.arrays import Floats, Ints
from markpy.autodiff import Function, LinearMap, Sum, Traced
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.predictor import Lookup, Predictor
from markpy.design.unit_links import UnitLinks
from markpy.errors import ModelError, quoted, suggestion
from markpy.families.family import LocalOptima
from markpy.families.likelihood import Reals
from markpy.families.profiled import ProfiledLikelihood
from markpy.families.registry import family_for
from markpy.inference.basis import orthonormal_basis
from markpy.inference.estimate import Estimate
from markpy.inference.portions import (
    ENOUGH_ROWS,
    Portion,
    block_weights,
    sample_weights,
    score_spread,
)

Progress = Callable[[str], None]

_UNITS_AT_A_TIME = 20_000
_UNSEEN_SHARE = 0.1
"""Of the usual curvature, for directions that a sample of the rows says nothing about."""


class Problem:
    """A *point* holds the betas in the coordinates of `basis`.

    Steps are measured in logits or logs, whatever the link: each unit's row of the design is
    multiplied by the steepness of its link at the start.
    """

    def __init__(self, data: Dataset, model: Model, progress: Progress | None = None) -> None:
        self.family = family_for(data.type)
        self.design = self.family.compile(model, data)
        self.likelihood = self.family.likelihood(self.design.data)
        self.stage = "Preparing"
        """What is being done, as told to `progress`."""
        self._progress = progress

        self.report()
        lookups = self.likelihood.lookups
        self.predictors = {
            name: Predictor.for_lookup(self.design, name, lookup)
            for name, lookup in lookups.items()
        }
        self.report()
        predictors = self.predictors.values()
        self.width = sum(lookup.cells.size for lookup in lookups.values())
        if isinstance(self.likelihood, ProfiledLikelihood):
            self.width += self.likelihood.width
        units = scipy.sparse.vstack([predictor.design for predictor in predictors], format="csr")

        # Weighting by animals makes the curvature about the same in every coordinate.
        starts = [_unit_starts(self.predictors[name], lookups[name]) for name in lookups]
        weights, targets, self._steepness = map(np.concatenate, zip(*starts, strict=True))
        weights /= self.design.data.animals
        self._units = (scipy.sparse.diags_array(self._steepness) @ units).tocsr()
        self.has_unusual_links = any(predictor.links.unusual.any() for predictor in predictors)
        self.basis = orthonormal_basis(scipy.sparse.diags_array(np.sqrt(weights)) @ self._units)
        self._to_betas = LinearMap(self.basis.to_betas)
        self.start: Floats = (self._units.T @ (weights * targets)) @ self.basis.to_betas
        """The least-squares fit to the likelihood's rough values."""
        self.given_starts = self._points_given(model.starts)
        self.sample = self._sample()
        """Some of the rows, if there are many and each one's probability is its own affair."""
        self._blocks = self._exact_blocks() if self.sample else []

    @property
    def is_rugged(self) -> bool:
        """Whether local optima are common, whatever the model."""
        is_profile = isinstance(self.likelihood, ProfiledLikelihood) and len(self.start) > 1
        return is_profile or self.design.data.classes > 1

    @property
    def may_have_local_optima(self) -> bool:
        if self.has_unusual_links or self.is_rugged or self.family.always_restarts(self.design):
            return True
        free = sum(predictor.freedom for predictor in self.predictors.values())
        constrained = len(self.start) < free or not np.isnan(self.design.matrix.fixed).all()
        return self.family.local_optima is not LocalOptima.NEVER and constrained

    def rough_hessian(self, usual: float) -> Floats:
        """A first guess for the descent. `usual` is the curvature to assume if no more is known."""
        diagonal = usual * np.eye(len(self.start))
        if self.sample:
            return self.sample.information(self.betas(self.start)) + _UNSEEN_SHARE * diagonal
        data = self.design.data
        is_plain = self.family.takes_covariates and not self.family.always_restarts(self.design)
        if len(data) < ENOUGH_ROWS or not is_plain:
            return diagonal
        scores = self.slopes(lambda x: self.likelihood.log_probabilities(self.reals(x)), self.start)
        return score_spread(scores, data.counts) + _UNSEEN_SHARE * diagonal

    def report(self) -> None:
        if self._progress:
            self._progress(self.stage)

    def betas(self, point: Traced) -> Traced:
        return self._to_betas(point)

    def point_of(self, betas: Iterable[Estimate]) -> Floats:
        """Where a fit of this model ended, from its betas."""
        return self._point_at(np.array([beta.estimate or 0.0 for beta in betas]))

    def reals(self, betas: Traced) -> Reals:
        self.report()  # every evaluation passes here, so a cancel never waits long
        return {name: predictor(betas) for name, predictor in self.predictors.items()}

    @property
    def objective(self) -> Function:
        """Minus the log-likelihood, as a function of the point, unless a copy was given another."""
        if "objective" in vars(self):
            return cast(Function, vars(self)["objective"])
        if self._blocks:
            return Sum([partial(self._cost, block) for block in self._blocks])
        return partial(self._cost, self)

    def objectives(self, points: Floats) -> Floats:
        """The objective at each row, infinite where it cannot be computed."""
        values = autodiff.values(self.objective, points, self.width)
        return np.where(np.isfinite(values), values, np.inf)

    def slopes(self, function: Function, point: Floats, along: Floats | None = None) -> Floats:
        """The Jacobian of a function of the betas, in the point's coordinates or `along` some
        directions in them, one per column."""
        directions = self.basis.to_betas if along is None else self.basis.to_betas @ along
        return autodiff.jacobian(function, self.betas(point), directions, self.width)

    def linear_predictors(self, point: Floats) -> Floats:
        """Each unit's logit, or log, whatever its link."""
        return np.concatenate([links.natural(eta) for links, eta in self._by_parameter(point)])

    def distances(self, point: Floats, size: float) -> Floats:
        """How far each unit is from a logit of that size, on its own side of 0."""
        moves = (
            links.from_natural(size * np.sign(links.natural(eta))) - eta
            for links, eta in self._by_parameter(point)
        )
        return np.asarray(np.concatenate(list(moves)) * self._steepness)

    def link_cautions(self, point: Floats) -> Iterator[str]:
        """Where each value has a beta of its own, passing the end of a link changes nothing."""
        for (name, predictor), (links, eta) in zip(
            self.predictors.items(), self._by_parameter(point), strict=True
        ):
            betas = np.unique(predictor.design.indices)
            if np.count_nonzero(~self.basis.redundant[betas]) < predictor.freedom:
                for link in links.overrun(eta, predictor.free):
                    yield (
                        f"Under the {link} link, {name} passes the end of its range for some cells "
                        "or animals, so its effects no longer add up. Use the "
                        f"{predictor.parameter.link_name} link."
                    )

    def unit_slopes(self, units: Ints) -> Floats:
        return np.asarray(self._units[units] @ self.basis.to_betas)

    def reach(self, directions: Floats) -> Floats:
        """For each column, the most that a unit step along it moves any linear predictor."""
        changes, size = self.basis.to_betas @ directions, _UNITS_AT_A_TIME
        blocks = (self._units[top : top + size] for top in range(0, self._units.shape[0], size))
        return np.asarray(np.max([np.abs(block @ changes).max(axis=0) for block in blocks], axis=0))

    def column_sizes(self) -> Floats:
        """For each beta, the most that adding 1 to it moves any linear predictor."""
        sizes = np.zeros(self._units.shape[1])
        np.maximum.at(sizes, self._units.indices, np.abs(self._units.data))
        return sizes

    @cached_property
    def coordinate_reach(self) -> Floats:
        return self.reach(np.eye(len(self.start)))

    def scatter(self, random: np.random.Generator, spread: float, count: int) -> Floats:
        """Points that differ from the start by about `spread` on the link scale."""
        steps = random.normal(size=(count, len(self.start))) / self.coordinate_reach
        return self.start + spread * steps

    def _cost(self, rows: "Problem | Portion", point: Traced) -> Traced:
        self.report()
        return -rows.likelihood.log_likelihood(rows.reals(self.betas(point)))

    def _portion(self, weights: Floats) -> Portion:
        self.report()
        return Portion(self.family, self.design, self.basis.to_betas, weights)

    def _sample(self) -> Portion | None:
        weights = sample_weights(self.design.data) if self.family.takes_covariates else None
        if weights is None:
            return None
        sample, betas = self._portion(weights), self.betas(self.start)
        whole = self.likelihood.log_probabilities(self.reals(betas))
        return sample if np.allclose(sample.log_probabilities(betas), whole[sample.rows]) else None

    def _exact_blocks(self) -> list[Portion]:
        """Blocks of the rows, if they are very many and the log-likelihood is a sum over them."""
        blocks = [self._portion(weights) for weights in block_weights(self.design.data, self.width)]
        total = sum(self._cost(block, self.start) for block in blocks)
        return blocks if blocks and np.isclose(total, self._cost(self, self.start), 1e-12) else []

    def _by_parameter(self, point: Floats) -> Iterator[tuple[UnitLinks, Floats]]:
        betas = self.betas(point)
        for predictor in self.predictors.values():
            yield predictor.links, predictor.design @ betas + predictor.offsets

    def _point_at(self, betas: Floats) -> Floats:
        kept = ~self.basis.redundant
        return np.asarray(np.linalg.solve(self.basis.to_betas[kept], betas[kept]))

    def _points_given(self, starts: Mapping[str, float]) -> Floats:
        """One row if the model has starting values, and otherwise none."""
        names = self.design.matrix.beta_names
        for name in starts.keys() - set(names):
            hint = suggestion(name, names)
            raise ModelError(
                f"There is a starting value for {quoted(name)}, but no such beta. {hint}"
            )
        if not starts:
            return np.zeros((0, len(self.start)))
        usual = zip(names, self.betas(self.start), strict=True)
        return self._point_at(np.array([starts.get(name, value) for name, value in usual]))[None]


def _unit_starts(predictor: Predictor, lookup: Lookup) -> tuple[Floats, Floats, Floats]:
    """Each unit's animals, its rough value on the link scale, and its logits per unit there."""
    animals = lookup.animals.reshape(-1, *[1] * (lookup.cells.ndim - 1))
    weights = predictor.total_by_unit(animals)
    rough = predictor.parameter.link.forward(np.asarray(lookup.start, dtype=np.float64))
    natural, linked = (
        predictor.total_by_unit(animals * rough) / weights,
        predictor.links.from_natural,
    )
    across = np.abs(linked(natural + 0.5) - linked(natural - 0.5))
    steepness = np.where(predictor.links.unusual, 1 / across, 1.0)
    return weights, steepness * (linked(natural) - predictor.offsets), steepness
