"""Estimators for frequencies and removals, against published figures, closed forms and truth."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import betaln, gammaln

import markpy
from markpy.data.column import Column
from markpy.estimators.heterogeneity import jackknife_weights

REMOVALS = ["zippin", "carle-strub", "leslie", "delury"]
BASS = [131, 69, 99, 78, 56, 76, 49, 42, 63, 47]
"""Smallmouth bass, the worked example in the manual of the R package FSA (Ogle and others)."""


def in_groups(kind, history, series):
    rows = [(history(k, len(s)), n, f"s{g}") for g, s in enumerate(series) for k, n in enumerate(s)]
    histories, counts, sites = zip(*rows, strict=True)
    groups = ["site"] * (len(series) > 1)
    return markpy.make_data(histories, kind, counts=counts, columns={"site": sites}, groups=groups)


def removals(*series, effort=()):
    data = in_groups("removal", lambda k, t: ("0" * k + "1").ljust(t, "0"), series)
    return replace(data, by_occasion=(Column.of("effort", map(str, effort)),) * bool(effort))


def frequencies(*series):
    return in_groups("frequencies", lambda k, t: ("1" * (k + 1)).ljust(t, "0"), series)


def found(data, model, parameter="N"):
    row = markpy.fit(data, model).estimate(parameter)
    return row.estimate, row.se


def warnings(data, model):
    return " ".join(each.message for each in markpy.fit(data, model).diagnostics)


def test_the_jackknife_of_the_voles():
    counts = [29, 15, 15, 16, 27]
    orders = [jackknife_weights(order, 5) @ counts for order in (1, 2, 3)]
    assert orders == approx([125.2, 135.85, 141.95], abs=0.005)
    assert found(markpy.example("voles"), "jackknife") == approx((138.2, 10.61), abs=0.05)


@pytest.mark.parametrize("t", [5, 18, 200])
def test_the_fifth_order_has_its_published_weights(t):
    first, fifth = (5 * t - 15) / t, (t - 5) ** 5 / (t * (t - 1) * (t - 2) * (t - 3) * (t - 4))
    weights = jackknife_weights(5, t)
    assert (weights[0], weights[4], *weights[5:]) == approx((1 + first, 1 + fifth, *[1] * (t - 5)))


def test_chao_has_the_delta_method_variance_and_a_form_for_no_doubletons():
    variance = 29 * (29 / 15) ** 2 + 15 * (29**2 / (2 * 15**2)) ** 2 + 29**2 / 30
    assert found(markpy.example("voles"), "chao") == approx((102 + 29**2 / 30, variance**0.5))
    assert found(frequencies([6, 0, 3]), "chao")[0] == 9 + 15


@pytest.mark.parametrize("model", ["jackknife", "chao"])
def test_frequencies_without_recaptures_or_without_singletons(model):
    assert found(frequencies([9, 0, 0]), model) == (None, None)
    assert found(frequencies([0, 0, 9]), model) == (9, None)


def test_zippin_equals_the_closed_forms_for_two_and_three_passes():
    assert found(removals([77, 37]), "zippin") == approx((77**2 / 40, 77 * 37 * 114**0.5 / 40**2))
    x, y = 2 * 77 + 50, 164
    root = (y * y + 6 * x * y - 3 * x * x) ** 0.5
    size = (6 * x * x - 3 * x * y - y * y + y * root) / (18 * (x - y))
    assert found(removals([77, 50, 37]), "zippin")[0] == approx(size)


def test_the_figures_in_the_manual_of_fsa():
    assert found(removals([77, 50, 37]), "carle-strub") == approx((233, 31.3578504))
    assert found(removals([77, 50, 37]), "carle-strub", "p") == approx((0.3313131, 0.0666816))
    bass = removals(BASS, effort=[7] * 10)
    assert found(bass, "leslie") == approx((1060.296, 169.2676))
    assert found(bass, "leslie", "q") == approx((0.01484403, 0.003520491))
    # FSA takes q to be minus the slope, and divides the same intercept by that.
    size, q = (found(bass, "delury", name)[0] for name in "Nq")
    assert q == approx(-np.expm1(-0.01319375))
    assert size * -np.expm1(-7 * 0.01319375) / 7 == approx(1098.503 * 0.01319375)
    assert found(bass, "delury", "q")[1] == approx(0.003585777 * (1 - q))


def test_carle_strub_is_the_peak_of_the_weighted_likelihood():
    random = np.random.default_rng(0)
    for _ in range(60):
        catch = np.sort(random.integers(0, 60, random.integers(2, 6)))[::-1]
        catch[0] += 1
        total, sizes = catch.sum(), np.arange(catch.sum(), 20_000)
        misses = len(catch) * sizes - catch.cumsum().sum()
        weight = gammaln(sizes + 1) - gammaln(sizes - total + 1) + betaln(total + 1, misses + 1)
        peak = sizes[weight >= weight.max() - 1e-9][0]
        assert found(removals(catch), "carle-strub")[0] == peak


def test_zippins_intervals_cover_the_truth():
    catches = np.random.default_rng(0).multinomial(400, [0.5, 0.25, 0.125, 0.125], 300)[:, :3]
    rows = markpy.fit(removals(*catches), "zippin").estimates[1:301]
    assert np.mean([row.lower <= 400 <= row.upper for row in rows]) == approx(0.95, abs=0.035)


@pytest.mark.parametrize("model", REMOVALS)
@pytest.mark.parametrize("catch", [[12, 15, 20], [7, 7, 7], [10**8] * 3])
def test_catches_that_do_not_decline_get_no_number(model, catch):
    assert found(removals(catch), model) == (None, None)
    assert "No depletion" in warnings(removals(catch), model)


@pytest.mark.parametrize("model", REMOVALS)
def test_no_estimate_or_limit_is_below_the_catch(model):
    catches = np.random.default_rng(1).integers(model == "delury", 12, (300, 3))
    extremes = [[10**8 + 1, 10**8, 10**8], [90, 1, 1]]
    rows = markpy.fit(removals(*catches, *extremes), model).estimates
    for row in (row for row in rows if row.parameter == "N" and row.estimate is not None):
        assert row.floor <= (row.lower or row.estimate) <= row.estimate < np.inf


def test_groups_add_up_and_one_without_depletion_leaves_no_total():
    one, two = (found(removals(catch), "zippin") for catch in ([77, 50, 37], [6, 3, 0]))
    fit = markpy.fit(removals([77, 50, 37], [6, 3, 0], [0, 0, 0]), "zippin")
    assert fit.estimates[0].estimate == approx(one[0] + two[0])
    assert fit.estimates[0].se == approx(np.hypot(one[1], two[1]))
    assert np.diag(fit.covariance())[[0, 1, 4]] == approx(
        [fit.estimates[i].se ** 2 for i in (0, 1, 4)]
    )
    mixed = removals([77, 50, 37], [12, 15, 20])
    assert found(mixed, "zippin") == (None, None)
    assert "site s1: No depletion" in warnings(mixed, "zippin")


def test_unequal_effort_is_refused_by_some_and_used_by_others():
    data = removals([100, 180, 72], effort=[1, 2, 1])
    assert found(data, "leslie")[0] == approx(1000)
    for model in ("zippin", "carle-strub"):
        with pytest.raises(markpy.DataError, match="equal effort"):
            markpy.fit(data, model)


def test_delury_is_exact_on_expected_catches_and_refuses_an_empty_pass():
    assert found(removals([400, 200, 100]), "delury")[0] == approx(800)
    assert found(removals([400, 300, 50], effort=[1, 2, 1]), "delury")[0] == approx(800)
    with pytest.raises(markpy.DataError, match="logarithm"):
        markpy.fit(removals([6, 3, 0]), "delury")
