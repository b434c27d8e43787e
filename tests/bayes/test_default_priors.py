"""The default priors must not add up to a pull on the answer, however many values there are."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

import markpy
from markpy.bayes.priors import SHARED, SPREAD, Prior
from tests.families.test_every_type import LIKELIHOODS
from tests.sparse_studies import holds, sparse_study
from tests.support import counts, diagnostics

SHORT_RUN = {"ess": 200, "limit": 150}


def share_below_the_truth(kind, priors=None):
    """In the posterior from counts that are just as expected, for which it should be a half."""
    scenario, text, truth = sparse_study(kind)
    fit = markpy.fit(scenario.expected(), markpy.Model(text, priors=priors, settings=SHORT_RUN))
    at = fit.estimates.index(fit.estimate(truth.parameter, truth.where))
    return (fit.draws[..., at] < truth.estimate).mean()


@pytest.mark.slow
@pytest.mark.parametrize("kind", LIKELIHOODS)
def test_a_sparse_posterior_is_centred_on_the_truth(kind):
    """Within half an SD of it, a 95% interval covers at least 92%."""
    assert 0.3 < share_below_the_truth(kind) < 0.7


def test_a_uniform_prior_on_each_value_is_not():
    assert share_below_the_truth("known-fate", {"S": "beta(1, 1)"}) > 0.95


@pytest.mark.slow
def test_n_is_covered_with_a_p_for_each_of_many_occasions():
    scenario, text, truth = sparse_study("closed")
    model = markpy.Model(text, settings=SHORT_RUN)
    rows = [markpy.fit(scenario.simulated(seed), model).estimate("N") for seed in range(15)]
    assert sum(holds(row, truth.estimate) for row in rows) >= 13


def test_with_data_on_one_value_the_other_differs_from_it_by_the_spread():
    """The second interval has one survivor, and the first fixes the level."""
    data = counts("known-fate", {"1000": 4000, "1100": 4000, "0010": 1})
    fit = markpy.fit(data, markpy.Model("S(t)", bayes=True))
    assert fit.finding("posterior").settings["priors"] == {"S": "shared-beta(0.5, 0.5)"}
    # The logits are 0 and x. Their mean has the beta prior, and each is x / 2 from it.
    logits = np.linspace(-20, 20, 2001)
    density = np.exp(-(logits**2) / (4 * SPREAD**2)) / np.cosh(logits / 4)
    values = expit(logits)
    mean = np.average(values, weights=density * values)
    sd = np.sqrt(np.average((values - mean) ** 2, weights=density * values))
    row = fit.estimate("S", {"time": 2})
    assert (row.estimate, row.se) == approx((mean, sd), rel=0.03)
    assert "prior-driven" in diagnostics(fit)


def test_one_value_of_a_shared_prior_is_the_level_plus_a_normal_step():
    random, prior = np.random.default_rng(1), Prior(SHARED, (2, 8))
    level = random.beta(2, 8, 100_000)
    values = expit(np.log(level / (1 - level)) + random.normal(0, SPREAD, len(level)))
    shares = np.array([0.025, 0.5, 0.975])
    assert prior.quantiles(shares) == approx(np.quantile(values, shares), rel=0.04)
    assert prior.below(prior.quantiles(shares)) == approx(shares, abs=1e-3)
