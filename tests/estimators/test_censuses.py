"""The Schnabel, change-in-ratio and log-linear estimators, and removals from histories."""

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.cli.main import main
from markpy.estimators.poisson_tables import Histories, by_occasion, by_sums
from markpy.reporting.details.registry import detail_sections
from markpy.reporting.section import Chart
from tests.estimators.test_closed_forms import removals
from tests.support import REFERENCE, counts, grouped, needs_reference


@pytest.fixture
def table(tmp_path):
    def read(text, kind="schnabel"):
        path = tmp_path / "counts.csv"
        path.write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return markpy.read_data(path, kind)

    return read


def size(data, model):
    return markpy.fit(data, model).estimates[0]


def simulated(occasions, p, spread=0.0, animals=300, seed=1):
    random = np.random.default_rng(seed)
    odds = p * np.exp(spread * random.normal(size=(animals, 1)) + 0.3 * np.sin(range(occasions)))
    seen = random.random(odds.shape) < odds / (1 + odds)
    return seen[seen.any(axis=1)]


def closed(seen):
    return markpy.make_data(["".join(map(str, row)) for row in seen * 1], "closed")


def test_the_sunfish_give_the_figures_of_ricker_and_krebs():
    data = markpy.example("sunfish")
    plain, line = size(data, "schnabel"), size(data, "schumacher-eschmeyer")
    assert plain.estimate == 447.5
    assert (plain.lower, plain.upper) == approx((10_740 / 35.71, 10_740 / 15.377), rel=1e-4)
    assert size(data, "schnabel(correction=chapman)").estimate == approx(430, abs=0.5)
    assert size(data, "schnabel(limits=normal)").upper == approx(10_740 / (24 - 1.96 * 24**0.5))
    assert (line.estimate, line.lower, line.upper) == approx((423, 300, 719), abs=0.5)


@pytest.mark.parametrize(
    "text",
    [
        "caught,recaptured,released / 20,,20 / 25,4,25 / 30,9,",
        "caught,recaptured / 20,0 / 25,4 / 30,9",
        "marked,caught,recaptured / 0,20,0 / 20,25,4 / 41,30,9",
        "n,m,R / 20,0,20 / 25,4,25 / 30,9,0",
        "day,C,R,M / 1,20,0,0 / 3,30,9,41 / 2,25,4,20",
        "Number caught,Recaptures,Newly marked / 20,0,20 / 25,4,21 / 30,9,",
    ],
)
def test_each_way_of_writing_a_table(table, text):
    assert size(table(text), "schnabel").estimate == approx((25 * 20 + 30 * 41) / 13)


@pytest.mark.parametrize(
    ("rows", "problem"),
    [("5,,5 / 25,9,", "5 marks at large"), ("5,,5 / 9,1,10 / 4,1,", "9 caught")],
)
def test_impossible_tables_are_refused(table, rows, problem):
    with pytest.raises(markpy.DataError, match=f"line 3.*{problem}"):
        table(f"caught,recaptured,released / {rows}")


def test_strata_whose_first_has_no_recaptures_are_not_taken_for_visits(table):
    assert table("site,marked,caught,recaptured / A,9,20,0 / B,30,25,4", "two-sample").animals == 80


def test_groups_of_visits_stand_alone(table):
    data = table("lake,caught,recaptured / A,20, / A,25,4 / B,9, / B,9,0 / B,5,0")
    assert [x.estimate for x in markpy.fit(data, "schnabel").estimates] == [None, 125, None]


def test_a_total_is_no_surer_than_its_groups(table):
    rows = "lake,caught,recaptured / A,20, / A,25,1 / A,30,9 / B,50, / B,50,10 / B,50,19"
    total, loose, _ = markpy.fit(table(rows), "schumacher-eschmeyer").estimates
    assert (total.upper, loose.upper) == (None, None)
    total = size(table(rows.removesuffix(" / B,50,19")), "schumacher-eschmeyer")
    assert (total.se, total.upper) == (None, None)


def test_a_spoilt_cell_is_named(table):
    with pytest.raises(markpy.DataError, match="'before' is '#REF!'"):
        table("sex,before,removed,after / M,#REF!,300,200 / F,600,200,800", "change-in-ratio")


def test_losses_leave_the_marks_at_large():
    data = markpy.make_data(["110", "100", "011", "001", "100"], "closed", counts=[2, 20, 3, 9, -5])
    assert size(data, "schnabel").estimate == approx((5 * 22 + 12 * 25) / 5)


def test_change_in_ratio_recovers_exact_counts_and_refuses_the_wrong_way(table):
    data = table("sex,before,removed,after / M,400,300,200 / F,600,200,800", "change-in-ratio")
    assert size(data, "change-in-ratio").estimate == approx(1000)
    for after in (400, 500):
        data = table(
            f"sex,before,removed,after / M,400,300,{after} / F,600,200,600", "change-in-ratio"
        )
        with pytest.raises(markpy.DataError, match="should have fallen"):
            markpy.fit(data, "change-in-ratio")


