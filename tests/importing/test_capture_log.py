from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy import DataError
from tests.importing.reading import imported, places, reading, said

YEARS = "tag,year / A,2020 / A,2020 / B,2021 / A,2023"
VISITS = [date(2024, 3, 14), date(2024, 3, 21), date(2024, 4, 4)]


def log_of(days):
    return " / ".join(["tag,date", *(f'A,"{day}"' for day in days)])


def runs(*starts, length=3):
    return [date.fromisoformat(s) + timedelta(day) for s in starts for day in range(length)]


def test_repeats_merge_and_an_empty_year_is_pointed_out():
    data = imported(YEARS)
    assert (data.histories.cells(), data.intervals, data.time_unit) == (
        ["101", "010"],
        (1, 2),
        "year",
    )
    assert "no captures for occasion 2022" in said(data)
    assert "1 repeat of a tag within an occasion: line 3" in said(data)
    unsampled = imported(YEARS, empty_occasions="unsampled")
    assert (unsampled.histories.cells(), unsampled.intervals) == (["10.1", "01.0"], ())
    assert imported(YEARS, empty_occasions="sampled").histories.cells() == ["1001", "0100"]


@pytest.mark.parametrize("occasions", [6, 90])
def test_a_shuffled_log_gives_back_its_histories(occasions):
    random = np.random.default_rng(1)
    caught = random.random((300, occasions)) < 0.4
    rows = [f"t{animal},{time + 1}" for animal, time in random.permutation(np.argwhere(caught))]
    data = imported(" / ".join(["who,when", *rows]), id="who", occasion="when")
    expected = {f"t{n}": "".join(map(str, row * 1)) for n, row in enumerate(caught) if row.any()}
    assert dict(zip(data.column("who").cells(), data.histories.cells(), strict=True)) == expected
    assert list(data.histories.levels) == sorted(set(expected.values()))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"),
        *("%Y-%m-%dT08:30:00Z", "%m/%d/%y 2:05 PM", "%a %d %B %Y", "%d%b%Y", "serial"),
    ],
)
def test_spellings_of_dates(spelling):
    serials = [(day - date(1899, 12, 30)).days + 0.25 for day in VISITS]
    data = imported(
        log_of(serials if spelling == "serial" else [f"{d:{spelling}}" for d in VISITS])
    )
    assert data.by_occasion[0].cells() == [day.isoformat() for day in VISITS]
    assert (data.intervals, data.time_unit) == ((1, 2), "week")


def test_day_or_month_first_is_asked_when_both_fit():
    lines = log_of(["03/04/2024", "03/05/2024", "03/07/2024"])
    (problem,) = reading(lines).problems
    assert (problem.choice, "2024-04-03 (dmy) or 2024-03-04" in problem.message) == (
        "date-order",
        True,
    )
    assert imported(lines, date_order="dmy").time_unit == "month"
    assert imported(lines, date_order="mdy").time_unit == "day"


def test_every_bad_date_is_listed():
    lines = log_of(["13/04/2024", "31/04/2024", "14/05/2024", "", "15/06/2024", "06/16/2024"])
    assert places(reading(lines)) == [(3, "date"), (5, "date"), (7, "date")]


@pytest.mark.parametrize(
    ("days", "settings", "spans", "unit"),
    [
        (["2024-03-01", "2024-04-01", "2024-10-01"], {}, [1, 6], "month"),
        (runs("2024-06-03", "2024-06-08", length=3), {}, [1, 1, 3, 1, 1], "day"),
        (runs("2020-05-01", "2021-05-01", "2023-05-01"), {}, [1, 2], "year"),
        (runs("2024-05-01", "2024-05-15", "2024-06-12"), {}, [2, 4], "week"),
        (runs("2024-05-01", "2024-05-15", "2024-06-12"), {"time_unit": "day"}, [14, 28], "day"),
        (runs("2024-05-01", "2024-05-15", "2024-06-12"), {"gap": "20"}, [1.15], "month"),
        (runs("2024-05-01", "2024-06-15", "2024-08-12"), {"bins": "month"}, [1, 2], "month"),
        (runs("2024-01-01", length=35), {}, [1] * 4, "week"),
        (runs("2024-01-01", length=6), {"breaks": "2024-01-02,2024-01-05"}, [2, 2.5], "day"),
    ],
)
def test_days_become_occasions(days, settings, spans, unit):
    data = imported(log_of(days), **settings)
    assert (data.spans.tolist(), data.time_unit) == (approx(spans, abs=1e-3), unit)


