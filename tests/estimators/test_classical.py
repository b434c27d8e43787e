import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import binom, hypergeom, nbinom, nhypergeom

import markpy
from markpy.estimators import limits
from markpy.estimators.classical import SAMPLINGS
from markpy.reporting.details.registry import estimator_sections
from markpy.reporting.section import Chart
from tests.support import counts, diagnostics, grouped


def run(model, n1, n2, m2):
    return markpy.fit(counts("two-sample", {"10": n1 - m2, "01": n2 - m2, "11": m2}), model)


def size(*study):
    return run(*study).estimate("N")


def chapman(n1, n2, m2):
    return run("Chapman", n1, n2, m2)


def warned(fit):
    return " ".join(each.message for each in fit.diagnostics)


def test_chapman_is_exactly_unbiased_when_the_samples_must_overlap():
    size, n1, n2 = 30, 18, 14
    recaptures = np.arange(2, 15)
    estimates = [chapman(n1, n2, m2).estimate("N").estimate for m2 in recaptures]
    assert hypergeom(size, n1, n2).pmf(recaptures) @ estimates == approx(size)


def test_rodli_tarn_by_the_formulas_of_schwarz_2025_table_1():
    size = chapman(109, 177, 57).estimate("N")
    assert (size.estimate, size.se) == approx((336.586, 24.811), abs=1e-3)


def test_no_recaptures_gives_a_figure_with_a_warning_and_no_aicc():
    fit = chapman(20, 15, 0)
    found = fit.estimate("N")
    assert (found.estimate, found.upper, fit.aicc) == (335, None, None)
    assert set(diagnostics(fit)) == {"caution"}


def test_it_is_not_offered_for_survival_data(songbirds):
    with pytest.raises(markpy.ModelError, match=r"is for two-sample, partial.* data only"):
        markpy.fit(songbirds, "chapman")


@pytest.mark.parametrize(
    ("name", "published", "wald"),
    [("rabbits", (164, 35.82), (94, 234)), ("quail", (308, 29.7), (250, 366))],
)
def test_the_examples_of_pollock_2008(name, published, wald):
    found = markpy.fit(markpy.example(name), "chapman(interval=wald)").estimate("N")
    assert found.estimate == approx(published[0], abs=0.5)
    assert found.se == approx(published[1], abs=0.05)
    assert (found.lower, found.upper) == approx(wald, abs=0.6)


@pytest.mark.parametrize(
    ("kind", "published"),
    [("wald", (357166, 587534)), ("cube-root", (373632, 609145)), ("profile", (378359, 621692))],
)
def test_the_intervals_of_the_monographs_workbook(kind, published):
    found = size(f"chapman(interval={kind})", 3570, 8200, 61)
    assert (found.lower, found.upper) == approx(published, rel=2e-5)


def test_petersen_agrees_with_the_likelihood_and_bailey_with_table_1():
    found, fitted = (size(x, 109, 177, 57) for x in ("petersen(interval=log-normal)", "p(t)"))
    assert (found.estimate, found.se, found.upper) == approx(
        (fitted.estimate, fitted.se, fitted.upper), rel=1e-5
    )
    found = size("bailey", 109, 177, 57)
    assert (found.estimate, found.se) == approx((334.517, 35.758), abs=1e-3)


def test_the_log_and_inverse_intervals_are_symmetric_on_their_scales():
    log, inverse = (size(f"petersen(interval={kind})", 109, 177, 57) for kind in ("log", "inverse"))
    centre, reach = log.estimate, np.array([-1.96, 1.96]) * log.se
    assert np.log([log.lower, log.upper]) == approx(np.log(centre) + reach / centre)
    assert [1 / inverse.lower, 1 / inverse.upper] == approx(1 / centre - reach / centre**2)


@pytest.mark.parametrize(
    ("name", "unmarked"),
    [("inverse-hypergeometric", nhypergeom(200, 160, 8)), ("inverse-binomial", nbinom(8, 0.2))],
)
def test_inverse_sampling_has_an_exactly_unbiased_estimate_and_variance(name, unmarked):
    n2, chances = 8 + np.arange(600.0), unmarked.pmf(np.arange(600))
    estimates = SAMPLINGS[name].size(40, n2, 8)
    assert chances @ estimates == approx(200)
    assert chances @ SAMPLINGS[name].variance(40, n2, 8) == approx(chances @ (estimates - 200) ** 2)


def test_each_profile_limit_is_where_its_own_likelihood_has_dropped():
    found = size("bailey(interval=profile)", 87, 14, 7)
    drops = binom.logpmf(7, 14, 0.5) - binom.logpmf(
        7, 14, 87 / np.array([found.lower, found.upper])
    )
    assert drops == approx(1.9207, abs=1e-4)
    found = size("inverse-hypergeometric(interval=profile)", 870, 140, 12)
    sizes = np.arange(1000, 40_000)
    heights = nhypergeom.logpmf(128, sizes, sizes - 870, 12)
    inside = sizes[heights > heights.max() - 1.92073]
    assert (found.lower, found.upper) == approx((inside[0], inside[-1]), abs=1)


