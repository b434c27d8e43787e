"""A stratified Petersen fit: its test of fit, its stratum sizes and its fitted matrix."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import scipy

from markpy.arrays import Floats
from markpy.data.dataset import Dataset
from markpy.data.recoveries import Recoveries
from markpy.data.totals import removed_early
from markpy.design.model import Model
from markpy.design.names import group_names
from markpy.design.row_pools import NEAR_SINGULAR, group_condition, pools_of, spelt_condition
from markpy.errors import DataError, ModelError, counted
from markpy.families.likelihood import CountTable
from markpy.inference.estimate import Estimate, Status
from markpy.inference.fitting import fit_likelihood
from markpy.inference.own_counts import count_table
from markpy.inference.result import Fit
from markpy.inference.revisit import revisiting
from markpy.inference.structure import find_structure
from markpy.reporting.grid import Cell, Grid, Heading, number
from markpy.reporting.plot_style import COLOURS, draw_interval, style
from markpy.reporting.section import Caution, Chart, Listing, Section, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_MEAN = 0.1
_SPARSE = 1.0
_MOST_TO_PLOT = 60
_Part = str | Caution | Listing | Chart


def present(fit: Fit) -> list[Section]:
    if not fit.converged:
        return []
    with revisiting(fit) as revisit:
        problem = revisit.problem
        matrix, structure = Recoveries.of(problem.design.data), find_structure(problem)
        expected = _as_matrix(count_table(problem, revisit.point), matrix, problem.design.data)
        pools = pools_of(problem.reals(problem.betas(structure.point))["p"].log)
        c_hat = revisit.c_hat
    names = group_names(problem.design.data) if fit.data.groups else [""]
    condition = max(group_condition(matrix, at, pools[at]) for at in range(len(names)))
    at_release = _sizes(fit, "Release", "Animals present at release")
    return [
        Section("Goodness of fit", list(_test(matrix, expected, structure.k, condition))),
        *[Section("Stratum sizes at release", at_release)] * bool(at_release),
        Section("Fitted matrix", list(_fitted(matrix, expected, names))),
        Section("Stratum sizes at recovery", _at_recovery(fit, matrix, c_hat)),
    ]


def _as_matrix(table: CountTable, matrix: Recoveries, data: Dataset) -> Floats:
    lines = zip(*table.labels.values(), table.names, strict=True)
    means, labels = dict(zip(lines, table.expected, strict=True)), data.group_labels()
    cells = zip(np.nonzero(matrix.exists)[0], matrix.histories(matrix.exists), strict=True)
    expected = np.zeros(matrix.table.shape)
    expected[matrix.exists] = [means.get((*labels[at].values(), name), 0) for at, name in cells]
    return expected


def _test(matrix: Recoveries, expected: Floats, betas: int, condition: float) -> Iterator[_Part]:
    """Pearson's, over the recoveries. The tags never recovered are always fitted exactly."""
    counted_in = expected[..., :-1] > _LEAST_MEAN
    seen, means = matrix.table[..., :-1][counted_in], expected[..., :-1][counted_in]
    statistic = float(((seen - means) ** 2 / means).sum())
    df = int((matrix.examined > 0).sum()) - betas
    p = float(scipy.special.chdtrc(df, statistic)) if df > 0 else None
    headings = [
        Heading("Chi-square", True, f"Pearson's, over cells with a mean above {_LEAST_MEAN}."),
        Heading("df", True, "Recovery strata less capture parameters."),
        Heading("p", True, "A small value is evidence against the model."),
        Heading("Condition number", True, f"Above {NEAR_SINGULAR:,.0f} is near singular."),
    ]
    cells = [
        number(statistic, 2),
        number(df),
        Cell("< 0.0001", p) if p is not None and p < 1e-4 else number(p, 4),
        Cell(spelt_condition(condition), condition if math.isfinite(condition) else None),
    ]
    yield Listing("Test of fit", Grid(headings, [cells]))
    if p is None:
        yield "With as many capture parameters as recovery strata, nothing is left to test."
        return
    if p < 0.05:
        yield Caution(
            "The model fits poorly: the share of animals with tags varies among the recovery "
            "strata more than it explains. Pool fewer rows, or pool them differently."
        )
    if sparse := int((means < _SPARSE).sum()):
        yield (
            f"With a mean below 1 in {counted(sparse, 'cell')}, this p is rough. The bootstrap "
            "does not rely on large counts."
        )


