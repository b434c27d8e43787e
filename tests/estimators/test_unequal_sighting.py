"""The simulations for unequal sighting, against Manzi and Mecatti and against known answers."""

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.estimators.sighting_draws import copies_of, mean_errors
from markpy.paths import resource
from tests.simulate_badgers import badgers
from tests.support import grouped

MODELS = ("sighting-bootstrap", "minta-mangel", "bootstrap-mean(skull)")


def study(sightings, unmarked, **columns):
    histories = [f"M..{each}" for each in sightings]
    tallies = {"Unmarked Seen": [unmarked]}
    return markpy.make_data(histories, "unequal-sighting", columns=columns, tallies=tallies)


def details(model, data=None):
    return markpy.fit(data or markpy.example("simulated-badgers"), model).finding("details")


def test_the_example_is_what_its_script_makes():
    assert resource("examples", "simulated-badgers.csv").read_text(encoding="utf-8") == badgers()


def test_the_badgers_have_the_published_variances_and_a_larger_error():
    fit = markpy.fit(markpy.example("simulated-badgers"), "sighting-bootstrap")
    found, size = fit.finding("details").statistics, fit.estimate("N")
    assert (found["variance 1"], found["bailey 1"]) == approx((2.24, 2.99), abs=0.005)
    assert (size.estimate, found["centre 1"]) == approx((23.6, 22.1), abs=0.05)
    assert size.se**2 == approx(5.445, abs=1e-3)


def test_the_simulated_likelihood_is_the_exact_one():
    sightings = [0, 0, 1, 2, 2, 3, 5, 9]
    one, sums, exact = np.bincount(sightings) / 8, np.ones(1), np.zeros(100)
    for unmarked in range(1, 92):
        sums = np.convolve(sums, one)
        exact[8 + unmarked] = sums[30] if len(sums) > 30 else 0
    exact /= exact.sum()
    fit = markpy.fit(study(sightings, 30), "minta-mangel(replicates=200000)")
    series, size = fit.finding("details").series, fit.estimate("N")
    assert series["shares 1"] == approx(exact[series["edges 1"][1:].astype(int)], abs=0.002)
    assert size.estimate == exact.argmax()


def test_identical_marked_animals_do_not_pass_for_certainty():
    fit = markpy.fit(study([3, 3, 3], 9), "minta-mangel")
    size = fit.estimate("N")
    assert (size.se, size.lower < size.estimate < size.upper) == (None, True)


@pytest.mark.parametrize("model", ["minta-mangel", "sighting-bootstrap"])
@pytest.mark.parametrize(("size", "marked"), [(24, 15), (200, 10)])
def test_the_interval_holds_n_when_animals_differ(model, size, marked):
    rng, covered = np.random.default_rng(0), []
    for _ in range(200):
        seen = rng.poisson(rng.gamma(2, 4.5 / 2, size))
        data = study(seen[:marked], seen[marked:].sum())
        found = markpy.fit(data, f"{model}(replicates=200)").estimate("N")
        covered.append(found.lower <= size <= found.upper)
    assert np.mean(covered) == approx(0.95, abs=0.04)


def test_the_peak_of_a_large_population_is_steady():
    data = study([0] * 60 + [1] * 30 + [2] * 10, 2000)
    fits = [markpy.fit(data, f"minta-mangel(seed={seed})").estimate("N") for seed in range(3)]
    assert [each.estimate for each in fits] == approx([4100] * 3, abs=20)
    assert fits[0].se == approx(4100 * (0.45 / 100) ** 0.5 / 0.5, rel=0.05)


@pytest.mark.parametrize("unequal", [False, True])
def test_the_variance_of_the_mean_is_the_true_one_in_a_known_population(unequal):
    rng = np.random.default_rng(3)
    chances = rng.integers(1, 5, 120) if unequal else np.ones(120)
    lengths, chances = rng.normal(50 + 2 * chances, 3), 50 * chances / chances.sum()
    keys = 1 / (1 / rng.random((4000, 120)) - 1) * (1 / chances - 1)
    samples = keys.argsort()[:, :50]
    means = np.average(lengths[samples], weights=1 / chances[samples], axis=1)
    variances = [
        mean_errors(lengths[each], copies_of(chances[each], 120), 200, rng, str).var()
        for each in samples[:150]
    ]
    assert means.mean() == approx(lengths.mean(), abs=0.05)
    assert np.mean(variances) == approx(means.var(), rel=0.1)


