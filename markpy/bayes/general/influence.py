"""Each estimate's prior, and whether the data have moved it or contradict it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from markpy.arrays import Floats
from markpy.bayes.general.joint_prior import JointPrior, Term
from markpy.bayes.general.quantities import Quantities
from markpy.bayes.priors import SHARED, SPREAD, Prior
from markpy.design.unit_links import in_numbered_set
from markpy.errors import listing
from markpy.inference.estimate import Estimate
from markpy.inference.problem import Problem
from markpy.inference.result import Diagnostic
from markpy.inference.structure import find_structure

_SHARES = np.arange(1, 200) / 200
_UNMOVED = 0.85
"""The posterior's SD, where the prior is made standard normal."""
_CONFLICT = 3.3
"""Standard deviations, which chance exceeds once in a thousand times."""
_FEW_DRAWS = 0.001
_NAMED = 6


@dataclass(frozen=True)
class Marginal:
    key: str
    prior: Prior
    floor: float = 0.0
    """The prior is cut off below this."""
    whole: float = 1.0
    """What the fixed shares leave."""

    def quantiles(self) -> Floats:
        return self.whole * self.prior.quantiles(self._cut + (1 - self._cut) * _SHARES)

    def scores(self, draws: Floats) -> Floats:
        """Standard normal, if the draws are from the prior."""
        below = self.prior.below(np.minimum(draws / self.whole, 1) if self.whole < 1 else draws)
        shares = (below - self._cut) / (1 - self._cut)
        return np.asarray(scipy.special.ndtri(np.clip(shares, 1e-15, 1 - 1e-15)))

    @property
    def _cut(self) -> float:
        return float(self.prior.below(np.array(self.floor))) if self.floor else 0.0


def marginals(problem: Problem, joint: JointPrior, quantities: Quantities) -> dict[int, Marginal]:
    """By row of the estimates and betas, the prior that was stated for it, if one was."""
    matrix, rows, derived = problem.design.matrix, quantities.rows, problem.likelihood.derived
    first_beta = len(rows) - len(matrix.betas)
    found = {
        first_beta + at: Marginal(matrix.beta_names[at], prior)
        for at, prior in joint.of_betas.items()
    }
    point = problem.scatter(np.random.default_rng(0), 0.03, 1)
    betas, values = problem.betas(point[0]), quantities(point)[0]
    for term in joint.terms:
        predictor, key = term.target.predictor, term.target.slot.key
        logs = predictor.unit_logs(betas)[0]
        units = (term.weights > 0) & ~in_numbered_set(matrix)[predictor.rows]
        units &= np.isclose(logs, predictor.unit_logs(joint.absorb @ betas)[0])
        name = predictor.parameter.name
        if predictor.parameter.is_abundance:
            caught = np.broadcast_to(term.target.caught, logs.shape)[units]
            for size, floor in zip(np.exp(logs[units]) + caught, caught, strict=True):
                for row in np.flatnonzero(np.isclose(values[: len(derived)], size, rtol=1e-9)):
                    found[int(row)] = Marginal(key, term.prior, float(floor))
            continue
        named, covered = problem.design.pims[name].named, set(predictor.rows[units].tolist())
        for at, (parameter, cell) in enumerate(quantities.cells, start=len(derived)):
            if parameter == name and named.rows[cell] in covered:
                is_share = term.prior.levels
                found[at] = (
                    _of_share(problem, term, cell) if is_share else Marginal(key, term.prior)
                )
    return found


def _of_share(problem: Problem, term: Term, cell: int) -> Marginal:
    weights, key = np.array(term.prior.values), term.target.slot.key
    which, member = divmod(cell, len(weights))
    rows = problem.design.pims[key].named.rows.reshape(-1, len(weights))[which]
    fixed, own = problem.design.matrix.fixed[rows], float(weights[member])
    others = max(float(weights[np.isnan(fixed)].sum()) - own, 1e-9)
    return Marginal(key, Prior("beta", (own, others)), whole=1 - float(np.nansum(fixed)))


def warnings(
    problem: Problem,
    quantities: Quantities,
    priors: dict[int, Marginal],
    typed: Collection[str],
    draws: Floats,
) -> Iterator[Diagnostic]:
    """`draws` are by draw and row."""
    rows, unmoved, opposed = quantities.rows, _confounded(problem, quantities), []
    for at, marginal in priors.items():
        problem.report()
        own = draws[:: 1 + len(draws) // 4000, at]
        scores = marginal.scores(own)
        shift, spread = abs(scores.mean()), scores.std()
        # For normal data this is how far their estimate is from the prior, in SDs of the gap.
        if shift > _CONFLICT * np.sqrt(max(1 - spread**2, 0.05)):
            opposed += [at] * (marginal.key in typed and not marginal.prior.is_vague)
        elif marginal.prior.distribution == SHARED:  # the other values have settled the level
            if scipy.special.logit(own.clip(1e-12, 1 - 1e-7)).std() > _UNMOVED * SPREAD:
                unmoved.add(at)
        elif spread > _UNMOVED and shift < 0.5:
            unmoved.add(at)
    if unmoved:
        yield Diagnostic(
            "prior-driven",
            f"The data say little about {_named(rows, sorted(unmoved))}, or cannot separate one "
            "from another, so the result rests on the priors. Try others, and see what changes.",
        )
    if opposed:
        yield Diagnostic(
            "prior-conflict",
            f"The data conflict with the prior for {_named(rows, opposed)}. The posterior is a "
            "compromise that neither supports. Check the prior, its scale, and the model.",
        )
    derived = draws[:, : len(problem.likelihood.derived)]
    squares = np.sort((derived - derived.mean(axis=0)) ** 2, axis=0)
    largest = squares[-max(int(_FEW_DRAWS * len(draws)), 2) :].sum(axis=0)
    if wild := np.flatnonzero(largest > 0.4 * squares.sum(axis=0) + 1e-9).tolist():
        yield Diagnostic(
            "long-tail",
            f"The posterior of {_named(rows, wild)} has so long a tail that its mean and SD rest "
            "on a few draws. Quote the interval, or give a prior that rules out absurd values.",
        )


def _confounded(problem: Problem, quantities: Quantities) -> set[int]:
    """The estimates that move along a ridge of the likelihood."""
    structure = find_structure(problem)
    if not structure.blind.size:
        return set()
    steps = 1e-4 * (structure.blind / problem.reach(structure.blind)).T
    up, down = (quantities(structure.point + sign * steps) for sign in (1, -1))
    moves = (np.abs(up - down) > 1e-8 * np.abs(up) + 1e-12).sum(axis=0)
    return set(np.flatnonzero(moves[: -len(problem.design.matrix.betas)]).tolist())


def _named(rows: Sequence[Estimate], places: Sequence[int]) -> str:
    return listing((f"[{rows[at].label}]" for at in places), most=_NAMED)
