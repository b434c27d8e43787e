"""The stratified Petersen model, against published fits, closed forms and simulation."""

from functools import cache

import numpy as np
import pytest
import scipy
from pytest import approx

import markpy
from markpy.data.editing.strata import pool_strata, share_unread
from markpy.data.recoveries import Recoveries
from markpy.design.row_pools import condition_number, formula_for, suggested_pools
from markpy.inference.residuals import residuals
from markpy.reporting.details.registry import detail_sections
from markpy.reporting.export.data_files import write_data
from markpy.reporting.section import Caution, Chart, Listing

HARRISON = markpy.example("harrison")
SQUARE = [[60, 10, 330], [15, 45, 240], [700, 500, 0]]
COHO = [[23, 44, 6, 66127], [12, 8, 2, 14300], [1, 13, 3, 15274], [37, 146, 46, 0]]


def counts_of(table):
    """The last row holds the untagged, and the last column the tags never recovered."""
    down, across = [*range(1, len(table)), 0], [*"abcdefgh"[: len(table[0]) - 1], 0]
    cells = {
        f"{i}..{j}": int(count)
        for i, line in zip(down, table, strict=True)
        for j, count in zip(across, line, strict=True)
    }
    del cells["0..0"]
    return cells


def matrix(table, **more):
    counts = counts_of(table) | more
    return markpy.make_data(counts, "stratified", counts=counts.values())


@cache
def harrison(formula):
    return markpy.fit(HARRISON, f"p({formula})")


def sizes(fit):
    return [row for row in fit.estimates if row.parameter == "N"]


def said(fit):
    return {each.name: each.message for each in fit.diagnostics}


def details(fit, kind):
    return [p for section in detail_sections(fit) for p in section.parts if isinstance(p, kind)]


def listed(fit, caption):
    (grid,) = [part.grid for part in details(fit, Listing) if part.caption == caption]
    return [[cell.value for cell in row] for row in grid.rows]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "k", "log_lik", "n", "se", "chi_square", "df"),
    [
        ("release", 48, 47_243.45, 78_159, 14_676, 0.8434, 0),
        ("pim(1,1,2,3,4,4)", 46, 47_242.37, 74_701, 10_284, 2.8572, 2),
        ("pim(1,1,1,2,2,2)", 44, 47_237.51, 70_399, 4_552, 12.9909, 4),
        (".", 43, 47_237.43, 70_426, 4_545, 13.0937, 5),
    ],
)
def test_the_harrison_salmon_give_the_published_fits(formula, k, log_lik, n, se, chi_square, df):
    fit = harrison(formula)
    assert (fit.k, -fit.neg2_log_lik / 2) == (k, approx(log_lik, abs=0.006))
    assert (sizes(fit)[0].estimate, sizes(fit)[0].se) == (approx(n, abs=1), approx(se, rel=5e-4))
    assert listed(fit, "Test of fit")[0][:2] == approx([chi_square, df], abs=1e-3)


@pytest.mark.slow
def test_the_published_stratum_sizes_fitted_counts_and_average():
    fit = harrison("release")
    published = [26_523, 367, 860, 36_104, 8_998, 5_307]
    assert [row.estimate for row in sizes(fit)[1:]] == approx(published, abs=1)
    assert listed(fit, "Fitted counts")[3][1:] == approx(
        [1, 13.8, 37.5, 11.8, 10.9, 1, 667], abs=0.05
    )
    assert "stuck at 1 in '2' and '3'" in said(fit)["p-stuck"]
    assert "near singular" in said(fit)["near-singular"]
    assert not said(harrison("pim(1,1,1,2,2,2)"))
    assert all(chart.as_file("svg") for chart in details(fit, Chart))
    fits = map(harrison, ["release", "pim(1,1,2,3,4,4)", "pim(1,1,1,2,2,2)", "."])
    average = markpy.compare(list(fits)).averaged[0]
    assert (average.estimate, average.se) == approx((74_986, 11_252), rel=5e-4)


@pytest.mark.parametrize(
    ("model", "k", "n", "se"), [("p(release)", 15, 289_861, 42_517), ("p(.)", 13, 291_716, 22_576)]
)
def test_the_fraser_coho(model, k, n, se):
    fit = markpy.fit(matrix(COHO), model)
    assert (fit.k, sizes(fit)[0].estimate, sizes(fit)[0].se) == approx((k, n, se), rel=1e-4)


