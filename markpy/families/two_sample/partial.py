"""Two samples in which only some animals are classified (Premarathna, Schwarz and Jones 2018).

A share lambda of the population is in category C, and a share theta of the unmarked animals in
each sample is classified:

    P(C0) = lambda p1 theta1 (1 - p2)     P(CC) = lambda p1 theta1 p2
    P(0C) = lambda (1 - p1) p2 theta2     P(00) = the sum of lambda (1 - p1) (1 - p2)

U0, UU and 0U are the sums over categories with 1 - theta for theta. The counts are multinomial
with the unknown index N, and the likelihood includes the multinomial constant.
"""

import math

import numpy as np

from markpy.arrays import Floats, total_by
from markpy.autodiff import LOG_ZERO, Traced, anp, safe_log, total, untraced
from markpy.data.dataset import Dataset
from markpy.data.totals import removed_early
from markpy.design.links import LOG
from markpy.design.parameters import Cells, Parameter
from markpy.design.predictor import Lookup
from markpy.families.family import Family
from markpy.families.likelihood import (
    Likelihood,
    Reals,
    log_falling_factorial,
    reward_for_missing_few,
)
from markpy.families.two_sample import blueprints, categories, common
from markpy.families.two_sample.categories import CAUGHT_AT, FIRST_CAUGHT_AT


class PartialLikelihood(Likelihood):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.sample_size = data.animals
        self._outcomes = categories.Outcomes(data)
        self._histories, self._observed = self._outcomes.histories, self._outcomes.observed
        self._cell_of = data.group_of * len(self._histories) + self._outcomes.of_row
        self._removed = removed_early(data)
        self._caught = self._observed.sum(axis=(1, 2))
        outcomes = total_by(2 * self._cell_of + self._removed, data.counts)
        self._constant = -sum(math.lgamma(count + 1) for count in outcomes)
        self.lookups = self._make_lookups()
        self.uncaught, self.recounted = self._uncaught, self._recounted
        self.size_reward = lambda real: reward_for_missing_few(real["N"].value, self._caught)
        self._in_group = np.eye(len(data.group_rows))[data.group_of]
        self.derived, covers = self._outcomes.sizes()
        self._covers = _flat(covers, 2)
        if self._outcomes.has_gaps:
            self.realised_structure = self._structure_as_classified

    def log_probabilities(self, real: Reals) -> Traced:
        return self._log_probabilities(self._cells(real))

    def log_likelihood(self, real: Reals) -> Traced:
        return self._constant + self._recounted(real, self.data.counts)

    def structure(self, real: Reals) -> Traced:
        return safe_log(_flat(self._expected(real), 2))

    def derive(self, real: Reals) -> Traced:
        sizes = (real["N"].value + self._caught)[..., None] * real["lambda"].value
        return anp.dot(_flat(sizes, 2), self._covers.T)

    def deviance(self, real: Reals) -> float | None:
        if self._removed.any():
            return None
        observed, expected = self._observed.ravel(), self._expected(real).ravel()
        seen = observed > 0
        ratios = observed[seen] @ np.log(observed[seen] / expected[seen])
        return float(2 * (ratios - observed.sum() + expected.sum()))

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        sizes = np.rint(np.minimum(real["N"].value + self._caught, 1e18)).astype(np.int64)
        chances = np.pad(self._cells(real), [(0, 0), (0, 1)])  # the last cell takes what is left
        counts = random.multinomial(sizes, chances)[:, :-1]
        rows = np.repeat(self.data.group_rows, len(self._histories))
        return self.data.with_histories(rows, self._histories * len(sizes), counts.ravel())

    def _recounted(self, real: Reals, counts: Floats) -> Traced:
        cells, missed = self._cells(real), real["N"].value
        orderings = log_falling_factorial(missed, counts @ self._in_group)
        by_group = orderings + missed * self._log_unseen(real, cells)
        return total(by_group) + total(self._log_probabilities(cells) * counts)

    def _uncaught(self, real: Reals) -> tuple[Traced, Traced]:
        return real["N"].value, self._log_unseen(real, self._cells(real))

    def _structure_as_classified(self, real: Reals) -> Traced:
        """A sample in which nothing was classified says nothing about its categories, and a
        category with no marks nothing about its size. The likelihood does not show it: its term
        in N tilts the ridge, and gives a false peak."""
        theta, p = 0.5 * self._outcomes.classified_any, real["p"]
        absent = self._outcomes.never_marked[:, None] & (np.arange(2) == 0)[:, None]
        logs = p.log * ~absent + LOG_ZERO * absent, p.log_complement * ~absent
        sizes = (real["N"].value + self._caught)[..., None]
        expected = safe_log(sizes * _cells_given(real["lambda"].log, *logs, theta, 1 - theta))
        parts = expected, real["theta"].log, _flat(p.log * absent, 2)
        return _flat(anp.concatenate(parts, axis=-1), 2)

    def _cells(self, real: Reals) -> Traced:
        """The probabilities of `_histories` in each group."""
        theta, p = real["theta"], real["p"]
        sorting = theta.value, anp.exp(theta.log_complement)
        return _cells_given(real["lambda"].log, p.log, p.log_complement, *sorting)

    def _log_probabilities(self, cells: Traced) -> Traced:
        cells = _flat(cells, 2)
        chances = cells[..., self._cell_of]
        if self._removed.any():  # for them, C0 and CC cannot be told apart
            recaptured = self._cell_of + self._removed * (len(self._outcomes.categories) + 1)
            chances = chances + self._removed * cells[..., recaptured]
        return safe_log(chances)

    def _log_unseen(self, real: Reals, cells: Traced) -> Traced:
        """log P(00), by whichever route keeps its digits: it is multiplied by N."""
        seen = anp.sum(cells, axis=-1)
        rare = untraced(seen) < 0.5
        if rare.all():
            return anp.log1p(-seen)
        both = anp.sum(real["p"].log_complement, axis=-2)
        unseen = anp.sum(anp.exp(real["lambda"].log + both), axis=-1)
        return anp.log1p(-seen * rare) + safe_log(unseen) * ~rare

    def _expected(self, real: Reals) -> Traced:
        return (real["N"].value + self._caught)[..., None] * self._cells(real)

    def _make_lookups(self) -> dict[str, Lookup]:
        rows, count = self.data.group_rows, len(self._outcomes.categories)

        def every_cell(*shape: int, start: Floats, caught: Floats | float = 0.0) -> Lookup:
            cells = np.arange(math.prod(shape)).reshape(shape)
            return Lookup(rows, np.stack([cells] * len(rows)), self._caught, start, caught)

        p = common.pooled_capture_rates(self.data)
        unseen = np.prod(1 - p)
        theta, shares = self._outcomes.rough_shares()
        return {
            "p": every_cell(2, count, start=p[:, None]),
            "theta": every_cell(2, start=theta),
            "lambda": every_cell(count, start=shares),
            "N": every_cell(start=self._caught * unseen / (1 - unseen), caught=self._caught),
        }


