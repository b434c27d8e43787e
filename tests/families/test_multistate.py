"""The multistate type, against listed paths, CJS, simulation and known peaks."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy import autodiff
from markpy.autodiff import anp
from markpy.design.model import Model
from markpy.families.open.hidden import forward
from markpy.inference import optimiser
from markpy.inference.averaging import average
from markpy.inference.problem import Problem
from tests.examples.multistate import CAPTURE, MOVES, SURVIVAL
from tests.families.movers import chance, histories

BY_STATE = "S(state) p(state) psi(state:to)"
GEESE = histories(np.random.default_rng(1), [100] * 3, SURVIVAL, CAPTURE, MOVES)
TWO_SITES = [history.replace("C", "B") for history in GEESE]


def fit(found, model=BY_STATE, **options):
    return markpy.fit(markpy.make_data(found, "multistate", **options), model)


def values(result, name):
    return np.array([row.estimate for row in result.estimates if row.parameter == name])


def messages(result):
    return " ".join(each.message for each in result.diagnostics)


@pytest.mark.parametrize("one_of_a_kind", [False, True])
def test_the_likelihood_is_the_sum_over_paths_with_dots_losses_and_intervals(one_of_a_kind):
    random, spans = np.random.default_rng(2), (1, 0.5, 2)
    found = [*GEESE[::6], "A.0B", "0B.0", "C0..", "000A", "AB00", "0C00"]
    lost = random.random(len(found)) < 0.15
    # An offset too small to matter gives each animal a track of its own.
    model = BY_STATE.replace("S(state", "S(state+offset(x)") if one_of_a_kind else BY_STATE
    columns = {"x": 1e-12 * np.arange(len(found))}
    result = fit(found, model, counts=np.where(lost, -1, 1), intervals=spans, columns=columns)
    rates = values(result, "S"), values(result, "p"), values(result, "psi").reshape(3, 3)
    chances = [chance(each, gone, *rates, spans) for each, gone in zip(found, lost, strict=True)]
    assert result.neg2_log_lik == approx(-2 * np.log(chances).sum(), abs=1e-3)
    assert "psi is not rescaled" in messages(result)


def test_with_like_states_survival_and_recapture_are_those_of_cjs():
    plain = [each.translate(str.maketrans("ABC", "111")) for each in GEESE]
    cjs = markpy.fit(markpy.make_data(plain, "cjs"), "phi(t) p(.)")
    result = fit(GEESE, "S(t) p(.) psi(state:to)")
    assert values(result, "S") == approx(values(cjs, "phi"), abs=1e-6)
    assert result.estimate("p").se == approx(cjs.estimate("p").se, rel=1e-4)
    assert result.sample_size == cjs.sample_size


def test_simulated_moves_come_back_and_digits_name_states_as_letters_do():
    result = fit(GEESE)
    moves = [row for row in result.estimates if row.parameter == "psi"]
    scores = [
        (row.estimate - true) / row.se for row, true in zip(moves, np.ravel(MOVES), strict=True)
    ]
    assert np.abs(scores).max() < 3
    assert (result.k, len(result.betas)) == (12, 12)
    digits = fit([each.translate(str.maketrans("ABC", "913")) for each in GEESE])
    move = digits.estimate("psi", {"state": "9", "to": "1"})
    assert (move.estimate, move.se) == approx((moves[1].estimate, moves[1].se), rel=1e-5)


def test_free_moves_share_what_a_fixed_move_leaves():
    result = fit(GEESE, "psi(state:to, I(state=='A' & to=='B')=0.3)")
    moves = values(result, "psi").reshape(3, 3)
    assert (result.k, moves[0, 1]) == (7, 0.3)
    assert moves.sum(axis=1) == approx(1)
    stay, leave = (result.estimate("psi", {"state": "A", "to": to}) for to in "AC")
    assert stay.se == approx(leave.se)


@pytest.mark.parametrize(
    ("model", "message"),
    [("psi(., A=0.6)", "add up to 1.2"), ("psi(., A=0)", "cannot happen under this model")],
)
def test_impossible_fixed_moves_are_refused(model, message):
    with pytest.raises(markpy.ModelError, match=message):
        fit(GEESE, model)


def test_restarts_pass_a_lower_peak(monkeypatch):
    """Animals back in their state after two intervals either stayed twice or moved twice."""
    found = ["AA00", "BB00", "AB00", "BA00", "A00B", "B00A", "A0A0", "B0B0"]
    counts, model = [3, 3, 2, 2, 12, 12, 20, 20], "S(.) p(.) psi(.)"

    def listed(s, p, move):
        rates = [s, s], [p, p], [[1 - move, move], [move, 1 - move]], (1, 1, 1)
        return -2 * np.log([chance(each, False, *rates, "AB") for each in found]) @ counts

    best = fit(found, model, counts=counts)
    grid = product((0.9, 0.999), (0.3, 0.35, 0.4), np.arange(0.1, 1, 0.1))
    assert best.neg2_log_lik < min(listed(*point) for point in grid)
    assert values(best, "psi")[1] > 0.8

    monkeypatch.setattr(optimiser, "_restarts", lambda _: 0)
    with np.errstate(all="ignore"):
        stuck = optimiser.maximise(Problem(best.data, best.model))
    assert stuck.converged
    assert 2 * stuck.value > best.neg2_log_lik + 10
    # A profile comes upon the higher peak all the same.
    assert fit(found, model, counts=counts).neg2_log_lik == approx(best.neg2_log_lik)


@pytest.mark.parametrize(
    "model",
    [
        "S(state*t) p(state*t) psi(state:to:t)",
        "S(state*t*cohort) p(state*t*cohort) psi(state:to:t:cohort)",
        "S(state*t) p(state*t, I(state=='B' & t==3)=0) psi(state:to:t)",
        "S(state*age) p(state, B=0) psi(state:to)",
    ],
)
def test_k_is_the_rank_over_every_possible_history(model):
    spelt = map("".join, product("0AB", repeat=4))
    data = markpy.make_data([each for each in spelt if each != "0000"], "multistate")
    problem = Problem(data, Model(model))
    (point,) = problem.scatter(np.random.default_rng(0), 0.5, 1)

    def rank(logs):
        possible = logs(problem.reals(problem.betas(point))) > -1000
        slopes = problem.slopes(lambda betas: logs(problem.reals(betas)), point)
        return np.linalg.matrix_rank(slopes[possible], 1e-8)

    assert rank(problem.likelihood.structure) == rank(problem.likelihood.log_probabilities)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("extra", "caution"),
    [(["AA0C", "0B0C"], "released in state C"), (["C000", "0CA0"], "recaptured in state C")],
)
def test_a_state_with_one_way_traffic_is_explained(extra, caution):
    assert caution in messages(fit(TWO_SITES + extra * 3))


def test_an_animal_that_was_never_released_brings_no_state():
    assert fit([*TWO_SITES, "000C"]).aicc == approx(fit(TWO_SITES).aicc)


@pytest.mark.parametrize(
    ("found", "message"),
    [
        (["0110", "0100"], "0 means not caught"),
        (["0110", "0100", "1O10"], "looks like a slip in '1O10'"),
        (["0AA0", "0A00"], "only state among the animals released is 'A'"),
        (["AB0", "A?B"], "each character is a state"),
    ],
)
def test_other_histories_are_refused(found, message):
    with pytest.raises(markpy.DataError, match=message):
        markpy.make_data(found, "multistate")


def test_moves_are_averaged_by_name_and_still_sum_to_one():
    fits = [fit(GEESE, f"psi({formula})") for formula in (".", "state:to+t")]
    rows = average(fits, [0.25, 0.75], "psi")[0]
    for row in rows:
        pair = {key: row.where[key] for key in ("state", "to")}
        parts = fits[0].estimate("psi", pair), fits[1].estimate("psi", row.where)
        assert row.estimate == approx(0.25 * parts[0].estimate + 0.75 * parts[1].estimate)
    assert np.reshape([row.estimate for row in rows], (9, 3)).sum(axis=1) == approx(1)


def test_the_forward_recursion_has_the_derivatives_of_a_plain_loop():
    def parts(x):
        batch = x.shape[:-1]
        return x[..., :8].reshape(*batch, 4, 2), x[..., 8:].reshape(*batch, 3, 2, 2)

    def quick(x):
        return anp.sum(forward(*parts(x)) ** 2, axis=(-2, -1))

    def plain(x):
        entries, steps = parts(x)
        weights = [entries[..., 0, :]]
        for t in range(3):
            moved = anp.sum(weights[-1][..., None] * steps[..., t, :, :], axis=-2)
            weights.append(moved + entries[..., t + 1, :])
        return sum(anp.sum(each**2, axis=-1) for each in weights)

    point = np.random.default_rng(0).random(20)
    hessians = [autodiff.hessian(each, point, 1, lambda: None) for each in (quick, plain)]
    assert hessians[0] == approx(hessians[1])
    slopes = autodiff.jacobian(lambda x: quick(x)[..., None], point, np.eye(20), 1)
    assert slopes[0] == approx(autodiff.value_and_gradient(plain, point)[1])
