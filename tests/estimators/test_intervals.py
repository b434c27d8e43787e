"""The default 95% intervals hold the truth, in studies simulated from each method's own model."""

import math
from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import markpy
from markpy.estimators.mixture_limits import equal_ways, timed_ways
from markpy.reporting.export.methods import describe_methods
from tests.estimators.test_capture_methods import tally
from tests.estimators.test_closed_forms import BASS, frequencies, removals
from tests.support import counts, grouped

LEAST = 0.88


def sizes(draw, model, studies=80):
    random = np.random.default_rng(1)
    return [markpy.fit(draw(random), model).estimates[0] for _ in range(studies)]


def held(rows, truth):
    """Of those with an estimate. One that has no lower limit misses."""
    shown = [row for row in rows if row.estimate is not None]
    assert len(shown) > len(rows) / 2
    return np.mean([(x.lower or math.inf) <= truth <= (x.upper or math.inf) for x in shown])


def usual_upper(rows):
    return np.median([row.upper or math.inf for row in rows])


def catches(random, size, shares):
    left = np.cumprod([1, *(1 - np.array(shares))])
    return random.multinomial(size, [*(shares * left[:-1]), left[-1]])[:-1]


def closed(random, size, occasions, logit, spread=0.0, response=0.0, trend=0.0):
    own, seen = random.normal(logit, spread, size), np.zeros((size, occasions), bool)
    for at, effect in enumerate(np.linspace(-trend, trend, occasions)):
        chances = special.expit(own + effect + response * seen.any(axis=1))
        seen[:, at] = random.random(size) < chances
    return counts("closed", tally(seen[seen.any(axis=1)]))


def two_samples(random, size, p1, p2):
    chances = np.outer([p1, 1 - p1], [p2, 1 - p2]).ravel()
    return dict(zip(["11", "10", "01"], random.multinomial(size, chances).tolist(), strict=False))


@pytest.mark.parametrize("model", ["leslie", "delury", "zippin", "carle-strub"])
@pytest.mark.parametrize(
    ("size", "p", "passes", "widest"),
    [(200, 0.45, 3, math.inf), (1000, 0.2, 5, 1500), (5000, 0.6, 4, 6000), (100, 0.2, 3, math.inf)],
)
def test_removals(model, size, p, passes, widest):
    rows = sizes(lambda random: removals(catches(random, size, [p] * passes)), model)
    assert held(rows, size) >= LEAST
    assert usual_upper(rows) <= widest


@pytest.mark.parametrize("model", ["leslie", "zippin", "carle-strub"])
def test_removals_that_often_take_every_animal(model):
    rows = sizes(lambda random: removals(catches(random, 20, [0.8] * 3)), model)
    assert held(rows, 20) >= LEAST


def test_delury_with_unequal_effort():
    effort = np.array([1, 3, 0.5, 2, 1])
    rows = sizes(lambda r: removals(catches(r, 5000, 1 - 0.8**effort), effort=[*effort]), "delury")
    assert held(rows, 5000) >= LEAST
    assert np.mean([row.estimate for row in rows]) == approx(5000, rel=0.01)


def test_leslies_limits_are_fiellers():
    row = markpy.fit(removals(BASS), "leslie").estimate("N")
    x = np.cumsum(BASS) - BASS
    line, covariance = np.polyfit(x, BASS, 1, cov=True)
    variance = [covariance[0, 0], 2 * covariance[0, 1], covariance[1, 1]]
    roots = np.roots(np.polymul(line, line) - stats.t.ppf(0.975, 8) ** 2 * np.array(variance))
    assert (row.lower, row.upper) == (math.floor(min(roots)), math.ceil(max(roots)))


def test_the_total_of_many_small_sites_allows_for_their_bias():
    rows = sizes(lambda r: removals(*(catches(r, 30, [0.7] * 3) for _ in range(20))), "zippin", 40)
    assert held(rows, 600) >= LEAST
    assert usual_upper(rows) < 700


@pytest.mark.parametrize("model", ["jackknife", "lee-chao-mh", "lee-chao-mth", "chao"])
@pytest.mark.parametrize(
    "design", [(400, 7, -1, 0.9), (400, 7, -1, 0), (1000, 5, -2, 1.1), (50, 10, 0, 0.5)]
)
def test_heterogeneity(model, design):
    rows = sizes(lambda random: closed(random, *design), model, 40)
    assert held(rows, design[0]) >= LEAST
    assert (usual_upper(rows) < 2 * design[0]) == (model != "chao")


