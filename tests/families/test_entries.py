"""POPAN and Pradel's model, against MARK, closed forms and animals simulated one by one."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.families.open.popan import POPAN
from markpy.inference.estimate import Scale, Status
from markpy.inference.profile import profile
from markpy.inference.residuals import residuals
from tests.examples.open_populations import growing, histories
from tests.support import REFERENCE, needs_reference

ROWS, _ = histories(np.random.default_rng(2), [400, 160, 160, 160, 160], 0.7, 0.5)
EVERYTHING = "phi(t) p(t) pent(t)"


def of(rows, kind, **more):
    return markpy.make_data([ch for ch, _ in rows], kind, counts=[n for _, n in rows], **more)


@cache
def fitted(kind, model):
    return markpy.fit(of(ROWS, kind), model)


def values(fit, name, field="estimate"):
    return [getattr(row, field) for row in fit.estimates if row.parameter == name]


def known(fit, name):
    return [value is not None for value in values(fit, name)]


@pytest.mark.slow
@needs_reference
def test_the_salmon_give_marks_figures():
    path, settings = REFERENCE / "data" / "chase-salmon.inp", {"intervals": "1.5,1,1,1,1,1,1.5"}
    fit = markpy.fit(markpy.read_data(path, "popan", settings=settings), "phi(t) p(.) pent(t)")
    assert (fit.k, fit.aicc, fit.deviance) == (16, approx(524.5305, abs=0.01), None)
    assert (fit.estimate("N").estimate, fit.estimate("N").se) == approx((331.998, 29.077), rel=1e-3)


def test_with_no_entry_and_no_death_it_is_a_closed_population():
    fit = markpy.fit(of([("11", 100), ("10", 200), ("01", 150)], "popan"), "phi(1) p(t) pent(0)")
    assert values(fit, "Nt") == approx([300 * 250 / 100] * 2, abs=3)
    assert values(fit, "B", "status") == [Status.FIXED]


def test_what_is_confounded_at_the_ends_gets_no_number():
    fit = fitted("popan", EVERYTHING)
    assert fit.k == 3 * 5 - 3
    assert known(fit, "N") + known(fit, "N_gross") == [False, False]
    assert known(fit, "Nt") == known(fit, "p") == [False, True, True, True, False]
    assert known(fit, "B") == [False, True, True, False]
    classical = fitted("popan", "jolly-seber(bias=plain)")
    assert values(fit, "Nt")[1:-1] == approx(values(classical, "Nt"), rel=0.01)
    assert values(fit, "Nt", "se")[1:-1] == approx(values(classical, "Nt", "se"), rel=0.15)


def test_a_late_start_moves_the_false_peak_and_still_gives_it_no_number():
    fit = markpy.fit(of([("0" + ch, n) for ch, n in ROWS], "popan"), EVERYTHING)
    assert known(fit, "Nt")[1:] == [False, True, True, True, False]
    on_time = values(fitted("popan", EVERYTHING), "Nt")
    assert values(fit, "Nt")[2:-1] == approx(on_time[1:-1], rel=1e-4)


def test_an_interval_that_none_survive_is_an_end_of_the_study():
    rows = [("1100", 20), ("1000", 30), ("0100", 25), ("0011", 15), ("0010", 30), ("0001", 22)]
    assert not any(known(markpy.fit(of(rows, "popan"), EVERYTHING), "Nt"))


def test_free_shares_divide_what_fixed_ones_leave():
    fit = fitted("popan", "pent(t, I(t==2)=0.3, I(t==4)=0)")
    shares = values(fit, "pent")
    assert (shares[2], shares[4], sum(shares)) == approx((0.3, 0, 1))
    assert values(fit, "B")[1] == approx(0.3 * fit.estimate("N").estimate)


def test_abundance_allows_for_losses_and_unequal_intervals():
    spans = np.array([1, 0.5, 2, 1])
    rows, present = histories(np.random.default_rng(1), [20_000] * 5, 0.7**spans, 0.5, removed=0.3)
    fit = markpy.fit(of(rows, "popan", intervals=spans.tolist()), "phi(.) p(.) pent(t)")
    assert values(fit, "Nt") == approx(present, rel=0.03)
    gross = 20_000 * np.log(0.7**spans) / (0.7**spans - 1)
    assert values(fit, "B_gross") == approx(gross, rel=0.05)
    assert fit.estimate("N_gross").estimate == approx(20_000 + gross.sum(), rel=0.02)


def test_n_is_only_ever_the_super_population():
    data = POPAN.accept(markpy.example("simulated-skinks"))
    fit = markpy.fit(data, "phi(.) p(.) pent(g*t)")
    assert values(fit, "N", "where") == [{}, {"site": "fenced"}, {"site": "grazed"}]
    whole, *parts = np.reshape(values(fit, "Nt"), (3, -1))
    assert whole == approx(sum(parts))


@pytest.mark.parametrize("kind", ["popan", "pradel"])
def test_a_dot_must_stand_for_a_whole_group(kind):
    with pytest.raises(markpy.DataError, match="row 2 has no dot at occasion 2"):
        markpy.fit(of([("1.1", 5), ("101", 4)], kind), "phi(.)")


def test_growth_is_the_ratio_of_the_classical_sizes_and_of_popans():
    growth = values(fitted("pradel", "phi(t) p(t) lambda(t)"), "lambda")
    assert (growth[0], growth[-1]) == (None, None)
    sizes = np.array(values(fitted("popan", "jolly-seber(bias=plain)"), "Nt"))
    assert growth[1:-1] == approx(sizes[1:] / sizes[:-1], rel=1e-5)
    sizes = np.array(values(fitted("popan", "phi(.) p(.) pent(t)"), "Nt"))
    growth = values(fitted("pradel", "phi(.) p(.) lambda(t)"), "lambda")
    assert growth == approx(sizes[1:] / sizes[:-1], rel=0.002)


def test_growth_is_the_populations_own_when_some_are_removed():
    random = np.random.default_rng(3)
    left = 50_000 * (1.1 * (1 - 0.5 * 0.3)) ** np.arange(4) * (1 - 0.5 * 0.3)
    rows, _ = histories(random, random.poisson([50_000, *(0.4 * left)]), 0.7, 0.5, removed=0.3)
    fit = markpy.fit(of(rows, "pradel"), "phi(.) p(.) lambda(.)")
    assert values(fit, "lambda") + values(fit, "f")[:1] == approx([1.1, 0.4], abs=0.01)
    with pytest.raises(markpy.ModelError, match="With losses on capture"):
        residuals(fit)


def test_seniority_is_a_probability_and_recruitment_is_signed():
    random = np.random.default_rng(4)
    rows, _ = histories(random, growing(random, 2000, 1.1, 0.7, 5), 0.7, 0.5)
    fit = markpy.fit(of(rows, "pradel"), "phi(.) p(.) lambda(.)")
    for name, truth, scale in (("gamma", 0.7 / 1.1, Scale.LOGIT), ("f", 0.4, Scale.LINEAR)):
        row = fit.estimate(name, {"time": 1})
        (profiled,) = profile(fit, name, {"time": 1}).estimates
        assert (row.scale, row.estimate) == (scale, approx(truth, abs=3 * row.se))
        assert (profiled.lower, profiled.upper) == approx((row.lower, row.upper), abs=0.002)


def test_an_occasion_with_no_new_animals_gives_negative_recruitment_and_says_so():
    data = of([(ch, n) for ch, n in ROWS if ch.index("1") != 2], "pradel")
    fit = markpy.fit(data, "phi(.) p(.) lambda(t)")
    recruits, seniority = (fit.estimate(name, {"time": 2}) for name in ("f", "gamma"))
    assert fit.converged
    assert recruits.lower < recruits.estimate < 0
    assert 1 < seniority.estimate < seniority.upper
    assert any("[f, time 2]" in each.message for each in fit.diagnostics)


def test_the_unit_of_time_changes_only_the_unit_of_growth():
    model = "phi(t) p(t) lambda(t)"
    daily, yearly = (
        markpy.fit(of(ROWS, "pradel", intervals=[365] * 4), model),
        fitted("pradel", model),
    )
    assert (daily.k, daily.aicc) == (yearly.k, approx(yearly.aicc))
    assert values(daily, "lambda")[1] ** 365 == approx(values(yearly, "lambda")[1], rel=1e-4)
