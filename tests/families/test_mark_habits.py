"""Models written as a MARK user would write them, and the advice that they get."""

from itertools import product
from math import log, prod

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.design.editing import matrix_edits
from markpy.design.editing.study import Study
from markpy.families.registry import family_for
from tests.support import counts, grouped

RECAPTURES = {"1111": 9, "1101": 7, "1010": 12, "1100": 20, "1000": 41, "0110": 15, "0101": 4}
RECAPTURES |= {"0100": 33, "0011": 11, "0010": 25}
UNEVEN = {"intervals": (1, 4, 0.5)}


def two_classes(size, share):
    histories = ["".join(codes) for codes in product("01", repeat=5)][1:]
    chances = [(share, 0.2), (1 - share, 0.7)]
    return {
        h: round(size * sum(pi * p ** h.count("1") * (1 - p) ** h.count("0") for pi, p in chances))
        for h in histories
    }


def said(fit):
    return " ".join(each.message for each in fit.diagnostics)


@pytest.mark.parametrize("kind", ["closed", "huggins"])
def test_a_constant_pi_is_estimated_and_not_a_half(kind):
    fit = markpy.fit(counts(kind, two_classes(50_000, 0.8)), "pi(.) p(mix)")
    assert fit.k == 3 + (kind == "closed")
    assert fit.estimate("pi", {"mix": 1}).estimate == approx(0.8, abs=0.003)


def test_a_class_share_is_fixed_as_the_message_advises():
    data = counts("huggins", two_classes(1000, 0.8))
    with pytest.raises(markpy.ModelError, match=r"as in pi\(1=0.4\)\.$"):
        markpy.fit(data, "pi(0.4) p(mix)")
    fit = markpy.fit(data, "pi(1=0.4) p(mix)")
    assert (fit.k, fit.estimate("pi", {"mix": 2}).estimate) == (2, approx(0.6))


def test_pi_by_group_gives_each_group_its_shares():
    data = grouped("huggins", {"a": two_classes(50_000, 0.8), "b": two_classes(50_000, 0.3)})
    fit = markpy.fit(data, "pi(g) p(mix)")
    shares = [fit.estimate("pi", {"mix": 1, "site": site}).estimate for site in "ab"]
    assert (fit.k, shares) == (4, approx([0.8, 0.3], abs=0.003))


def test_a_trend_runs_over_the_time_that_has_passed():
    fit = markpy.fit(counts("cjs", RECAPTURES, **UNEVEN), "phi(T) p(T)")
    for name, times, passed in ("phi", (1, 2, 3), (1, 5)), ("p", (2, 3, 4), (4, 4.5)):
        values = np.array([fit.estimate(name, {"time": time}).estimate for time in times])
        logits = np.log(values / (1 - values))
        slopes = (logits[1:] - logits[0]) / passed
        assert slopes[0] == approx(slopes[1]) != 0


def test_a_trend_between_sessions_runs_over_their_gaps():
    data = counts("robust", {"10011101": 5, "01100010": 3}, intervals=(0, 1, 0, 4, 0, 2, 0))
    study = Study(data, family_for("robust").parameters, covariates=False)
    assert study.formula_sheet("S", "T").columns[1].entries == {2: "1", 3: "5"}


def test_a_trend_filled_into_the_design_matrix_is_the_same():
    data = counts("cjs", RECAPTURES, **UNEVEN)
    study = Study(data, family_for("cjs").parameters, covariates=True)
    (column,) = matrix_edits.effect(study, study.formula_sheet("phi", "t"), [1, 2, 3], "trend")
    assert column.entries == {2: "1", 3: "5"}