def test_two_samples_take_dates_but_no_intervals():
    days = runs("2024-04-01", length=9) + runs("2024-04-20", length=40)
    data = imported(log_of(days) + " / B,2024-04-02 / C,2024-04-25", "two-sample")
    assert (data.histories.cells(), data.intervals) == (["11", "10", "01"], ())
    assert places(reading(log_of(runs("2024-04-01", length=9)), "two-sample")) == [(None, "bins")]


@pytest.mark.parametrize(
    "labels",
    [
        ["2", "9", "10"],
        ["visit 2", "visit 9", "visit 10"],
        ["March", "April", "August"],
        ["Spring 2020", "Fall 2020", "Spring 2021"],
        ["2010-11", "2011-12", "2012-13"],
    ],
)
def test_occasions_never_sort_alphabetically(labels):
    first, second, third = labels
    data = imported(f"tag,session / A,{third} / B,{second} / A,{first} / B,{third}")
    assert (data.by_occasion[0].cells(), data.histories.cells()) == (labels, ["101", "011"])


def test_labels_with_no_order_are_asked_about():
    lines = "tag,event / A,seine / A,angling / B,seine / C,angling"
    assert places(reading(lines)) == [(None, "occasion-order")]
    assert imported(lines, occasion_order="seine,angling").histories.cells() == ["11", "10", "01"]


def test_numbered_occasions_can_take_intervals_from_dates():
    lines = "tag,visit,date / A,1,2024-03-01 / A,2,2024-04-01 / A,3,2024-10-01"
    assert "'date' were not used" in said(imported(lines))
    assert imported(lines, dates="date").intervals == (1, 6)


def test_other_columns_go_to_animals_or_occasions():
    data = imported(
        "tag,year,sex,length,effort / A,2021,M,33,9 / A,2020,F,31,12 / B,2020,,20,12 / "
        "B,2021,M,22,9 / C,2021,F,25,9 / C,2022,F,26,4"
    )
    assert data.column("sex").cells() == ["F", "", "F"]
    assert data.column("length").cells() == ["31", "20", "25"]
    assert data.by_occasion[1].cells() == ["12", "9", "4"]
    assert "For 1 tag, 'sex' is blank at first capture, and stays missing" in said(data)
    assert "'A' is 'F' on line 3 and 'M' on line 2" in said(data)


def test_tags_that_are_nearly_the_same():
    lines = "tag,year / a7,2020 / A 7,2021 / 007,2020 / 7,2022"
    assert sorted(imported(lines).histories.cells()) == ["101", "110"]
    assert imported(lines, similar_tags="different").animals == 4
    assert places(reading("tag,year / 9.85E+14,2020 / B,2021 / B,2020")) == [(2, "tag")]


def test_untagged_rows_are_asked_about_and_can_be_counted():
    lines = "tag,sample,count / A,1,1 / B,1,1 / A,2,1 / ,2,9"
    assert [(p.line, p.choice) for p in reading(lines, "two-sample").problems] == [(5, "untagged")]
    assert imported(lines, "two-sample", untagged="drop").animals == 2
    kept = imported(lines, "two-sample", untagged="keep")
    assert markpy.fit(kept, "p(t)").estimate("N").estimate == approx(2 * 10 / 1, rel=1e-4)


def test_losses_states_and_rows_that_are_not_captures():
    lines = "tag,year,fate / A,2020,released / A,2021,dead / B,2021, / B,2022,"
    assert imported(lines).lost.tolist() == [True, False]
    with pytest.raises(DataError, match=r"'A' is lost on capture on line 3.* on line 6"):
        imported(lines + " / A,2022,")
    sexed = imported("tag,sample,sex / A,1,male / A,2,male / B,1, / C,2,female", "partial")
    assert sexed.histories.cells() == ["MM", "U0", "0F"]
    full = imported("id,year,seen / A,2020,1 / A,2021,0 / A,2022,1 / B,2020,0 / B,2021,1")
    assert full.histories.cells() == ["101", "010"]


def test_a_skipped_label_is_an_empty_occasion():
    data = imported("tag,season / A,2010-11 / A,2011-12 / A,2013-14")
    assert (data.intervals, data.time_unit, "occasion 2012" in said(data)) == ((1, 2), "year", True)


def test_sessions_that_start_again_each_year_are_not_taken_for_occasions():
    data = imported("tag,year,session / A,2020,1 / B,2020,2 / A,2021,1 / B,2022,2")
    assert data.histories.cells() == ["110", "101"]


def test_a_missed_season_of_dates_is_an_empty_occasion():
    lines = log_of(runs("2020-05-01", "2021-05-09", "2023-04-25"))
    assert "no captures for occasion near 2022-05" in said(imported(lines))
    unsampled = imported(lines, empty_occasions="unsampled")
    assert unsampled.histories.cells() == ["11.1"]
    assert unsampled.spans.tolist() == approx([1, 1, 1], abs=0.03)
