"""Tables of summed counts, as people head and arrange them."""

import random

import numpy as np
import pytest

import markpy
from markpy.data.catches import passes_by_group
from markpy.data.column import Column
from markpy.families.registry import family_for
from markpy.importing.interview import Interview
from markpy.importing.layouts.summaries import SUMMARY_LAYOUTS
from markpy.importing.source import Source

TWO = {"10": 80, "01": 40, "11": 20}
MATRIX = {"1..a": 4, "1..b": 2, "1..0": 94, "2..b": 7, "2..0": 43, "0..a": 300, "0..b": 200}
WEEKS = {"4..4": 5, "4..5": 2, "4..0": 93, "0..4": 700, "5..5": 3, "5..0": 47, "0..5": 900}
TIMES = {"100": 29, "110": 15, "111": 4}
PASSES = {"100": 77, "010": 50, "001": 37}

TABLES = {
    "n1,n2,m2/100,60,20": TWO,
    "M,C,R/100,60,20": TWO,
    "Sex,No. marked,Unmarked,Recaptures/F,60,30,15/M,40,10,5/Total,100,40,20": TWO,
    "week,a,b,Released/1,4,2,100/2,,7,50/Untagged,300,200,": MATRIX,
    "week,never recovered,a,b/Total recovered,,304,209/1,94,4,2/2,43,-,7": MATRIX,
    "w,n1,a,b,Total/1,100,4,2,6/2,50,0,7,7/Unmarked,,300,200,500/Total,150,304,209,513": MATRIX,
    "Week,n1,m2_0,m2_1,u2/4,100,5,2,700/5,50,3,,900": WEEKS,
    "jweek,n1,m2,m2+1,u2/5,50,3,0,900/4,100,5,2,700": WEEKS,
    "week,n1,m2,delay 0,delay 1,u2/4,100,7,5,2,700/5,50,3,3,0,900": WEEKS,
    "jday,n1,X0,X1,u2/4,100,5,2,700/5,50,3,0,900": WEEKS,
    "week,n1,0,1,u2/Wk 4,100,5,2,700/Wk 5,50,3,0,900": WEEKS,
    "Times caught,Animals,Occasions/0,,/1,29,3/2,15,/3,4,/Total,48,": TIMES,
    "f1,f2,f3,occasions/29,15,4,3": TIMES,
    "pass,catch,effort/2,50,1/1,77,1/3,37,1": PASSES,
    "Site,Pass 1,Pass 2,Pass 3,Total/A,70,45,30,145/B,7,5,7,19": PASSES,
}


def read(text, key=None, **settings):
    header, *rows = (line.split(",") for line in text.split("/"))
    columns = tuple(Column.of(name, cells) for name, *cells in zip(header, *rows, strict=True))
    source = Source("t.csv", columns, np.arange(2, len(rows) + 2))
    interview = Interview({name.replace("_", "-"): value for name, value in settings.items()})
    layout = max(SUMMARY_LAYOUTS, key=lambda each: (each.key == key, each.likeness(source)))
    table = layout.read(source, interview)
    assert (table is None) == bool(interview.problems)
    data = table and family_for(table.types[0]).accept(table.dataset("", ""))
    return data, interview


def counts(data):
    totals = np.bincount(data.histories.codes, data.counts)
    return {history: n for history, n in zip(data.histories.levels, totals, strict=True) if n}


@pytest.mark.parametrize("text", TABLES)
def test_each_table_is_recognised_and_gives_its_histories(text):
    data, interview = read(text)
    assert counts(data) == TABLES[text]
    assert "Total," not in text or "Left out" in " ".join(interview.notices)


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("n1,n2,m2/100,60,20/10,60,20", 3, "m2", "more than the 10 marked"),
        ("n1,n2,m2/100,6x,20", 2, "n2", "'6x'"),
        ("week,n1,m2,u2/1,0,2,50", 2, "m2", "none were released"),
        ("week,n1,m2,u2/1,30,,50", 2, "m2", "blank"),
        ("w,a,b,released/1,4,2,0/untagged,30,20,", 2, "released", "fewer than its 6"),
        ("w,a,b,released/1,4,2,9/examined,3,20,", 3, "a", "fewer than its 4"),
        ("w,a,b,released/0,4,2,9/untagged,30,20,", 2, "w", "other than 0"),
        ("times,animals/0,5/1,9/2,3/3,0", 2, "animals", "never caught"),
        ("pass,catch/1,9/3,2", 3, "pass", "pass 2 is missing"),
        ("catch,effort/9,1/4,0", 3, "effort", "above 0"),
        ("site,catch,effort/A,9,1/,4,1/A,2,1", 3, "site", "blank"),
    ],
)
def test_an_impossible_cell_is_named(text, line, column, words):
    (problem,) = read(text)[1].problems
    assert (problem.line, problem.column) == (line, column)
    assert words in problem.message
    assert f"line {line} of t.csv" in problem.message


