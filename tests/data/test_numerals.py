import pytest
from hypothesis import given
from hypothesis import strategies as st

from markpy.data.numerals import respelt, respelt_list
from markpy.errors import DataError

either_region = pytest.mark.parametrize("decimal", [".", ","])


@either_region
@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1.5", 1.5),
        ("1,5", 1.5),
        (" −0,5 ", -0.5),
        ("0,125", 0.125),
        ("1,1250", 1.125),
        ("1234,567", 1234.567),
        ("1,5e-3", 0.0015),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
    ],
)
def test_a_number_with_one_reading_has_it_everywhere(typed, value, decimal):
    assert float(respelt(typed, decimal)) == value


@pytest.mark.parametrize("text", ["", "mass", "1,2,3", "1 5", "1.5.2", "max(1,5)"])
def test_other_text_is_left_alone(text):
    assert respelt(text) == text


def test_three_digits_are_read_as_markpy_writes_them_where_the_region_agrees():
    assert (respelt("1,500"), respelt("1.500")) == ("1500", "1.500")


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("1,500", "1500 or 1,5."), ("50.000", "50000 or 50."), ("-1,125", "-1125 or -1,1250.")],
)
def test_three_digits_are_asked_about_where_it_does_not(typed, advice):
    with pytest.raises(DataError) as refusal:
        respelt(typed, ",")
    assert str(refusal.value).endswith(advice)


@either_region
def test_a_reading_that_is_out_of_range_is_no_rival(decimal):
    assert respelt("1,032", decimal, most=1000) == "1.032"


@given(st.floats(-1e7, 1e7), st.integers(0, 6), st.sampled_from(".,"))
def test_where_commas_are_decimal_no_number_is_ever_misread(value, places, mark):
    text = f"{value:.{places}f}"
    try:
        read = respelt(text.replace(".", mark), ",")
    except DataError:
        assert places == 3
    else:
        assert float(read) == float(text)


@either_region
@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("", []),
        ("1,1,2,1,3", [1, 1, 2, 1, 3]),
        ("1,0.5", [1, 0.5]),
        ("1, 0.5, 2,", [1, 0.5, 2]),
        ("1 0,5 2", [1, 0.5, 2]),
        ("1;0,5; 2", [1, 0.5, 2]),
        ("1\t0,5\n2", [1, 0.5, 2]),
        ("0,5;", [0.5]),
    ],
)
def test_lists(typed, values, decimal):
    assert [*map(float, respelt_list(typed, decimal))] == values


@either_region
@pytest.mark.parametrize("typed", ["1,5", "20,25, 30", "100,200,300", "1,1,2 3"])
def test_a_list_that_can_be_split_in_two_ways_is_refused(typed, decimal):
    with pytest.raises(DataError, match=r"one number or several|spaces or semicolons"):
        respelt_list(typed, decimal)
