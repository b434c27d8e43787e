import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import gammaln

import markpy
from markpy import DataError, ModelError
from markpy.families.likelihood import log_falling_factorial
from tests.support import counts, diagnostics, grouped

ALL_SEXED = {"M0": 1000, "MM": 200, "0M": 500, "F0": 800, "FF": 100, "0F": 600}
THREE_CATEGORIES = {**ALL_SEXED, "J0": 500, "JJ": 80, "0J": 200, "0U": 700}


def test_the_model_table_matches_premarathna_2018_table_2(walleye_fits):
    rows = markpy.compare(walleye_fits).models
    # The paper prints 5 and 3 for the last two K, but its AICc values imply these.
    assert [row.fit.k for row in rows] == [8, 7, 7, 6, 6, 5]
    assert [row.aicc for row in rows] == approx(
        [77.1, 82.4, 528.3, 537.6, 1657.6, 1666.9], abs=0.05
    )
    assert [row.weight for row in rows] == approx([0.93, 0.07, 0, 0, 0, 0], abs=0.005)
    deviances = [0.5, 7.8, 453.6, 464.9, 1584.9, 1596.2]
    assert [fit.deviance for fit in walleye_fits] == approx(deviances, abs=0.07)
    sizes = [fit.estimate("N") for fit in walleye_fits]
    thousands = [209.1, 210.6, 356.9, 314.7, 400.2, 352.7]
    assert [size.estimate / 1000 for size in sizes] == approx(thousands, abs=0.05)
    assert [size.se / 1000 for size in sizes] == approx(
        [27, 24.8, 48.6, 36.2, 54.6, 40.7], abs=0.05
    )


@pytest.mark.parametrize(
    ("parameter", "where", "published", "within"),
    [
        ("N", {}, (209_067, 27_032), 3),
        ("N", {"category": "M"}, (67_527, 13_335), 3),
        ("N", {"category": "F"}, (141_540, 24_771), 3),
        ("p", {"time": 1, "category": "M"}, (0.076, 0.015), 5e-4),
        ("p", {"time": 2, "category": "M"}, (0.008, 0.001), 5e-4),
        ("lambda", {"category": "M"}, (0.323, 0.060), 5e-4),
        ("theta", {"time": 2}, (0.083, 0.005), 5e-4),
    ],
)
def test_estimates_match_premarathna_2018_table_3(
    walleye_fits, parameter, where, published, within
):
    row = walleye_fits[0].estimate(parameter, where)
    assert (row.estimate, row.se) == approx(published, abs=within)


def test_a_known_sex_ratio_matches_premarathna_2018_section_3_4(walleye):
    fit = markpy.fit(walleye, "p(c*t) lambda(M=0.32299)")
    errors = [fit.estimate("N", where).se for where in ({}, {"category": "M"}, {"category": "F"})]
    assert errors == approx([26_103, 8_431, 17_632], rel=3e-3)


def test_fully_classified_data_fit_with_theta_on_its_boundary():
    fit = markpy.fit(counts("partial", ALL_SEXED), "p(c*t)")
    assert (fit.converged, fit.k, diagnostics(fit)) == (True, 8, ["boundary"])
    for time in (1, 2):
        theta = fit.estimate("theta", {"time": time})
        assert (theta.estimate, theta.se, theta.status) == (1, None, "boundary")
    males = fit.estimate("N", {"category": "M"})
    assert males.estimate == approx(1200 * 700 / 200, rel=2e-3)
    assert males.se == approx(math.sqrt(1200 * 700 * 1000 * 500 / 200**3), rel=0.04)


def test_free_shares_divide_what_a_fixed_share_leaves():
    fit = markpy.fit(counts("partial", THREE_CATEGORIES), "p(t) lambda(M=0.3)")
    shares = {code: fit.estimate("lambda", {"category": code}) for code in "FJM"}
    assert [row.status for row in shares.values()] == ["ok", "ok", "fixed"]
    assert [row.estimate for row in shares.values()] == approx(
        [0.7 * 15 / 22.8, 0.7 * 7.8 / 22.8, 0.3]
    )
    assert fit.k == 6


def test_a_share_that_takes_all_that_is_left_is_on_a_boundary():
    # J's share runs to 0 in the second group, where none was seen.
    data = grouped("partial", {"a": THREE_CATEGORIES, "b": ALL_SEXED})
    fit = markpy.fit(data, "p(t) lambda(g*c, M=0.3)")
    share = fit.estimate("lambda", {"site": "b", "category": "F"})
    assert (share.estimate, share.se, share.status) == (approx(0.7), None, "boundary")


