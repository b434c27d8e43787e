"""Priors in place of recaptures, and priors that N cannot take."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import markpy
from markpy.bayes.general import predictive
from markpy.errors import MarkpyError, ModelError
from tests.bayes.test_general import assert_moments, row, sampled
from tests.support import THREE_OCCASIONS, counts, diagnostics

NONE_AGAIN = {"10": 30, "01": 25}


@pytest.fixture(autouse=True)
def few_replicates(monkeypatch):
    monkeypatch.setattr(predictive, "_MOST", 20)


def test_a_prior_on_n_gives_the_exact_posterior():
    fit = sampled(counts("closed", NONE_AGAIN), "p(t)", N="log-normal(6.5, 0.4)", p="beta(1, 1)")
    sizes = np.arange(55, 20_000)
    logs = special.gammaln(sizes + 1) - special.gammaln(sizes - 54)
    logs += special.betaln(31, sizes - 29) + special.betaln(26, sizes - 24)
    weights = np.exp(logs - logs.max()) * stats.lognorm(0.4, scale=np.exp(6.5)).pdf(sizes)
    mean = np.average(sizes, weights=weights)
    assert_moments(row(fit, "N"), mean, np.average((sizes - mean) ** 2, weights=weights) ** 0.5)
    assert "no-recaptures" in diagnostics(fit)
    assert "long-tail" not in diagnostics(fit)


@pytest.mark.parametrize(
    ("data_type", "cells"),
    [("two-sample", NONE_AGAIN), ("huggins", NONE_AGAIN), ("stratified", {"1..0": 30, "0..a": 25})],
)
def test_a_prior_on_p_serves_where_n_is_derived(data_type, cells):
    fit = sampled(counts(data_type, cells), "p(.)", p="beta(10, 190)")
    p = np.linspace(1e-4, 0.5, 5000)
    chances = (1 - p) ** 25 if data_type == "stratified" else ((1 - p) / (2 - p)) ** 55
    sizes = 25 + 30 / p if data_type == "stratified" else 55 / (p * (2 - p))
    exact = np.average(sizes, weights=chances * stats.beta(10, 190).pdf(p))
    assert row(fit, "N").estimate == approx(exact, rel=0.04)
    assert "no-recaptures" in diagnostics(fit)


@pytest.mark.parametrize("data_type", ["two-sample", "closed"])
def test_defaults_and_maximum_likelihood_are_still_refused(data_type):
    data = counts(data_type, NONE_AGAIN)
    for priors in ({}, {"p": "between 0 and 1"}):
        with pytest.raises(ModelError, match="default priors would decide"):
            sampled(data, "p(t)", **priors)
    with pytest.raises(MarkpyError, match="no maximum"):
        markpy.fit(data, "p(t)")


def test_a_mean_that_does_not_exist_is_warned_of():
    """This prior is densest at p = 0, and N goes as 1 / p."""
    fit = sampled(counts("two-sample", NONE_AGAIN), "p(.)", p="between 0 and 0.3")
    (warning,) = (each for each in fit.diagnostics if each.name == "long-tail")
    assert "[N]" in warning.message


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (counts("two-sample", {"11": 9, **NONE_AGAIN}), "use the closed type"),
        (counts("huggins", THREE_OCCASIONS), "use the closed type"),
        (counts("robust-huggins", {"1101": 9, "0111": 5}, intervals=[0, 1, 0]), "the robust type"),
        (counts("stratified", {"1..a": 9, "1..0": 30, "0..a": 25}), "Give p a prior instead"),
    ],
)
def test_a_derived_n_says_why_it_takes_no_prior(data, advice):
    with pytest.raises(ModelError, match=f"not a parameter there.*{advice}"):
        sampled(data, "p(.)", N="between 100 and 900")
