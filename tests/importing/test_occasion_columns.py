import pytest

from tests.importing.reading import imported, places, reading, said


@pytest.mark.parametrize(
    ("yes", "no"), [("1", "0"), ("x", ""), ("Yes", "no"), ("TRUE", "FALSE"), ("Y", "N")]
)
def test_ways_of_writing_caught(yes, no):
    data = imported(f"id,v1,v2,v3 / a,{yes},{no},{yes} / b,{no},{yes},{yes}")
    assert (data.histories.cells(), data.column("id").cells()) == (["101", "011"], ["a", "b"])


def test_letters_are_codes_and_dots_are_not_sampled():
    data = imported("s1,s2,n / M,m,4 / 0,F,2 / U,,7", "")
    assert (data.type, data.histories.cells(), data.animals) == ("partial", ["MM", "0F", "U0"], 13)
    assert imported("v1,v2,v3 / 1,.,1 / 1,NA,0").histories.cells() == ["1.1", "1.0"]
    assert imported("v1,v2,v3 / 1,,1 / 1,,0", blanks=".").histories.cells() == ["1.1", "1.0"]


def test_years_and_dates_give_order_and_intervals():
    data = imported("id,y2023,y2020,y2021 / a,0,1,1 / b,1,1,0")
    assert (data.histories.cells(), data.intervals, data.time_unit) == (
        ["110", "101"],
        (1, 2),
        "year",
    )
    assert data.by_occasion[0].cells() == ["2020", "2021", "2023"]
    data = imported("id,1 Mar 2024,1 Apr 2024,1 Oct 2024 / a,0,1,1 / b,1,1,0")
    assert (data.intervals, data.time_unit) == ((1, 6), "month")


def test_a_trait_is_not_an_occasion_and_the_guess_is_said():
    data = imported("occ1,occ2,occ10,banded / 1,0,1,1 / 0,1,1,0", "closed")
    assert (data.occasions, "Kept as data: 'banded'" in said(data)) == (3, True)
    data = imported("first,second,adult / 1,0,1 / 1,1,0", "two-sample")
    assert "taken to be 'first' and 'second'" in said(data)
    assert imported("a,b,c / 1,0,1 / 1,1,0", occasions="c,b,a").histories.cells() == ["101", "011"]


def test_a_slip_is_listed_and_costs_no_occasion():
    assert places(reading("v1,v2,v3 / 1,0,1 / 1,11,0 / 1,?,1")) == [(3, "v2"), (4, "v2")]


def test_rows_with_no_capture_are_left_out_with_a_notice():
    data = imported("v1,v2,v3 / 1,0,1 / 0,0,0 / 1,1,0")
    assert (data.lines.tolist(), "no capture: line 3" in said(data)) == ([2, 4], True)


@pytest.mark.parametrize(
    ("headings", "intervals"),
    [
        ("2010-11,2011-12,2013-14", (1, 2)),
        ("Jun 28,Jul 3,Aug 1", ()),
        ("28/6,3/7,1/8", ()),
        ("1.9,1.10,2.1", ()),
    ],
)
def test_other_series_keep_all_their_occasions_in_order(headings, intervals):
    data = imported(f"id,{headings} / a,1,1,0 / b,0,1,1")
    assert (data.histories.cells(), data.intervals) == (["110", "011"], intervals)
