"""Mark-resight against MARK's printed results, plain integration and simulation."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

import markpy
from markpy.design.model import Model
from markpy.errors import DataError, ModelError
from markpy.examples import example_named
from markpy.families.resight.surveys import batch_histories
from markpy.families.suggestions import usual_models
from markpy.importing.reading import read as read_file
from markpy.inference.bootstrap import bootstrap
from markpy.inference.estimate import Status
from markpy.inference.problem import Problem
from markpy.paths import resource
from markpy.reporting.details.registry import detail_sections
from markpy.reporting.export.data_files import write_data
from tests.families.simulated_sightings import example_text, photographed, sightings, surveyed

LOGIT, POISSON = "logit-normal", "poisson-log-normal"
HEADER = "marks available,sample size,marks seen"


@pytest.fixture
def salmon():
    return example_named("salmon-surveys").load()


@pytest.fixture
def read(tmp_path):
    def read(*lines, kind=LOGIT):
        (tmp_path / "counts.csv").write_text("\n".join(lines), encoding="utf-8")
        return markpy.read_data(tmp_path / "counts.csv", kind)

    return read


def made(counts, unmarked, kind=LOGIT, tallies=None, **more):
    tallies = {"Unmarked Seen": unmarked, **(tallies or {})}
    return markpy.make_data(counts, kind, counts=counts.values(), tallies=tallies, **more)


def rows(fit, name):
    return [row for row in fit.estimates if row.parameter == name]


def said(fit):
    return " ".join(each.message for each in fit.diagnostics)


def test_the_salmon_match_the_monograph(salmon):
    fits = [markpy.fit(salmon, f"p({p}) sigma(0)") for p in "t."]
    size = fits[0].estimates[0]
    assert (size.estimate, size.se) == approx((10584.6, 1487.8), abs=0.1)
    assert (size.lower, size.upper) == approx((8053.3, 13931.9), abs=0.1)
    assert [fit.aicc for fit in fits] == approx([291.0828, 290.699], abs=1e-3)
    averaged = markpy.compare(fits).averaged[0]
    assert (averaged.estimate, averaged.se) == approx((10584.8, 1489.6), abs=0.1)
    table = detail_sections(fits[0])[0].parts[1].grid
    assert [line[-1].value for line in table.rows[:2]] == approx([10874, 9721], abs=1)


@pytest.mark.parametrize("model", ["p(t)", "p(t) sigma(.)", "p(t) sigma(0.5)"])
def test_batch_counts_never_yield_a_sigma(salmon, model):
    with pytest.raises(ModelError, match=r"batch counts.*sigma\(0\)"):
        markpy.fit(salmon, model)
    assert all("sigma(0)" in text for text in usual_models(salmon))


def test_batch_histories_add_up_to_their_counts():
    random = np.random.default_rng(0)
    for _ in range(100):
        marks = random.integers(0, 6, 6) * 3
        seen = random.integers(0, marks + 1)
        histories = batch_histories(marks, seen, sorted(random.integers(0, 2, 6)))
        codes = np.array([list(history) for history in histories.elements()])
        assert (codes != ".").sum(axis=0).tolist() == marks.tolist()
        assert (codes == "1").sum(axis=0).tolist() == seen.tolist()


def test_marks_added_come_from_the_unmarked_and_marks_removed_do_not_join_them(read):
    """Counts equal to their expectations, for 10,000 animals and p = 0.5."""
    data = read(HEADER, "1000,5000,500", "4000,5000,2000", "2000,4000,1000")
    fit = markpy.fit(data, "p(.) sigma(0)")
    assert fit.estimates[0].estimate == approx(10_000, abs=2)
    assert "change between surveys" in said(fit)
    assert bootstrap(fit, replicates=20).statistics["failed"] == 0


def test_each_group_and_session_is_estimated_as_it_would_be_alone(read):
    lines = ["2020,F,90,300,30", "2020,F,90,200,25", "2021,F,50,250,20", "2021,F,50,100,12"]
    lines += ["2020,M,70,150,22", "2020,M,70,180,19"]
    fit = markpy.fit(read(f"year,sex,{HEADER}", *lines), "p(g*t) sigma(0) N(g*session)")
    sizes = {tuple(row.where.values()): (row.estimate, row.se) for row in rows(fit, "N")}
    assert set(sizes) == {(1,), (1, "F"), (1, "M"), (2, "F")}
    for key, first in {(1, "F"): 0, (2, "F"): 2, (1, "M"): 4}.items():
        alone = read(HEADER, *(line[7:] for line in lines[first : first + 2]))
        size = markpy.fit(alone, "p(t) sigma(0)").estimates[0]
        assert sizes[key] == approx((size.estimate, size.se), rel=1e-4)
    assert sizes[1,][0] == approx(sizes[1, "F"][0] + sizes[1, "M"][0])
    assert len(detail_sections(fit)[0].parts[1].grid.rows) == 9
    assert "every group and session" in said(markpy.fit(fit.data, "p(t) sigma(0) N(.)"))


def test_a_covariate_of_the_surveys_keeps_to_its_own_occasions(read):
    lines = ["1,1,90,100,10", "1,2,90,300,30", "2,2,90,310,30", "2,1,90,90,10"]
    data = read(f"session,hours,{HEADER}", *lines)
    fit = markpy.fit(data, "p(hours) sigma(0) N(session)")
    chances = {row.where["time"]: row.estimate for row in rows(fit, "p")}
    assert chances == approx({1: 1 / 9, 2: 1 / 3, 3: 1 / 3, 4: 1 / 9}, abs=0.002)
    with pytest.raises(ModelError, match="value for each occasion"):
        markpy.fit(data, "p(.) sigma(0) N(hours)")


def log_probabilities(data, model):
    problem = Problem(data, Model(model))
    logs = problem.likelihood.log_probabilities(problem.reals(problem.betas(problem.start)))
    return zip(problem.design.data.histories.cells(), logs, strict=True)


def over_animals(chance):
    def density(z):
        return chance(z) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)

    return integrate.quad(density, -10, 10, points=np.linspace(-3, 3, 13), epsabs=0, limit=300)[0]


@pytest.mark.parametrize(("sigma", "surveys"), [*product([0.3, 8], [2, 150])])
def test_the_quadrature_holds_for_large_sigma_and_long_sessions(sigma, surveys):
    data = made({"1" * k + "0" * (surveys - k): 1 for k in (0, 1, surveys // 2, surveys)}, [50])
    for history, log in log_probabilities(data, f"p(0.5) sigma({sigma})"):
        seen = history.count("1")

        def chance(z, seen=seen):
            return special.expit(sigma * z) ** seen * special.expit(-sigma * z) ** (surveys - seen)

        assert log == approx(np.log(over_animals(chance)), abs=1e-3 if log < -30 else 1e-7)


@pytest.mark.parametrize("sigma", [0.8, 3])
def test_the_quadrature_holds_for_many_sightings(sigma):
    data = made({"+0": 1, "01": 1, "99": 1}, [50], POISSON)
    for history, log in log_probabilities(data, f"alpha(5) sigma({sigma})"):
        chance = over_animals(lambda z, h=history: stats.poisson.pmf(int(h), 5 * np.exp(sigma * z)))
        assert log == approx(np.log(chance), abs=1e-7)


@pytest.mark.parametrize(
    "data",
    [
        made({"10": 20, "01": 20, "00": 15, "11": 5}, [400]),
        made({"+0": 3, "01": 20, "02": 20, "03": 4}, [400], POISSON),
    ],
)
def test_a_sigma_of_zero_is_labelled_and_leaves_n_its_error(data):
    free, fixed = markpy.fit(data, "sigma(.)"), markpy.fit(data, "sigma(0)")
    (sigma,) = rows(free, "sigma")
    assert (sigma.estimate, sigma.se, sigma.status) == (0, None, Status.BOUNDARY)
    assert free.estimates[0].se == approx(fixed.estimates[0].se, rel=1e-4)
    assert free.k == fixed.k + 1


def test_unidentified_marks_count_as_marks_seen():
    counts = {"11": 100, "10": 200, "01": 200, "00": 500}
    data = made(counts, [8000], tallies={"Marked Unidentified": [100, 100]})
    fit = markpy.fit(data, "p(.) sigma(0)")
    assert fit.estimates[0].estimate == approx(1000 + 8000 / 0.8, rel=1e-3)
    # Of 2,000 chances, 800 were sightings, whether or not the mark could be read.
    marked, unmarked = 10_000**2 * 0.6 / 800, 20_000 * 0.4 * 0.6 / 0.8**2
    assert fit.estimates[0].se ** 2 == approx(marked + unmarked, rel=0.02)


def test_unidentified_photographs_add_their_error():
    random, sizes = np.random.default_rng(2), []
    for _ in range(60):
        times = sightings(random, 1000, 2.0, 0.6)
        read = random.binomial(times[:100], 0.5)
        tallies = {"Known Marks": [100], "Marked Unidentified": [(times[:100] - read).sum()]}
        data = made(Counter(f"{k:02}" for k in read), [times[100:].sum()], POISSON, tallies)
        sizes.append(markpy.fit(data, "sigma(.)").estimates[0])
    assert np.std([(size.estimate - 1000) / size.se for size in sizes]) == approx(1, abs=0.2)


def test_with_unknown_marks_the_interval_holds_n_though_animals_differ():
    random = np.random.default_rng(3)
    studies = (photographed(random, 1000, 150, 1.0, 1.0, known=False) for _ in range(40))
    sizes = [markpy.fit(data, "alpha(.) sigma(.)").estimates[0] for data in studies]
    assert np.median([size.estimate for size in sizes]) == approx(1000, rel=0.1)
    assert np.mean([size.lower < 1000 < (size.upper or np.inf) for size in sizes]) >= 0.85


def test_unknown_marks_truncate_the_distribution_over_all_animals():
    data = made({"01": 1, "04": 1}, [50], POISSON, {"Known Marks": [0]})

    def chance(times):
        return over_animals(lambda z: stats.poisson.pmf(times, 0.8 * np.exp(1.2 * z)))

    for history, log in log_probabilities(data, "alpha(0.8) sigma(1.2)"):
        assert log == approx(np.log(chance(int(history)) / (1 - chance(0))), abs=1e-7)


def test_known_marks_without_histories_were_never_seen(read):
    seen = {"01": 20, "02": 12, "05": 4}
    typed = read("unmarked,seen 0,seen 1,seen 2,seen 5", "500,14,20,12,4", kind=POISSON)
    listed = made({"+0": 14, **seen}, [500], POISSON)
    implied = made(seen, [500], POISSON, {"Known Marks": [50]})
    sizes = [
        markpy.fit(data, "sigma(0)").estimates[0].estimate for data in (typed, listed, implied)
    ]
    assert sizes == approx([50 + 500 * 50 / 64] * 3, abs=1.5)
    assert sizes[1:] == approx(sizes[:2])


@pytest.mark.parametrize(
    "draw",
    [
        lambda random: surveyed(random, 1000, 150, np.full(4, -0.8), 1.0),
        lambda random: photographed(random, 1000, 150, 2.0, 0.6),
    ],
)
def test_the_errors_of_n_are_honest(draw):
    random = np.random.default_rng(5)
    sizes = [markpy.fit(draw(random), "sigma(.)").estimates[0] for _ in range(40)]
    scores = [(size.estimate - 1000) / size.se for size in sizes]
    assert np.mean([size.estimate for size in sizes]) == approx(1000, rel=0.04)
    assert np.std(scores) == approx(1, abs=0.3)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["20,100,5", "20,100,21"], r"line 3.*\(21\) are more than the 20 available"),
        (["20,4,5", "20,100,2"], "line 2.*more than the sample of 4"),
        (["20,100,5", "0,100,0"], "line 3.*no marks were available"),
        (["20,100,5"], "Two samples"),
    ],
)
def test_impossible_counts_are_refused_by_their_place(read, lines, message):
    with pytest.raises(DataError, match=message):
        read(HEADER, *lines)


def test_impossible_tallies_are_refused():
    counts = {"1100": 9, "0011": 9, "0000": 2}
    with pytest.raises(DataError, match="where each session ends"):
        markpy.fit(made(counts, [50, 60]), "p(.)")
    with pytest.raises(DataError, match=r"has 2 numbers.*3 sessions"):
        made(counts, [50, 60], intervals=[1, 0, 1])
    with pytest.raises(DataError, match=r"is 12 in survey 2.*only 11"):
        made(counts, [50], tallies={"Marked Unidentified": [0, 12, 0, 0]})
    with pytest.raises(DataError, match="is 5, but 9 animals"):
        made({"02": 9}, [50], POISSON, {"Known Marks": [5]})
    with pytest.raises(DataError, match="same groups"):
        made(counts, [50], columns={"sex": "FMM"}, groups="sex")
    with pytest.raises(DataError, match="unmarked animals seen"):
        markpy.make_data(["110"], LOGIT)
    with pytest.raises(ModelError, match="only as a group"):
        markpy.fit(made(counts, [50], columns={"mass": [1, 2, 3]}), "p(mass)")


def test_the_example_is_what_its_script_writes():
    assert resource("examples", "simulated-deer.csv").read_text(encoding="utf-8") == example_text()


def test_histories_without_tallies_are_not_taken_for_mark_resight(tmp_path):
    (tmp_path / "a.csv").write_text("ch\n110\n011\n101\n000\n", encoding="utf-8")
    assert read_file(tmp_path / "a.csv", {}).type == "cjs"


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_batch_counts_stay_batch_counts_through_a_file(salmon, tmp_path, ending):
    write_data(salmon, tmp_path / f"salmon.{ending}")
    again = markpy.read_data(tmp_path / f"salmon.{ending}", LOGIT)
    assert markpy.fit(again, "p(t) sigma(0)").estimates[0].estimate == approx(10584.6, abs=0.1)
    with pytest.raises(ModelError, match="batch counts"):
        markpy.fit(again, "sigma(.)")