def test_heterogeneity_with_occasions_that_differ():
    rows = sizes(lambda random: closed(random, 1000, 4, -1.5, trend=1.5), "lee-chao-mth", 40)
    assert held(rows, 1000) >= LEAST


@pytest.mark.parametrize("odds", [[1, 1, 1, 1], [0.2, 0.5, 1, 2]])
def test_the_ways_of_being_caught_follow_the_odds_of_the_occasions(odds):
    every = np.arange(1, 16)[:, None] >> np.arange(4) & 1 > 0
    animals = 1e4 * np.where(every, odds, 1).prod(axis=1) * 3.0 ** every.sum(axis=1) ** 2
    expected = np.poly(-np.array(odds) / sum(odds))[1:4]
    assert timed_ways(every, animals) == approx(expected, rel=0.02)
    assert (equal_ways(4) == approx(expected)) == (len(set(odds)) == 1)


def test_two_occasions_cannot_limit_heterogeneity():
    fit = markpy.fit(frequencies([40, 12]), "jackknife")
    assert (fit.estimate("N").lower >= 52, fit.estimate("N").upper) == (True, None)
    assert "no upper limit" in fit.diagnostics[-1].message


@pytest.mark.parametrize("model", ["generalised-removal", "pollock-otto"])
@pytest.mark.parametrize("design", [(400, 7, -1, 0.9, 0.9), (400, 7, -1, 0, 0.9), (60, 6, 0, 0, 1)])
def test_heterogeneity_with_trap_response(model, design):
    rows = sizes(lambda random: closed(random, *design), model, 40)
    assert held(rows, design[0]) >= LEAST
    assert np.median([row.lower for row in rows]) > 0.8 * design[0]


@pytest.mark.parametrize(
    ("model", "design"),
    [
        ("best", (400, 5, -1, 0.9)),
        ("mh-chao", (400, 5, -1, 0.9)),
        ("mh-darroch", (60, 4, -1.5)),
        ("mt", (40, 6, 0)),
        ("mb", (150, 5, -1, 0, 1)),
    ],
)
def test_log_linear_models(model, design):
    rows = sizes(lambda random: closed(random, *design), f"log-linear({model})", 30)
    assert held(rows, design[0]) >= LEAST
    assert (usual_upper(rows) == math.inf) == (model == "mh-chao")


@pytest.mark.parametrize("model", ["schnabel", "schumacher-eschmeyer"])
@pytest.mark.parametrize("design", [(400, 5, -2.5), (40, 6, 0)])
def test_visits(model, design):
    assert held(sizes(lambda random: closed(random, *design), model), design[0]) >= LEAST


@pytest.mark.parametrize("design", [(1000, 0.03, 0.03), (30, 0.9, 0.9), (200, 0.9, 0.05)])
def test_chapman(design):
    rows = sizes(lambda random: counts("two-sample", two_samples(random, *design)), "chapman")
    assert held(rows, design[0]) >= LEAST


def test_the_total_of_many_strata():
    def draw(random):
        return grouped(
            "two-sample", {f"s{k}": two_samples(random, 200, 0.2, 0.2) for k in range(9)}
        )

    assert held(sizes(draw, "petersen(site)", 40), 1800) >= LEAST


@pytest.mark.parametrize(
    ("model", "faster", "tied"),
    [
        (
            "chapman",
            lambda n: stats.hypergeom.sf(7, n, 87, 40),
            lambda n: stats.hypergeom.pmf(7, n, 87, 40),
        ),
        (
            "bailey",
            lambda n: stats.binom.sf(7, 40, 87 / n),
            lambda n: stats.binom.pmf(7, 40, 87 / n),
        ),
        (
            "inverse-binomial",
            lambda n: stats.nbinom.cdf(32, 7, 87 / n),
            lambda n: stats.nbinom.pmf(33, 7, 87 / n),
        ),
        (
            "inverse-hypergeometric",
            lambda n: stats.nhypergeom.cdf(32, n, n - 87, 7),
            lambda n: stats.nhypergeom.pmf(33, n, n - 87, 7),
        ),
    ],
)
def test_mid_p_limits_are_those_of_the_exact_distributions(model, faster, tied):
    row = markpy.fit(counts("two-sample", {"11": 7, "10": 80, "01": 33}), model).estimate("N")
    lower, upper = int(row.lower), int(row.upper)
    tails = [faster(n) + tied(n) / 2 for n in (lower, lower + 1, upper - 1, upper)]
    assert tails[0] > 0.975 > tails[1] > tails[2] > 0.025 > tails[3]


