from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.inference.abundance import abundance
from markpy.inference.profile import profile
from markpy.reporting.covariances import matrix_table
from markpy.reporting.fit_review import review
from markpy.reporting.grid import as_text
from markpy.reporting.model_sections import model_sections
from markpy.reporting.section import Caution, Chart, Listing
from tests.support import AWKWARD_LABELS, THREE_OCCASIONS, counts, grouped


def parts(fit, kind, title=None):
    sections = [each for each in model_sections(fit) if title in (None, each.title)]
    return [part for each in sections for part in each.parts if isinstance(part, kind)]


@pytest.fixture(scope="module")
def questioned():
    fit = markpy.fit(markpy.example("pike-by-sex"), "p(g*t)")
    return fit.with_finding(profile(fit, "p")).with_finding(abundance(fit, by="Sex"))


def test_stored_results_are_reported(questioned):
    (intervals,) = parts(questioned, Listing, "Profile-likelihood intervals")
    assert intervals.grid.rows[0][-3].value == questioned.finding("profile").estimates[0].lower
    (subsets,) = parts(questioned, Listing, "Abundance by subset")
    assert (subsets.caption, subsets.grid.rows[0][3].text) == ("Abundance by Sex", "49,382")


def test_a_new_c_hat_widens_subsets_and_withholds_profiles(questioned):
    fit = questioned.widened(4)
    assert not parts(fit, Listing, "Profile-likelihood intervals")
    assert "another c-hat" in parts(fit, Caution)[0].text
    (subsets,) = parts(fit, Listing, "Abundance by subset")
    assert subsets.grid.rows[0][4].value == approx(fit.estimate("N").se)


@pytest.mark.parametrize("damage", [None, "x", -1, 10**400, [[1], 10**400], {"a": 1}], ids=type)
def test_damaged_settings_withhold_a_result(questioned, damage):
    settings = dict.fromkeys(("by", "breaks", "max_expansion", "c_hat"), damage)
    findings = tuple(replace(each, settings=settings) for each in questioned.findings)
    captions = [each.caption for each in parts(replace(questioned, findings=findings), Listing)]
    assert captions == ["Real and derived estimates", "Beta estimates"]


def test_a_subset_that_is_wholly_left_out_says_so():
    sites = {"a": {"10": 20, "01": 15, "11": 10}, "b": {"10": 9, "01": 8}}
    fit = markpy.fit(grouped("two-sample", sites), "p(g*t)")
    fit = fit.with_finding(abundance(fit, by="site", max_expansion=30))
    (subsets,) = parts(fit, Listing, "Abundance by subset")
    assert [row[-1].text for row in subsets.grid.rows] == [
        *["profile interval"] * 2,
        "all left out",
    ]


def test_a_covariate_brings_its_plots_whatever_it_is_called():
    random = np.random.default_rng(3)
    columns = {"$a_$": random.normal(size=200).round(1)}
    data = markpy.make_data(random.choice(["10", "01", "11"], 200), "two-sample", columns=columns)
    _, curve, expansion = parts(markpy.fit(data, "p(t+`$a_$`)"), Chart)
    assert curve.as_file("pdf").startswith(b"%PDF")
    assert b"Expansion factor" in expansion.as_file("svg")


def test_every_one_of_many_groups_gets_a_named_panel():
    names = [f"{label} {copy}" for label in AWKWARD_LABELS for copy in range(3)]
    fit = markpy.fit(grouped("cjs", dict.fromkeys(names, THREE_OCCASIONS)), "phi(g+t) p(.)")
    _, *pages = parts(fit, Chart)
    assert sum(page.as_file("svg").count(b"<!-- site ") for page in pages) == 15


def test_matrices_leave_out_what_has_no_standard_error():
    fit = markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(t) p(t)")
    expected = fit.covariance()[np.ix_([0, 2, 4], [0, 2, 4])]
    spread = np.sqrt(np.diag(expected))
    for correlation, matrix in ((False, expected), (True, expected / np.outer(spread, spread))):
        grid = matrix_table(fit, betas=False, correlation=correlation)
        assert np.array([[c.value for c in row[1:]] for row in grid.rows]) == approx(matrix)
    assert "phi*p, time 2" in as_text(grid)


def test_the_review_puts_concerns_first_with_what_to_do():
    data = counts("cjs", {"111": 10, "110": 5, "100": 5})
    first, *_, last = review(markpy.fit(data, "phi(.) p(.)"))
    assert (first.topic, first.is_concern, last.is_concern) == ("Boundaries", True, False)
    assert "quote the interval" in first.text
