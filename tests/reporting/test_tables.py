import pytest

import markpy
from markpy.reporting.grid import (
    Cell,
    Grid,
    Heading,
    as_html,
    as_tab_separated,
    as_text,
    decimals_for,
    number,
)
from markpy.reporting.ranking import averaged_abundance
from markpy.reporting.tables import estimates_table
from tests.support import THREE_OCCASIONS, counts, grouped


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (209068.78, 27032.9, "209,069"),
        (338.4737, 25.4965, "338.5"),
        (0.322993, 0.0602, "0.323"),
        (0.00788812, 0.00124, "0.00789"),
        (-0.00001, 0.5, "0.00"),
        (1.23456e15, 1e14, "1.235e+15"),
    ],
)
def test_numbers_are_rounded_to_what_their_error_supports(value, se, text):
    assert number(value, decimals_for(se, otherwise=3)).text == text


def test_copying_gives_full_precision_and_leaves_absent_values_blank():
    grid = Grid([Heading("N", True), Heading("SE", True)], [[number(209068.78379), number(None)]])
    assert as_tab_separated(grid) == "N\tSE\n209068.78379\t\n"


def test_users_text_stays_text():
    labels = ["=1+1", "@SUM(A1)", "-3", "<b>x</b>", "a\tb\nc", "\x1b[31mred"]
    grid = Grid([Heading("=head")], [[Cell(label)] for label in labels])
    copied = ["'=head", "'=1+1", "'@SUM(A1)", "-3", "<b>x</b>", "a b c", " [31mred"]
    assert as_tab_separated(grid).splitlines() == copied
    assert "&lt;b&gt;x&lt;/b&gt;" in as_html(grid)
    assert "\x1b" not in as_text(grid)


def test_boundary_fixed_and_confounded_estimates_are_labelled():
    fit = markpy.fit(counts("cjs", {"111": 10, "110": 5, "100": 5}), "phi(t) p(t)")
    rows = [[cell.text for cell in row] for row in estimates_table(fit.estimates).rows]
    assert rows[1] == ["phi", "2", "–", "–", "–", "–", "confounded"]
    assert rows[2] == ["p", "2", "1.000", "–", "0.692", "1.000", "on a boundary"]
    fit = markpy.fit(counts("cjs", THREE_OCCASIONS), "p(0.45)")
    assert [c.text for c in estimates_table(fit.estimates).rows[1]] == [
        "p",
        "0.45",
        *"–––",
        "fixed",
    ]


def test_the_headline_gives_no_number_when_a_supported_model_has_none():
    data = grouped("two-sample", {"a": {"10": 20, "01": 15, "11": 10}, "b": {"10": 9, "01": 8}})
    comparison = markpy.compare(markpy.fit(data, model) for model in ("p(t)", "p(g*t)"))
    assert averaged_abundance(comparison).startswith("No model-averaged N")


def test_a_small_group_gives_a_large_one_no_decimals():
    data = grouped(
        "two-sample", {"a": {"10": 2, "01": 2, "11": 20}, "b": {"10": 900, "01": 800, "11": 20}}
    )
    rows = estimates_table(markpy.fit(data, "p(g*t)").estimates).rows
    assert {"24.20", "37,720"} <= {cell.text for row in rows for cell in row}
