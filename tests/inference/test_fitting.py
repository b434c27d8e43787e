from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from threadpoolctl import threadpool_info

import markpy
from markpy.design.model import Model
from markpy.inference import optimiser, structure
from markpy.inference.descent import descend
from markpy.inference.problem import Problem
from tests.support import THREE_OCCASIONS, WALLEYE_MODELS, counts, diagnostics

# Simulated.
TWO_PEAKS = {
    "00010": 52, "00011": 28, "00100": 40, "00101": 10, "00110": 18, "00111": 6, "01000": 13,
    "01001": 4, "01010": 8, "01011": 4, "01100": 19, "01101": 3, "01110": 8, "01111": 4,
    "10000": 39, "10001": 3, "10010": 4, "10011": 1, "10100": 11, "10110": 4, "11000": 5,
    "11010": 6, "11011": 1, "11100": 4, "11101": 3, "11111": 2,
}  # fmt: skip


def test_a_boundary_estimate_is_labelled_and_still_counts():
    fit = markpy.fit(counts("cjs", {"111": 10, "110": 5, "100": 5}), "phi(.) p(.)")
    assert (fit.k, fit.converged, diagnostics(fit)) == (2, True, ["boundary"])
    p, phi = fit.estimate("p"), fit.estimate("phi")
    assert (p.estimate, p.se, p.upper, p.status) == (1, None, 1, "boundary")
    assert (phi.estimate, phi.se) == approx((25 / 35, np.sqrt(25 * 10 / 35**3)), rel=1e-5)
    assert [beta.status for beta in fit.betas] == ["ok", "boundary"]


def test_k_does_not_depend_on_the_luck_of_the_data():
    random = np.random.default_rng(11)
    boundaries = 0
    for _ in range(15):
        alive = np.cumprod(random.random((40, 5)) < 0.8, axis=1) * (random.random((40, 5)) < 0.8)
        first = np.arange(40) % 4
        histories = [
            ("0" * f + "1" + "".join(map(str, row)))[:5]
            for f, row in zip(first, alive, strict=True)
        ]
        fit = markpy.fit(markpy.make_data(histories, "cjs"), "phi(t) p(t)")
        assert (fit.k, fit.converged) == (7, True)
        boundaries += "boundary" in diagnostics(fit)
    assert boundaries >= 5


@pytest.mark.parametrize(
    "model", ["phi(t*age) p(t*age)", "phi(t+g:mass) p(t)", "phi(t) p(t, I(t==3)=0.5)"]
)
def test_k_and_labels_are_the_same_by_the_route_for_large_data(songbirds, monkeypatch, model):
    direct = markpy.fit(songbirds, model)
    monkeypatch.setattr(structure, "_MOST_CELLS", 0)
    mixed = markpy.fit(songbirds, model)
    assert mixed.k == direct.k
    assert [row.status for row in mixed.estimates] == [row.status for row in direct.estimates]


def test_a_redundant_column_is_labelled_and_does_not_count():
    fit = markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(t+T) p(.)")
    assert fit.k == 3
    assert [beta.status for beta in fit.betas] == ["ok", "ok", "redundant", "ok"]


def test_a_value_with_no_information_is_not_passed_off_as_a_boundary():
    # Nothing of the first cohort survives, so its p could be anything.
    data = counts("cjs", {"1000": 30, "0111": 9, "0101": 4, "0110": 8, "0100": 12})
    fit = markpy.fit(data, "phi(cohort) p(cohort)")
    first = [fit.estimate(name, {"cohort": 1}) for name in ("phi", "p")]
    assert all(row.se is None for row in first)
    assert "confounded" in [row.status for row in first]
    assert fit.estimate("p", {"cohort": 2}).status == "ok"


def test_a_ridge_along_a_boundary_is_confounded_and_not_given_a_huge_error():
    data = counts("cjs", {"0010": 8, "0100": 7, "0110": 3, "1000": 10, "1010": 1})
    fit = markpy.fit(data, "phi(t) p(t)")
    assert fit.estimate("phi", {"time": 2}).status == "confounded"
    assert fit.estimate("p", {"time": 3}).status == "confounded"


def test_a_model_with_everything_fixed_has_a_likelihood():
    fit = markpy.fit(counts("cjs", {"11": 3, "10": 1}), "phi(0.5) p(0.5)")
    assert (fit.k, fit.neg2_log_lik) == (0, approx(-2 * np.log(0.25**3 * 0.75)))


