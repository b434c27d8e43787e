import numpy as np
import pytest

import markpy
from markpy import DataError
from markpy.data.totals import Totals
from tests.support import THREE_OCCASIONS, counts


def test_merging_joins_only_rows_that_are_exactly_equal():
    columns = {"x": [0.30000001, 0.30000002, 0.30000001, 0.30000001, 9], "tag": "abcde"}
    data = markpy.make_data(["110"] * 5, "cjs", counts=[1, 2, 4, -8, 0], columns=columns)
    merged = data.merged(["x"])
    rows = zip(merged.column("x").cells(), merged.counts, merged.lost, strict=True)
    assert set(rows) == {
        ("0.30000001", 5, False),
        ("0.30000002", 2, False),
        ("0.30000001", 8, True),
    }


@pytest.mark.parametrize(
    "labels", [["site 2", "site 10", "Tarn"], ["-3", "2.5", "10"]], ids=["text", "numbers"]
)
def test_groups_come_in_the_order_a_reader_expects(labels):
    data = markpy.make_data(["11"] * 3, "cjs", columns={"site": labels[::-1]}, groups="site")
    assert [label["site"] for label in data.group_labels()] == labels


def test_a_data_set_cannot_be_changed_in_place(walleye):
    for array in (walleye.counts, walleye.lost, walleye.histories.codes):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_columns_can_be_arrays_and_none_is_missing():
    columns = {"x": np.array([1.5, 2]), "y": [None, np.nan]}
    data = markpy.make_data(np.array(["10", "11"]), "two-sample", columns=columns)
    assert data.column("x").numbers.tolist() == [1.5, 2]
    assert data.column("y").missing.all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intervals": [1]}, "3 occasions have 2 intervals between them, not 1"),
        ({"intervals": [1, 0]}, "Interval 2 is 0"),
        ({"intervals": [float("nan"), 1]}, "Interval 1 is nan"),
        ({"groups": "sx", "columns": {"sex": "FMFMFM"}}, "no column 'sx'. Did you mean 'sex'"),
        ({"groups": "sex", "columns": {"sex": [*"FMF", "", *"FM"]}}, "'sex' is missing on row 4"),
        ({"columns": {"sex": "FM"}}, "6 histories, but 2 values of 'sex'"),
    ],
)
def test_unsuitable_settings_are_refused(options, message):
    with pytest.raises(DataError, match=message):
        counts("cjs", THREE_OCCASIONS, **options)


def test_intervals_are_refused_where_they_would_be_ignored():
    with pytest.raises(DataError, match="Intervals play no part"):
        counts("two-sample", {"11": 3}, intervals=[2])


def test_totals_and_histories_convert_both_ways():
    rodli = Totals(n1=109, n2=177, m2=57)
    assert rodli.history_counts() == {"10": 52, "01": 120, "11": 57}
    assert Totals.of(markpy.example("rodli")) == rodli


@pytest.mark.parametrize(
    ("totals", "message"),
    [((5, 9, 6), "more than the 5 marked"), ((9, 5, 6), "the 5 caught"), ((9, 5, -1), "negative")],
)
def test_impossible_totals_are_refused(totals, message):
    with pytest.raises(DataError, match=message):
        Totals(*totals).history_counts()