@pytest.mark.parametrize(("survey", "taken"), [(900, 1500), (100, 600), (25, 2300)])
def test_change_in_ratio(survey, taken):
    random, rows = np.random.default_rng(1), []
    for x, y in random.binomial(survey, [0.5, (2500 - taken) / (4900 - taken)], (150, 2)).tolist():
        if x > y and x / survey < taken / (taken + 100):
            table = {"X00": x, "Y00": survey - x, "00X": y, "00Y": survey - y}
            data = counts("change-in-ratio", {**table, "0X0": taken, "0Y0": 100})
            rows.append(markpy.fit(data, "change-in-ratio").estimate("N"))
    assert held(rows, 5000) >= 0.92


def test_missed_tags_when_the_second_look_often_finds_none():
    random, rows = np.random.default_rng(1), []
    for tags in random.hypergeometric(1500, 198_500, 45_000, 100).tolist():
        seen = random.binomial(tags, 0.8)
        found = random.hypergeometric(tags - seen, 45_000 - tags, 900)
        data = counts("two-sample", {"11": seen, "10": 1500 - seen, "01": 45_000 - seen})
        rows.append(markpy.fit(data, f"missed-tags(reinspected=900, found={found})").estimate("N"))
    assert held(rows, 200_000) >= LEAST


def test_the_smoother_on_a_measurement_with_thin_tails():
    def draw(random):
        seen, lengths = random.random((4000, 2)) < 0.2, random.normal(25, 4, 4000).round()
        pairs = zip(seen[:, 0] * 10 + seen[:, 1], lengths, strict=True)
        found = Counter((f"{code:02}", length) for code, length in pairs if code)
        histories, lengths = zip(*found, strict=True)
        columns = {"length": lengths}
        return markpy.make_data(histories, "two-sample", counts=found.values(), columns=columns)

    assert held(sizes(draw, "chen-lloyd(length)", 40), 4000) >= LEAST


@pytest.mark.parametrize("model", ["binomial", "hypergeometric"])
def test_parents_of_unequal_success(model):
    def draw(random):
        young = random.multinomial(600, random.dirichlet(np.full(500, 0.5)))
        kinds = [*(f"G..{k}" for k in young[:50]), *(f"U..{k}" for k in young[50:] if k)]
        return counts("parentage", Counter(kinds))

    assert held(sizes(draw, model), 500) >= LEAST


def test_jolly_seber_has_limits_when_no_marked_animal_is_known_to_have_been_missed():
    data = counts("popan", {"110": 4, "111": 2, "011": 3, "100": 30, "001": 20})
    fit = markpy.fit(data, "jolly-seber")
    size, p = (fit.estimate(name, {"time": 2}) for name in ("Nt", "p"))
    missed = 6 / p.lower - 6
    assert (p.estimate, p.upper, (9 / (9 + missed)) ** 5) == approx((1, 1, 0.025))
    assert (size.lower, size.upper) == (9, math.ceil(9 / p.lower))


@pytest.mark.parametrize(
    ("example", "model", "words"),
    [
        ("voles", "jackknife", "of the next order"),
        ("voles", "chao", "has only a lower limit"),
        ("voles", "lee-chao-mh", "limits from the capture frequencies"),
        ("simulated-trout", "zippin", "test of the removal model"),
        ("simulated-trout", "delury", "Student's t does not reject"),
        ("simulated-trout", "pollock-otto", "has only a lower limit"),
        ("simulated-trout", "generalised-removal(k=1)", "test of the removal model"),
        ("simulated-mice", "log-linear", "within 4 of the lowest AIC"),
        ("simulated-mice", "log-linear(mt)", "rounded outward"),
        ("simulated-pheasants", "change-in-ratio", "Fieller"),
        ("simulated-perch", "chen-lloyd(length)", "and of the raw total"),
        ("simulated-badgers", "minta-mangel", "Student's t on log N"),
        ("rabbits", "chapman", "mid-p"),
        ("salmon-carcasses", "missed-tags(reinspected=8462, found=6)", "at each inspection"),
    ],
)
def test_a_report_says_which_interval_was_used(example, model, words):
    fit = markpy.fit(markpy.example(example), model)
    assert words in " ".join(describe_methods(fit.data, markpy.compare([fit])).paragraphs)