def test_the_profile_of_a_total_is_that_of_the_sum_of_its_strata():
    sites = {"a": {"10": 300, "01": 200, "11": 4}, "b": {"10": 500, "01": 600, "11": 30}}
    data = grouped("two-sample", sites)
    total = markpy.fit(data, f"bailey({data.groups[0]}, interval=profile)").estimate("N")

    def height(first, whole):
        return binom.logpmf(4, 204, 304 / first) + binom.logpmf(30, 630, 530 / (whole - first))

    peak = height(304 * 51, 304 * 51 + 530 * 21)
    for limit in (total.lower, total.upper):
        best = minimize_scalar(lambda n, t=limit: -height(n, t), bounds=(600, limit - 1200))
        assert peak + best.fun == approx(1.9207, abs=2e-3)


@pytest.mark.parametrize("name", SAMPLINGS)
def test_with_many_recaptures_the_profile_and_bootstrap_agree_with_the_formula(name):
    kinds = ("cube-root", "profile", "bootstrap")
    formula, *others = (size(f"{name}(interval={kind})", 4000, 3000, 1200) for kind in kinds)
    for found in others:
        assert (found.lower, found.upper) == approx(
            (formula.lower, formula.upper), abs=0.1 * formula.se
        )


def test_the_bootstrap_follows_its_seed():
    first, again, other = (
        size(f"chapman(interval=bootstrap, seed={n})", 109, 177, 57) for n in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("name", SAMPLINGS)
@pytest.mark.parametrize(
    "study", [(1, 1, 1), (5, 9, 5), (9, 5, 5), (20, 15, 0), (20, 15, 1), (10**8, 10**7, 9)]
)
def test_awkward_counts_give_no_limit_below_the_catch_and_disclose_a_missing_one(name, study):
    for kind in limits.KINDS:
        fit = run(f"{name}(interval={kind})", *study)
        found = fit.estimate("N")
        if found.lower is not None:
            assert fit.data.animals <= found.lower <= (found.upper or np.inf)
            assert found.upper or "no upper limit for N" in warned(fit)
        else:
            assert re.search("cannot be found|no finite|number caught", warned(fit))
    if name == "petersen":
        (chart,) = (p for p in estimator_sections(fit)[0].parts if isinstance(p, Chart))
        assert chart.as_file("svg")


def test_a_raised_limit_and_few_recaptures_are_disclosed():
    assert "number caught for N (from 93.8 to 94)" in warned(
        run("chapman(interval=wald)", 87, 14, 7)
    )
    assert not warned(run("chapman", 87, 14, 7))
    assert "With 6 recaptures" in warned(run("chapman", 87, 14, 6))


def test_strata_are_summed_as_in_schwarz_2025():
    data = markpy.example("pike-by-sex")
    fit = markpy.fit(data, "petersen(sex)")
    assert fit.estimate("N").estimate == approx(49_382.26, abs=0.01)
    assert fit.estimate("N").se == approx(markpy.fit(data, "p(g*t)").estimate("N").se, rel=1e-5)
    assert fit.estimate("N", {"Sex": "F"}).estimate == approx(4045 * 613 / 89)


def test_classes_are_closed_on_the_right_and_one_missing_from_a_sample_is_named():
    histories, lengths = ["10", "01", "11", "10"], [20, 20, 20, 21]
    data = markpy.make_data(histories, "two-sample", columns={"length": lengths})
    with pytest.raises(markpy.DataError, match="no animal with length over 20,"):
        markpy.fit(data, "chapman(length, limits=20)")
    with pytest.raises(markpy.ModelError, match="need a column of numbers"):
        markpy.fit(data, "chapman(limits=20)")


def test_animals_removed_in_the_first_sample_are_added_to_every_limit():
    histories = ["10", "01", "11", "10"]
    plain, lossy = (
        markpy.make_data(histories, "two-sample", counts=[52, 120, 57, n]) for n in (0, -9)
    )
    for kind in ("log-normal", "profile", "bootstrap"):
        a, b = (markpy.fit(d, f"chapman(interval={kind})").estimate("N") for d in (plain, lossy))
        assert (b.estimate - a.estimate, b.lower - a.lower, b.upper - a.upper) == approx((9, 9, 9))


def test_bell_gives_the_sizes_at_which_no_recapture_has_its_three_chances():
    found = size("bell", 200, 150, 0)
    sizes = np.rint([found.lower, found.estimate, found.upper])
    assert hypergeom.pmf(0, sizes, 200, 150) == approx([0.025, 0.5, 0.975], abs=1e-4)
    assert size("bell", 1, 1, 0).upper == approx(40)
    with pytest.raises(markpy.DataError, match="this one has 3"):
        run("bell", 200, 150, 3)
