import json
import math
from dataclasses import replace

import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import gammaln, xlogy
from scipy.stats import hypergeom

import markpy
from markpy import ModelError
from markpy.design.model import Model
from markpy.inference.profile import extended_profile, profile
from tests.support import THREE_OCCASIONS, counts

CUT = 1.96**2
FROM_A_ZERO = -2 * math.log(0.025)
ALL_SEEN = {"111": 10, "110": 5, "100": 5}
PETERSEN = {"10": 52, "11": 12, "01": 34}


def limits(fit, *cell, **options):
    (row,) = profile(fit, *cell, **options).estimates
    return row.lower, row.upper


def binomial(hits, trials, c_hat=1):
    """With no hits or no misses, these are Clopper and Pearson's limits."""

    def log_lik(p):
        return xlogy(hits, p) + xlogy(trials - hits, 1 - p)

    def excess(p):
        cut = CUT if 0 < hits < trials else FROM_A_ZERO
        return 2 * (log_lik(hits / trials) - log_lik(p)) - cut * c_hat

    lower = brentq(excess, 1e-15, hits / trials) if hits else 0
    return lower, brentq(excess, hits / trials, 1 - 1e-15) if hits < trials else 1


def loss(fit, model):
    return markpy.fit(fit.data, model).neg2_log_lik - fit.neg2_log_lik


@pytest.mark.parametrize(("hits", "trials"), [(7, 20), (1, 30), (12, 12), (40, 2_000_000)])
@pytest.mark.parametrize("c_hat", [1, 2.5])
def test_a_binomial_share_has_the_closed_form(hits, trials, c_hat):
    fit = markpy.fit(counts("cjs", {"11": hits, "10": trials - hits}), "phi(.) p(1)")
    assert limits(fit, "phi", c_hat=c_hat) == approx(binomial(hits, trials, c_hat), rel=1e-4)


def test_a_share_of_zero_has_an_upper_limit():
    fit = markpy.fit(counts("cjs", {"110": 9, "100": 6}), "phi(t) p(1)")
    assert limits(fit, "phi", {"time": 2}) == approx(binomial(0, 9), abs=1e-5)


@pytest.mark.parametrize("link", ["logit", "sin", "cloglog", "loglog", "log", "identity"])
def test_p_of_one_has_the_same_lower_limit_on_every_link(link):
    edited = {"pims": {"phi": [1, 1, 1], "p": [2, 2, 2]}, "links": {1: link, 2: link}}
    fit = markpy.fit(counts("cjs", ALL_SEEN), Model("", edited=edited))
    phi, p = profile(fit).estimates
    assert (p.status, p.upper) == ("boundary", 1)
    assert loss(fit, f"phi(.) p({p.lower})") == approx(FROM_A_ZERO, abs=0.01)
    assert loss(fit, f"phi({phi.lower}) p(.)") == approx(CUT, abs=0.01)
    assert phi.upper == approx(limits(markpy.fit(fit.data, "phi(.) p(.)"), "phi")[1], abs=2e-3)


def test_petersens_n_in_the_full_likelihood():
    n1, n2, caught = 64, 46, 98

    def log_lik(size):
        samples = sum(xlogy(n, n / size) + xlogy(size - n, 1 - n / size) for n in (n1, n2))
        return gammaln(size + 1) - gammaln(size - caught + 1) + samples

    fit = markpy.fit(counts("closed", PETERSEN), "p(t)")
    best = fit.estimate("N").estimate
    ends = [
        brentq(lambda size: 2 * (log_lik(best) - log_lik(size)) - CUT, best, far)
        for far in (caught, 1e4)
    ]
    assert limits(fit, "N", {}) == approx(ends, rel=1e-5)


def test_refits_at_the_walleye_limits_lose_the_right_amount(walleye_fits):
    fit = walleye_fits[0]
    for size in limits(fit, "N", {}):
        assert loss(fit, f"p(c*t) N({size})") == approx(CUT, abs=0.002)
    for share in limits(fit, "lambda", {"category": "M"}):
        assert loss(fit, f"p(c*t) lambda(M={share})") == approx(CUT, abs=0.002)


