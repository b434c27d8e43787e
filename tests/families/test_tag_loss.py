"""Tag loss, against the monograph's examples, closed forms and whole simulated studies."""

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.errors import DataError
from markpy.inference.abundance import abundance, expansion_factors
from markpy.inference.profile import profile
from markpy.reporting.details.registry import detail_sections
from markpy.reporting.section import Caution, Chart, Listing
from tests.families.tagging import study
from tests.support import counts, grouped

# Schwarz (2025), sections 10.3 to 10.7.
KOKANEE = {"1000": 2589, "1010": 218, "1100": 432, "1111": 35, "111X": 24, "0010": 11167}
DISTINCT = {"1000": 225, "1010": 14, "1100": 666, "1101": 21, "1110": 7, "1111": 37, "0010": 879}
PERMANENT = {"1000": 254, "1010": 17, "1P00": 668, "1P0P": 26, "1P1P": 59, "0010": 923}
REWARD = {"1000": 712, "1010": 56, "0P00": 207, "0P0P": 23, "0010": 930}
PIKE = {"1100": 6665, "1111": 151, "111X": 6, "0010": 983}


def fit(table, model="p(.) rho(.)"):
    return markpy.fit(counts("tag-loss", table), model)


@pytest.mark.parametrize(
    ("table", "model", "log_likelihood", "size", "se"),
    [
        (KOKANEE, "rho(.)", -1488.626, 103_035.9, 8711.2),
        (DISTINCT, "rho(.)", -373.7071, 10_267.11, 1129.1),
        (DISTINCT, "rho(tag)", -369.8691, 10_196.2, 1108.7),
        (PERMANENT, "rho(.)", -430.7471, 9425.52, 848.3),
        (REWARD, "rho(.)", -324.7075, 10_090, 1973.1),
        (PIKE, "rho(.)", -482.3847, 49_516.7, 3627.2),
    ],
)
def test_the_published_examples_with_corrected_errors(table, model, log_likelihood, size, se):
    found = fit(table, model)
    assert found.neg2_log_lik == approx(-2 * log_likelihood, abs=2e-3)
    assert (found.estimate("N").estimate, found.estimate("N").se) == approx((size, se), rel=1e-4)


def test_the_published_ranking_and_average():
    fits = [fit(DISTINCT, model) for model in ("rho(.)", "rho(tag)")]
    assert [each.aicc for each in fits] == approx([751.43, 745.76], abs=0.005)
    assert fits[1].estimate("rho", {"tag": 1}).estimate == approx(0.6364, abs=1e-4)
    (average,) = abundance(markpy.compare(fits)).estimates
    assert average.estimate == approx(10_200, abs=0.5)
    assert 1108.7 < average.se < 1129.1


@pytest.mark.parametrize("tags", ["11", "1P"])
@pytest.mark.parametrize("model", ["rho(.)", "rho(1)"])
@pytest.mark.parametrize(("n1", "n2", "m2"), [(109, 177, 57), (200, 900, 190)])
def test_with_no_tag_lost_it_is_petersen(tags, model, n1, n2, m2):
    row = fit({tags + "00": n1 - m2, tags * 2: m2, "0010": n2 - m2}, model).estimate("N")
    assert row.estimate == approx(n1 * n2 / m2)
    assert row.se**2 == approx(n1 * n2 * (n1 - m2) * (n2 - m2) / m2**3, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["alike", "distinct", "permanent", "reward"])
def test_the_reported_errors_match_the_spread_of_simulated_studies(kind):
    """With half of the animals in the second sample, leaving out the cross term fails this."""
    random, distinct = np.random.default_rng(1), kind == "distinct"
    model, retention = ("p(g) rho(tag)", (0.65, 0.85)) if distinct else ("p(g)", (0.7, 0.7))
    fits = (markpy.fit(study(kind, random, retention=retention), model) for _ in range(200))
    sizes, errors = np.array([[(r.estimate, r.se) for r in f.estimates[:3]] for f in fits]).T
    assert sizes.mean(axis=1) == approx([5000, 2500, 2500], rel=0.01)
    assert errors.mean(axis=1) == approx(sizes.std(axis=1), rel=0.1)


@pytest.mark.parametrize(("n1", "n2", "m2"), [(230, 1009, 23), (900, 2500, 450), (150, 4000, 120)])
def test_beside_reward_tags_it_is_petersen_on_those_alone(n1, n2, m2):
    """The standard tags then tell only of their own reporting rate."""
    table = {"0P00": n1 - m2, "0P0P": m2, "1000": 712, "1010": 56, "0010": n2 - m2 - 56}
    found = fit(table)
    for row in (found.estimate("N"), *abundance(found).estimates):
        assert row.se**2 == approx(n1 * n2 * (n1 - m2) * (n2 - m2) / m2**3, rel=0.01)


def test_with_a_known_reporting_rate_the_shares_gain_little():
    random = np.random.default_rng(1)
    rows = [markpy.fit(study("reward", random), "p(g) rho(0.7)").estimates[0] for _ in range(120)]
    assert np.mean([x.se for x in rows]) == approx(np.std([x.estimate for x in rows]), rel=0.12)


