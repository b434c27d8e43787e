import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, logit

import markpy
from markpy import DataError
from tests import songbirds as truth
from tests.support import THREE_OCCASIONS, counts, diagnostics, grouped

SKIPPED_THIRD = {"1101": 12, "1001": 8, "1100": 10, "1000": 20}


def forward_probability(history, lost, phi, p):
    """The textbook recursion over the states alive and dead, one animal at a time."""
    first, last = history.index("1"), history.rindex("1")
    alive, dead = 1.0, 0.0
    for t in range(first + 1, last + 1 if lost else len(history)):
        alive, dead = alive * phi(t, t - 1 - first), dead + alive * (1 - phi(t, t - 1 - first))
        seen = 0.0 if history[t] == "." else p(t + 1, first + 1)
        alive, dead = (alive * seen, 0.0) if history[t] == "1" else (alive * (1 - seen), dead)
    return alive + dead


def test_the_likelihood_is_the_textbook_one_with_everything_at_once():
    random = np.random.default_rng(3)
    histories = ["".join(random.choice([*"0011."], 6)) for _ in range(200)]
    histories = [history for history in histories if "1" in history]
    numbers, spans = random.choice([1, 2, 5, -1], len(histories)), [1, 0.5, 2, 3, 0.25]
    data = markpy.make_data(histories, "cjs", counts=numbers, intervals=spans)
    fit = markpy.fit(data, "phi(offset(1+t/5-age/2)-1) p(offset(cohort/3-t/4)-1)")

    def phi(time, age):
        return expit(1 + time / 5 - age / 2) ** spans[time - 1]

    def p(time, cohort):
        return expit(cohort / 3 - time / 4)

    rows = list(zip(histories, numbers, strict=True))
    expected = sum(abs(n) * math.log(forward_probability(h, n < 0, phi, p)) for h, n in rows)
    assert fit.neg2_log_lik == approx(-2 * expected)
    releases = sum(abs(n) * (h[:-1].count("1") - (n < 0 and h[-1] != "1")) for h, n in rows)
    assert fit.sample_size == releases


def test_time_dependence_gives_the_closed_forms_and_only_the_last_product():
    fit = markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(t) p(t)")
    marked_alive = 20 + 6 * 50 / 16  # seen at 2, and Jolly's estimate of those missed
    assert fit.estimate("phi", {"time": 1}).estimate == approx(marked_alive / 50)
    assert fit.estimate("p", {"time": 2}).estimate == approx(20 / marked_alive)
    assert (fit.k, len(fit.betas), diagnostics(fit)) == (3, 4, ["confounded"])
    for last in (fit.estimate("phi", {"time": 2}), fit.estimate("p", {"time": 3})):
        assert (last.estimate, last.se, last.status) == (None, None, "confounded")
    product = fit.estimate("phi*p", {"time": 2})
    assert (product.estimate, product.se) == approx((0.32, math.sqrt(0.32 * 0.68 / 50)))


@pytest.mark.parametrize("length", [0.05, 3, 365])
def test_survival_is_per_unit_of_time(length):
    yearly = markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(.) p(.)")
    fit = markpy.fit(counts("cjs", THREE_OCCASIONS, intervals=[length] * 2), "phi(.) p(.)")
    assert fit.estimate("phi").estimate ** length == approx(yearly.estimate("phi").estimate)
    assert fit.estimate("p").se == approx(yearly.estimate("p").se, rel=1e-4)


def test_a_loss_on_capture_is_not_a_failure_to_return():
    fit = markpy.fit(counts("cjs", {"111": 10, "101": 5, "100": 15, "110": -10}), "phi(.) p(.)")
    assert fit.estimate("p").estimate == approx(0.783, abs=5e-4)
    assert fit.sample_size == 50


def test_a_dot_is_p_fixed_at_zero_and_is_a_longer_interval():
    dotted = {h[:2] + "." + h[3]: n for h, n in SKIPPED_THIRD.items()}
    shorter = {h[:2] + h[3]: n for h, n in SKIPPED_THIRD.items()}
    fits = [
        markpy.fit(counts("cjs", dotted), "phi(.) p(.)"),
        markpy.fit(counts("cjs", SKIPPED_THIRD), "phi(.) p(., I(t==3)=0)"),
        markpy.fit(counts("cjs", shorter, intervals=[1, 2]), "phi(.) p(.)"),
    ]
    assert [fit.estimate("phi").estimate for fit in fits] == approx([0.878] * 3, abs=5e-4)
    assert [fit.deviance for fit in fits] == approx([fits[2].deviance] * 3)