def _cells_given(
    log_shares: Traced, log_p: Traced, log_q: Traced, theta: Traced, not_theta: Traced
) -> Traced:
    log_fate = anp.matmul(CAUGHT_AT, log_p) + anp.matmul(1 - CAUGHT_AT, log_q)
    fate = anp.exp(log_shares[..., None, :] + log_fate)  # by fate and category
    classified = fate * theta[..., FIRST_CAUGHT_AT]
    not_classified = total(fate)[..., None] * not_theta[..., FIRST_CAUGHT_AT]
    return _flat(anp.concatenate([classified, not_classified], axis=-1), 2)


def _flat(array: Traced, axes: int) -> Traced:
    return array.reshape(*array.shape[:-axes], -1)


PARTIAL = Family(
    key="partial",
    title="Partial stratification",
    study="Two samples from a closed population, in which only some of the animals were sexed or "
    "otherwise put in a category.",
    codes=categories.CODES,
    parameters=(
        *categories.PARAMETERS,
        Parameter(
            "N",
            "N",
            "Population size",
            lambda _: Cells({}),
            default="g",
            link=LOG,
            is_abundance=True,
            presets={"g": "estimated, for each group"},
        ),
    ),
    likelihood=PartialLikelihood,
    blueprint=blueprints.PARTLY_CLASSIFIED,
    occasions=2,
    objection=categories.objection,
    describe=categories.describe,
    usual_histories=categories.USUAL_HISTORIES,
    usual_models=categories.USUAL_MODELS,
    summarise=categories.summarise,
    review=categories.review,
    takes_covariates=False,
)