def test_groups_with_only_their_shares_in_common_are_nearly_independent():
    table = {**PERMANENT, "0010": 400}
    both = markpy.fit(grouped("tag-loss", {"a": PERMANENT, "b": table}), "p(g) rho(g)")
    a, b = (fit(each).estimate("N").se ** 2 for each in (PERMANENT, table))
    expected = np.array([[a + b, a, b], [a, a, 0], [b, 0, b]])
    assert both.covariance()[:3, :3] == approx(expected, abs=5e-3 * a)


def test_n_has_petersens_covariance_with_p():
    """With no loss N = n1 / p and p = m2 / n2, so it is -N (1 - p) (1 - m2 / n1) / n2."""
    found = fit({"1100": 52, "1111": 57, "0010": 120}, "rho(1)")
    expected = -(109 * 177 / 57) * (120 / 177) * (52 / 109) / 177
    assert found.covariance()[0, 1] == approx(expected, rel=1e-5)


def test_subsets_agree_with_the_fit_and_take_c_hat():
    found = markpy.fit(study("alike", np.random.default_rng(2)), "p(g) rho(.)")
    by_site = abundance(found, by="site", c_hat=4).estimates
    for subset, own in zip(by_site, found.widened(4).estimates[:3], strict=True):
        assert (subset.estimate, subset.se, subset.lower) == approx(
            (own.estimate, own.se, own.lower)
        )
    total, left, right = abundance(found, by="side").estimates
    assert left.estimate + right.estimate == approx(total.estimate)
    assert total.se == approx(found.estimate("N").se)
    released, factors = expansion_factors(found)
    assert released.counts @ factors == approx(total.estimate)


def test_a_class_with_no_releases_has_no_estimate():
    data = grouped("tag-loss", {"a": KOKANEE, "b": {"0010": 30}})
    found = markpy.fit(data, "p(.)")
    subsets = abundance(found, by="site")
    assert found.estimates[2].estimate is subsets.estimates[2].estimate is None
    assert "no animal was released" in subsets.warnings[0]


def test_the_floor_counts_no_animal_twice():
    assert fit(KOKANEE).estimate("N").floor == 11_444  # the second sample
    assert fit(PIKE).estimate("N").floor == 6822  # the first
    assert fit(PERMANENT).estimate("N").floor == 1025 + 668  # a permanent mark cannot hide
    heavy = fit({"1100": 40, "1111": 20, "111X": 40, "0010": 40})
    assert heavy.estimate("N").lower < heavy.estimate("N").estimate < heavy.data.animals


def test_with_ample_data_the_profiles_are_near_the_ordinary_intervals():
    size, _, retention = profile(found := fit(KOKANEE)).estimates
    usual = found.estimate("N")
    assert (size.lower, size.upper) == approx((usual.lower, usual.upper), rel=0.03)
    assert (retention.lower, retention.upper) == approx((0.62, 0.82), abs=0.01)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({**KOKANEE, "1110": 3}, "'111X' on row 5 says that the two tags look alike, and '1110'"),
        ({**PERMANENT, "1111": 3}, "mix two kinds of study"),
        ({**PERMANENT, "1P10": 3}, "1P can be followed by 00, 1P or 0P"),
        ({**KOKANEE, "0011": 3}, "seen with no tag is 0010"),
        ({"1000": 50, "1010": 9, "0010": 70}, "No animal was recovered with both of two tags"),
        ({**KOKANEE, "1111": 0, "111X": 0}, "No animal was recovered with both"),
        ({**REWARD, "0P0P": 0}, "No animal was recovered with a reward tag"),
        ({"0010": 5}, "No animal was marked"),
        ({**KOKANEE, "1000": -4}, "died at tagging"),
    ],
)
def test_data_that_cannot_be_analysed_say_why(table, message):
    with pytest.raises(DataError, match=message):
        fit(table)


def test_tagging_that_differs_between_groups_is_pointed_out():
    def cautions(other):
        found = markpy.fit(grouped("tag-loss", {"a": KOKANEE, "b": other}), "p(g)")
        return [each.message for each in found.diagnostics]

    assert cautions(KOKANEE) == []
    assert "The mix of tags given out differs with 'site'" in cautions(PIKE)[0]


def parts(found, kind):
    return [part for part in detail_sections(found)[0].parts if isinstance(part, kind)]


def test_the_details_give_the_published_hidden_recaptures():
    found = fit(KOKANEE)
    effects, losses = (part.grid.rows for part in parts(found, Listing))
    assert [cell.text for cell in effects[0][1:4]] == ["277", "89.3", "136,254"]
    rho = found.estimate("rho")
    lost = 1 - rho.estimate
    assert [cell.value for cell in losses[1][2:4]] == approx([lost**2, 2 * lost * rho.se])
    wide = [part.grid.rows[0][-4].value for part in parts(found.widened(4), Listing)]
    assert wide[0] == approx(2 * effects[0][4].value)


@pytest.mark.parametrize("model", ["p(.)", "p(g) rho(g)", "p(0.1) rho(1)"])
def test_the_details_survive_awkward_groups(model):
    lossless = {"1P00": 50, "1P1P": 9, "0010": 70}
    groups = {"$a_": lossless, "b": {"0010": 5}, "c": {"1P00": 5, "0010": 5}, "d": {"1P00": 4}}
    found = markpy.fit(grouped("tag-loss", groups), model)
    assert parts(found, Chart)[0].as_file("png", dpi=30).startswith(b"\x89PNG")
    assert not parts(found, Caution)