def test_a_square_matrix_gives_darrochs_closed_form_at_release_and_at_recovery():
    fit, table = markpy.fit(matrix(SQUARE), "p(release)"), np.array(SQUARE)
    m, released, examined = table[:2, :2], table[:2].sum(axis=1), table[:, :2].sum(axis=0)
    at_release = released * np.linalg.solve(m.T, examined)
    assert [row.estimate for row in sizes(fit)] == approx([at_release.sum(), *at_release])
    at_recovery = [row[2] for row in listed(fit, "Animals present at recovery")]
    assert at_recovery == approx(examined * np.linalg.solve(m, released))
    assert not details(fit, Caution)


def test_one_cell_is_petersens_estimate():
    (total,) = sizes(markpy.fit(matrix([[57, 52], [120, 0]]), "p(.)"))
    variance = 109 * 177 * 52 * 120 / 57**3
    assert (total.estimate, total.se**2) == approx((109 * 177 / 57, variance))


def test_the_profile_is_the_maximum_over_every_cell_mean():
    """Column c is best explained by the first row, which has no recovery there."""
    table = np.array([[9, 2, 0, 90], [1, 12, 1, 70], [200, 90, 150, 0]])
    fit = markpy.fit(matrix(table), "p(release)")

    def minus_log_lik(x):
        theta, odds = np.exp(x[:6]).reshape(2, 3), np.exp(x[6:])
        means = np.column_stack([np.vstack([theta, odds @ theta]), [90, 70, 1]])
        return (means - table * np.log(means)).sum() - 1

    full = scipy.optimize.minimize(minus_log_lik, np.ones(8), method="BFGS")
    assert fit.neg2_log_lik / 2 == approx(full.fun, abs=1e-4)
    fitted = np.array(listed(fit, "Fitted counts"))[:2, 1:4].astype(float)
    assert fitted.ravel() == approx(np.exp(full.x[:6]), abs=0.01)
    assert fitted[0, 2] > 0.5
    assert residuals(fit).deviance == approx(fit.deviance)


def test_the_standard_errors_match_the_spread_of_simulated_studies():
    random, truth = np.random.default_rng(1), np.array([6000, 9000, 5000])
    fates = np.array([[12, 4, 1, 1, 82], [3, 9, 5, 1, 82], [1, 1, 4, 12, 82]]) / 100
    found = []
    for _ in range(120):
        tagged = random.binomial(truth, [0.2, 0.2, 0.08])
        untagged = random.multinomial(truth - tagged, fates).sum(axis=0)
        fit = markpy.fit(matrix([*random.multinomial(tagged, fates), untagged]), "p(pim(1,1,2))")
        found.append([(row.estimate, row.se) for row in sizes(fit)])
    estimates, errors = np.array(found).T
    assert estimates.mean(axis=1) == approx([truth.sum(), *truth], rel=0.03)
    assert errors.mean(axis=1) == approx(estimates.std(axis=1), rel=0.2)


def test_a_sparse_matrix_reaches_the_higher_of_its_peaks():
    table = [[3, 7, 2, 0, 18, 147], [1, 0, 0, 0, 1, 28], [4, 6, 2, 24, 0, 240]]
    data = matrix([*table, [27, 61, 5, 94, 70, 0]])
    fit = markpy.fit(data, "p(release)")
    names = [f"p {beta.where['term']}" for beta in fit.betas]
    for start in np.random.default_rng(0).normal(0, 3, (8, 3)):
        model = markpy.Model("p(release)", starts=dict(zip(names, start.tolist(), strict=True)))
        assert markpy.fit(data, model).neg2_log_lik > fit.neg2_log_lik - 1e-4


def test_a_stratum_with_every_tag_recovered_fits():
    fit = markpy.fit(matrix([[60, 10, 0], *SQUARE[1:]]), "p(release)")
    expansion = np.linalg.solve([[60, 15], [10, 45]], [775, 555])
    assert sizes(fit)[0].estimate == approx(expansion @ [70, 300])
    assert sizes(fit)[0].se > 0
    assert not said(fit)