def test_equal_copies_give_the_variance_of_sampling_without_replacement():
    lengths = np.arange(10.0)
    found = details("bootstrap-mean(x, replicates=40000)", study([2] * 10, 40, x=lengths))
    assert found.statistics["variance 1"] == approx(lengths.var() / 10 * 20 / 29, rel=0.03)


def test_animals_that_are_often_seen_can_stand_for_fewer():
    data = study([0, 0, 3, 3], 54, x=[10, 10, 20, 20])
    fits = (markpy.fit(data, f"bootstrap-mean(x, {how})") for how in ("equal", "sightings"))
    assert [fit.estimates[0].estimate for fit in fits] == approx([15, 12])
    assert copies_of(np.array([1.0, 1, 100]), 7) == approx([3, 3, 1])


@pytest.mark.parametrize("model", MODELS)
def test_a_run_is_repeatable_and_can_be_cancelled(model):
    data = markpy.example("simulated-badgers")
    assert markpy.fit(data, model).estimates == markpy.fit(data, model).estimates
    reseeded = model.replace(")", ", seed=2)") if "(" in model else f"{model}(seed=2)"
    first, second = (details(each, data).series["shares 1"] for each in (model, reseeded))
    assert not np.array_equal(first, second)

    def cancel(_):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        markpy.fit(data, model, progress=cancel)


@pytest.mark.parametrize("model", MODELS)
def test_with_no_unmarked_sightings_every_animal_is_marked(model):
    estimate = markpy.fit(study([1, 2, 6], 0, skull=[1, 3, 5]), model).estimates[0]
    assert (estimate.estimate, estimate.se or 0) == (3, 0)


def test_groups_have_their_own_unmarked_sightings():
    marked = {"M..1": 5, "M..2": 5, "M..3": 5}
    tallies = {"Unmarked Seen": {"east": [30], "west": [90]}}
    data = grouped("unequal-sighting", {"east": marked, "west": marked}, tallies=tallies)
    total, east, west = markpy.fit(data, "minta-mangel").estimates
    assert (east.estimate, west.estimate) == approx((30, 60), abs=1)
    assert east.lower + west.lower < total.lower < 90 < total.upper <= east.upper + west.upper
    pooled = markpy.fit(markpy.configure(data, groups=()), "sighting-bootstrap")
    assert pooled.estimate("N").estimate == approx(90)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (study([0, 0], 9), "No marked animal was seen"),
        (study([2, 4], 9), "gave exactly 9 sightings"),
        (study([2, 4], 1.5), "whole number"),
        (markpy.make_data(["M..2"], "unequal-sighting"), "unmarked sightings is missing"),
    ],
)
def test_data_that_give_no_estimate_are_refused(data, message):
    with pytest.raises(markpy.DataError, match=message):
        markpy.fit(data, "minta-mangel")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("animal,sightings/a,3/b,2", "how many sightings were of unmarked"),
        ("animal,sightings/a,3/a,2/unmarked,5", "line 3 .* also on line 2"),
        ("animal,sightings/a,3/b,2.5/unmarked,5", "line 3 .* 'sightings' is '2.5'"),
        ("id,sightings,site/a,3,x/b,2,y/c,1,z/unmarked,5,x/unmarked,4,y", "'z' has no row"),
    ],
)
def test_impossible_files_are_refused(tmp_path, text, message):
    path = tmp_path / "seen.csv"
    path.write_text(text.replace("/", "\n") + "\n", encoding="utf-8")
    with pytest.raises(markpy.DataError, match=message):
        markpy.read_data(path, "unequal-sighting")
