"""Bias, precision and power from expected counts, against closed forms and simulation."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import markpy
from markpy.errors import SettingError
from markpy.planning.catchability import CATCHABILITY
from markpy.planning.power import POWER
from markpy.planning.simulation import LARGE_POPULATION
from markpy.reporting.plans.registry import PRESENTERS
from markpy.reporting.section import Chart

SEXES = {
    "type": "two-sample",
    "groups": "female male",
    "sizes": "2500",
    "model": "p(g*t)",
    "values": "p = 0.08 0.1 0.14 0.16",
}
CLASSES = {"N": "5000", "share": "0.5 0.5", "p1": "0.08 0.14", "p2": "0.1 0.16"}
TAGS = {"type": "known-fate", "occasions": "1", "sizes": "100", "model": "S(.)"}


def rows(finding):
    return {row["label"]: row for row in finding.settings["results"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tool", "title"), [(tool, title) for tool in (POWER, CATCHABILITY) for title in tool.presets]
)
def test_every_preset_gives_a_result(tool, title):
    typed = tool.presets[title]
    found = tool.answer(typed)
    assert found.statistics["se"] > 0
    json.dumps([found.settings, found.statistics], allow_nan=False)
    assert found.series
    assert all(np.isfinite(x).all() for x in found.series.values())
    assert any(isinstance(x, Chart) for each in PRESENTERS[tool.key](found) for x in each.parts)
    if tool is POWER and "fitted" not in typed:
        assert abs(found.statistics["bias"]) < 0.15 * found.statistics["se"]
        assert found.series["precision"][0] > found.series["precision"][-1]


def test_figure_8_of_the_monograph():
    typed = {"sizes": "500000", "values": "p = 0.007 0.017 0.032 0.010", "fitted": "petersen"}
    plain = {"N": "1000000", "p1": "0.007 0.032", "p2": "0.017 0.010"}
    for found in (POWER.answer(SEXES | typed), CATCHABILITY.answer(CLASSES | plain)):
        assert found.statistics["estimate"] == pytest.approx(1_199_317, abs=1)
        assert found.statistics["se"] == pytest.approx(79_836, abs=1)
        assert rows(found)["N"]["verdict"] == "matters"


def test_the_ses_are_near_those_simulated_in_table_4_of_the_2018_paper():
    found = rows(POWER.answer(LARGE_POPULATION))
    assert found["N"]["se"] == pytest.approx(30_126, rel=0.12)
    assert found["N, category M"]["se"] == pytest.approx(12_028, rel=0.12)
    assert found["lambda, category M"]["se"] == pytest.approx(0.057, rel=0.06)
    assert found["theta, time 1"]["se"] == pytest.approx(0.004, abs=5e-4)


def test_pooling_has_the_bias_that_the_covariance_of_the_chances_gives():
    p1, p2 = np.array([0.08, 0.14]), np.array([0.1, 0.16])
    found = POWER.answer(SEXES | {"fitted": "p(t)"})
    figures = found.statistics
    ratio = p1.mean() * p2.mean() / (p1 * p2).mean()
    assert figures["relative_bias"] == pytest.approx(ratio - 1, abs=1e-6)
    around = stats.norm(figures["bias"] / figures["se"])
    assert figures["coverage"] == pytest.approx(around.cdf(1.96) - around.cdf(-1.96))
    assert rows(found)["p, time 1"]["verdict"] == "no target"


def test_a_known_fate_has_the_binomial_se_all_along_the_curve():
    found = POWER.answer(TAGS | {"values": "S = 0.7"})
    assert found.statistics["se"] == pytest.approx(math.sqrt(0.21 / 100), rel=1e-5)
    expected = np.sqrt(0.21 / found.series["precision_size"]) / 0.7
    assert found.series["precision"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("size", [20, 100, 20_000])
def test_the_size_needed_to_tell_two_proportions_apart(size):
    typed = {"groups": "a b", "model": "S(g)", "values": "S = 0.7 0.6", "against": "S(.)"}
    found = POWER.answer(TAGS | typed | {"sizes": str(size)}).statistics
    each = sum(stats.entropy([x, 1 - x], [0.65, 0.35]) for x in (0.7, 0.6))
    assert found["noncentrality"] == pytest.approx(2 * size * each, rel=1e-5)
    assert found["sample_needed"] == pytest.approx(7.84886 / each, abs=1.5)


@pytest.mark.parametrize("classified", ["1", "0.9 0.4"])
def test_the_plain_tool_agrees_with_fitted_models(classified):
    typed = SEXES | {"against": "p(t)"}
    if classified != "1":
        typed = {
            "type": "partial-conditional",
            "categories": "F M",
            "sizes": "5000",
            "model": "p(c*t) theta(t) lambda(c)",
            "values": f"p = 0.08 0.14 0.1 0.16; theta = {classified}; lambda = 0.5 0.5",
            "against": "p(t) theta(t) lambda(c)",
        }
    fitted = POWER.answer(typed).statistics
    plain = CATCHABILITY.answer(CLASSES | {"classified": classified}).statistics
    for key in ("df", "noncentrality", "power"):
        assert plain[key] == pytest.approx(fitted[key], rel=1e-5)


def test_the_effort_that_is_advised_gives_the_power_wanted():
    chances, asked = np.array([0.08, 0.1, 0.14, 0.16]), {"target": "0.9", "alpha": "0.01"}
    typed = SEXES | asked | {"against": "p(t)"}
    found = POWER.answer(typed).statistics
    odds = found["multiple_needed"] * chances / (1 - chances)
    again = POWER.answer(typed | {"values": "p = " + " ".join(map(str, odds / (1 + odds)))})
    assert again.statistics["power"] == pytest.approx(0.9, abs=1e-3)
    assert again.statistics["sample"] == pytest.approx(found["sample_needed"], abs=2)

    more = CATCHABILITY.answer(CLASSES | asked).statistics["multiple_needed"] * chances
    grown = {"p1": f"{more[0]} {more[2]}", "p2": f"{more[1]} {more[3]}"}
    assert CATCHABILITY.answer(CLASSES | asked | grown).statistics["power"] == pytest.approx(0.9)


def test_the_power_is_that_of_simulated_studies():
    random, tables = np.random.default_rng(1), []
    for p1, p2 in ((0.08, 0.1), (0.14, 0.16)):
        chances = np.outer([p1, 1 - p1], [p2, 1 - p2]).ravel()
        tables.append(random.multinomial(2500, chances, 20_000)[:, :3])
    seen = np.stack(tables, axis=1)
    alike = (
        seen.sum(1, keepdims=True) * seen.sum(2, keepdims=True) / seen.sum((1, 2))[:, None, None]
    )
    rejected = 2 * (seen * np.log(seen / alike)).sum((1, 2)) > stats.chi2.isf(0.05, 2)
    found = POWER.answer(SEXES | {"against": "p(t)"})
    assert found.statistics["power"] == pytest.approx(rejected.mean(), abs=0.015)


def test_with_no_difference_the_power_is_the_significance_level():
    closed = {"type": "closed", "against": "p(b)"}
    for found in (POWER.answer(closed), CATCHABILITY.answer(CLASSES | {"p1": "0.1", "p2": "0.2"})):
        assert found.statistics["power"] == pytest.approx(0.05)
        assert found.statistics["sample_needed"] is None
        assert "nothing to find" in found.summary


def test_a_population_may_be_too_small_for_any_effort():
    found = CATCHABILITY.answer(CLASSES | {"N": "20", "p1": "0.1 0.11", "p2": "0.1"})
    assert found.statistics["sample_needed"] is None
    assert "No samples" in found.summary
    assert "rough guide" in found.warnings[-1]


def test_confounded_and_boundary_values_get_no_number():
    found = POWER.answer({"type": "cjs", "fitted": "phi(t) p(t)", "focus": "phi, time 4"})
    assert found.statistics["estimate"] is found.statistics["se"] is None
    assert "confounded" in found.summary
    assert not found.series
    assert rows(found)["phi, time 1"]["verdict"] == "none"
    found = POWER.answer({"type": "cjs", "values": "phi = 0.8; p = 1"})
    assert rows(found)["p"]["estimate"] is None
    assert "boundary" in found.warnings[0]


def test_it_says_where_the_method_fails():
    assert "sparse" in POWER.answer({"type": "two-sample", "sizes": "60"}).warnings[0]
    assert "no noise" in POWER.answer({"type": "two-sample", "fitted": "chapman"}).warnings[0]
    fixed = {"type": "burnham", "against": "S(.) p(.) r(.) F(1)"}
    assert any("test is on a boundary" in x for x in POWER.answer(fixed).warnings)
    wrong = SEXES | {"fitted": "p(t)", "against": "p(.)"}
    assert any("Neither" in x for x in POWER.answer(wrong).warnings)


def test_starting_from_a_fit():
    data = markpy.make_data(
        ["10", "01", "11"] * 2,
        "two-sample",
        counts=[180, 230, 20, 294, 344, 56],
        columns={"sex": ["F"] * 3 + ["M"] * 3},
        groups="sex",
    )
    fit = markpy.fit(data, "p(g*t)")
    plain = CATCHABILITY.answer(CATCHABILITY.start_from(fit)).statistics
    found = POWER.answer({**POWER.start_from(fit), "against": "p(t)"}, fit)
    observed = markpy.fit(data, "p(t)").neg2_log_lik - fit.neg2_log_lik
    assert plain["noncentrality"] == pytest.approx(observed, rel=1e-4)
    assert found.statistics["noncentrality"] == pytest.approx(observed, rel=1e-4)
    assert "enlarge the population" in found.warnings[-1]


@pytest.mark.parametrize(
    ("tool", "typed", "key", "words"),
    [
        (POWER, {"fitted": "p(weight)"}, "fitted", "weight"),
        (POWER, TAGS | {"values": "S = 0.7", "fitted": "S(0.5)"}, "fitted", "estimates nothing"),
        (POWER, {"fitted": "p(g)", "against": "p(t)"}, "against", "not nested"),
        (POWER, {"fitted": "petersen", "against": "p(t)"}, "against", "an estimator"),
        (POWER, {"against": "p(g*t)"}, "against", "no more parameters"),
        (POWER, {"focus": "phi"}, "focus", "no estimate"),
        (POWER, {"vary": "effort"}, "vary", "cannot grow"),
        (CATCHABILITY, {"share": "0.5 0.6"}, "share", "add up"),
        (CATCHABILITY, {"share": "1"}, "share", "two or more"),
        (CATCHABILITY, {"p1": "0.1 0.2 0.3"}, "p1", "each class"),
        (CATCHABILITY, {"alpha": "0.3", "target": "0.2"}, "target", "above"),
    ],
)
def test_impossible_settings_are_explained_at_their_field(tool, typed, key, words):
    with pytest.raises(SettingError, match=words) as refusal:
        tool.answer((SEXES if tool is POWER else CLASSES) | typed)
    assert refusal.value.key == key
