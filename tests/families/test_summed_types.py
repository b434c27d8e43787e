"""The types that are read from summary counts, and their estimators."""

import pytest
from pytest import approx

import markpy
from markpy.cli.main import main
from markpy.data.periods import uncounted_periods
from markpy.estimators.registry import estimators_for
from markpy.families.registry import FAMILIES
from tests.support import REFERENCE, needs_reference

EXAMPLES = ["harrison", "smolts", "voles", "simulated-trout"]


def test_the_pooled_estimate_of_the_harrison_salmon_is_the_published_one():
    fit = markpy.fit(markpy.example("harrison"), "chapman")
    assert (fit.estimates[0].estimate, fit.estimates[0].se) == approx((70_135, 4_503), abs=1)
    assert "pooled" in fit.diagnostics[0].message


@needs_reference
@pytest.mark.parametrize(
    ("name", "kind", "animals"),
    [
        ("harrison", "stratified", 8_256),
        ("fraser-coho", "stratified", 96_042),
        ("smolts-diagonal", "time-stratified", None),
        ("sockeye-nondiagonal", "time-stratified", None),
    ],
)
def test_the_reference_files_import(name, kind, animals):
    data = markpy.read_data(REFERENCE / "data" / f"{name}.csv", kind)
    assert data.animals == animals if animals else not uncounted_periods(data)
    assert markpy.fit(data, "chapman").estimates[0].lower > data.animals


def test_a_period_without_a_row_is_missing_and_one_with_a_zero_is_not():
    counts = {"08..0": 50, "8..09": 9, "00..8": 0, "0..9": 70, "11..11": 3}
    data = markpy.make_data(counts, "time-stratified", counts=counts.values())
    assert "missing for periods 10 and 11" in markpy.fit(data, "chapman").diagnostics[-1].message


@pytest.mark.parametrize(
    ("kind", "history", "reason"),
    [
        ("stratified", "0..00", "never caught"),
        ("time-stratified", "10..9", "before its release"),
        ("time-stratified", "3..a", "a number"),
        ("frequencies", "101", "then zeros"),
        ("removal", "110", "single 1"),
    ],
)
def test_impossible_histories_are_refused(kind, history, reason):
    with pytest.raises(markpy.DataError, match=reason):
        markpy.make_data([history], kind)
    assert not any(
        "impossible" in FAMILIES[kind].explain(h) for h in FAMILIES[kind].usual_histories
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_each_is_fitted_saved_shown_and_reported(name, tmp_path, capsys):
    data = markpy.example(name)
    models = [f"-m{each.name}" for each in estimators_for(data) if not each.obstacle(data)]
    project = str(tmp_path / "study.markpy")
    assert main(["fit", name, *models, "--save", project]) == 0
    printed = capsys.readouterr().out
    assert main(["show", project]) == 0
    assert capsys.readouterr().out == printed
    for suffix in ("html", "xlsx"):
        assert main(["report", project, "-o", str(tmp_path / f"report.{suffix}")]) == 0


def test_a_formula_is_answered_with_the_estimators_to_use():
    with pytest.raises(markpy.ModelError, match="Use jackknife, chao or lee-chao-mh"):
        markpy.fit(markpy.example("voles"), "p(t)")