def test_another_parameter_leaves_its_boundary_when_that_fits_better():
    histories = "10111 11100 10000 10100 01000 01100 01111 01110 00100 00110 00111 00010 00011"
    numbers = [1, 1, 1, 1, 8, 4, 2, 3, 5, 1, 1, 4, 6]
    fit = markpy.fit(markpy.make_data(histories.split(), "cjs", counts=numbers), "phi(.) p(t)")
    at_limit = markpy.fit(fit.data, f"phi({limits(fit, 'phi')[1]}) p(t)")
    assert CUT < at_limit.neg2_log_lik - fit.neg2_log_lik < FROM_A_ZERO
    stuck = [sum(row.status == "boundary" for row in each.estimates) for each in (fit, at_limit)]
    assert stuck[1] < stuck[0]


def test_n_has_no_upper_limit_if_a_category_has_no_recaptures():
    table = {"M0": 20, "MM": 10, "0M": 12, "F0": 5, "0F": 3, "U0": 3, "0U": 4}
    fit = markpy.fit(counts("partial", table), "p(c*t)")
    lower, upper = limits(fit, "N", {})
    assert upper is None
    assert loss(fit, "p(c*t) N(10000000)") < CUT
    summed = markpy.fit(counts("partial-conditional", table), "p(c*t)")
    assert lower == approx(summed.estimate("N").lower, rel=0.15)


def test_n_equal_to_the_catch_has_an_upper_limit():
    fit = markpy.fit(counts("partial", {"M0": 20, "MM": 10, "F0": 5, "FF": 3}), "p(t)")
    lower, upper = limits(fit, "N", {})
    assert (fit.estimate("N").status, lower) == ("boundary", 38)
    # The chance that all 13 of the second sample were marked.
    assert hypergeom.pmf(13, round(upper), 38, 13) == approx(0.025, abs=0.012)


def test_confounded_parts_have_no_interval_but_their_product_does():
    found = profile(markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(t) p(t)"))
    rows = {row.label: (row.lower, row.upper) for row in found.estimates}
    assert rows["phi, time 2"] == rows["p, time 3"] == (None, None)
    assert rows["phi*p, time 2"] == approx(binomial(16, 50), rel=5e-4)
    assert ["confounded" in text for text in found.warnings] == [True, True]


@pytest.mark.parametrize("table", [{"10": 52, "01": 120, "11": 57}, {"10": 20, "11": 15}])
def test_a_horvitz_thompson_n_has_about_the_limits_of_the_full_likelihood(table):
    summed, full = (markpy.fit(counts(kind, table), "p(t)") for kind in ("two-sample", "closed"))
    assert limits(summed, "N", {}) == approx(limits(full, "N", {}), rel=0.03)


def test_a_fit_from_a_comparison_keeps_its_c_hat(walleye_fits):
    widened = markpy.compare(walleye_fits[:1], c_hat=2).models[0].fit
    assert limits(widened, "N", {}) == approx(limits(walleye_fits[0], "N", {}, c_hat=2))


def test_intervals_accumulate_and_their_settings_make_them_again(walleye_fits):
    fit = walleye_fits[3]
    fit = fit.with_finding(extended_profile(fit, fit.estimates[3:4], 1.0))
    found = extended_profile(fit, fit.estimates[:1], 2.0)
    again = profile(fit, **json.loads(json.dumps(found.settings)))
    assert [row.label for row in found.estimates] == ["N", "p, time 1"]
    assert found.estimates == again.estimates


def test_what_cannot_be_profiled_says_why(walleye, walleye_fits):
    fit = walleye_fits[3]
    for arguments, why in [
        ((markpy.fit(walleye, "chapman"),), "closed form"),
        ((fit, "lamda"), "Did you mean 'lambda'"),
        ((fit, "p", {"time": 9}), "no estimate of"),
        ((fit, None, {"time": 1}), "its own `parameter`"),
        ((replace(fit, converged=False),), "did not converge"),
        ((replace(fit, betas=fit.betas[1:]),), "Fit it again"),
    ]:
        with pytest.raises(ModelError, match=why):
            profile(*arguments)
    with pytest.raises(ModelError, match="c-hat"):
        profile(fit, c_hat=math.nan)
