"""Every study here is of independent animals, so the true c is 1."""

import json

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.cli.main import main
from markpy.reporting.export.methods import describe_methods
from tests.recaptures import recaptures

TWO_AGES = "phi(I(age==0)) p(.)"


def overall(data):
    return markpy.fit(data, "cjs-tests").findings[0].statistics


def own(data, model):
    return markpy.cjs_c_hat(markpy.fit(data, model)).statistics


def stacked(parts, **options):
    histories = [history for part in parts.values() for history in part.histories.cells()]
    kinds = [kind for kind, part in parts.items() for _ in range(len(part))]
    return markpy.make_data(histories, "cjs", columns={"kind": kinds}, **options)


def test_a_model_by_time_alone_gets_the_overall_value():
    data = recaptures(1, transients=0.5)
    assert own(data, "phi(t) p(.)")["c_hat"] == approx(overall(data)["c_hat"])


def test_a_model_with_transients_leaves_out_3sr_however_it_is_written():
    data = recaptures(2, 3000, transients=0.5)
    tests, found = overall(data), own(data, TWO_AGES)
    assert found["chi_square"] == approx(tests["chi_square"] - tests["3sr_chi_square"])
    assert found["df"] == tests["df"] - tests["3sr_df"]
    assert found["p"] > 0.01
    assert tests["c_hat"] > 5

    first = [1, 6, 10, 13, 15]
    columns = [["all", dict.fromkeys(range(1, 16), 1)], ["first", dict.fromkeys(first, 1)]]
    by_hand = markpy.Model("p(.)", edited={"pims": {"phi": [*range(1, 16)]}, "columns": columns})
    assert own(data, by_hand) == approx(found)


def test_3sr_stays_for_a_group_that_has_no_ages():
    parts = {"young": recaptures(3, 1500, transients=0.5), "adult": recaptures(4, 1500)}
    data = stacked(parts, groups="kind")
    tests, found = overall(data), own(data, 'phi(I(age==0 & kind=="young")) p(.)')
    assert found["chi_square"] == approx(tests["chi_square"] - tests["3sr_chi_square[young]"])


@pytest.mark.parametrize("kinds", [("shy", "bold"), (0, 1)])
def test_a_column_in_the_model_divides_the_tables(kinds):
    parts = dict(zip(kinds, [recaptures(5, 3000, p=0.2), recaptures(6, 3000, p=0.85)], strict=True))
    data = stacked(parts)
    by_group = overall(markpy.configure(data, groups="kind"))["c_hat"]
    assert own(data, "phi(.) p(kind)")["c_hat"] == approx(by_group)
    assert by_group < 1.5 < 3 < overall(data)["c_hat"]


def test_rates_that_change_with_age_are_tested_within_cohorts():
    random = np.random.default_rng(1)
    ages = np.arange(7) - random.integers(6, size=(8000, 1))
    alive = np.logical_and.accumulate((ages <= 0) | (random.random(ages.shape) < 0.8), axis=1)
    seen = (ages == 0) | (alive & (ages > 0) & (random.random(ages.shape) < 0.95 - 0.15 * ages))
    data = markpy.make_data(["".join(row) for row in np.where(seen, "1", "0")], "cjs")
    assert own(data, "phi(.) p(age)")["p"] > 0.01
    assert overall(data)["c_hat"] > 5


def test_a_trap_response_in_covariates_leaves_out_2ct_and_stops_the_other_checks():
    histories = recaptures(7, 3000, 5, p=0.3, trap=0.4).histories.cells()
    columns = {f"c{at + 1}": [history[at] for history in histories] for at in range(1, 4)}
    data = markpy.make_data(histories, "cjs", columns=columns)
    fit = markpy.fit(data, "phi(.) p(I((t==2) + (t==3)*c2 + (t==4)*c3 + (t==5)*c4))")
    tests, found = overall(data), markpy.cjs_c_hat(fit).statistics
    assert found["chi_square"] == approx(tests["chi_square"] - tests["2ct_chi_square"])
    assert found["p"] > 0.01
    assert tests["c_hat"] > 5
    for check in (markpy.fletcher_c_hat, markpy.median_c_hat, markpy.bootstrap):
        with pytest.raises(markpy.ModelError, match="trap response from c2, c3 and c4"):
            check(fit)


@pytest.mark.slow
def test_only_markovian_emigration_leaves_out_test_2():
    data = markpy.example("simulated-salamanders")
    tests = overall(data)
    assert own(data, "gamma''(.) gamma'(.)")["df"] == tests["3sr_df"] + tests["3sm_df"]
    assert own(data, "gamma''(.) gamma'(gamma'')")["df"] == tests["df"]


def test_what_the_tests_cannot_allow_for_is_refused():
    birds = markpy.example("simulated-songbirds")
    with pytest.raises(markpy.ModelError, match="effect of mass"):
        own(birds, "phi(mass)")
    with pytest.raises(markpy.ModelError, match="No table"):
        own(recaptures(1, occasions=3), TWO_AGES)
    with pytest.raises(markpy.ModelError, match="no formulas"):
        own(birds, "cjs-tests")
    with pytest.raises(markpy.DataError, match="live recaptures"):
        own(markpy.example("rodli"), "p(t)")


def test_the_command_line_and_the_methods_give_the_models_own_value(tmp_path, capsys):
    data = recaptures(2, transients=0.5, copies=2)
    markpy.write_data(data, path := tmp_path / "birds.inp")
    assert main(["fit", str(path), "--type=cjs", "-m", TWO_AGES, "--then=cjs-c-hat", "--json"]) == 0
    (finding,) = json.loads(capsys.readouterr().out)["models"][0]["findings"]
    assert finding["statistics"] == approx(own(data, TWO_AGES))

    fit = markpy.fit(data, TWO_AGES)
    fit = fit.with_finding(markpy.cjs_c_hat(fit))
    comparison = markpy.compare([fit], c_hat=round(finding["statistics"]["c_hat"], 3))
    assert f"apply to model {TWO_AGES}" in " ".join(describe_methods(data, comparison).paragraphs)
