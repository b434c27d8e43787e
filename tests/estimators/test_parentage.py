"""Genetic studies, against section 14.1 of Schwarz (2025) and against simulation."""

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.data.parents import Parents
from markpy.data.repeats import Repeats
from markpy.estimators.parentage import bailey
from markpy.reporting.details.parentage import offspring_counts
from tests.support import counts, grouped

SMALL = {"G..0": 30, "G..1": 8, "G..2": 2, "U..1": 40, "U..2": 9}


def read(tmp_path, text, **settings):
    path = tmp_path / "parents.csv"
    path.write_text(text.replace("/", "\n") + "\n", encoding="utf-8")
    settings = {key.replace("_", "-"): value for key, value in settings.items()}
    return markpy.read_data(path, "parentage", settings=settings)


def said(fit):
    return " ".join(each.message for each in fit.diagnostics)


def rows(data):
    return dict(zip(data.merged().histories.cells(), data.merged().counts, strict=True))


@pytest.mark.parametrize(
    ("name", "size", "se"), [("binomial", 3346, 277), ("hypergeometric", 2933, 186)]
)
def test_the_chilkat_estimates_are_the_published_ones(name, size, se):
    estimate = markpy.fit(markpy.example("chilkat"), name).estimate("N")
    assert (estimate.estimate, estimate.se) == approx((size, se), abs=0.5)


def test_the_count_of_breeders_uses_every_parent_and_is_never_called_n():
    fit = markpy.fit(markpy.example("chilkat"), "chao-breeders")
    assert [(x.parameter, round(x.estimate)) for x in fit.estimates] == [("breeders", 1062)]
    assert "not the number of adults" in said(fit)


def test_each_sex_is_estimated_on_its_own():
    data = grouped("parentage", {"F": SMALL, "M": {**SMALL, "G..0": 70}})
    total, female, male = markpy.fit(data, "binomial").estimates
    assert (female.estimate, male.estimate) == approx((40 * 71 / 13, 80 * 71 / 13))
    assert total.se == approx(np.hypot(female.se, male.se))
    assert len(markpy.fit(data, "chao-breeders").estimates) == 3


def test_a_sex_with_no_matches_has_no_estimate():
    data = grouped("parentage", {"F": SMALL, "M": {"G..0": 9, "U..1": 70}})
    fit = markpy.fit(data, "hypergeometric")
    assert [each.estimate is None for each in fit.estimates] == [True, False, True]


def test_only_the_binomial_applies_if_parents_were_not_told_apart(tmp_path):
    data = read(tmp_path, "offspring,sampled,unsampled/unknown,,58/0,30,/1,8,/2,2,")
    assert markpy.fit(data, "binomial").estimates[0].estimate == approx(40 * 71 / 13)
    for name in ("hypergeometric", "chao-breeders"):
        with pytest.raises(markpy.ModelError, match="not told apart in 58 cases"):
            markpy.fit(data, name)


def test_unmatched_parents_entered_one_by_one_are_noticed():
    data = counts("parentage", {"G..0": 30, "G..1": 8, "G..2": 2, "U..1": 58})
    assert "not told apart" in said(markpy.fit(data, "hypergeometric"))
    assert not said(markpy.fit(counts("parentage", SMALL), "hypergeometric"))


@pytest.mark.parametrize(("adults", "matches"), [(500, 20), (500, 236), (12, 100)])
def test_equal_success_is_rejected_no_more_often_than_it_should_be(adults, matches):
    draws = np.random.default_rng(1).multinomial(matches, np.full(adults, 1 / adults), 1500)
    chances = [Repeats(*np.unique(x, return_counts=True)).chance_if_equal() for x in draws]
    assert 0.004 < np.mean(np.array(chances) < 0.05) < 0.065


def test_the_standard_error_for_unequal_success_is_the_true_spread():
    rng, sizes, errors = np.random.default_rng(2), [], []
    for _ in range(1000):
        young = rng.multinomial(1400, rng.dirichlet(np.full(3000, 0.3)))[:600]
        sizes.append(600 * 1401 / (young.sum() + 1))
        errors.append(Repeats(*np.unique(young, return_counts=True)).ratio_se(sizes[-1]))
    assert np.mean(errors) == approx(np.std(sizes), rel=0.07)
    assert bailey(*Parents.by_group(markpy.example("chilkat"))).se == approx(197, abs=0.5)
    assert not said(markpy.fit(counts("parentage", SMALL), "binomial"))


def test_the_plot_compares_with_the_binomial_distribution():
    (parents,) = Parents.by_group(markpy.example("chilkat"))
    seen, expected = offspring_counts([parents.genotyped])
    assert (seen[0], expected[0]) == approx((434, 581 * (580 / 581) ** 236))
    assert seen.sum() == approx(expected.sum())


def test_the_table_can_be_read_as_it_is_printed(tmp_path):
    text = "Capture history,Total captures,Frequency/01,1,40/01,2,9/10,0,30/11,1,8/11,2,2"
    assert rows(read(tmp_path, text, layout="offspring")) == SMALL


PEDIGREE = "OffspringID,FatherID,MotherID,ClusterIndex/a,M1,F1,1/b,M1,#1,1/c,*1,#1,1/d,*2,F2,2"


def test_a_pedigree_is_summed_in_all_or_by_sex(tmp_path):
    expected = {"G..0": 7, "G..1": 2, "G..2": 1, "U..1": 2, "U..2": 1}
    assert rows(read(tmp_path, PEDIGREE, genotyped="10")) == expected
    data = read(tmp_path, PEDIGREE, genotyped_females="6", genotyped_males="4")
    assert data.group_labels() == [{"sex": "female"}, {"sex": "male"}]
    found = [(x.genotyped.size, x.genotyped.met, x.draws) for x in Parents.by_group(data)]
    assert found == [(6, 2, 4), (4, 1, 4)]


def test_the_user_says_how_other_parents_are_written(tmp_path):
    text = "dam,sire/F1,UN1/UN1,nobody/NA,M1/F1,?"
    data = read(tmp_path, text, genotyped="5", unsampled_prefix="UN", unknown_parent="nobody")
    assert rows(data) == {"G..0": 3, "G..1": 1, "G..2": 1, "U..1": 2}
    assert Parents.by_group(data)[0].unknown == 3


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (PEDIGREE, {}, "how many adults were genotyped"),
        (PEDIGREE, {"genotyped": "2"}, "names 3 genotyped adults, and only 2"),
        (PEDIGREE, {"genotyped": "x"}, "whole number"),
        (PEDIGREE + "/a,M2,F1,1", {"genotyped": "9"}, "line 6 .* also on line 2"),
        (PEDIGREE + "/e,F1,#2,1", {"genotyped_females": "9", "genotyped_males": "9"}, "both sexes"),
        ("dam,sire/F1,M1/F2,M1", {"genotyped": "9"}, "how the others are written"),
        ("juveniles,genotyped,not genotyped/1,5,9/2,1,3", {}, "had 0 juveniles"),
        ("juveniles,genotyped,not genotyped/0,5,9/2,1,3", {}, "line 2 .* cannot have been counted"),
        ("juveniles,genotyped,not genotyped/0,5,/2,-1,3", {}, "line 3 .* 'genotyped' is '-1'"),
    ],
)
def test_impossible_tables_are_refused(tmp_path, text, settings, message):
    with pytest.raises(markpy.DataError, match=message):
        read(tmp_path, text, **settings)
