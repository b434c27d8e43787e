"""Partial stratification by the conditional likelihood."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.errors import DataError
from markpy.inference.bootstrap import bootstrap
from markpy.inference.curves import curves
from markpy.inference.estimate import Status
from markpy.inference.replicates import Replicator
from markpy.reporting.details.registry import detail_sections
from markpy.reporting.section import Caution, Listing
from tests.sexed_fish import CURVES, QUADRATIC, simulate
from tests.support import REFERENCE, counts, diagnostics, grouped, needs_reference

KIND = "partial-conditional"
BOTH = pytest.mark.parametrize("kind", ["partial", KIND])
SEXED = {"M0": 200, "MM": 30, "0M": 60, "F0": 80, "FF": 17, "0F": 150}
PARTLY = {**SEXED, "U0": 50, "UU": 6, "0U": 300}
THREE = {**PARTLY, "J0": 120, "JJ": 25, "0J": 40}


def sizes(fit):
    return np.array([(r.estimate, r.se) for r in fit.estimates if r.parameter == "N"], dtype=float)


def without(table, *histories):
    return {history: n for history, n in table.items() if history not in histories}


def study(seed, size, change=float, **options):
    caught, males = simulate(seed, size, **options)
    histories, lengths = zip(*caught, strict=True)
    columns = {"length": [change(length) for length in lengths]}
    return markpy.make_data(histories, KIND, counts=caught.values(), columns=columns), males


@cache
def example(model=QUADRATIC):
    return markpy.fit(markpy.example("simulated-walleye"), model)


@needs_reference
def test_the_walleye_with_their_lengths():
    fit = markpy.fit(markpy.read_data(REFERENCE / "data" / "walleye-length.csv", KIND), QUADRATIC)
    assert (fit.k, fit.neg2_log_lik, diagnostics(fit)) == (15, approx(21200.123, abs=1e-3), [])
    assert sizes(fit)[0] == approx([277_785, 56_761], abs=1)
    males = fit.estimate("lambda", {"category": "M"})
    assert (males.estimate, males.se) == approx((0.293, 0.068), abs=1e-3)  # as printed
    assert len(curves(fit, "p", "length").curves) == 4  # Figure 3


def test_with_every_animal_sexed_each_sex_has_its_petersen_estimate():
    found = sizes(markpy.fit(counts(KIND, SEXED), "p(c*t)"))
    n1, n2, m = np.array([[97, 167, 17], [230, 90, 30]]).T
    each, variance = n1 * n2 / m, n1 * n2 * (n1 - m) * (n2 - m) / m**3
    assert found[:, 0] == approx([each.sum(), *each])
    assert found[0, 1] ** 2 == approx(variance.sum(), rel=1e-5)
    # N lambda also varies as the count of a category in a population of N would.
    assert found[1:, 1] ** 2 == approx(variance + each.prod() / each.sum(), rel=1e-5)


@pytest.mark.parametrize(
    "model", ["p(c*t)", "p(c+t)", "p(t) lambda(M=0.3)", "p(g*c*t) lambda(g*c)"]
)
def test_without_covariates_it_nears_the_full_likelihood_as_the_study_grows(model):
    """The two differ by a few animals whatever the size of the study."""
    for times, within in ((1, 0.02), (100, 0.0002)):
        other = {**THREE, "MM": 45, "0J": 70}
        tables = {g: {h: n * times for h, n in t.items()} for g, t in (("a", THREE), ("b", other))}
        full, conditional = (markpy.fit(grouped(k, tables), model) for k in ("partial", KIND))
        if "g*" in model:  # otherwise only the full likelihood lets the groups differ in size
            assert conditional.k == full.k - 2
        assert sizes(conditional) == approx(sizes(full), rel=within)


def test_losses_on_capture_are_counted_but_were_never_at_large():
    data = markpy.make_data([*SEXED, "M0"], KIND, counts=[*SEXED.values(), -400])
    assert sizes(markpy.fit(data, "p(c*t)"))[1:, 0] == approx([97 * 167 / 17, 400 + 230 * 3])


def test_with_one_category_it_is_the_two_sample_model():
    data, _ = study(1, 3000)
    columns = {"length": data.column("length").cells()}
    found = []
    for kind, codes in ((KIND, "AAU"), ("two-sample", "111")):
        histories = [h.translate(str.maketrans("MFU", codes)) for h in data.histories.cells()]
        alike = markpy.make_data(histories, kind, counts=data.counts, columns=columns)
        found.append(sizes(markpy.fit(alike, "p(t*length)"))[0])
    assert found[0] == approx(found[1], rel=1e-5)


@pytest.mark.slow
def test_errors_and_intervals_are_honest_for_the_total_and_the_categories():
    errors, standard_errors, covered = [], [], []
    for seed in range(100):
        data, males = study(seed, 20_000, step=2)
        rows, truth = markpy.fit(data, QUADRATIC).estimates[:3], (20_000, 20_000 - males, males)
        errors.append([row.estimate - n for row, n in zip(rows, truth, strict=True)])
        standard_errors.append([row.se for row in rows])
        covered.append([row.lower < n < row.upper for row, n in zip(rows, truth, strict=True)])
    assert np.mean(standard_errors, axis=0) == approx(np.std(errors, axis=0), rel=0.15)
    assert np.mean(covered, axis=0).min() >= 0.9


@pytest.mark.slow
def test_in_small_studies_an_absurd_size_is_never_given_with_confidence():
    fits = [markpy.fit(study(seed, 400, step=2)[0], QUADRATIC) for seed in range(12)]
    absurd = [fit for fit in fits if not sizes(fit)[0, 0] < 4 * 400]
    assert len(absurd) >= 2
    assert all({"imprecise", "unbounded", "unconverged"} & {*diagnostics(fit)} for fit in absurd)


def test_the_example_gives_back_its_true_curves():
    assert sizes(example())[::2, 0] == approx([20_000, 7973], abs=2 * sizes(example())[2, 1])
    found = curves(example(), "p", "length")
    assert len(found.curves) == 4
    for curve in found.curves:
        peak, best, fall = CURVES[curve.where["category"]][curve.where["time"] - 1]
        truth = 1 / (1 + np.exp(fall * (found.x - best) ** 2 - peak))
        assert all(
            abs(p.estimate - t) < 3.5 * p.se for p, t in zip(curve.points, truth, strict=True)
        )


def test_covariates_on_every_parameter_whatever_their_units():
    model = "p(c*t+length+length^2) theta(t+length) lambda(c*length)"
    inches, other = (
        markpy.fit(study(2, 20_000, change, step=2)[0], model)
        for change in (float, lambda x: 25.4 * x + 600)
    )
    assert inches.k == other.k == 11
    assert sizes(other) == approx(sizes(inches), rel=1e-4)
    females, males = curves(inches, "lambda", "length").curves
    sums = [f.estimate + m.estimate for f, m in zip(females.points, males.points, strict=True)]
    assert sums == approx(np.ones(len(sums)))


def test_the_make_up_adds_up_to_the_categories_and_to_the_subsets():
    (table,) = [part for part in detail_sections(example())[0].parts if isinstance(part, Listing)]
    at = [heading.title for heading in table.grid.headings].index("Estimate")
    found = np.array([row[at].value for row in table.grid.rows]).reshape(-1, 2)
    assert found.sum(axis=0) == approx(sizes(example())[1:, 0])
    subsets = markpy.abundance(example(), by="length", breaks=[16, 18, 20, 22]).estimates
    assert [row.estimate for row in subsets[1:]] == approx(found.sum(axis=1))
    assert (subsets[0].estimate, subsets[0].se) == approx(sizes(example())[0])


def test_a_size_that_rests_on_a_few_animals_is_pointed_out():
    def cautions(fit):
        return [part.text for part in detail_sections(fit)[0].parts if isinstance(part, Caution)]

    assert "of N rests on" in cautions(markpy.fit(study(1, 1200)[0], QUADRATIC))[0]
    assert not cautions(example())


def test_the_bootstrap_refits_in_batches_and_tells_the_true_model_from_a_false_one():
    assert Replicator(example()).batch_size() > 1
    for model, fits_well in ((QUADRATIC, True), ("p(c*t)", None), ("p(t+length)", False)):
        found = bootstrap(example(model), replicates=20)
        assert found.statistics["failed"] == 0
        if fits_well is not None:
            assert (found.statistics["deviance"] < found.series["deviance"].max()) == fits_well


@BOTH
@pytest.mark.parametrize(
    ("missing", "status"),
    [
        (["FF"], Status.UNBOUNDED),
        (["F0", "FF"], Status.CONFOUNDED),
        (["0M", "0F"], Status.CONFOUNDED),
        (["M0", "MM", "F0", "FF"], Status.CONFOUNDED),
    ],
)
def test_a_size_that_the_data_cannot_give_has_no_value(kind, missing, status):
    fit = markpy.fit(counts(kind, without(PARTLY, *missing)), "p(c*t)")
    assert [(row.status, row.estimate) for row in fit.estimates[:2]] == [(status, None)] * 2
    assert "caution" in diagnostics(fit)


@BOTH
def test_a_category_with_no_marks_can_borrow_the_others_catchability(kind):
    fit = markpy.fit(counts(kind, without(PARTLY, "F0", "FF")), "p(t)")
    assert sizes(fit)[0, 0] == approx(286 * 546 / 36, rel=0.01)
    assert "No animal of category F" in fit.diagnostics[-1].message


@BOTH
@pytest.mark.parametrize(
    ("histories", "advice"),
    [("10 01 11", "two-sample data type"), ("10 20 02 11 44", "write it as a letter")],
)
def test_data_with_nothing_partial_about_them_are_refused(kind, histories, advice):
    with pytest.raises(DataError, match=advice):
        markpy.make_data(histories.split(), kind)
    assert markpy.make_data([*histories.split(), "0U"], kind).type == kind


def test_abundance_can_be_divided_by_category_though_no_column_holds_it():
    fit = markpy.fit(markpy.example("simulated-walleye"), "p(c*t)")
    parts = [row for row in markpy.abundance(fit, by="category").estimates if row.where]
    assert [row.where["category"] for row in parts] == ["F", "M"]
    assert sum(row.estimate for row in parts) == approx(fit.estimate("N").estimate)