def test_a_fit_that_stops_short_says_so_and_is_not_ranked(walleye, walleye_fits, monkeypatch):
    monkeypatch.setattr(optimiser, "_search", lambda problem, _: (problem.start[None], np.ones(1)))
    monkeypatch.setattr(optimiser, "_MOST_NEWTON_STEPS", 2)
    fit = markpy.fit(walleye, WALLEYE_MODELS[0])
    assert not fit.converged
    assert diagnostics(fit)[0] == "unconverged"
    assert all(row.se is None and row.status != "ok" for row in fit.estimates)
    assert [row.weight for row in markpy.compare([fit, walleye_fits[3]]).models] == [None, 1]


def test_the_optimiser_comes_back_from_far_out_on_a_logit(monkeypatch):
    data = counts("cjs", THREE_OCCASIONS)
    expected = markpy.fit(data, "phi(.) p(.)").neg2_log_lik

    def stranded(problem, _):
        betas = np.array([40.0, -0.7])
        return np.linalg.solve(problem.basis.to_betas, betas)[None], np.ones(1)

    monkeypatch.setattr(optimiser, "_search", stranded)
    assert markpy.fit(data, "phi(.) p(.)").neg2_log_lik == approx(expected)


def test_restarts_find_the_better_of_two_peaks(monkeypatch):
    data = counts("cjs", TWO_PEAKS)
    fit = markpy.fit(data, "phi(T) p(T)")
    problem = Problem(data, Model("phi(T) p(T)"))
    anywhere = problem.scatter(np.random.default_rng(1), 3.0, 20_000)
    assert fit.neg2_log_lik <= 2 * problem.objectives(anywhere).min()
    monkeypatch.setattr(optimiser, "_RESTARTS", 0)
    assert markpy.fit(data, "phi(T) p(T)").neg2_log_lik > fit.neg2_log_lik + 2


def test_descent_solves_rosenbrocks_valley_from_every_start():
    def evaluate(points):
        x, y = points.T
        slopes = [-2 * (1 - x) - 400 * x * (y - x**2), 200 * (y - x**2)]
        return (1 - x) ** 2 + 100 * (y - x**2) ** 2, np.column_stack(slopes)

    for start in ([-1.2, 1.0], [3.0, -2.0], [0.0, 0.0]):
        (end,), _ = descend(evaluate, np.array([start]), 10.0, np.ones(2))
        assert end == approx([1, 1], abs=1e-3)


def test_covariances_agree_with_errors_and_with_sums(walleye_fits):
    pike = markpy.fit(markpy.example("pike-by-sex"), "p(t)")
    for fit in (walleye_fits[0], pike):
        covariance = fit.covariance()
        assert np.sqrt(np.diag(covariance)) == approx([row.se for row in fit.estimates])
        assert covariance[0, 0] == approx(covariance[1:3, 1:3].sum())  # the total, and its parts
        assert np.sqrt(np.diag(fit.covariance("betas"))) == approx([beta.se for beta in fit.betas])


def test_a_covariance_that_does_not_exist_is_nan():
    fit = markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(t) p(t)")
    assert np.isnan(np.diag(fit.covariance())).tolist() == [False, True, False, True, False]


def test_raising_from_progress_stops_a_fit_at_any_stage_and_harms_nothing(walleye, walleye_fits):
    stages = []
    markpy.fit(walleye, WALLEYE_MODELS[0], progress=stages.append)
    assert len(set(stages)) == 5
    threads = threadpool_info()
    for last in set(stages):

        def stop(stage, last=last):
            if stage == last:
                raise InterruptedError

        with pytest.raises(InterruptedError):
            markpy.fit(walleye, WALLEYE_MODELS[0], progress=stop)
    assert markpy.fit(walleye, WALLEYE_MODELS[0]).estimates == walleye_fits[0].estimates
    assert threadpool_info() == threads


def test_fits_on_many_threads_equal_fits_on_one(walleye, walleye_fits):
    with ThreadPoolExecutor(6) as pool:
        fits = list(pool.map(lambda model: markpy.fit(walleye, model), WALLEYE_MODELS * 2))
    assert [fit.estimates for fit in fits] == [fit.estimates for fit in walleye_fits] * 2


def test_a_fixed_value_can_make_a_second_peak_which_restarts_find():
    """With N held far too high, either sex could be the one that is seldom caught."""
    table = {"M0": 20, "MM": 2, "F0": 19, "FF": 2, "U0": 5, "UU": 1, "0M": 7, "0F": 4, "0U": 16}
    data = counts("partial", table)
    on_each_side = [markpy.fit(data, f"p(c*t) lambda(M={x}) N(1069)") for x in (0.15, 0.85)]
    best = min(fit.neg2_log_lik for fit in on_each_side)
    assert markpy.fit(data, "p(c*t) N(1069)").neg2_log_lik <= best