def test_margins_that_do_not_say_what_they_count_are_asked_about():
    text = "week,a,b,Total/1,4,2,100/2,0,7,50/Total,300,200,"
    assert [each.choice for each in read(text)[1].problems] == ["column-holds", "row-holds"]
    assert counts(read(text, column_holds="released", row_holds="untagged")[0]) == MATRIX


def test_weeks_keep_their_other_columns_and_tell_blank_from_zero():
    data, _ = read("week,n1,m2,u2,flow/1,90,9,0,3.5/2,,,70,4/3,20,,,5")
    assert [h for h in data.histories.levels if h.startswith("0")] == ["0..1", "0..2"]
    assert data.column("flow").levels == ("3.5", "4", "5")


def test_weeks_run_on_over_the_new_year():
    data, _ = read("week,n1,m2_0,m2_1,u2/52,90,9,4,10/1,20,2,0,70")
    assert (counts(data)["1..2"], data.column("week").levels) == (4, ("1", "52"))
    data, _ = read("week,n1,m2,u2/50,90,9,10/52,90,9,20/1,20,2,30/3,20,2,40")
    assert [counts(data)[f"0..{period}"] for period in (1, 3, 4, 6)] == [10, 20, 30, 40]


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-04-29", "2024-04-30", "2024-05-01", "2024-05-03"),
        ("18 Dec 2023", "26 Dec 2023", "2 Jan 2024", "15 Jan 2024"),
        ("2024-01-01", "2024-02-01", "2024-03-01", "2024-05-01"),
        ("20240429", "20240430", "20240501", "20240503"),
        ("45402", "45403", "45404", "45406"),
        ("week 1", "week 2", "week 3", "week 5"),
    ],
)
def test_a_date_with_no_row_is_a_missing_period_in_any_order_of_rows(dates):
    rows = [f"{date},50,5,{catch}" for catch, date in enumerate(dates, start=101)]
    data, _ = read("/".join(["date,n1,m2,u2", *reversed(rows)]))
    unmarked = {history: n for history, n in counts(data).items() if history.startswith("0")}
    assert unmarked == {"0..1": 101, "0..2": 102, "0..3": 103, "0..5": 104}


def test_weeks_with_unknown_headings_for_recaptures_are_asked_about():
    _, interview = read("date,n1,same,next,u2/2024-04-29,100,5,2,700/2024-04-30,50,3,0,900")
    assert [problem.choice for problem in interview.problems] == ["m2"]


def test_the_number_of_occasions_can_exceed_the_highest_frequency():
    assert read("f1,f2/9,4", occasion_count="6")[0].occasions == 6
    assert "3 times in 2" in read("f1,f2,f3/9,4,1", occasion_count="2")[1].problems[0].message


def test_the_number_of_occasions_is_asked_for_unless_the_table_shows_it():
    (question,) = read("times,animals/1,60/2,14/3,3")[1].problems
    assert (question.choice, "3 or more" in question.message) == ("occasion-count", True)
    assert read("times,animals/1,60/2,14/3,3/4,0/5,0")[0].occasions == 5
    data = read("f1,f2,number of occasions/60,14,10")[0]
    assert (data.occasions, data.columns) == (10, ())


def test_sites_keep_their_own_effort_and_number_of_passes():
    data, _ = read("site,pass,catch,effort/A,1,9,5/B,1,8,2/A,2,4,6/B,2,3,2/A,3,0,7")
    found = [(each.catch.tolist(), each.effort.tolist()) for each in passes_by_group(data)]
    assert found == [([9, 4, 0], [5, 6, 7]), ([8, 3], [2, 2])]
    with pytest.raises(markpy.DataError, match="group"):
        passes_by_group(markpy.configure(data, groups=()))


def test_a_damaged_table_gives_data_or_problems_under_every_layout():
    chance = random.Random(0)
    junk = ["", "0", "-3", "x", "1e99", "2.5", "Total", "a..b", ".", "NA", "999"]
    refused = 0
    for text in list(TABLES) * 12:
        header, *rows = (line.split(",") for line in text.split("/"))
        for row in chance.choices(rows, k=2):
            row[chance.randrange(len(row))] = chance.choice(junk)
        for layout in SUMMARY_LAYOUTS:
            try:
                refused += read("/".join(map(",".join, [header, *rows])), layout.key)[0] is None
            except markpy.DataError:
                refused += 1
    assert 0 < refused < len(TABLES) * 12 * len(SUMMARY_LAYOUTS)