@pytest.mark.parametrize(
    ("kind", "table", "rate", "time"),
    [
        ("cjs", {"1101": 12, "1001": 8, "1100": 10, "1000": 20}, "p", 3),
        ("popan", {"1101": 12, "1001": 8, "1100": 10, "1000": 20, "0100": 9}, "p", 3),
        ("seber", {"110000": 9, "100001": 4, "100000": 50, "001001": 6, "001000": 60}, "r", 2),
    ],
)
def test_advice_to_fix_a_rate_stops_once_it_is_taken(kind, table, rate, time):
    data, advice = counts(kind, table), f"{rate}(., I(t=={time})=0)"
    assert advice in said(markpy.fit(data, f"{rate}(.)"))
    assert advice in said(markpy.fit(data, f"{rate}(., I(t=={time})=0.1)"))
    assert advice not in said(markpy.fit(data, advice))


@pytest.mark.parametrize("kind", ["closed", "huggins"])
def test_closed_histories_that_a_spreadsheet_made_numbers_are_noticed(kind):
    with pytest.raises(markpy.DataError, match=r"Every history ends in '\.0'"):
        markpy.fit(counts(kind, {"110.0": 10, "101.0": 20, "100.0": 15}), "p(.)")
    fit = markpy.fit(counts(kind, {"1.100": 10, "1.010": 20, "1.000": 15}), "p(.)")
    assert "thousands separator" in said(fit)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("psi(I(state==to)=1)", "Staying in a state cannot be fixed"),
        ("psi(., I(state=='A' & to=='A')=0.5)", "Staying in a state cannot be fixed"),
        ("psi(0.6)", "add up to 1.2.*staying in a state takes what is left"),
        ("psi(., I(t==9)=0)", "never true"),
    ],
)
def test_moves_that_cannot_be_fixed_are_explained(model, message):
    with pytest.raises(markpy.ModelError, match=message):
        markpy.fit(counts("multistate", {"ABC": 3, "BA0": 4, "CCA": 2}), model)


@pytest.mark.slow
def test_a_ridge_is_climbed_with_millions_of_animals():
    entering, table = (0.4, 0.2, 0.2, 0.2), {}
    for codes in list(product((0, 1), repeat=4))[1:]:
        chance = sum(
            entering[first]
            * 0.8 ** (last - first)
            * (0.2 if last < 3 else 1)
            * prod((0.7, 0.3)[c] if first <= t <= last else 1 - c for t, c in enumerate(codes))
            for first in range(4)
            for last in range(first, 4)
        )
        table["".join(map(str, codes))] = round(4e7 * chance)
    fit = markpy.fit(counts("popan", table), "phi(t) p(t) pent(t)")
    assert fit.converged
    assert fit.estimate("phi", {"time": 2}).estimate == approx(0.8, abs=1e-4)


def test_pradel_converges_where_occasions_have_no_new_animals():
    table = {"11110": 2, "11111": 3, "10101": 1, "11000": 3, "10000": 4}
    data = counts("pradel", table | {"01100": 2, "01011": 1, "01000": 2, "00001": 3})
    rich, plain = (markpy.fit(data, f"phi({phi}) p(.) lambda(t)") for phi in "t.")
    assert rich.converged
    assert rich.neg2_log_lik < plain.neg2_log_lik


def test_pradels_likelihood_is_that_of_his_paper():
    """There it is written with seniority, and the chance xi of not having been seen before."""
    table = RECAPTURES | {"0001": 30}
    fit = markpy.fit(counts("pradel", table), "phi(.) p(.) lambda(.)")
    phi, p, growth = (fit.estimate(name).estimate for name in ("phi", "p", "lambda"))
    gamma, xi, chi = phi / growth, [1.0], [1.0]
    for _ in range(3):
        xi.append(1 - gamma + gamma * (1 - p) * xi[-1])
        chi.insert(0, 1 - phi + phi * (1 - p) * chi[0])
    first = [xi[at] * phi**at * gamma ** (3 - at) for at in range(4)]
    expected = 0.0
    for history, count in table.items():
        start, end = history.index("1"), history.rindex("1")
        between = prod(phi * (p if code == "1" else 1 - p) for code in history[start + 1 : end + 1])
        expected -= 2 * count * log(first[start] / sum(first) * between * chi[end])
    assert fit.neg2_log_lik == approx(expected)
