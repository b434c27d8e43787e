"""Default intervals, where one from the standard error would miss."""

import json
from contextlib import suppress

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import markpy
from markpy.families.likelihood import Likelihood
from markpy.inference import profile_surface
from markpy.inference.optimiser import settle
from markpy.inference.problem import Problem
from markpy.inference.profile_curve import ProfileCurve, mixed
from markpy.reporting.figures import estimates_chart
from markpy.reporting.json_report import json_report
from markpy.reporting.section import Theme
from markpy.reporting.text_report import text_report
from tests.sparse_studies import holds
from tests.support import counts, diagnostics

# Nobody was missed between two captures, but very few were caught twice.
NONE_SKIPPED = {"1000": 30, "1100": 3, "0100": 24, "0110": 2, "0010": 21, "0011": 3}
SPARSE_POPAN = {"1000": 33, "1100": 3, "0100": 41, "0110": 2, "0010": 48, "0011": 2, "0001": 40}


def study(kind, seen, **options):
    histories = ["".join(map(str, row)) for row in seen[seen.any(axis=1)] * 1]
    return markpy.make_data(histories, kind, **options)


def open_study(kind, seed, size, phi, p, gaps=(1, 1, 1)):
    """Two fifths are there at the start, and the rest enter at a constant rate."""
    random = np.random.default_rng(seed)
    entry = random.choice(len(gaps) + 1, size, p=[0.4, *(0.6 * np.array(gaps) / sum(gaps))])
    alive, seen = entry == 0, []
    for time, gap in enumerate([*gaps, 0], start=1):
        seen.append(alive & (random.random(size) < p))
        alive = alive & (random.random(size) < phi**gap) | (entry == time)
    return study(kind, np.transpose(seen), intervals=gaps)


def two_classes(kind, seed):
    random = np.random.default_rng(seed)
    return study(kind, random.random((200, 5)) < random.choice([0.1, 0.45], (200, 1)))


@pytest.fixture(scope="module")
def stuck():
    return markpy.fit(counts("cjs", NONE_SKIPPED), "phi(.) p(.)")


@pytest.fixture(scope="module")
def mixture():
    return markpy.fit(two_classes("huggins", 3), "p(mix)")


@pytest.mark.parametrize("survivors", [5, 12, 300])
def test_a_share_on_its_boundary_has_clopper_and_pearsons_limit(survivors):
    row = markpy.fit(counts("cjs", {"11": survivors}), "phi(.) p(1)").estimate("phi")
    assert (row.status, row.se, row.upper) == ("boundary", None, 1)
    assert row.lower == approx(0.025 ** (1 / survivors), rel=1e-4)


def test_survival_does_not_take_a_p_of_one_as_known(stuck):
    phi, known = stuck.estimate("phi"), markpy.fit(stuck.data, "phi(.) p(1)").estimate("phi")
    assert (stuck.estimate("p").status, phi.estimate) == ("boundary", approx(known.estimate))
    assert known.upper < 0.2 < 0.5 < phi.upper


def test_what_a_boundary_does_not_touch_keeps_its_ordinary_interval():
    table = {"110": 9, "100": 6}
    early, late = markpy.fit(counts("cjs", table), "phi(t) p(1)").estimates[:2]
    assert (early.profile, early) == (None, early.with_se(early.se))
    assert late.profile


@pytest.mark.parametrize("c_hat", [1.3, 2, 3])
def test_c_hat_widens_a_profile_as_a_new_search_would(stuck, c_hat):
    widened = markpy.compare([stuck], c_hat=c_hat).models[0].fit.estimates
    for row, exact in zip(widened, markpy.profile(stuck, c_hat=c_hat).estimates, strict=True):
        slack = 0.12 * (exact.upper - exact.lower)
        assert (row.lower, row.upper) == approx((exact.lower, exact.upper), abs=slack)


def test_the_average_of_one_model_is_that_model(stuck, mixture):
    for fit, name in ((stuck, "phi"), (stuck, "p"), (mixture, "N")):
        own, mean = fit.estimate(name), markpy.compare([fit]).estimate(name)
        assert (mean.lower, mean.upper) == approx((own.lower, own.upper))


def test_tail_areas_are_averaged():
    """Two normal estimates far apart: each limit is the 5% point of the nearer one."""
    roots = np.linspace(-4, 4, 9)
    curves = [ProfileCurve(tuple(roots), tuple(mean + roots)) for mean in (-20, 20)]
    assert mixed(curves, [0.5, 0.5], 1.96) == approx(21.645, abs=0.01)
    assert mixed(curves, [0.5, 0.5], -1.96) == approx(-21.645, abs=0.01)
    level = ProfileCurve((-4.0, 0.0, 1.0), (10.0, 20.0, 1e6), is_open=True)
    assert mixed([curves[1], level], [0.5, 0.5], 1.96) == np.inf
    assert mixed([curves[1], level], [0.99, 0.01], 1.96) < 23


def test_an_open_interval_is_shown_as_open_everywhere(mixture):
    size, comparison = mixture.estimate("N"), markpy.compare([mixture])
    assert mixture.data.animals < size.lower < size.estimate
    assert size.upper is markpy.abundance(mixture).estimates[0].upper is None
    assert "no upper limit  profile interval" in text_report(mixture.data, comparison)
    row = json.loads(json_report(mixture.data, comparison))["models"][0]["estimates"][0]
    assert (row["upper"], row["interval"]) == (None, "profile")
    estimates_chart([size], {}).draw(figure := Figure(), Theme())
    assert any(text.arrow_patch for text in figure.axes[0].texts)


