"""The working behind the jackknife, Chao's, the coverage and the generalised removal estimates."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from markpy.data.catches import passes_by_group
from markpy.estimators.captures import captures_by_group
from markpy.estimators.generalised_removal import GOOD_FIT, expected_catches
from markpy.inference.estimate import Z
from markpy.inference.result import Fit
from markpy.reporting.details.closed_panels import Row, by_group, chart, p_cell, stored_tables
from markpy.reporting.grid import Cell, Heading, number
from markpy.reporting.plot_style import COLOURS
from markpy.reporting.section import Chart, Listing, Section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = (Heading("N", True), Heading("SE", True))
_USED = Heading("Used", True, "Its share in the estimate.")
_CHI_SQUARE = Heading("Chi-square", True)


def _sizes(fit: Fit) -> list[float | None]:
    """For each group."""
    sizes = [row.estimate for row in fit.estimates if row.parameter == "N"]
    return sizes[-len(fit.data.group_rows) :]


def _working(
    fit: Fit,
    caption: str,
    first: tuple[str, Heading],
    headings: Sequence[Heading],
    cells: Callable[[Row], list[Cell]],
) -> list[Listing]:
    """A row for each candidate: its number, N and SE, its own `cells`, and whether it is used."""

    def line(row: Row) -> list[Cell]:
        used = Cell(f"{row['share']:.0%}", row["share"]) if row["share"] else Cell("")
        return [number(row[first[0]]), number(row["N"], 2), number(row["se"], 2), *cells(row), used]

    tables = [[line(row) for row in table] for table in stored_tables(fit)]
    if not any(tables):
        return []
    return [Listing(caption, by_group(fit, [first[1], *_SIZE, *headings, _USED], tables))]


def _frequencies(fit: Fit) -> list[Listing | Chart]:
    groups, sizes = captures_by_group(fit.data), _sizes(fit)

    def panel(axes: "Axes", at: int) -> None:
        counts, size = np.trim_zeros(groups[at].frequencies, "b"), sizes[at]
        axes.bar(np.arange(len(counts)) + 1, counts, color=COLOURS[0], label="caught")
        if size is not None:
            missed = size - counts.sum() - groups[at].lost
            axes.bar(0, missed, color=COLOURS[1], label="estimated")

    tables = []
    for each, size in zip(groups, sizes, strict=True):
        total, chances = each.catches.sum(), ((size or each.lost) - each.lost) * each.occasions
        figures = (
            each.occasions,
            each.counts.sum(),
            total,
            *np.append(each.frequencies, [0, 0])[:2],
        )
        tables.append([[*map(number, figures), number(total / chances if chances else None, 3)]])
    headings = [
        *(Heading(name, True) for name in ("Occasions", "Animals", "Captures", "Once", "Twice")),
        Heading("Mean p", True, "Captures for each animal and occasion: CAPTURE's average p-hat."),
    ]
    return [
        chart(fit, "Capture frequencies", "Times caught", "Animals", panel),
        Listing("Captures", by_group(fit, headings, tables)),
    ]


def _jackknife(fit: Fit) -> list[Section]:
    tables, sizes = stored_tables(fit), _sizes(fit)
    points = [np.array([[row["order"], row["N"], row["se"]] for row in t], float) for t in tables]

    def panel(axes: "Axes", at: int) -> None:
        if len(points[at]) and (size := sizes[at]):
            orders, values, errors = points[at].T
            axes.errorbar(orders, values, Z * errors, fmt="o", color=COLOURS[0], label="± 1.96 SE")
            axes.axhline(size, color=COLOURS[1], linestyle="--", label="estimate")

    orders = _working(
        fit,
        "Orders",
        ("order", Heading("Order", True)),
        [
            _CHI_SQUARE,
            Heading("p", True, "Of the test, with 1 df, that the next order is the same."),
        ],
        lambda row: [number(row["chi_square"], 3), p_cell(row["p"])],
    )
    note = (
        "Unless you fix it, the order is the first that does not differ from the next (p above "
        "0.05), blended with the one before. The standard error takes no account of that choice, "
        "and N is too high if the animals are all alike. The interval allows for both: it runs "
        "from Chao's lower limit to the upper limit of the next order, or further."
    )
    if not orders:
        return [Section("Jackknife", _frequencies(fit))]
    plot = chart(fit, "N by order", "Order", "N", panel)
    return [Section("Jackknife", [*orders, note, plot, *_frequencies(fit)])]


def _chao(fit: Fit) -> list[Section]:
    note = (
        "This is a lower bound: the more that animals differ, the further it falls short of N. So "
        "its interval has no upper limit."
    )
    return [Section("Chao", [note, *_frequencies(fit)])]


def _coverage(fit: Fit) -> list[Section]:
    headings = [
        Heading("Coverage", True, "The share of all catchability that is in the animals caught."),
        Heading("CV", True, "The coefficient of variation of catchability between animals."),
    ]
    forms = _working(
        fit,
        "Forms of the coverage",
        ("form", Heading("Form", True)),
        headings,
        lambda row: [number(row["coverage"], 3), number(row["cv"], 3)],
    )
    return [Section("Sample coverage", [*forms, *_frequencies(fit)])]


def _first_captures(fit: Fit) -> Chart:
    catches = [each.catch for each in passes_by_group(fit.data)]
    curves = {}
    for at, table in enumerate(stored_tables(fit)):
        for row in (row for row in table if row["share"]):
            before, count = int(row["k"]) - 1, len(catches[at])
            left = row["N"] - catches[at][:before].sum()
            expected = expected_catches(left, row["rate"], count - before)
            curves[at] = np.arange(before, count) + 1, expected

    def panel(axes: "Axes", at: int) -> None:
        axes.bar(np.arange(len(catches[at])) + 1, catches[at], color=COLOURS[0], label="caught")
        if at in curves:
            axes.plot(*curves[at], "o-", color=COLOURS[1], label="expected")

    return chart(fit, "First captures", "Occasion", "New animals", panel)


def _removal(fit: Fit) -> list[Section]:
    headings = [
        Heading("Capture p", True, "The capture probability from occasion k on."),
        _CHI_SQUARE,
        Heading("df", True),
        Heading("p", True, "Of the test of fit. A low one means a poor fit."),
    ]
    models = _working(
        fit,
        "Models",
        ("k", Heading("k", True, "The occasion from which capture probability is constant.")),
        headings,
        lambda row: [
            number(row["rate"], 3),
            number(row["chi_square"], 2),
            number(row["df"]),
            p_cell(row["p"]),
        ],
    )
    note = (
        "Model k lets the most catchable animals go first, and takes those left at occasion k to "
        f"be alike. Unless you fix k, the first that fits with p above {GOOD_FIT} is used, or "
        "failing that the best that is not rejected, or else the first. A model has no N if its "
        "catches do not decline. Where animals differ, N tends to be too low, so the interval "
        "has only the lower limit of the first model. A fixed k gives that model's own interval."
    )
    return [Section("Generalised removal", [_first_captures(fit), *models, note])]


PRESENTERS = {
    "jackknife": _jackknife,
    "chao": _chao,
    "lee-chao-mh": _coverage,
    "lee-chao-mth": _coverage,
    "generalised-removal": _removal,
    "pollock-otto": lambda fit: [Section("Pollock-Otto", [_first_captures(fit)])],
}