@pytest.mark.parametrize(("third", "p"), [(".", "."), ("0", "., I(t==3)=0")])
def test_survival_across_an_unsampled_occasion_is_known_only_as_a_product(third, p):
    data = counts("cjs", {h[:2] + third + h[3]: n for h, n in SKIPPED_THIRD.items()})
    fit = markpy.fit(data, f"phi(t) p({p})")
    assert fit.k == 3
    assert [fit.estimate("phi", {"time": t}).status for t in (1, 2, 3)] == [
        "ok",
        *["confounded"] * 2,
    ]
    assert fit.estimate("phi*phi", {"time": "2/3"}).estimate == approx(12 / 22 / 0.6)


def test_an_empty_occasion_is_pointed_out_and_what_it_confounds_is_labelled():
    fit = markpy.fit(counts("cjs", SKIPPED_THIRD), "phi(t) p(t)")
    assert "No animal was caught at occasion 3" in fit.diagnostics[-1].message
    assert fit.estimate("p", {"time": 3}).status == "boundary"
    assert fit.estimate("phi", {"time": 2}).status == "confounded"


def test_cells_before_the_first_release_have_no_estimate_and_do_not_count():
    late = {"0" + history: n for history, n in THREE_OCCASIONS.items()}
    fit = markpy.fit(counts("cjs", late), "phi(t) p(.)")
    assert [row.where for row in fit.estimates] == [{"time": 2}, {"time": 3}, {}]
    assert fit.k == 3


def test_deviance_is_by_group_and_absent_where_it_would_mislead():
    parts = {
        "a": THREE_OCCASIONS,
        "b": dict(zip(THREE_OCCASIONS, (9, 4, 2, 30, 5, 8), strict=True)),
    }
    by_group, pooled = grouped("cjs", parts), grouped("cjs", parts, groups=())
    assert markpy.fit(by_group, "phi(g*t*age) p(g*t*age)").deviance == approx(0, abs=1e-6)
    assert markpy.fit(pooled, "phi(t*age) p(t*age)").deviance == approx(0, abs=1e-6)
    assert markpy.fit(pooled, "phi(site)").deviance is None


def test_an_independent_simulation_gives_back_its_truth():
    histories, sex, mass = zip(*truth.simulate(seed=5, per_cohort=600), strict=True)
    data = markpy.make_data(histories, "cjs", columns={"sex": sex, "mass": mass})
    betas = markpy.fit(data, "phi(sex+I(mass-20)) p(.)").betas
    female, male = logit([truth.SURVIVAL["F"], truth.SURVIVAL["M"]])
    expected = [female, male - female, truth.PER_GRAM, logit(truth.RECAPTURE)]
    for beta, value in zip(betas, expected, strict=True):
        assert beta.estimate == approx(value, abs=3 * beta.se)
        assert beta.se < 0.06


@pytest.mark.parametrize(
    ("by_history", "message"),
    [
        ({"110": 3, "000": 2}, "'000' on row 2 .*never marked"),
        ({"110": 3, "1A0": 2}, "'1A0' on row 2"),
        ({"110": 3, "101": 1, "11": 2}, "'11' on row 3 .*leading zeros"),
        ({"1": 3}, "from 2 to 200 occasions"),
        ({"1" * 201: 3}, "from 2 to 200 occasions"),
        ({"100": 3, "010": 2}, "no recaptures"),
        ({"110.0": 3, "101.0": 2}, "as if it had been made a number"),
    ],
)
def test_impossible_data(by_history, message):
    with pytest.raises(DataError, match=message):
        markpy.fit(counts("cjs", by_history), "phi(.)")


@pytest.mark.parametrize(
    ("by_history", "caution"),
    [
        ({"11.110": 5, "10.011": 4, "11.000": 9}, "thousands separator"),
        ({"1.01": 3, "1101": 2, "1110": 4}, "only some"),
    ],
)
def test_suspicious_dots_are_pointed_out(by_history, caution):
    assert caution in markpy.fit(counts("cjs", by_history), "phi(.)").diagnostics[-1].message