def test_a_saved_profile_still_follows_c_hat(stuck, tmp_path):
    markpy.save_project(markpy.Project.from_fits([stuck]), path := tmp_path / "p.markpy")
    (read,) = markpy.open_project(path).analyses[0].fits
    assert read.widened(2).estimates == stuck.widened(2).estimates


def test_classes_keep_their_places_along_a_profile(mixture):
    hard, easy = (mixture.estimate("p", {"mix": mix}) for mix in (1, 2))
    assert hard.upper < easy.estimate
    assert easy.lower > hard.estimate


def test_classes_have_their_intervals_in_whichever_order_the_peak_is_met():
    fit = markpy.fit(markpy.example("simulated-mice"), "p(t+b+mix)")
    for row in (row for row in fit.estimates if "mix" in row.where):
        assert row.upper - row.lower > 3 * row.se


@pytest.mark.parametrize("many_betas", [0, 16])
def test_a_profile_that_levels_off_just_inside_is_open(monkeypatch, many_betas):
    """By the thorough search, and by the brief one that large models get."""
    monkeypatch.setattr(profile_surface, "_MANY_BETAS", many_betas)
    monkeypatch.setattr(Likelihood, "most_regular_cv", 0.1)
    fit = markpy.fit(counts("huggins", {"100": 20, "010": 12, "001": 10}), "p(.) c(0)")
    endless = markpy.fit(fit.data, "p(0.000001) c(0)").neg2_log_lik - fit.neg2_log_lik
    assert 3.4 < endless < 3.84
    assert fit.estimate("N").upper is None


def test_popan_is_not_rewarded_for_missing_no_animal():
    fit = markpy.fit(counts("popan", SPARSE_POPAN), "phi(.) p(.) pent(t)")
    size = fit.estimate("N")
    assert (size.status, size.estimate) == ("boundary", fit.data.animals)
    # Without the first captures, these recaptures would allow a p of 0.1.
    recaptures = markpy.fit(counts("cjs", SPARSE_POPAN), "phi(.) p(.)")
    assert fit.estimate("p").lower < 1.5 * recaptures.estimate("p").lower
    assert size.upper is None or size.upper > 5 * size.estimate


@pytest.mark.slow
@pytest.mark.parametrize(
    ("simulate", "model", "truth"),
    [
        (lambda seed: open_study("popan", seed, 1000, 0.6, 0.05), "phi(.) p(.)", 1000),
        (lambda seed: two_classes("closed", seed), "p(mix)", 200),
        (lambda seed: two_classes("huggins", seed), "p(mix)", 200),
    ],
)
def test_n_is_covered_where_recaptures_are_few_or_unequal(simulate, model, truth):
    rows = []
    for seed in range(20):
        with suppress(markpy.DataError):  # no recaptures
            rows.append(markpy.fit(simulate(seed), model).estimate("N"))
    rows = [row for row in rows if row.status != "confounded"]
    assert sum(holds(row, truth) for row in rows) >= 0.9 * len(rows) >= 14


@pytest.mark.slow
def test_survival_is_covered_with_the_studies_in_which_p_runs_to_one():
    fits = [markpy.fit(open_study("cjs", x, 250, 0.6, 0.2), "phi(.) p(.)") for x in range(300)]
    held = np.array([holds(fit.estimate("phi"), 0.6) for fit in fits])
    on_boundary = np.array([fit.estimate("p").status == "boundary" for fit in fits])
    assert on_boundary.sum() >= 8
    assert held[on_boundary].mean() > 0.6
    assert held.mean() > 0.92


def test_left_out_pent_means_a_constant_rate_and_a_dot_equal_shares():
    data = open_study("popan", 1, 30_000, 0.9, 0.3, gaps=(1, 1, 1, 6))
    steady, equal = (markpy.fit(data, f"phi(.) p(.) {pent}") for pent in ("", "pent(.)"))
    shares = [steady.estimate("pent", {"time": time}).estimate for time in range(5)]
    assert shares == approx([0.4, 0.6 / 9, 0.6 / 9, 0.6 / 9, 0.4], abs=0.015)
    assert holds(steady.estimate("N"), 30_000)
    assert len({equal.estimate("pent", {"time": time}).estimate for time in range(1, 5)}) == 1
    assert steady.k == equal.k
    even = markpy.configure(data, intervals=(2, 2, 2, 2))
    assert len({round(markpy.fit(even, x).neg2_log_lik, 5) for x in ("p(.)", "pent(.)")}) == 1


def with_two_peaks(seed):
    """Two sites, and classes so unlike that the hard one may be either common or rare."""
    random = np.random.default_rng(seed)
    site = random.integers(2, size=140)
    logits = random.choice([-2.0, 0.0], 140) - 0.8 * site
    seen = random.random((140, 6)) < 1 / (1 + np.exp(-logits[:, None]))
    return study("huggins", seen, columns={"site": site[seen.any(axis=1)]}, groups="site")


def test_a_peak_that_few_starts_reach_is_found_and_its_rival_is_shown():
    fit = markpy.fit(with_two_peaks(11), "p(g+mix)")
    size = fit.estimate("N")
    assert "two-peaks" in diagnostics(fit)
    assert size.estimate > 10 * size.other_peak
    with np.errstate(all="ignore"):
        problem = Problem(fit.data, fit.model)
        usual = settle(problem, problem.start)
    assert 2 * usual.value > fit.neg2_log_lik + 2
    assert "At other peak" in text_report(fit.data, markpy.compare([fit]))
    assert markpy.compare([fit]).estimate("N").other_peak is None