def test_constant_shares_are_equal_shares():
    fit = markpy.fit(counts("partial", THREE_CATEGORIES), "p(t) lambda(.)")
    assert fit.estimate("lambda", {"category": "J"}).estimate == approx(1 / 3)
    assert fit.k == 5


def test_groups_with_nothing_in_common_equal_separate_analyses():
    parts = {"a": THREE_CATEGORIES, "b": {h: n // 2 + 3 for h, n in THREE_CATEGORIES.items()}}
    joint = markpy.fit(grouped("partial", parts), "p(g*c*t) theta(g*t) lambda(g*c)")
    alone = [markpy.fit(counts("partial", part), "p(c*t)") for part in parts.values()]
    assert joint.neg2_log_lik == approx(sum(fit.neg2_log_lik for fit in alone))
    assert joint.estimate("N").se == approx(
        math.hypot(*(fit.estimate("N").se for fit in alone)), rel=1e-4
    )
    males = joint.estimate("N", {"site": "b", "category": "M"})
    assert males.estimate == approx(alone[1].estimate("N", {"category": "M"}).estimate)


def test_n_can_be_fixed_but_not_below_the_catch(walleye):
    fit = markpy.fit(walleye, "p(c*t) N(200000)")
    size = fit.estimate("N")
    assert (fit.k, size.estimate, size.se, size.status) == (7, approx(200_000), 0, "fixed")
    with pytest.raises(ModelError, match="10,077 animals were caught"):
        markpy.fit(walleye, "N(5000)")


def test_fish_killed_at_marking_are_not_counted_as_missed_later():
    histories = [*ALL_SEXED, "M0"]
    data = markpy.make_data(histories, "partial", counts=[*ALL_SEXED.values(), -400])
    males = markpy.fit(data, "p(c*t)").estimate("N", {"category": "M"})
    assert males.estimate == approx(1200 * 700 / 200 + 400, rel=2e-3)


@pytest.mark.parametrize(
    "by_history",
    [
        {"M0": 100, "MM": 20, "F0": 80, "FF": 10, "0U": 130},
        {"U0": 100, "UU": 20, "0F": 80, "0M": 10, "0U": 130},
    ],
)
def test_a_sample_with_nothing_classified_gives_no_false_estimate(by_history):
    data = counts("partial", by_history)
    size = markpy.fit(data, "p(c*t)").estimate("N")
    assert (size.estimate, size.status) == (None, "confounded")
    assert markpy.fit(data, "p(t)").estimate("N").status == "ok"


@pytest.mark.parametrize(
    ("history", "why"),
    [
        ("MF", "cannot change from category M to F"),
        ("UF", "keeps the code of its first capture, so write UU"),
        ("FU", "so write FF"),
        ("MO", "letter O"),
        ("M.", "each character is"),
        ("M00", "3 characters, not 2"),
    ],
)
def test_impossible_histories_are_refused_with_their_line(write, history, why):
    path = write(f"ch,freq\nM0,10\nMM,3\n{history},1\n0F,5\n")
    with pytest.raises(DataError, match=f"on line 4 of field.csv .*{why}"):
        markpy.read_data(path, "partial")


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("lambda(0.4)", r"add up to 0.8, not 1.*lambda\(F=0.4\)"),
        ("lambda(M=0.7, F=0.6)", "add up to 1.3"),
        ("theta(1)", "'U0' on line 2 of walleye.csv cannot happen"),
    ],
)
def test_impossible_fixed_values(walleye, model, message):
    with pytest.raises(ModelError, match=message):
        markpy.fit(walleye, model)


def test_covariates_are_refused_because_uncaught_animals_have_none():
    with pytest.raises(ModelError, match="only as a group"):
        markpy.fit(counts("partial", ALL_SEXED, columns={"length": range(6)}), "p(length)")


def test_data_with_no_categories_are_sent_to_two_sample():
    with pytest.raises(DataError, match="use the two-sample data type"):
        counts("partial", {"U0": 10, "UU": 4, "0U": 9})


def test_the_falling_factorial_is_exact_from_nothing_missed_to_trillions():
    missed, caught = np.array([0, 1e-9, 0.5, 7, 300]), np.array([1.0, 5, 20, 3, 1000])
    expected = gammaln(missed + caught + 1) - gammaln(missed + 1)
    assert log_falling_factorial(missed, caught) == approx(expected, abs=1e-10)
    by_terms = math.fsum(math.log(1e12 + n) for n in range(1, 51))
    assert log_falling_factorial(np.array([1e12]), np.array([50.0]))[0] == approx(
        by_terms, abs=1e-10
    )