def test_strata_with_no_animals_change_nothing_and_early_losses_add_to_n():
    plain = markpy.fit(matrix(SQUARE), "p(release)")
    padded = markpy.fit(matrix(SQUARE, **{"9..0": 0, "9..a": 0, "0..z": 0}), "p(release)")
    assert (padded.k, padded.aicc) == (plain.k, plain.aicc)
    counts = counts_of(SQUARE)
    lossy = markpy.make_data(
        [*counts, "1..0", "7..0"], "stratified", counts=[*counts.values(), -5, -2]
    )
    pairs = zip(sizes(markpy.fit(lossy, "p(release)")), sizes(plain), strict=True)
    assert [after.estimate - before.estimate for after, before in pairs] == approx(
        [7, 5, 0], abs=0.01
    )


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ([[60, 10, 330], [0, 0, 40], [700, 500, 0]], "no tag from '2'"),
        ([[60, 10, 330], [30, 5, 400], [700, 120, 0]], "a multiple"),
        ([[60, 0, 330], [30, 0, 400], [700, 120, 0]], "from 1 recovery column"),
    ],
)
def test_a_singular_matrix_gives_no_number_until_it_is_pooled(table, reason):
    fit = markpy.fit(matrix(table), "p(release)")
    assert sizes(fit)[0].estimate is None
    assert reason in said(fit)["near-singular"]
    assert "as in p(.)" in said(fit)["near-singular"]
    assert detail_sections(fit)
    n1, n2, m2 = np.sum(table[:2]), np.array(table)[:, :2].sum(), np.array(table)[:2, :2].sum()
    assert sizes(markpy.fit(matrix(table), "p(.)"))[0].estimate == approx(n1 * n2 / m2)


def test_more_rows_than_columns_are_refused_with_a_pooling_that_fits():
    data = matrix([[60, 10, 330], [28, 6, 170], [15, 45, 240], [900, 500, 0]])
    with pytest.raises(markpy.ModelError, match=r"3 capture .* only 2 .* p\(pim\(1,1,2\)\)"):
        markpy.fit(data, "p(release)")
    assert not said(markpy.fit(data, "p(pim(1,1,2))"))


@pytest.mark.parametrize(
    ("table", "model", "reason"),
    [
        ([[0, 0, 30], [70, 50, 0]], "p(.)", "no recaptures"),
        (SQUARE, "p(1)", "'0..a' .* cannot happen"),
        (SQUARE, "p(0)", "cannot happen"),
    ],
)
def test_what_cannot_be_fitted_is_refused(table, model, reason):
    with pytest.raises(markpy.MarkpyError, match=reason):
        markpy.fit(matrix(table), model)


def grouped(*tables):
    rows = [
        (*cell, site) for site, t in zip("xy", tables, strict=True) for cell in counts_of(t).items()
    ]
    histories, counts, site = zip(*rows, strict=True)
    return markpy.make_data(
        histories, "stratified", counts=counts, columns={"site": site}, groups="site"
    )


def test_groups_with_different_strata_are_separate_studies():
    other = [[40, 9, 3, 200], [0, 0, 0, 0], [4, 11, 30, 150], [300, 160, 250, 0]]
    both = markpy.fit(grouped(SQUARE, other), "p(g*release)")
    parts = [markpy.fit(matrix(table), "p(release)") for table in (SQUARE, other)]
    assert both.k == sum(part.k for part in parts)
    assert both.neg2_log_lik == approx(sum(part.neg2_log_lik for part in parts))
    totals = np.array([(sizes(part)[0].estimate, sizes(part)[0].se ** 2) for part in parts])
    found = np.array([(row.estimate, row.se**2) for row in sizes(both)[:3]])
    assert found == approx(np.vstack([totals.sum(axis=0), totals]), rel=1e-5)
    assert listed(both, "Test of fit")[0][:2] == approx(
        listed(parts[1], "Test of fit")[0][:2], 1e-4
    )


def test_the_condition_number_and_the_suggested_pooling():
    assert condition_number(np.array([[3, 0], [0, 12], [0, 18]]), np.array([0, 1, 1])) == approx(
        100
    )
    formula = formula_for(suggested_pools(Recoveries.of(HARRISON)))
    assert formula == "pim(1,1,2,2,3,3)"
    assert not said(harrison(formula)).keys() & {"near-singular", "p-stuck"}
    assert formula_for(suggested_pools(Recoveries.of(matrix(SQUARE)))) == "release"


