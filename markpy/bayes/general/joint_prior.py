"""The density that priors on parameters and on betas together give the betas.

Each distinct value of a parameter contributes its prior's density on its link scale, raised to
its leverage in the design. Where each value has a beta to itself the leverages are 1, and the
priors are independent. Otherwise they add up to the number of betas, so that the prior is no
stronger for being said of many values. Leverages do not depend on coding or on units.

A shared prior is said once, of the mean of the values' logits. Each value then contributes a
normal density about that mean, which is the same whatever the mean is, and so pulls no N down.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from markpy.arrays import Floats
from markpy.autodiff import Traced, anp, log_logistic, safe_log, total, untraced
from markpy.bayes.general.slots import Target, beta_slots, targets
from markpy.bayes.priors import SHARED, SPREAD, Prior
from markpy.design.predictor import Predictor
from markpy.design.unit_links import in_numbered_set
from markpy.errors import ModelError
from markpy.inference.basis import orthonormal_basis
from markpy.inference.problem import Problem

_NO_LEVERAGE = 1e-12
_LEAST_WEIGHT = 1e-3
"""Of a prior for N, above the number of animals caught."""
_WALL = 1e8


@dataclass(frozen=True, eq=False)
class Term:
    target: Target
    prior: Prior
    weights: Floats
    """For each unit of the predictor."""


class JointPrior:
    def __init__(self, problem: Problem, priors: Mapping[str, Prior], typed: Collection[str]):
        """`typed` are the keys of those priors that are no defaults."""
        self._problem, self._own = problem, set(priors)
        slots = beta_slots(problem)
        self.of_betas = {at: priors[slot.key] for at, slot in slots.items() if slot.key in priors}
        wanted = targets(problem)
        leverages, self.absorb = self._leverages(wanted)
        self.terms: list[Term] = []
        for target in reversed(wanted):
            key, left = target.slot.key, leverages[target.predictor]
            prior = priors.get(key) or priors.get(target.heir_of)
            weights = left * target.units * (prior is not None)
            if prior and weights.any():
                _require_room(target, prior, weights)
                self.terms.insert(0, Term(target, prior, weights))
                left -= weights
            elif key in typed:
                raise ModelError(
                    f"The prior for {key} would have no effect, because other priors already "
                    "cover all that it is about. Remove it, or them."
                )
        self.used = {term.target.slot.key: str(term.prior) for term in self.terms}
        self.used |= {slots[at].key: str(prior) for at, prior in self.of_betas.items()}

    def __call__(self, betas: Traced) -> Traced:
        """The log density, but for a constant."""
        density = sum(_normal(prior, betas[..., at]) for at, prior in self.of_betas.items())
        betas = anp.dot(betas, self.absorb.T) if self.of_betas else betas
        sharing: dict[str, list[Term]] = {}
        for term in self.terms:
            density = density + self._of_term(term, betas)
            if term.prior.distribution == SHARED:
                key = term.target.slot.key
                sharing.setdefault(key if key in self._own else term.target.heir_of, []).append(
                    term
                )
        return density + sum(_of_sharing(terms, betas) for terms in sharing.values())

    def _leverages(self, wanted: list[Target]) -> tuple[dict[Predictor, Floats], Floats]:
        """Also the map that sets the betas with priors of their own to 0, and moves the others to
        make up for it as far as they can. Those betas then have exactly the priors given."""
        own = {target.predictor: np.zeros(len(target.units)) for target in wanted}
        for target in wanted:
            own[target.predictor][target.units] = 1
        parts = [scipy.sparse.diags_array(units) @ each.design for each, units in own.items()]
        design, rest = scipy.sparse.vstack(parts, format="csr"), ~self._problem.basis.redundant
        given = list(self.of_betas)
        rest[given] = False
        basis = orthonormal_basis(design @ scipy.sparse.diags_array(1.0 * rest)).to_betas
        absorb = np.diag(rest).astype(np.float64)
        absorb[:, given] = basis @ ((design @ basis).T @ design[:, given].toarray())
        leverages = {}
        for (predictor, units), part in zip(own.items(), parts, strict=True):
            each = ((part @ basis) ** 2).sum(axis=1)
            if predictor.parameter.shares_over:  # a set of k free shares has k - 1 to decide
                free, each = (x.reshape(-1, predictor.shape[-1]) for x in (units, each))
                each = (free.T * each.sum(axis=1) / np.maximum(free.sum(axis=1) - 1, 1)).T.ravel()
            leverages[predictor] = each * (each > _NO_LEVERAGE)
        return leverages, absorb

    def _of_term(self, term: Term, betas: Traced) -> Traced:
        predictor, prior, caught = term.target.predictor, term.prior, term.target.caught
        log, log_rest = predictor.unit_logs(betas)
        if prior.levels:
            return anp.dot(log, term.weights * np.resize(prior.values, len(term.weights)))
        if np.any(caught):
            log_size = anp.logaddexp(log, safe_log(caught))
            density = _on_natural_scale(prior, log_size, 0.0) + log - log_size
        else:
            density = _on_natural_scale(prior, log, log_rest)
        if not predictor.links.unusual.any():
            return anp.dot(density, term.weights)

        matrix, eta = self._problem.design.matrix, predictor.linear(betas)
        links = matrix.link_of[predictor.rows]
        if (in_set := in_numbered_set(matrix)[predictor.rows]).any():
            # A set's Jacobian is the product of its shares and its remainder, exp(log - eta).
            members = (links[:, None] == matrix.link_of[np.isnan(matrix.fixed)]).sum(axis=1)
            density = density + in_set * ((log - eta) / np.maximum(members, 1) - log_rest)
        # The sine repeats itself, so only one of its rises is used.
        beyond = anp.maximum(anp.abs(eta) - np.pi / 2, 0.0) * (links == "sin") * (term.weights > 0)
        density = density + _log_steepness(predictor, eta)
        return anp.dot(density, term.weights) - _WALL * total(beyond**2)


def _of_sharing(terms: list[Term], betas: Traced) -> Traced:
    """The terms are a parameter's, and that of any which follows it."""
    logs = (term.target.predictor.unit_logs(betas) for term in terms)
    logits = anp.concatenate([log - log_rest for log, log_rest in logs], axis=-1)
    weights, (a, b) = np.concatenate([term.weights for term in terms]), terms[0].prior.values
    level = anp.dot(logits, weights / weights.sum())
    apart = anp.dot((logits - anp.expand_dims(level, -1)) ** 2, weights) / SPREAD**2
    return min(weights.sum(), 1) * (a * log_logistic(level) + b * log_logistic(-level)) - apart / 2