def test_the_change_in_ratio_intervals_cover_the_truth():
    random = np.random.default_rng(1)
    studies = {
        f"s{at}": {"X00": x, "Y00": 900 - x, "0X0": 1500, "0Y0": 100, "00X": y, "00Y": 900 - y}
        for at, (x, y) in enumerate(random.binomial(900, [0.5, 1000 / 3400], (300, 2)))
    }
    rows = markpy.fit(grouped("change-in-ratio", studies), "change-in-ratio").estimates[1:]
    assert np.mean([row.lower < 5000 < row.upper for row in rows]) == approx(0.95, abs=0.03)


def test_rickers_half_step_gives_his_figures_for_the_bass():
    bass = removals([131, 69, 99, 78, 56, 76, 49, 42, 63, 47], effort=[7] * 10)
    found = [size(bass, f"{name}(correction=ricker)").estimate for name in ("leslie", "delury")]
    assert found == approx([1078, 1150], abs=0.5)


@pytest.mark.parametrize(
    ("catch", "published"),
    [([38, 26, 12], 91), ([72, 56, 46, 30, 24], 298), ([8, 23, 17, 8, 6], 95)],
)
def test_the_examples_of_carle_and_strub_and_of_cowx(catch, published):
    assert size(removals(catch), "carle-strub").estimate == published


@needs_reference
def test_the_hares_give_the_published_log_linear_estimates():
    data = markpy.read_data(REFERENCE / "data" / "hare.csv", "closed")
    found = markpy.fit(data, "log-linear").finding("details").statistics
    published = {
        "m0": (75.43, 3.45),
        "mt": (75.07, 3.35),
        "mh-chao": (79.84, 6.37),
        "mh-darroch": (90.40, 11.63),
        "mth-chao": (79.57, 6.25),
        "mth-darroch": (90.46, 11.66),
    }
    for model, figures in published.items():
        assert (found[f"{model} N"], found[f"{model} SE"]) == approx(figures, abs=0.006)
    assert found["mb N"] == approx(81.15, abs=0.006)


def test_log_linear_closed_forms():
    two = counts("closed", {"11": 10, "10": 20, "01": 15})
    assert size(two, "log-linear(mt)").estimate == approx(75)
    with pytest.raises(markpy.DataError, match="3 occasions"):
        markpy.fit(two, "log-linear(mh-chao)")
    data = closed(simulated(5, 0.4))
    behaviour, removal = size(data, "log-linear(mb)"), size(data, "zippin")
    assert (behaviour.estimate, behaviour.se) == approx((removal.estimate, removal.se), rel=1e-5)


def test_the_margins_give_the_same_fit_as_the_whole_table():
    seen, numbers = np.unique(simulated(7, 0.3, 1.0), axis=0, return_counts=True)
    histories, terms = Histories(seen, numbers * 1.0), np.arange(1.0, 8)[:, None] ** [0, 2]
    whole, summed = by_occasion(histories, terms), by_sums(histories, terms)
    assert summed.log_lik == approx(whole.log_lik)
    assert summed.covariance == approx(whole.covariance, rel=1e-4, abs=1e-8)


def test_thirty_occasions_with_an_empty_one():
    seen = np.insert(simulated(29, 0.05, 0.8), 4, False, axis=1)
    details = markpy.fit(closed(seen), "log-linear").finding("details")
    found = details.statistics
    assert not details.settings["refused"]
    assert found["mt N"] < found["mth-chao N"] < 330
    for plain, timed in (("m0", "mt"), ("mh-chao", "mth-chao"), ("mh-darroch", "mth-darroch")):
        for figure in ("N", "SE"):  # time matters little here, and the two are fitted differently
            assert found[f"{plain} {figure}"] == approx(found[f"{timed} {figure}"], rel=0.03)


@pytest.mark.parametrize(
    ("example", "model"),
    [
        ("sunfish", "schnabel"),
        ("simulated-pheasants", "change-in-ratio"),
        ("simulated-trout", "leslie"),
        ("simulated-trout", "zippin"),
    ],
)
def test_details_are_saved_and_drawn(example, model, tmp_path):
    project = str(tmp_path / "study.markpy")
    assert main(["fit", example, "-m", model, "--save", project]) == 0
    assert main(["show", project]) == 0
    (section,) = detail_sections(markpy.fit(markpy.example(example), model))
    charts = [part for part in section.parts if isinstance(part, Chart)]
    assert b"fitted" in charts[0].as_file("svg") if charts else model == "change-in-ratio"