def test_physical_pooling_adds_counts_and_cannot_be_compared_with_the_original():
    pooled = pool_strata(HARRISON, rows=[["1", "2", "3"], ["6", "5", "4"]], columns=[["e", "f"]])
    found = Recoveries.of(pooled)
    assert (found.releases, found.places[-1]) == (["1+2+3", "4+5+6"], "e+f")
    assert found.table[0, 0].tolist() == [23, 20, 56, 11, 5, 1250]
    with pytest.raises(markpy.MarkpyError):
        markpy.compare([harrison("."), markpy.fit(pooled, "p(.)")])
    with pytest.raises(markpy.DataError, match="no recovery stratum 'z'"):
        pool_strata(HARRISON, columns=[["a", "z"]])
    with pytest.raises(markpy.DataError, match="'2' is in two pools"):
        pool_strata(HARRISON, rows=[["1", "2"], ["2", "3"]])


@pytest.mark.slow
def test_the_errors_allow_for_the_guess_at_unread_tags():
    sizes, tagged = np.array([6000, 8000]), np.array([0.3, 0.06])
    fates = np.array([[0.2, 0.04, 0.76], [0.05, 0.15, 0.8]])
    random, found = np.random.default_rng(1), []
    for _ in range(120):
        released = random.binomial(sizes, tagged)
        table = random.multinomial(released, fates)
        untagged = random.multinomial(sizes - released, fates)[:, :2].sum(axis=0)
        unread = random.binomial(table[:, :2], 0.7)
        table += np.column_stack([-unread, unread.sum(axis=1)])
        histories = [*(f"{row}..{place}" for row in "12" for place in "ab0"), "0..a", "0..b"]
        data = markpy.make_data(histories, "stratified", counts=[*table.ravel(), *untagged])
        data = share_unread(data, dict(zip("ab", unread.sum(axis=0).tolist(), strict=True)))
        row = markpy.fit(data, "p(release)").estimate("N", {"release": "2"})
        found.append((row.estimate, row.se))
    estimates, errors = np.transpose(found)
    assert np.sqrt(np.mean(errors**2)) == approx(estimates.std(), rel=0.15)


def test_unread_tags_are_shared_in_proportion_and_every_fit_says_so():
    shared = share_unread(matrix(SQUARE), {"a": 25, "b": 3})
    assert Recoveries.of(shared).table[0].tolist() == [[80, 11, 309], [20, 47, 233], [700, 500, 0]]
    fit = markpy.fit(pool_strata(shared, columns=[["a", "b"]]), "p(.)")
    assert sizes(fit)[0].estimate == approx(700 * 1358 / 158)
    assert "28 unread tags" in said(fit)["caution"]
    second = Recoveries.of(share_unread(grouped(SQUARE, SQUARE), {"a": 5}, "y")).tagged[..., 0]
    assert second.tolist() == [[60, 15], [64, 16]]


def test_a_workbook_keeps_the_caveat_and_a_csv_file_is_refused(tmp_path):
    shared = share_unread(share_unread(HARRISON, {"a": 7}), {"c": 11})
    shared = pool_strata(shared, rows=[["5", "6"]], columns=[["e", "f"]])
    assert not write_data(shared, tmp_path / "data.xlsx")
    fit = markpy.fit(markpy.read_data(tmp_path / "data.xlsx", "stratified"), "p(.)")
    assert fit.aicc == markpy.fit(shared, "p(.)").aicc
    assert "18 unread tags" in said(fit)["caution"]
    with pytest.raises(markpy.MarkpyError, match="Unread tags"):
        write_data(shared, tmp_path / "data.csv")


def test_strata_can_be_merged_and_unread_tags_shared_as_a_file_is_read(tmp_path):
    harrison, path = markpy.example("harrison"), tmp_path / "harrison.csv"
    write_data(harrison, path)
    settings = {"pool-rows": "1+2, 5+6", "pool-columns": "e+f", "unread": "a:12"}
    merged = pool_strata(harrison, rows=[["1", "2"], ["5", "6"]], columns=[["e", "f"]])
    read = markpy.read_data(path, "stratified", settings=settings)
    assert read.fingerprint == share_unread(merged, {"a": 12}).fingerprint
    for bad, words in [({"unread": "a"}, "with its count"), ({"pool-rows": "1+9"}, "'9'")]:
        with pytest.raises(markpy.DataError, match=words):
            markpy.read_data(path, "stratified", settings=bad)