def _fitted(matrix: Recoveries, expected: Floats, names: Sequence[str]) -> Iterator[_Part]:
    yield "The counts that the model expects, with those observed in brackets."
    titles = [*matrix.places, "Never recovered"]
    headings = [Heading("Release"), *(Heading(title, True) for title in titles)]
    for name, means, seen, exists in zip(names, expected, matrix.table, matrix.exists, strict=True):
        rows = [
            [Cell(label), *map(_beside, means[at].tolist(), seen[at], exists[at])]
            for at, label in enumerate([*matrix.releases, "Untagged"])
            if exists[at].any()
        ]
        yield Listing(f"Fitted counts{name and f': {name}'}", Grid(headings, rows))


def _beside(mean: float, seen: float, exists: bool) -> Cell:
    return Cell(f"{mean:,.1f} ({seen:,.0f})", mean, faint=mean < 0.05) if exists else Cell("")


def _at_recovery(fit: Fit, matrix: Recoveries, c_hat: float) -> list[_Part]:
    """The same model with the two samples exchanged."""
    if len(matrix.places) < 2:
        return ["With one recovery stratum, there are no sizes at recovery to tell apart."]
    data = fit.data
    reverse = replace(
        data,
        histories=data.histories.mapped(lambda history: "..".join(history.split("..")[::-1])),
        counts=data.counts * ~removed_early(data),
        lost=np.zeros(len(data), dtype=np.bool_),
    )
    remedy = "Pool recovery strata with Merge Columns, on the Build tab."
    try:
        found = fit_likelihood(reverse, Model("p(g*release)" if data.groups else "p(release)"))
    except (ModelError, DataError):
        return [f"Sizes at recovery need at least as many rows as columns. {remedy}"]
    if any(each.name not in ("caution", "imprecise") for each in found.diagnostics):
        return [f"The columns are too alike or too sparse to give sizes at recovery. {remedy}"]
    return [
        "Sizes at recovery come from the same method with the samples exchanged, and with a "
        "probability of recovery for each stratum, whatever the model's formula. They assume that "
        "every tagged animal reached one of the strata, so they need not add up to N.",
        *_sizes(found.widened(c_hat), "Recovery", "Animals present at recovery"),
    ]


def _sizes(fit: Fit, side: str, caption: str) -> list[_Part]:
    rows = [row for row in fit.estimates if row.parameter == "N" and "release" in row.where]
    if not rows:
        return []
    labels = [", ".join(map(str, row.where.values())) for row in rows]
    titles = ("Caught", "N", "SE", "Lower", "Upper")
    body = [
        [
            Cell(label),
            *map(number, (row.floor, row.estimate, row.se, row.lower, row.upper)),
            Cell(_REMARKS.get(row.status, "")),
        ]
        for label, row in zip(labels, rows, strict=True)
    ]
    headings = [Heading(side), *(Heading(title, True) for title in titles), Heading("Note")]
    parts: list[_Part] = [Listing(caption, Grid(headings, body))]
    if len(rows) <= _MOST_TO_PLOT and any(row.estimate for row in rows):
        parts.append(Chart(f"{caption}, with 95% intervals", partial(_draw, labels, rows, side)))
    return parts


def _draw(
    labels: list[str], rows: list[Estimate], side: str, figure: "Figure", theme: Theme
) -> None:
    axes = figure.subplots()
    style(axes, theme, f"{side} stratum", "Animals")
    for at, row in enumerate(rows):
        if row.estimate is not None:
            axes.bar(at, row.estimate, 0.6, color=COLOURS[row.status is not Status.OK])
        draw_interval(axes, at, row, theme.ink, 1.2, upright=True)
        if row.lower is None and row.status in _REMARKS:
            top, text = (at, row.estimate or 0), textwrap.fill(_REMARKS[row.status], 9)
            note = axes.annotate(text, top, (0, 4), textcoords="offset points", ha="center")
            note.set(color=theme.ink, fontsize=8)
    turn = 90 * (len(labels) * max(map(len, labels)) > 60)
    axes.set_xticks(range(len(labels)), labels, parse_math=False, rotation=turn)
    axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.yaxis.set_major_formatter("{x:,.0f}")


_REMARKS = {
    Status.BOUNDARY: "p stuck at 1",
    Status.CONFOUNDED: "not estimable",
    Status.UNBOUNDED: "not finite",
}

PRESENTERS = {"stratified": present}