def _normal(prior: Prior, values: Traced) -> Traced:
    mean, sd = prior.values
    return -0.5 * ((values - mean) / sd) ** 2


def _on_natural_scale(prior: Prior, log: Traced, log_rest: Traced) -> Traced:
    """The log density of a probability's logit, or of a positive value's log."""
    first, second = prior.values
    if prior.distribution == SHARED:  # it is no sum over the values
        return 0 * log
    if prior.distribution == "beta":
        return first * log + second * log_rest
    if prior.distribution == "gamma":
        return first * log - second * anp.exp(log)
    return _normal(prior, log - log_rest)


def _log_steepness(predictor: Predictor, eta: Traced) -> Traced:
    """Of that natural scale, against the link's."""
    links, step = predictor.links, 1e-6 * (1 + np.abs(untraced(eta)))
    rise = links.log(eta + step) - links.log(eta - step)
    if predictor.parameter.is_probability:
        rise = rise - links.log_complement(eta + step) + links.log_complement(eta - step)
    return safe_log(anp.abs(rise) / (2 * step))


def _require_room(target: Target, prior: Prior, weights: Floats) -> None:
    caught = np.max(target.caught * (weights > 0))
    if caught and 1 - prior.below(np.array(caught)) < _LEAST_WEIGHT:
        raise ModelError(
            f"The prior {prior} for {target.slot.key} is impossible: nearly all its weight is "
            f"below the {caught:,.0f} animals that were caught."
        )
