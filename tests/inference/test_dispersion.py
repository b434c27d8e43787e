import json
from itertools import product

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.cli.main import main
from markpy.inference import possible
from markpy.inference.clusters import clustered
from markpy.inference.dispersion import halfway
from markpy.inference.residuals import residuals
from markpy.reporting.export.methods import describe_methods
from tests.families.test_every_type import STUDIES, fitted, simulated
from tests.recaptures import recaptures
from tests.support import THREE_OCCASIONS, counts

CONSTANT = "phi(.) p(.)"


def test_fletchers_c_hat_is_its_formula():
    seen = {history: n for history, n in THREE_OCCASIONS.items() if history != "101"}
    fit = markpy.fit(counts("cjs", seen), "phi(0.8) p(0.5)")
    chances = {"111": 0.16, "110": 0.24, "101": 0.16, "100": 0.44, "011": 0.4, "010": 0.6}
    observed = np.array([seen.get(history, 0) for history in chances])
    expected = np.array([*chances.values()]) * [44, 44, 44, 44, 30, 30]
    pearson = ((observed - expected) ** 2 / expected).sum()
    c_hat = pearson / 4 / (1 + ((observed - expected) / expected).sum() / (6 - 2))
    found = markpy.fletcher_c_hat(fit).statistics
    assert found == approx({"c_hat": c_hat, "pearson": pearson, "df": 4, "histories": 6})
    assert "only 4 df" in markpy.fletcher_c_hat(fit).summary


def test_histories_that_cannot_happen_are_not_counted():
    spelt = ["".join(each) for each in product("1", "01", "0", "01")]
    zeros = dict(zip(spelt, [20, 8, 10, 12], strict=True))
    dots = {f"{history[:2]}.{history[3]}": n for history, n in zeros.items()}
    fits = (
        markpy.fit(counts("cjs", zeros), "phi(.) p(., I(t==3)=0)"),
        markpy.fit(counts("cjs", dots), CONSTANT),
    )
    fixed, dotted = (markpy.fletcher_c_hat(fit).statistics for fit in fits)
    assert fixed == approx(dotted, rel=1e-4)
    assert (fixed["histories"], fixed["df"]) == (4, 1)


def test_too_many_histories_to_list_change_little(monkeypatch):
    fit = markpy.fit(recaptures(1, occasions=11), CONSTANT)
    listed = markpy.fletcher_c_hat(fit).statistics
    monkeypatch.setattr(possible, "_MOST_TO_SPELL", 10)
    unlisted = markpy.fletcher_c_hat(fit).statistics
    assert (listed["histories"], unlisted["histories"]) == (2**11 - 2, None)
    assert unlisted["c_hat"] == approx(listed["c_hat"], rel=0.01)


def test_one_unlikely_history_brings_a_warning():
    fit = markpy.fit(counts("cjs", {"11111": 90, "11000": 30, "10001": 1}), "phi(0.9) p(0.95)")
    assert "One unlikely history" in markpy.fletcher_c_hat(fit).summary


@pytest.mark.parametrize("copies", [1, 2])
def test_animals_in_identical_pairs_give_a_c_hat_of_two(copies):
    fit = markpy.fit(recaptures(4, 3000, 8, copies=copies), CONSTANT)
    for found in (markpy.fletcher_c_hat(fit), markpy.median_c_hat(fit, replicates=100)):
        assert found.statistics["c_hat"] == approx(copies, rel=0.15)


def test_losses_stop_fletchers_c_hat_but_not_the_median():
    fit = markpy.fit(recaptures(5, 2000, lost=0.2, copies=3), CONSTANT)
    with pytest.raises(markpy.ModelError, match="loss on capture"):
        markpy.fletcher_c_hat(fit)
    assert markpy.median_c_hat(fit, replicates=100).statistics["c_hat"] == approx(3, rel=0.3)


def test_a_statistic_that_does_not_apply_says_why():
    with pytest.raises(markpy.ModelError, match="vary with mass"):
        markpy.fletcher_c_hat(markpy.fit(markpy.example("simulated-songbirds"), "phi(mass)"))
    with pytest.raises(markpy.ModelError, match="known number of animals"):
        markpy.median_c_hat(fitted("stratified"))
    saturated = markpy.fit(markpy.example("rodli"), "p(t)")
    for estimate in (markpy.fletcher_c_hat, markpy.median_c_hat):
        with pytest.raises(markpy.ModelError, match="parameter for every count"):
            estimate(saturated)


@pytest.mark.parametrize("c", [1.4, 2, 3.7])
def test_clusters_multiply_the_variance_and_keep_the_totals(c):
    random, sets = np.random.default_rng(1), np.array([1, 0, 1, 0])
    first, second = random.binomial(200, 0.3, (2, 2000))
    drawn = np.column_stack([first, second, 200 - first, 200 - second]).astype(float)
    found = np.array([clustered(each, sets, c, random) for each in drawn])
    assert (found[:, :2] + found[:, 2:] == 200).all()
    assert found[:, :2].mean() == approx(60, abs=0.6)
    assert found[:, :2].var() == approx(c * 200 * 0.3 * 0.7, rel=0.07)


def test_the_halfway_point_is_found_with_or_without_overlap():
    c = np.repeat(np.geomspace(1, 4, 10), 200)
    is_worse = np.random.default_rng(1).random(len(c)) < 1 / (1 + (1.7 / c) ** 6)
    found, se = halfway(c, is_worse)
    assert abs(found - 1.7) < 3 * se < 0.1
    assert halfway(c, c > 2)[0] == approx(2, abs=0.01)
    assert halfway(c, c > 0) == (0, None)
    assert np.isnan(halfway(c, np.arange(len(c)) % 2 == 0)[0])


@pytest.mark.parametrize(
    ("kind", "histories", "totals"),
    [
        ("closed", 30, 0),
        ("popan", 30, 0),
        ("pradel", 30, 2),
        ("brownie", 14, 4),
        ("known-fate", 12, 6),
    ],
)
def test_each_type_counts_its_own_histories_and_totals(kind, histories, totals):
    fit = markpy.fit(simulated(kind), STUDIES[kind].model.replace("+x", ""))
    found = markpy.fletcher_c_hat(fit).statistics
    assert (found["histories"], found["df"]) == (histories, histories - totals - fit.k)
    assert found["pearson"] == approx(residuals(fit).deviance, rel=0.05)


def test_the_command_line_gives_each_c_hat(capsys):
    then = ["--then", "fletcher-c-hat", "--then", "median-c-hat(replicates=100)"]
    assert (
        main(["fit", "simulated-songbirds", "-m", CONSTANT, "-m", "cjs-tests", *then, "--json"])
        == 0
    )
    models = json.loads(capsys.readouterr().out)["models"]
    found = [each["statistics"]["c_hat"] for model in models for each in model["findings"]]
    assert found == approx([1, 1, 1], abs=0.5)


def test_the_methods_say_where_c_hat_came_from():
    fit = markpy.fit(recaptures(1, copies=2), CONSTANT)
    fit = fit.with_finding(markpy.fletcher_c_hat(fit))

    def methods(source):
        c_hat = round(source.findings[0].statistics["c_hat"], 3)
        return " ".join(describe_methods(fit.data, markpy.compare([fit], c_hat=c_hat)).paragraphs)

    assert f"which is Fletcher's c-hat for model {CONSTANT}" in methods(fit)
    assert "which is the chi-square of TEST 2" in methods(markpy.fit(fit.data, "cjs-tests"))
